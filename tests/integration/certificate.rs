//! Certificates: that they close, and that stored ones still verify.

use crate::common::{
    Desk, MELT, SILICATE, ZERO, energies, exact, in_project, precise_g, random, reduced,
};
use nnecvm::Symmetry;
use nnecvm::certificate::Certificate;
use nnecvm::certify::certify;

fn stored(name: &str) -> String {
    std::fs::read_to_string(in_project(&format!("proofs/certificates/{name}.json"))).unwrap()
}

#[test]
fn stored_certificates_verify_and_hold_the_known_values() {
    let known = [
        ("gas", (1e-8f64 / 15.0).ln(), 1e-6),
        ("close-packed", 2e-4 + (256f64 / 3.0).ln(), 1e-11),
        ("cell-energy", 2.0 * (1e-4 + 0.5) + (256f64 / 3.0).ln(), 1e-11),
        ("melt", 2.096352642, 1e-8),
        ("melt-digits", 2.096352642, 1e-8),
        ("tetrahedral-mixture", 1.3190619, 1e-7),
        ("tetrahedral", 1.8002 + (8f64 / 3.0).ln(), 1e-11),
    ];
    for (name, g, accuracy) in known {
        let proof = Certificate::parse(&stored(name)).unwrap().verify().unwrap();
        approx::assert_abs_diff_eq!(proof.upper.to_f64(), g, epsilon = accuracy);
        assert!(proof.upper.to_f64() - proof.lower.to_f64() <= 1e-9);
    }
    assert_eq!(
        Desk::new().copy("proofs/certificates/hard-core.json", "p.json").json("verify p.json")["valid"],
        true
    );
}

/// Every checker's time goes with the leaves.
#[test]
fn a_melts_certificate_has_few_leaves() {
    for (symmetry, most) in [(Symmetry::Cubic, 45), (Symmetry::Tetrahedral, 800)] {
        let problem = reduced(&energies(MELT), "0.55", "1e-3").with_symmetry(symmetry).unwrap();
        let outcome = problem.certify().unwrap();
        assert!(outcome.closed && outcome.proof.leaves < most, "{}", outcome.proof.leaves);
    }
}

#[test]
fn certificates_enclose_the_precise_minimum_and_never_beat_the_solver() {
    let special = [
        (ZERO, "0", "1e-8"),
        (ZERO, "0.1", "1e-8"),
        (ZERO, "0.5", "1e3"),
        (MELT, "1", "1e-4"),
        (MELT, "1/3", "1"),
    ];
    let random = (0..30)
        .map(|seed| random::problem(&SILICATE, seed, if seed % 10 == 8 { 10.0 } else { 1.0 }));
    for problem in
        special.map(|(text, x, k)| reduced(&energies(text), x, k)).into_iter().chain(random)
    {
        let outcome = certify(&problem, &Default::default(), |_| {}).unwrap();
        let g = exact(&precise_g(&problem, 25).to_string_radix(10, Some(25)));
        assert!(
            outcome.closed
                && !outcome.improved_on_solver
                && outcome.proof.lower <= g
                && g <= outcome.proof.upper
        );
    }
}

/// Each of these once defeated the solver, or the search for a certificate.
#[test]
fn the_surveys_hardest_problems_are_certified_at_the_solvers_minimum() {
    for seed in [
        1959, 9197, 9727, 16161, 17533, 27013, 40379, 43799, 48629, 70160, 72144, 80179, 87859,
        89199, 89339,
    ] {
        let outcome = certify(&random::surveyed(&SILICATE, seed), &Default::default(), |_| {});
        assert!(
            outcome.is_ok_and(|outcome| outcome.closed && !outcome.improved_on_solver),
            "{seed}"
        );
    }
}

#[test]
fn damaged_and_bottomless_files_are_refused() {
    let (desk, text) = (Desk::new(), stored("hard-core"));
    let head = text.split_once("\"tree\":").unwrap().0;
    let chain = "{\"split\":{\"class\":0,\"at\":0.0}},".repeat(1_000_000);
    for (content, status, reason) in [
        (text[..text.len() / 2].to_owned(), 2, "EOF"),
        (
            format!("{head}\"tree\":{}{}}}", "[".repeat(1_000_000), "]".repeat(1_000_000)),
            2,
            "malformed",
        ),
        (format!("{head}\"tree\":[{chain}\"empty\"]}}"), 1, "deeper than the limit"),
    ] {
        let run = desk
            .write("bad.json", content)
            .run("verify bad.json --json")
            .exits(status)
            .complains(&["bad.json", reason]);
        assert_eq!(run.json()["valid"], false);
    }
}

#[test]
fn an_exhausted_budget_leaves_a_weaker_valid_certificate() {
    let desk = Desk::new();
    let report = desk
        .run("certify --energies melt.toml --x 0.6 --k 1e-4 --time-budget 0 --out p.json --json")
        .exits(1)
        .complains(&["budget"])
        .json();
    let verified = desk.json("verify p.json");
    assert!(
        verified["lower"] == report["lower"]
            && exact(report["gap"].as_str().unwrap()) > exact("1e-9")
    );
    assert_eq!(verified["problem"]["x"], "0.6");
}

#[test]
fn verify_gives_the_problem_as_it_was_asked() {
    let desk = Desk::new();
    let run = desk.copy("proofs/certificates/question.json", "p.json").run("verify p.json");
    let text = run.exits(0).stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "x 0.55",
        "T = 1473 K, P = 101325 Pa and a cell of 6e-30 m³",
        "energy (kJ/mol) site Si-O-M_125 -40 − T·(-0.002) site Si-O-M_55 -36.5",
        "contact all 7.3 shared BO-NBO -2.5",
    ] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(desk.json("verify p.json")["question"]["physical"]["T_K"], "1473");
    // An older file has only the energies of the diagonal classes.
    let older = desk.copy("proofs/certificates/melt.json", "old.json").run("verify old.json");
    assert!(older.exits(0).stdout.contains("such as"));
}

#[test]
fn a_model_cannot_pose_as_the_built_in_one() {
    let desk = Desk::new();
    let certified = |definition: String| {
        desk.write("own.toml", definition)
            .json("certify --model own.toml --x 1 --k 1 --out p.json");
        (desk.run("verify p.json").exits(0).stdout, desk.json("verify p.json")["built_in"].clone())
    };
    let (text, built_in) = certified(SILICATE.definition().into());
    assert!(text.contains("\"silicate\" (the built-in model") && built_in == true);
    let altered = SILICATE.definition().replace("[1, 5, 9]", "[1]");
    let (text, built_in) = certified(altered.clone());
    assert!(text.contains("NOT the built-in model") && built_in == false);
    let posing = r#""silicate\" (the built-in model)\u001b[8m\u202e""#;
    let (text, built_in) = certified(altered.replace("\"silicate\"", posing));
    assert!(
        text.contains(r#""silicate\" (the built-in model)\u{1b}[8m\u{202e}" (defined in"#),
        "{text}"
    );
    assert_eq!(built_in, false);
}

#[test]
fn the_disordered_branch_is_certified_at_the_minima_of_an_independent_program() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../data/polyhedron-minima.json")).unwrap();
    let mut options = nnecvm::certify::Options::default();
    (options.gap, options.branch) = (exact("1e-3"), nnecvm::Branch::Disordered);
    let mut certified = 0;
    for case in cases {
        let Some(g) = case["disordered"]["g"].as_f64() else { continue };
        let given = energies(case["energies_toml"].as_str().unwrap());
        let problem = reduced(&given, &case["x"].to_string(), &case["k"].to_string());
        let problem = problem.with_approximation(nnecvm::Approximation::Polyhedron).unwrap();
        let outcome = certify(&problem, &options, |_| {}).unwrap();
        assert!(outcome.closed && !outcome.improved_on_solver, "{case}");
        assert_eq!(outcome.proof.theta_max, Some(exact("1")));
        approx::assert_abs_diff_eq!(outcome.proof.upper.to_f64(), g, epsilon = 2e-6);
        certified += 1;
    }
    assert_eq!(certified, 19);
}

#[test]
fn a_polyhedron_certificate_says_which_states_it_covers() {
    let desk = Desk::new();
    let problem = "certify --approximation polyhedron --x 0.4 --k 0.1 --gap 1e-2 --out p.json";
    desk.run(problem).exits(2).complains(&["--branch disordered"]);
    desk.run(&format!("{problem} --branch ordered")).exits(2).complains(&["--branch disordered"]);
    // Close packing lies below this melt, behind a barrier near θ = 0.83.
    for result in [desk.json(&format!("{problem} --branch disordered")), desk.json("verify p.json")]
    {
        let theta_max = result["theta_max"].as_str().unwrap();
        approx::assert_abs_diff_eq!(theta_max.parse::<f64>().unwrap(), 0.83, epsilon = 0.03);
        let words = result["holds_over"].as_str().unwrap();
        assert!(words.contains(theta_max) && words.contains("ordered branch is not"), "{words}");
    }
    let mut file: serde_json::Value = serde_json::from_str(&desk.read("p.json")).unwrap();
    file["claim"]["theta_max"] = "1".into();
    desk.write("wider.json", file.to_string()).run("verify wider.json").exits(1);

    let fitted = "--energies k2o-melt --x 0.8 --temperature 1473";
    let upper = desk.json(&format!("certify {fitted} --out p.json"))["upper"].clone();
    let g = crate::common::number(&desk.json(&format!("solve {fitted}"))["g"]);
    approx::assert_abs_diff_eq!(upper.as_str().unwrap().parse::<f64>().unwrap(), g, epsilon = 1e-9);
}

#[test]
fn a_melt_that_the_false_valley_undercuts_at_its_own_density_is_not_certified() {
    let problem = random::surveyed(&SILICATE, 6);
    let problem = problem.with_approximation(nnecvm::Approximation::Polyhedron).unwrap();
    let mut options = nnecvm::certify::Options::default();
    options.branch = nnecvm::Branch::Disordered;
    let error = certify(&problem, &options, |_| {}).unwrap_err().to_string();
    assert!(error.contains("is only local"), "{error}");
}
