//! The commands' contracts: output, files, pipes and help.

use crate::common::{Desk, number};
use std::process::Stdio;

#[test]
#[ignore = "slow; `make survey` runs it"]
fn reproduce_holds_every_claim_and_draws_every_figure() {
    let desk = Desk::new();
    let report = desk.json("reproduce --out report");
    let claims = report["claims"].as_array().unwrap();
    assert!(claims.len() > 30 && claims.iter().all(|claim| claim["holds"] == true));
    assert!(
        claims
            .iter()
            .any(|claim| claim["paper"] == "2592, 363" && claim["computed"] == "2592, 363")
    );
    let page = desk.read("report/index.html");
    assert!(page.matches("<svg").count() == 11 && !page.contains("src=") && !page.contains("NaN"));
    assert_eq!(desk.read("report/overlapping-pairs.csv").lines().count(), 1 + 184);
    assert!(desk.read("report/na2o-density.svg").contains("density (g/cm³)"));
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let desk = Desk::new();
    desk.write("data.csv", "x,T_K,density\n0.5,1400,2.22\n0.7,1400,2.24\n0.7,1600,2.2\n");
    for command in [
        "sweep --energies na2o.toml --x 0.3:1:150 --temperature 1500 --no-proof --json --out out",
        "certify --energies melt.toml --x 0.6 --k 1e-4 --out out",
        "fit data.csv --modifier Na --approximation face --out out",
    ] {
        let [one, three] = [1, 3].map(|threads| {
            (desk.run(&format!("{command} --threads {threads}")).exits(0).stdout, desk.read("out"))
        });
        assert!(one == three, "{command}");
    }
}

#[test]
fn a_sweep_gives_the_results_of_solve_on_every_axis() {
    let desk = Desk::new();
    let points = desk.json("sweep --energies na2o.toml --x 0.5:0.7:3 --temperature 1000C:1200C:2 --pressure 1bar:1GPa:3:log")["points"].take();
    let (point, single) = (
        &points[1 + 3 + 6],
        desk.json("solve --energies na2o.toml --x 0.6 --temperature 1473.15 --pressure 1e7"),
    );
    for key in
        ["g", "theta", "occupancy", "density_g_cm3", "gibbs_mixing_kJ_mol", "a_SiO2", "a_M2O"]
    {
        approx::assert_relative_eq!(
            number(&point[key]),
            number(&single[key]),
            epsilon = 0.0,
            max_relative = 1e-11
        );
    }
    assert!(
        points.as_array().unwrap().len() == 18
            && point["warnings"] == single["warnings"]
            && point["minima"][0]["g"] == point["g"]
    );
}

#[test]
fn a_point_that_fails_keeps_its_row_and_fails_the_sweep() {
    let run = Desk::new()
        .run("sweep --x 0:1:2 --k 1e-4 --branch interior")
        .exits(1)
        .complains(&["at 1 of 2 points", "close-packed"]);
    assert!(run.stdout.lines().nth(2).unwrap().starts_with("1.0,0.0001,,,"));
}

#[test]
fn a_failed_command_leaves_the_old_file() {
    let desk = Desk::new();
    desk.copy("examples/ternary.toml", "ternary.toml").write("out.csv", "old");
    desk.run("sweep --model ternary.toml --y Si=0.4,Na=0:1:3 --k 1 --out out.csv")
        .exits(2)
        .complains(&["infeasible"]);
    assert_eq!(
        (desk.read("out.csv").as_str(), std::fs::read_dir(desk.path()).unwrap().count()),
        ("old", 4)
    );
}

/// Each line fails on a missing file, but only after its request has been built.
#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::new();
    let mut child = desk
        .command("sweep --model hard-core --k 0.01:0.1:2000 --no-proof")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_users_text_stays_text() {
    let desk = Desk::new();
    desk.write(
        "own.toml",
        "name = '<script>&'\ncentral = 'X'\n[sites]\n'=1+1,<a>' = { state = 'X' }",
    );
    let csv = desk.run("sweep --model own.toml --k 0.1:1:3 --plot p.svg").exits(0).stdout;
    assert!(csv.contains(",\"'=1+1,<a>\","), "{csv}");
    assert!(desk.read("p.svg").contains("&lt;script&gt;&amp;"));
}

#[test]
fn the_examples_in_the_help_run() {
    let desk = Desk::new();
    desk.write("results.csv", "x,g\n1,4.446765")
        .write("pmfs.csv", ",0,X\n0,0.82,0.08\nX,0.08,0.02");
    desk.write("densities.csv", "x,T_K,density\n0.5,1400,2.22\n0.7,1400,2.24\n");
    let overview = desk.run("--help").exits(0).stdout;
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert_eq!(commands.len(), 18);
    for command in commands {
        let help = desk.run(&format!("{command} --help")).exits(0).stdout;
        let examples: Vec<&str> =
            help.lines().filter_map(|line| line.strip_prefix("  nnecvm ")).collect();
        assert!(!examples.is_empty(), "{command}");
        // These are slow, and other tests run them.
        let is_covered = ["reproduce", "vectors", "export", "test"].contains(&command);
        for example in examples.into_iter().filter(|_| !is_covered) {
            desk.run(example).exits(0);
        }
    }
    assert!(desk.read("diagram.svg").contains("miscibility gap"));
}

#[test]
fn no_flag_is_ignored() {
    let desk = Desk::new();
    let gas = "--model hard-core --k 0.05 --size 6 --sweeps 2e3";
    desk.run(&format!("simulate {gas} --symmetry tetrahedral")).exits(2).complains(&["--symmetry"]);
    let compared = desk.json(&format!("compare {gas} --approximation edge"));
    let levels = compared["points"][0]["levels"].as_object().unwrap();
    assert!(levels.keys().eq(["edge", "simulation"]));
    assert!(number(&levels["edge"]["errors"]["g"]).abs() < 0.05);
    desk.write("decic.csv", "theta,k,chi\n1,3,0.5");
    for command in [
        format!("simulate {gas} --symmetry none"),
        format!("simulate {gas} --precision 0.1"),
        "solve --x 0.5 --modifier K".into(),
        "check decic.csv --energies melt.toml".into(),
        "model --approximation edge".into(),
    ] {
        desk.run(&command).exits(0).complains(&["no effect"]);
    }
    let physical = "--model hard-core --cell-volume 6A3 --temperature 1000 --size 4 --sweeps 10";
    assert!(desk.run(&format!("compare {physical}")).stdout.contains("101325"));
}
