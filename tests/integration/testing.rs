//! `nnecvm test`: the protocol, programs that misbehave, and closures.

use crate::common::{Desk, Run};
use nnecvm::validate::{Answer, CauseKind, Question, Test};
use std::time::{Duration, Instant};

fn script(desk: &Desk, options: &str, text: &str) -> Run {
    desk.write("solver.sh", text).run(&format!("test {options} -- sh solver.sh"))
}

/// Close-packed silica, whose g has a closed form.
const ONE: &str = "--abs-tol 1e-6 --problem x=1,k=1";
const RIGHT: &str = "printf 'id,g\\n1,6.446565\\n'";

#[test]
fn the_example_solver_passes_with_every_input() {
    let desk = Desk::new();
    let inputs = "--inputs site,contact,shared,temperature,overlaps,classes";
    desk.with_solver("main.c", &[]).write("solver.sh", "tee -a sent.csv | ./solver");
    let result = desk
        .run(&format!("test {inputs} --json --junit report.xml -- sh solver.sh"))
        .exits(0)
        .json();
    assert_eq!((&result["passed"], &result["asked"]), (&94.into(), &94.into()));
    assert!(result["smallest"].is_null() && result["cause"].is_null());
    assert!(desk.read("report.xml").contains(r#"tests="94" failures="0""#));
    let sent = desk.read("sent.csv");
    let (headers, rows): (Vec<_>, Vec<_>) =
        sent.lines().partition(|line| line.starts_with("id,x,"));
    assert!(rows.concat().chars().all(|character| "0123456789.,-".contains(character)));
    let pairs = std::collections::BTreeSet::from_iter(
        headers.iter().map(|header| header.matches("pair.").count()),
    );
    assert_eq!(Vec::from_iter(pairs), [0, 31, 383]);
    // A solver of the pairs alone gets the site energies as part of theirs.
    desk.run("test --inputs classes,temperature --problem x=0.2,T_K=900,P_Pa=1e7,cell_volume_m3=6e-30,site.Si-O-M_55=-9 -- ./solver").exits(0);
}

#[test]
fn a_program_that_gives_no_answer_fails_with_its_last_words() {
    let desk = Desk::new();
    for (text, error) in [
        ("exit 3", "exit status: 3"),
        (&*format!("{RIGHT}; exit 1"), "exit status: 1"),
        ("kill -SEGV $$", "SIGSEGV"),
        ("true", "it is empty"),
        ("echo Hello", "starts with `Hello`"),
        ("printf 'id,g\\n2,1\\n'", "problem 2 was not asked"),
        ("printf 'id,g\\n1,6.446565\\n1,6.446565\\n'", "answered twice"),
        ("printf 'id,g\\n1,<7\\n'", "no plain number"),
        ("yes", "more than 4 MiB"),
    ] {
        let result = script(&desk, &format!("{ONE} --json"), &format!("echo oh dear >&2; {text}"))
            .exits(1)
            .json();
        let smallest = &result["smallest"];
        assert!(smallest["error"].as_str().unwrap().contains(error), "{smallest}");
        assert_eq!(
            (&smallest["stderr"], &result["cause"]["kind"]),
            (&"oh dear".into(), &"crash".into())
        );
    }
    desk.run("test --junit report.xml -- ./absent")
        .exits(2)
        .complains(&["cannot start `./absent`"]);
    assert!(desk.read("report.xml").contains("<error"));
}

#[test]
fn a_pass_means_that_every_column_was_checked() {
    let desk = Desk::new();
    script(&desk, ONE, &format!("echo My solver; {RIGHT}")).exits(0);
    script(&desk, ONE, "printf 'G;ID;x;note\\n6.446565;1.0;1;fine\\n'").exits(0);
    for cell in ["nan", "", "0.9"] {
        script(&desk, ONE, &format!("printf 'id,g,theta\\n1,6.446565,{cell}\\n'")).exits(1);
    }
    let misspelt = "printf 'id,g,thetta\\n1,6.446565,0.9\\n'";
    assert!(
        script(&desk, ONE, misspelt).exits(1).stdout.contains("NOT CHECKED: the column `thetta`")
    );
    script(&desk, &format!("{ONE} --ignore thetta"), misspelt).exits(0);
    script(&desk, "--inputs sight", RIGHT)
        .exits(2)
        .complains(&["--inputs", "the choices are site"]);
    script(&desk, "--problem x=1,k=1,contact.all=1", RIGHT)
        .exits(2)
        .complains(&["not among the --inputs"]);
}

#[test]
fn a_row_that_is_lost_only_among_others_fails() {
    let desk = Desk::new();
    desk.with_solver("main.c", &[]);
    let report = script(&desk, "--random 0", "head -n 8 | ./solver").exits(1).stdout;
    assert!(report.contains("left out a row when it got the problems 1002,"), "{report}");
}

#[test]
fn the_printed_command_repeats_the_failure() {
    let desk = Desk::new();
    let wrong = r#"awk -F, 'NR == 1 { print "id,g" } NR > 1 { print $1 ",nan" }'"#;
    let first = script(&desk, "--random 0 --json", wrong).exits(1).json();
    let command = first["smallest"]["repeat"].as_str().unwrap().replace('\'', "");
    let again = desk.run(&command.replace("nnecvm test", "test --json")).exits(1).json();
    assert_eq!(
        (&again["smallest"]["problem"], &again["asked"]),
        (&first["smallest"]["problem"], &1.into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn no_process_outlives_a_hang_an_exit_or_our_own_end() {
    const CHILDREN: &str =
        "sleep 100 & echo $! >> ids; setsid sleep 100 & echo $! >> ids; echo $$ >> ids";
    let desk = Desk::new();
    let eventually = |holds: &dyn Fn() -> bool| {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < Duration::from_secs(20));
            std::thread::sleep(Duration::from_millis(10));
        }
    };
    // A zombie has no command line.
    let is_gone =
        |id: &str| std::fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default().is_empty();
    let hang = script(&desk, "--timeout 1", &format!("{CHILDREN}; wait")).exits(1);
    assert!(hang.stdout.contains("did not end within 1s") && hang.stdout.contains("68 not asked"));
    script(&desk, ONE, &format!("{CHILDREN}; {RIGHT}")).exits(0);
    let mut ours = desk
        .write("solver.sh", format!("{CHILDREN}; wait"))
        .command("test -- sh solver.sh")
        .spawn()
        .unwrap();
    eventually(&|| desk.read("ids").lines().count() == 9);
    std::process::Command::new("sh").args(["-c", &format!("kill {}", ours.id())]).status().unwrap();
    assert!(!ours.wait().unwrap().success());
    eventually(&|| desk.read("ids").lines().all(is_gone));
}

#[test]
fn either_of_two_tied_minima_is_right_but_not_a_higher_one() {
    let tie =
        std::fs::read_to_string(crate::common::in_project("suite/problems/site.csv")).unwrap();
    let passes = |id: &str| {
        let row = tie
            .lines()
            .find(|line| line.starts_with(id))
            .unwrap()
            .split(',')
            .map(|cell| cell.parse().unwrap());
        let problem = Question::from_iter(tie.lines().next().unwrap().split(',').zip(row).skip(1));
        let second = |question: &Question| {
            Answer::from(&nnecvm::solve(&question.problem().unwrap()).unwrap().minima()[1])
        };
        Test::new().problem(problem).function(second).unwrap().holds()
    };
    assert_eq!(["1022", "1023", "1024"].map(passes), [false, false, true]);
}

#[test]
fn a_closure_that_panics_is_shrunk_to_its_one_energy() {
    let solver = |question: &Question| {
        assert!(question.get("site.M-O-M_90") < 0.1, "too repulsive");
        question.problem().unwrap().solve().unwrap().g
    };
    let outcome = Test::new().function(solver).unwrap();
    let smallest = outcome.smallest.clone().unwrap();
    assert_eq!(smallest.problem.to_string(), "x=0.5,k=0.1,site.M-O-M_90=1");
    assert_eq!(
        (smallest.stderr.unwrap().as_str(), outcome.cause.unwrap().kind),
        ("too repulsive", CauseKind::Crash)
    );
}
