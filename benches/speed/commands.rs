//! Whole commands, as users run them. `main.rs` reports these times.

use super::common::{Desk, in_project, number};
use super::{median, peak_memory};
use serde_json::Value;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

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
    let sodium = "--energies na2o --x 0.7";
    report(
        "`solve` at a temperature",
        0.4,
        timed(11, &format!("solve {sodium} --temperature 1473")),
    );
    let heated = format!("sweep {sodium} --temperature 1200:1700:101");
    report("point of a `sweep` in T", 0.1, timed(3, &heated) / 101.0);
    let wrong: String =
        (0..200).map(|row| format!("{},1e-4,9.87654\n", f64::from(row) / 200.0)).collect();
    desk.write("wrong.csv", format!("x,k,g\n{wrong}")).copy("data/na2o-density.csv", "data.csv");
    report(
        "`check`, each wrong row",
        0.08,
        timed(3, "check wrong.csv --energies melt.toml") / 200.0,
    );
    report("default `fit`", 80.0, timed(1, "fit data.csv --modifier Na --out fitted.toml"));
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
    for state in ["--x 0.29116 --k 0.39301", "--x 0.57789 --k 0.25395"] {
        let (run, started) = (format!("simulate --energies melt.toml {state}"), Instant::now());
        let result = desk.json(&run);
        let seconds = started.elapsed().as_secs_f64();
        let (error, samples) =
            (number(&result["standard_errors"]["g"]), number(&result["effective_samples"]));
        println!(
            "{run}: ±{error:.4} in {seconds:.0} s, {:.0} effective samples/s",
            samples / seconds
        );
    }
    for size in [16, 32, 64] {
        let run = format!(
            "simulate --energies melt.toml --mu O=-5,Si=8 --no-integration --sweeps 40 --size {size}"
        );
        let (seconds, memory) = measured(&desk, &run);
        println!("40 sweeps at L = {size}: {seconds:.2} s, {memory:.0} MB");
    }
}
