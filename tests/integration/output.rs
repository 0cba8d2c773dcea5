//! No output is lost, and none goes under a misleading name.
#![cfg(unix)]

use crate::common::Desk;
use std::os::unix::fs::{PermissionsExt, symlink};

const SWEEP: &str = "sweep --model hard-core --k 0.1:1:3";

#[test]
fn a_log_that_the_shell_holds_open_is_added_to() {
    for redirection in [
        "--out /dev/stdout >> log",
        "--out /dev/stderr 2>> log",
        "--out /dev/fd/3 3>> log",
        "--out log >> log",
    ] {
        let desk = Desk::new();
        desk.write("log", "earlier\n");
        let line = format!("'{}' {SWEEP} {redirection}", env!("CARGO_BIN_EXE_nnecvm"));
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell.args(["-c", &line]).current_dir(desk.path()).output().unwrap().status.success()
        );
        let log = desk.read("log");
        assert!(log.starts_with("earlier\n") && log.contains("k,g,theta"), "{redirection}: {log}");
    }
}

#[test]
fn two_names_of_one_file_are_refused() {
    let desk = Desk::new();
    desk.write("data.csv", "x,T_K,density\n0.5,1400,2.22");
    symlink("f", desk.path().join("link")).unwrap();
    for command in [SWEEP, "fit data.csv --modifier Na"] {
        for plot in ["f", "./f", "link"] {
            desk.run(&format!("{command} --out f --plot {plot}"))
                .exits(2)
                .complains(&["same file"]);
        }
    }
    assert!(!desk.path().join("f").exists());
}

#[test]
fn a_rewritten_file_keeps_its_mode() {
    let desk = Desk::new();
    let path = desk.write("out.csv", "old").path().join("out.csv");
    for mode in [0o666, 0o600, 0o775] {
        std::fs::set_permissions(&path, PermissionsExt::from_mode(mode)).unwrap();
        desk.run(&format!("{SWEEP} --out out.csv")).exits(0);
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn a_files_name_and_its_format_agree_or_the_user_is_told() {
    let desk = Desk::new();
    desk.run(&format!("{SWEEP} --out a.json")).exits(0);
    assert!(desk.read("a.json").starts_with("{\"points\""));
    desk.run(&format!("{SWEEP} --csv --out a.json")).exits(0).complains(&["a.json gets CSV"]);
    desk.run(&format!("{SWEEP} --plot a.PNG")).exits(2).complains(&["name a .svg file"]);
    desk.run(&format!("{SWEEP} --out a.xlsx")).exits(2).complains(&["CSV, not XLSX"]);
    assert!(!desk.path().join("a.PNG").exists());
}

#[test]
fn every_result_states_the_version_that_is_cited() {
    let (desk, version) = (Desk::new(), env!("CARGO_PKG_VERSION"));
    assert!(include_str!("../../CITATION.cff").contains(&format!("\nversion: {version}\n")));
    for command in [
        "model",
        "solve --x 1 --k 1",
        "sweep --x 0.9:1:2 --k 1",
        "certify --model hard-core --k 1 --out p.json",
        "verify p.json",
    ] {
        assert_eq!(desk.json(command)["version"], version, "{command}");
    }
    desk.run("sweep --x 1 --k 1 --out t.json").exits(0);
    assert_eq!(desk.json("check t.json --strict --junit j.xml")["version"], version);
    assert!(desk.read("j.xml").contains(&format!("\"nnecvm.version\" value=\"{version}\"")));
}
