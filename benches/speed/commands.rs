//! Whole commands, as users run them. `main.rs` reports these times.

use super::common::{Desk, in_project, number};
use super::{median, peak_memory};
use serde_json::Value;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The seconds that a command takes. Watching its memory would slow a short one.
fn timed(desk: &Desk, arguments: &str) -> f64 {
    let (mut command, started) = (desk.command(arguments), Instant::now());
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    assert!(status.success(), "{arguments}");
    started.elapsed().as_secs_f64()
}

/// The seconds that a command takes, and its peak memory in MB.
pub fn measured(desk: &Desk, arguments: &str) -> (f64, f64) {
    let (mut command, started) = (desk.command(arguments), Instant::now());
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut memory = f64::NAN;
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            assert!(status.code().is_some_and(|code| code < 2), "{arguments}");
            return (started.elapsed().as_secs_f64(), memory);
        }
        memory = peak_memory(&child.id().to_string()).unwrap_or(memory);
        std::thread::sleep(started.elapsed().min(Duration::from_millis(500)) / 100);
    }
}

/// `report` takes the work, its target in IPOPT solves, and its time.
pub fn everyday(report: &dyn Fn(&str, f64, f64)) {
    let desk = Desk::new();
    let timed = |runs: usize, arguments: &str| {
        median((0..runs).map(|_| measured(&desk, &format!("{arguments} --threads 1")).0))
    };
    desk.copy("examples/na2o-face.toml", "na2o.toml");
    let sodium = "--energies na2o.toml --x 0.7 --no-proof";
    report(
        "`solve` at a temperature",
        0.35,
        timed(11, &format!("solve {sodium} --temperature 1473")),
    );
    let heated = format!("sweep {sodium} --temperature 1200:1700:101");
    report("point of a `sweep` in T", 0.1, timed(3, &heated) / 101.0);
    let fitted = "--energies na2o-melt";
    report(
        "`solve` of a fitted melt",
        0.8,
        timed(11, &format!("solve {fitted} --x 0.7 --temperature 1473")),
    );
    let heated = format!("sweep {fitted} --x 0.7 --temperature 1000:1650:36");
    report("  point of its `sweep` in T", 0.1, timed(3, &heated) / 36.0);
    report("  its `export`", 25.0, timed(1, &format!("export {fitted} --out liquid.tdb")));
    let proof = "certify --energies na2o-melt --x 0.6 --temperature 1473 --gap 1e-6 --out p.json";
    report("`certify` of a fitted melt", 100.0, timed(3, proof));
    let wrong: String =
        (0..200).map(|row| format!("{},1e-4,9.87654\n", f64::from(row) / 200.0)).collect();
    desk.write("wrong.csv", format!("x,k,g\n{wrong}")).copy("data/na2o-density.csv", "data.csv");
    report(
        "`check`, each wrong row",
        0.08,
        timed(3, "check wrong.csv --energies melt.toml --no-proof") / 200.0,
    );
    let fit = "fit data.csv --modifier Na --approximation face --out fitted.toml";
    report("`fit` at the face level", 60.0, timed(1, fit));
    // The other sodium data may not be shipped, so the fitted energies stand in for them.
    let table = |ranges: &str, header: &str, cells: &dyn Fn(&Value) -> String| {
        let sweep = desk.json(&format!("sweep --energies na2o-melt {ranges}"));
        let row = |point: &Value| format!("{},{},{}\n", point["x"], point["T_K"], cells(point));
        let rows: String = sweep["points"].as_array().unwrap().iter().map(row).collect();
        format!("x_SiO2,T_K,{header}\n{rows}")
    };
    let activities = |point: &Value| format!("{},{}", point["a_M2O"], point["a_SiO2"]);
    let shares = |point: &Value| point["qn"].to_string().replace(['[', ']'], "");
    desk.write(
        "a.csv",
        table("--x 0.4:0.8:10 --temperature 1273:1673:3", "a_M2O,a_SiO2", &activities),
    );
    desk.write("qn.csv", table("--x 0.44:0.89:10 --temperature 750", "Q0,Q1,Q2,Q3,Q4", &shares));
    let run =
        "fit data.csv a.csv qn.csv --approximation polyhedron --modifier Na --out fitted.toml";
    report("  at the polyhedron level", 300.0, timed(1, run));
}

/// `examples/melt.toml` at x = 0.55 and K = 1e-3, on one thread.
pub fn proofs(unit: &dyn Fn() -> f64) {
    const ROUNDS: usize = 9;
    let desk = Desk::new();
    let (one, many) =
        ("--energies melt.toml --k 1e-3 --x 0.55", "--energies melt.toml --k 1e-3 --x 0:1:201");
    let rows = [
        ("`solve`, proved", 0.6, 1, 5, format!("solve {one}")),
        ("proved point of a `sweep`", 0.25, 201, 1, format!("sweep {many}")),
        ("`certify`", 0.6, 1, 5, format!("certify {one} --out proof.json")),
        ("`verify`", 0.3, 1, 5, "verify proof.json".into()),
        ("`certify --digits 30`", 6.0, 1, 1, format!("certify {one} --digits 30 --out p.json")),
        (
            "`certify`, tetrahedral",
            12.0,
            1,
            1,
            format!("certify {one} --symmetry tetrahedral --out p.json"),
        ),
        ("`solve --no-proof`", 0.26, 1, 5, format!("solve {one} --no-proof")),
        ("  point of its `sweep`", 0.02, 201, 1, format!("sweep {many} --no-proof")),
        ("`solve --mu`", 5.0 * 0.26, 1, 5, "solve --energies melt.toml --mu O=-4,Si=14".into()),
    ];
    // A shared machine's speed drifts, so the unit and the commands take turns.
    let round = |_| {
        let times = rows.each_ref().map(|(_, _, points, runs, arguments)| {
            let times = (0..*runs).map(|_| timed(&desk, &format!("{arguments} --threads 1")));
            median(times) / f64::from(*points)
        });
        (unit(), times)
    };
    let rounds = Vec::from_iter((0..ROUNDS).map(round));
    let report = super::reporter(median(rounds.iter().map(|(unit, _)| *unit)));
    for (row, (work, target, ..)) in rows.iter().enumerate() {
        report(work, *target, median(rounds.iter().map(|(_, times)| times[row])));
    }
    for points in [600, 3000] {
        let (_, memory) =
            measured(&desk, &format!("sweep --energies melt.toml --k 1e-3 --x 0:1:{points}"));
        println!("a proved `sweep` of {points} points peaks at {memory:.0} MB");
    }
}

/// The seconds of one call of `solve` from Python.
pub fn from_python() -> f64 {
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    let output = python.args([in_project("benches/call.py"), in_project("examples/melt.toml")]);
    let text = String::from_utf8(output.output().unwrap().stdout).unwrap();
    text.trim().parse().expect("this needs `pip install .`")
}

pub fn cube(report: &dyn Fn(&str, f64, f64)) {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../tests/data/cube-minima.json")).unwrap();
    let (desk, mut cold, mut swept, mut peak) = (Desk::new(), Vec::new(), Vec::new(), 0.0f64);
    for case in &cases {
        desk.write("e.toml", case["energies_toml"].as_str().unwrap());
        let (model, x, k) = (case["model"].as_str().unwrap(), number(&case["x"]), &case["k"]);
        let flags = format!("--approximation cube --model {model} --energies e.toml --k {k}");
        let one = measured(&desk, &format!("solve {flags} --x {x}"));
        let many = measured(&desk, &format!("sweep {flags} --x {}:{x}:4", x - 0.01));
        cold.push(one.0);
        swept.push(many.0 / 4.0);
        peak = peak.max(one.1).max(many.1);
    }
    report("cube `solve`, all cores", 60.0, median(cold));
    report("  point of a `sweep`", 6.0, median(swept));
    println!("  peak memory {peak:.0} MB, target 500");
}

pub fn simulation() {
    let desk = Desk::new();
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../tests/data/polyhedron-minima.json")).unwrap();
    let settles = |case: &&Value| {
        desk.write("e.toml", case["energies_toml"].as_str().unwrap());
        let state = format!("--x {} --k {}", case["x"], case["k"]);
        let result = desk
            .run(&format!("simulate --energies e.toml {state} --size 10 --precision 0.01 --json"))
            .json();
        result.get("reason").inspect(|reason| println!("  {} {state}: {reason}", case["name"]));
        result["standard_errors"]["g"].as_f64().is_some_and(|error| error <= 0.02)
    };
    println!(
        "{} of {} states settle to ±0.02, target 30",
        cases.iter().filter(settles).count(),
        cases.len()
    );
    for x in ["0.5", "0.6", "2/3"] {
        let result =
            desk.run(&format!("simulate --energies melt.toml --x {x} --k 1e-4 --json")).json();
        println!("x = {x}, K = 1e-4: g = {} ± {}", result["g"], result["standard_errors"]["g"]);
    }
    for size in [16, 32, 64] {
        let run = format!(
            "simulate --energies melt.toml --mu O=-5,Si=8 --no-integration --sweeps 40 --size {size}"
        );
        let (seconds, memory) = measured(&desk, &run);
        println!("40 sweeps at L = {size}: {seconds:.2} s, {memory:.0} MB");
    }
}
