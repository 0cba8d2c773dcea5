//! Bugs planted in the example solver, which shares no code with ours.

use crate::common::{Desk, in_project};
use serde_json::Value;

#[derive(serde::Deserialize)]
struct Bug {
    name: String,
    kind: String,
    file: String,
    inputs: Option<String>,
    #[serde(default)]
    always: bool,
    edits: Vec<[String; 2]>,
}

fn bugs() -> Vec<Bug> {
    let text = std::fs::read_to_string(in_project("tests/data/planted-bugs.toml")).unwrap();
    toml::from_str::<toml::Table>(&text).unwrap()["bug"].clone().try_into().unwrap()
}

/// The failing result. A bug of the decic goes to the staged suite.
fn caught(bug: &Bug, options: &str) -> Value {
    let desk = Desk::new();
    if bug.file != "client.py" {
        let inputs = bug.inputs.as_deref().unwrap_or("site");
        let arguments = format!("test --json --inputs {inputs} {options} -- ./solver");
        return desk.with_solver(&bug.file, &bug.edits).run(&arguments).exits(1).json();
    }
    desk.copy("examples/client.py", "client.py").edit("client.py", &bug.edits);
    desk.run("vectors --approximation face --out suite").exits(0);
    let mut python = std::process::Command::new("python3");
    let answers =
        python.args(["client.py", "suite/vectors.json"]).current_dir(desk.path()).output();
    desk.write("answers.csv", answers.unwrap().stdout);
    desk.run("check answers.csv --stages decic --json").exits(1).json()
}

#[test]
fn a_few_planted_bugs_are_caught_shrunk_and_named() {
    for bug in bugs().iter().filter(|bug| bug.always) {
        let result = caught(bug, "--random 0");
        assert_eq!(result["cause"]["kind"], bug.kind, "{}: {}", bug.name, result["known"]);
        // Either of two swapped energies breaks the solver.
        let blames_one = result["known"].to_string().contains("only when `site");
        assert!(bug.kind != "energy" || !blames_one, "{}", result["known"]);
        let smallest = result["smallest"]["problem"].as_object().unwrap();
        let energies = Vec::from_iter(smallest.keys().filter(|column| column.contains('.')));
        match bug.kind.as_str() {
            "energy" => {
                assert!(energies.len() == 1 && energies[0].contains("Si-O-M"), "{smallest:?}")
            }
            "crash" => {
                assert!(smallest["x"] == 0.0 && result["smallest"]["stderr"] == "math domain error")
            }
            _ => assert!(energies.len() <= 2, "{smallest:?}"),
        }
    }
}

#[test]
#[ignore = "it takes five minutes"]
fn every_planted_bug_is_caught_and_named_with_the_state_and_without() {
    let without_state = "--ignore theta --ignore occupancy --ignore Si-O-Si_109 --ignore Si-O-Si_180 \
        --ignore Si-O-M_55 --ignore Si-O-M_125 --ignore M-O-M_90 --ignore M-O-M_180";
    let (mut named, mut tried) = (0, 0);
    for bug in bugs() {
        let result = caught(&bug, "");
        assert_eq!(result["cause"]["kind"], bug.kind, "{}", bug.name);
        assert!(result["asked"].as_u64().unwrap_or(0) <= 150);
        let is_seen_in_g = result["known"].to_string().find("g is always right").is_none();
        if bug.file != "client.py" && is_seen_in_g {
            let kind = caught(&bug, without_state)["cause"]["kind"].clone();
            assert!(kind.is_null() || kind == bug.kind, "{}: {kind}", bug.name);
            (named, tried) = (named + usize::from(!kind.is_null()), tried + 1);
        }
    }
    println!("from g alone, {named} of {tried} planted bugs are named");
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn two_bugs_at_once_get_no_cause() {
    let edits =
        [["/ 12;", "/ 6;"], ["system->k = problem->k;", "system->k = fmin(problem->k, 100);"]];
    let desk = Desk::new();
    desk.with_solver("minimize.c", &edits.map(|edit| edit.map(String::from)));
    let result = desk.run("test --json --random 0 -- ./solver").exits(1).json();
    assert_eq!(result["cause"], Value::Null);
    assert!(result["known"].to_string().contains("even with no energies"));
}
