//! Ordinary answers come with their proofs, and verdicts with their certificates.

use crate::common::{Desk, exact, number};
use serde_json::Value;

const FLAGS: &str = "--energies melt.toml --k 1e-4";

fn ends(proof: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|end| exact(proof[end].as_str().unwrap()).to_f64())
}

#[test]
fn solve_and_sweep_prove_the_papers_problem_and_nothing_else() {
    let desk = Desk::new();
    // The closed form of close-packed silica, and a value from `tests/data/minima.json`.
    let silica = 2.0 + 4.446565155811453;
    for (flags, truth, slack) in
        [("--x 1 --k 1".into(), silica, 1e-14), (format!("{FLAGS} --x 0.6"), 2.096352642, 1e-9)]
    {
        let [lower, upper] = ends(&desk.json(&format!("solve {flags}"))["proof"]);
        assert!(lower - slack <= truth && truth <= upper + slack && upper - lower <= 1e-9);
    }
    for (flags, reason) in [
        ("--no-proof", "none was asked for"),
        ("--branch interior", "only the global minimum"),
        ("--symmetry tetrahedral", "only the face level"),
        ("--method paper", "the paper's scheme"),
    ] {
        let command = format!("solve {FLAGS} --x 0.6 {flags}");
        assert_eq!(
            desk.run(&format!("{command} --json")).json().get("proof"),
            Some(&Value::Null),
            "{flags}"
        );
        assert!(desk.run(&command).stdout.contains(&format!("none: {reason}")), "{flags}");
    }
    let sweep = format!("sweep {FLAGS} --x 0:1:5");
    for point in desk.json(&sweep)["points"].as_array().unwrap() {
        let ([lower, upper], g) = (ends(&point["proof"]), number(&point["g"]));
        assert!(lower <= g && g <= upper, "{point}");
    }
    let (proved, fast) = (desk.run(&sweep), desk.run(&format!("{sweep} --no-proof")));
    assert_eq!(proved.stdout, fast.stdout);
    proved.complains(&["proof: at 5 of 5 points, g is the least over"]);
    desk.run(&format!("{sweep} --branch interior")).complains(&["points, there is none"]);
}

#[test]
fn a_failed_row_gets_a_certificate_that_excludes_its_value() {
    let desk = Desk::new();
    desk.write("t.csv", "x,g,theta\n0.6,2.096353,0.6403\n0.7,3.2397686,0.66070000\n1,6.1788013,");
    let report = desk
        .run(&format!("check t.csv {FLAGS} --allow-empty --proofs proofs --json"))
        .exits(1)
        .json();
    let rows = report["rows"].as_array().unwrap();
    assert!(rows.iter().all(|row| row["proof"].is_object()));
    let failed = rows.iter().filter(|row| row["passed"] == false).count();
    assert_eq!(std::fs::read_dir(desk.path().join("proofs")).unwrap().count(), failed);
    assert!(rows[0]["certificate"].is_null() && rows[1]["certificate"] == "proofs/line-3.json");

    let verify = |flags: &str| desk.run(&format!("verify proofs/line-3.json {flags} --json"));
    let theta = verify(&format!("{FLAGS} --x 0.7")).exits(0).json()["enclosures"]["theta"].take();
    let [low, high] = [0, 1].map(|end| exact(theta[end].as_str().unwrap()).to_f64());
    assert!(high < 0.660699995 || low > 0.660700005, "{theta}");
    for (flags, difference) in [
        (format!("{FLAGS} --x 0.6"), "its composition is x = 0.7, and not x = 0.6"),
        ("--energies melt.toml --k 1e-3 --x 0.7".into(), "its K"),
        ("--k 1e-4 --x 0.7".into(), "the energy of `"),
        (format!("{FLAGS} --x 0.7 --model silicate-steric"), "its model"),
        (format!("{FLAGS} --x 0.7 --symmetry tetrahedral"), "its level"),
        (format!("{FLAGS} --x 0.7 --branch interior"), "the global minimum"),
    ] {
        assert_eq!(verify(&flags).exits(1).complains(&[difference]).json()["valid"], false);
    }
}
