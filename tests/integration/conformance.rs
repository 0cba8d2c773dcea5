//! `check`, `evaluate` and `vectors`, as their users run them.

use crate::common::{Desk, assert_snapshot, number};
use approx::assert_abs_diff_eq;
use serde_json::Value;

const FLAGS: &str = "--energies melt.toml --k 1e-4";
const CLIENT_STAGES: &str = "site-classes,admissible-pairs,diagonal-classes,matrices,decic";

fn judged(desk: &Desk, table: &str, flags: &str, status: i32) -> Value {
    desk.write("table.csv", table)
        .run(&format!("check table.csv {flags} --json"))
        .exits(status)
        .json()
}

#[test]
fn the_tolerance_follows_the_printed_digits() {
    let desk = Desk::new();
    for (g, flags, status) in [
        ("2.096", "", 0),
        ("2.097", "", 1),
        ("2.0960", "", 1),
        ("2.096352642", "", 0),
        ("2.097", "--abs-tol 1e-3", 0),
        ("2.1", "--rel-tol 1e-6", 1),
    ] {
        judged(&desk, &format!("x,g\n0.6,{g}"), &format!("{FLAGS} {flags}"), status);
    }
    // θ is 0.64, which rounds to 1, but nobody means that.
    let table = "x,g,theta,phase\n0.6,2.0964,1,Melt\n0.8,4.2655,,melt";
    let report = judged(&desk, table, &format!("{FLAGS} --allow-empty"), 1);
    assert_eq!((number(&report["passed"]), number(&report["failed"])), (4.0, 1.0));
    judged(&desk, "theta,k,chi,g0\n1,3,0.5,4.613706", "", 0);
}

#[test]
fn a_cause_must_explain_every_value() {
    let desk = Desk::new();
    let g = |x: f64| number(&desk.json(&format!("solve {FLAGS} --x {x}"))["g"]);
    let (first, second) = (g(0.6), g(0.7));
    let kind = |table: String| judged(&desk, &table, FLAGS, 1)["cause"]["kind"].take();
    let per_oxide = format!("x,g\n0.6,{:.6}\n", first * 1.6);
    assert_eq!(kind(format!("{per_oxide}0.7,{:.6}", second * 1.7)), "normalization");
    // Another wrong value, a right one that the mistake would change, too few digits, and θ = 1.
    assert!(kind(format!("{per_oxide}0.7,{:.6}", second + 0.5)).is_null());
    assert!(kind(format!("{per_oxide}0.7,{second:.6}")).is_null());
    assert!(kind(format!("x,g\n0.6,{:.1}", first * 1.6)).is_null());
    assert!(kind("x,theta\n0.6,1.0000000000".into()).is_null());
}

#[test]
fn mismatches_are_explained() {
    let desk = Desk::new();
    let g = |flags: &str| number(&desk.json(&format!("solve {FLAGS} {flags}"))["g"]);
    let right = desk.json(&format!("solve {FLAGS} --x 0.6"));
    for (value, cause) in [
        (number(&right["minima"][2]["g"]), "another local minimum (close-packed)"),
        (number(&right["g"]) * number(&right["occupancy"]), "per site"),
        (number(&right["g"]) * 1.6, "per mole of oxide"),
        (g("--x 0.6 --model silicate-steric"), "other admissibility rule"),
        (g("--x 0.4"), "x is the M2O fraction"),
    ] {
        let causes = judged(&desk, &format!("x,g\n0.6,{value:.6}"), FLAGS, 1)["rows"][0]["values"]
            [0]["causes"]
            .take();
        assert!(
            causes.as_array().unwrap().len() == 1 && causes.to_string().contains(cause),
            "{causes}"
        );
    }
    let saddle = number(&desk.json("solve --x 1 --k 0.1 --method paper")["g"]);
    assert!(
        judged(&desk, &format!("k,g\n0.1,{saddle:.6}"), "--x 1", 1)
            .to_string()
            .contains("paper's Newton scheme")
    );
}

#[test]
fn a_table_with_nothing_to_check_is_an_error() {
    let desk = Desk::new();
    for (table, cause) in [
        ("x,k\n0.5,1", "no output column"),
        ("x,gibbs\n0.5,1", "no output column"),
        ("x,g\n0.5,", "nothing to check"),
        ("x,g\n", "no rows"),
    ] {
        desk.write("table.csv", table)
            .run("check table.csv")
            .exits(2)
            .complains(&["table.csv", cause]);
    }
}

#[test]
fn a_sweep_checks_against_itself() {
    let desk = Desk::new();
    for (flags, ranges) in [
        ("--energies na2o.toml", "--x 0:1:4 --temperature 1400:1500:2"),
        ("--model hard-core", "--k 0.01:1:3:log"),
    ] {
        let table = desk.run(&format!("sweep {flags} {ranges}")).exits(0).stdout;
        assert!(number(&judged(&desk, &table, flags, 0)["passed"]) >= 18.0);
    }
}

#[test]
fn junit_xml_has_a_case_for_each_value_and_keeps_text_as_text() {
    let desk = Desk::new();
    judged(&desk, "x,g,phase\n0.6,2.0964,<b>&\u{1}", &format!("{FLAGS} --junit out.xml"), 1);
    let (xml, mut tags) = (desk.read("out.xml"), Vec::new());
    let mut reader = quick_xml::Reader::from_str(&xml);
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(_) | quick_xml::events::Event::Empty(_) => {
                tags.push(())
            }
            quick_xml::events::Event::Eof => break,
            _ => {}
        }
    }
    assert!(
        tags.len() == 7
            && xml.contains("tests=\"2\" failures=\"1\"")
            && xml.contains("&lt;b&gt;&amp;")
            && !xml.contains('\u{1}')
    );
}

#[test]
fn evaluate_reads_a_solution_back() {
    let desk = Desk::new();
    desk.write("state.json", desk.run(&format!("solve {FLAGS} --x 0.6 --json")).stdout);
    let report = desk.json(&format!("evaluate state.json {FLAGS} --x 0.6"));
    assert!(report["feasible"] == true && number(&report["above_minimum"]).abs() < 1e-11);
    let elsewhere = desk
        .run(&format!("evaluate state.json {FLAGS} --x 0.5 --json"))
        .exits(1)
        .complains(&["constraint is missed"])
        .json();
    assert_abs_diff_eq!(
        number(&elsewhere["residuals"]["balance"]["Si"]),
        3.0 / 8.0 - 1.0 / 3.0,
        epsilon = 1e-12
    );
}

#[test]
fn evaluate_takes_classes_lists_and_matrices() {
    let six: String = nnecvm::model::FACE_DIAGONALS
        .iter()
        .map(|(name, _)| format!("{name},0,0.82,0.08\n{name},X,0.08,0.02\n"))
        .collect();
    let entropy = |pmf: &[f64]| -pmf.iter().map(|p| p * p.ln()).sum::<f64>();
    let face = entropy(&[0.64, 0.08, 0.08, 0.08, 0.08, 0.02, 0.02]);
    let g =
        (0.5 - (7.0 * entropy(&[0.9, 0.1]) - 9.0 * entropy(&[0.8, 0.1, 0.1]) + 3.0 * face)) / 0.1;
    for file in [
        "first,second,probability\nvacancy,,0.9\nX,,0.1\n0,0,0.82\nX,0,0.08\nX,X,0.02".to_owned(),
        "first,second,probability\n0,0,0.82\nX,0,0.08\n0,X,0.08\nX,X,0.02".into(),
        ",0,X\n0,0.82,0.08\nX,0.08,0.02".into(),
        format!("diagonal,first,0,X\n{six}"),
    ] {
        let report =
            Desk::new().write("pmfs.csv", file).json("evaluate pmfs.csv --model hard-core --k 0.5");
        assert_eq!(report["feasible"], true);
        assert_abs_diff_eq!(number(&report["g"]), g, epsilon = 1e-12);
        assert_abs_diff_eq!(
            number(&report["above_minimum"]),
            g - (1.0 - 2.0 * 2f64.ln()),
            epsilon = 1e-12
        );
    }
    let crowded = Desk::new()
        .write("pmfs.csv", ",0,X\n0,0.4,0.2\nX,0.2,0.2")
        .run("evaluate pmfs.csv --model hard-core --k 1 --json")
        .exits(1)
        .json();
    assert_abs_diff_eq!(number(&crowded["residuals"]["linking"]["12"]), 0.2, epsilon = 1e-15);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn every_stage_of_the_suite_passes_its_own_values() {
    let desk = Desk::new();
    desk.json("vectors --out suite");
    let whole = desk.json("check suite/vectors.json --abs-tol 0 --stages all --strict");
    assert!(whole["stages"].as_array().unwrap().iter().all(|stage| stage["passed"] != 0));
}

#[test]
fn the_suite_passes_the_python_client_and_locates_planted_bugs() {
    let desk = Desk::new();
    desk.json("vectors --out suite");
    let numeric = |line: &&str| line.contains('=');
    assert_snapshot(
        "suite_values",
        &desk.read("suite/vectors.csv").lines().filter(numeric).collect::<Vec<_>>().join("\n"),
    );
    // Each check computes its stages again, so the slow ones are checked in one form only.
    let mut paper: serde_json::Value =
        serde_json::from_str(&desk.read("suite/vectors.json")).unwrap();
    paper["stages"].as_array_mut().unwrap().truncate(9);
    let report =
        desk.write("paper.json", paper.to_string()).json("check paper.json --abs-tol 0 --strict");
    let stages = report["stages"].as_array().unwrap();
    assert!(stages.iter().all(|stage| stage["required"] == (stage["passed"] != 0)));
    let csv = desk.read("suite/vectors.csv");
    let slow = ["1,cube,", "1,lower-", "1,minima,", "1,mixing,"];
    let is_quick = |line: &&str| !slow.iter().any(|stage| line.starts_with(stage));
    desk.write("quick.csv", csv.lines().filter(is_quick).collect::<Vec<_>>().join("\n"));
    // As from a solver that crashed on its way.
    for (flags, unanswered) in [("--abs-tol 0", 2), ("--stages all", 4)] {
        let report = desk.run(&format!("check quick.csv {flags} --json")).exits(1).json();
        assert!(report["first_failing_stage"] == "minima" && report["unchecked"] == unanswered);
        assert_eq!(report["failed"], unanswered);
    }

    let decic = csv.lines().filter(|line| line.starts_with("1,decic,"));
    let decic = Vec::from_iter(decic.map(|line| Vec::from_iter(line.split(','))));
    for (decimals, flags, status) in
        [(2, "", 1), (6, "", 1), (12, "", 0), (6, "--abs-tol 1e-6", 0), (40, "--abs-tol 1e-35", 2)]
    {
        let answer = |case: &Vec<&str>| {
            let value = match decimals {
                40 => case[4].into(),
                _ => format!("{:.decimals$}", case[4].parse::<f64>().unwrap()),
            };
            format!("decic,{},{},{value}\n", case[2], case[3])
        };
        let answers = String::from_iter(decic.iter().map(answer));
        desk.write("decic.csv", format!("stage,key,quantity,value\n{answers}"));
        desk.run(&format!("check decic.csv --stages decic {flags}")).exits(status);
    }
    let client = include_str!("../../examples/client.py");
    for (old, new, stage) in [
        ("", "", None),
        ("product((1, -1), repeat=3)))", "[(1, 1, 1)]))", Some("site-classes")),
        ("// 4 % 4 == 1", "// 4 == 1", Some("admissible-pairs")),
        ("keeping + swapping", "keeping", Some("diagonal-classes")),
        ("Fraction(silicons, 4)", "Fraction(silicons, 2)", Some("matrices")),
        ("(-11, rho)", "(-10, rho)", Some("decic")),
    ] {
        assert!(client.contains(old));
        desk.write("client.py", client.replace(old, new));
        let python = std::process::Command::new("python3")
            .args(["client.py", "suite/vectors.json"])
            .current_dir(desk.path())
            .output();
        let run = desk
            .write("answers.csv", python.unwrap().stdout)
            .run(&format!("check answers.csv --json --stages {CLIENT_STAGES}"));
        assert_eq!(run.exits(stage.is_some().into()).json()["first_failing_stage"].as_str(), stage);
    }
}
