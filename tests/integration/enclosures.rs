//! `certify --digits`: enclosures of every global minimizer.

use crate::common::{Desk, MELT, SILICATE, ZERO, energies, exact, float, random, reduced};
use nnecvm::certify::{Certified, Options, certify};
use nnecvm::{Exact, Model, Problem, Symmetry, precise, solve};
use serde_json::{Value, json};

fn to_digits(problem: &Problem, digits: usize) -> Certified {
    let mut options = Options::default();
    options.digits = Some(digits);
    certify(problem, &options, |_| {}).unwrap()
}

/// Newton's method knows nothing of the boxes, and gives 30 more digits.
fn assert_encloses_the_precise_minimum(problem: &Problem, digits: usize) {
    let outcome = to_digits(problem, digits);
    assert!(outcome.closed && outcome.wide.is_empty() && !outcome.tied, "{:?}", outcome.wide);
    let enclosures = outcome.proof.enclosures.unwrap();
    let truth =
        precise::minimum(&solve(problem).unwrap(), Default::default(), digits + 30).unwrap();
    let names = problem.model().site_classes()[1..].iter().map(|class| &class.name);
    let fractions = names.map(|name| &enclosures.site_fractions[name]).zip(truth.site_fractions);
    let scalars = [&enclosures.g, &enclosures.theta, &enclosures.occupancy];
    let scalars = scalars.into_iter().zip([Some(truth.g), truth.theta, truth.occupancy]);
    for ([low, high], value) in scalars.chain(fractions) {
        let value = exact(&value.unwrap());
        assert!(*low <= value && value <= *high, "{value} is outside {low}, {high}");
        assert!(
            float(&high.to_string()) - float(&low.to_string()) <= 2.0 * 0.1f64.powi(digits as i32)
        );
    }
}

/// Its traces attract each other, so the weights of one point are not convex at the next.
#[test]
fn traces_that_move_far_do_not_stall_the_search() {
    assert_encloses_the_precise_minimum(&random::surveyed(&SILICATE, 149), 12);
}

#[test]
fn a_far_more_precise_minimum_lies_inside_for_random_digits() {
    for seed in 0..random::repetitions(3, 16) {
        let digits = random::Rng::new(seed).uniform(1.0, 51.0) as usize;
        assert_encloses_the_precise_minimum(&random::problem(&SILICATE, seed, 1.0), digits);
    }
}

#[test]
fn close_packing_pure_oxides_and_both_symmetries_have_enclosures() {
    let tetrahedral = |problem: Problem| problem.with_symmetry(Symmetry::Tetrahedral).unwrap();
    let steric = nnecvm::Energies::zero(&Model::built_in("silicate-steric").unwrap());
    for (problem, digits) in [
        (reduced(&energies(ZERO), "0", "1e-4"), 50),
        (reduced(&energies(ZERO), "0.5", "1"), 20),
        (reduced(&steric, "1", "1"), 20),
        (tetrahedral(reduced(&energies(MELT), "1", "1e-4")), 20),
    ] {
        assert_encloses_the_precise_minimum(&problem, digits);
    }
}

#[test]
fn a_tie_gives_true_enclosures_that_span_both_minima() {
    let at = |k: f64| reduced(&energies(ZERO), "0", &k.to_string());
    let (mut low, mut high) = (1e-4, 10.0);
    for _ in 0..55 {
        let middle = (low + high) / 2.0;
        if solve(&at(middle)).unwrap().lowest().theta < 1.0 { low = middle } else { high = middle }
    }
    let fluid = solve(&at(low)).unwrap().lowest().theta;
    let command = format!("certify --x 0 --k {low} --digits 3 --out p.json --json");
    let report = Desk::new().run(&command).exits(1).complains(&["minima tie", "theta"]).json();
    assert!(report["wide"].as_array().unwrap().contains(&json!("occupancy")));
    assert!(!report["wide"].as_array().unwrap().contains(&json!("g")));
    let [lower, upper] = ends(&report["enclosures"]["theta"]).map(|end| end.to_f64());
    assert!(fluid - 1e-3 < lower && lower <= fluid && upper == 1.0);
}

fn ends(enclosure: &Value) -> [Exact; 2] {
    [0, 1].map(|end| exact(enclosure[end].as_str().unwrap()))
}

#[test]
fn the_command_encloses_the_density_and_says_what_fell_short() {
    let (desk, state) = (Desk::new(), "--energies na2o.toml --x 0.7 --temperature 1473");
    let report = desk.json(&format!("certify {state} --digits 8 --out p.json"));
    let [low, high] = ends(&report["enclosures"]["density_g_cm3"]).map(|end| end.to_f64());
    let density = desk.json(&format!("solve {state}"))["density_g_cm3"].as_f64().unwrap();
    assert!(low <= density && density <= high && high - low < 1e-7);
    assert_eq!(desk.json("verify p.json")["enclosures"]["theta"], report["enclosures"]["theta"]);

    let certify = |flags: &str| desk.run(&format!("certify {state} --out q.json {flags}"));
    certify("--digits 51").exits(2).complains(&["51", "50"]);
    certify("--digits 0").exits(2).complains(&["at least 1"]);
    certify("--digits 5 --gap 1e-3").exits(2).complains(&["--gap"]);
    certify("--digits 5 --time-budget 0").exits(1).complains(&["budget", "wider than 2e-5"]);
    desk.run("verify q.json").exits(0);
}

#[test]
#[ignore = "takes a minute; `make survey` runs it"]
fn every_digit_of_the_suites_minima_is_proved() {
    let desk = Desk::new();
    let files =
        desk.json("vectors --approximation face --certificates --out suite")["certificates"]
            .clone();
    let suite = desk.read("suite/vectors.csv");
    let is_minimum =
        |line: &&str| line.starts_with("1,minima,") || line.starts_with("1,lower-symmetry,");
    assert_eq!(
        suite.lines().filter(is_minimum).filter(|line| line.contains("are proved")).count(),
        36
    );
    for file in files.as_array().unwrap() {
        desk.run(&format!("verify suite/{}", file.as_str().unwrap())).exits(0);
    }
}
