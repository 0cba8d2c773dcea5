//! The cube level: its counts, its two cures, its minima and their derivatives.

use crate::common::{Desk, MELT, PHYSICAL, assert_snapshot, energies, exact, number};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::{Solution, State};
use nnecvm::{
    Approximation, Branch, Composition, Conditions, Energies, Model, Problem, precise, solve,
};
use serde_json::Value;

fn in_cubes(problem: Problem) -> Solution {
    solve(&problem.with_approximation(Approximation::Cube).unwrap()).unwrap()
}

fn melt(x: &str, k: &str) -> State {
    in_cubes(crate::common::reduced(&energies(MELT), x, k)).lowest().clone()
}

fn hard_core(k: &str) -> Solution {
    let model = Model::built_in("hard-core").unwrap();
    let composition = Composition::centralized(&model, &[]).unwrap();
    in_cubes(
        Problem::new(&Energies::zero(&model), composition, Conditions::Reduced(exact(k))).unwrap(),
    )
}

fn reference_cases() -> Vec<Value> {
    serde_json::from_str(include_str!("../data/cube-minima.json")).unwrap()
}

fn solved(case: &Value) -> Value {
    Desk::new().write("e.toml", case["energies_toml"].as_str().unwrap()).json(&format!(
        "solve --approximation cube --model {} --energies e.toml --x {} --k {}",
        case["model"].as_str().unwrap(),
        case["x"],
        case["k"]
    ))
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_cubes_are_counted_twice() {
    let mut text = String::new();
    for (name, states, classes) in [
        ("hard-core", 35, 6),
        ("silicate", 2_666_101, 56_321),
        ("silicate-steric", 5_212_669, 109_755),
    ] {
        let counts = nnecvm::exact::cube_counts(&Model::built_in(name).unwrap()).unwrap();
        assert_eq!((counts.cube_configurations, counts.cube_classes), (states, classes));
        assert_eq!(counts.cube_classes_by_burnside, (classes as i32).into());
        assert!(name != "silicate" || counts.consistency_rank == 349);
        text += &format!("{name}: rank {}, {:?}\n", counts.consistency_rank, counts.cube_kinds);
    }
    assert_snapshot("cube_counts", &text);
}

#[test]
fn the_series_is_exact_through_order_seven() {
    let series = nnecvm::exact::virial_series(10).unwrap();
    let known = [1, 7, 19, 7, -149, -833, -3569, -14385, -51029, -137333];
    assert_eq!(series.cube, known.map(Into::into));
    assert!(series.cube[..7] == series.exact[..7] && series.cube[7] != series.exact[7]);
}

#[test]
fn close_packing_gains_no_false_entropy() {
    let known = [("0.01", -4.57045928), ("0.3", -0.33214959), ("1", 1.86583093), ("3", 5.98706325)];
    for (k, g) in known {
        assert_abs_diff_eq!(hard_core(k).lowest().g, g, epsilon = 1e-8);
    }
    // What is left is the entropy of a few vacancies.
    for k in [20.0, 30.0, 1000.0] {
        assert_abs_diff_eq!(hard_core(&k.to_string()).lowest().g, 2.0 * k, epsilon = 1e-7);
    }
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn dilute_silica_obeys_henrys_law() {
    let pure = melt("0", "0.1").g;
    // With G = G₀ + bx + x ln x, this is b.
    let slope = |x: f64| ((1.0 + x) * melt(&x.to_string(), "0.1").g - pure) / x - x.ln();
    let slopes = [1e-5, 1e-7, 1e-9].map(slope);
    assert_abs_diff_eq!(slopes[..], [slopes[1]; 3][..], epsilon = 1e-3);
}

#[test]
fn each_reference_state_is_reached_or_bettered() {
    for case in &reference_cases()[..crate::common::random::repetitions(3, 9) as usize] {
        let result = solved(case);
        let below = number(&case["g_at_most"]) - number(&result["g"]);
        assert!((0.0..0.01).contains(&below), "{below} at x = {}", case["x"]);
        assert!(number(&result["residuals"]["stationarity"]) < 1e-8);
        // The bounds are rounded up by 1e-5, so this is the very same minimum.
        for n in (0..5).filter(|_| below < 2e-5) {
            assert_abs_diff_eq!(number(&result["qn"][n]), number(&case["qn"][n]), epsilon = 2e-4);
        }
        let has_caveat = result["caveats"].as_array().unwrap().contains(&"excess-q3".into());
        assert!(has_caveat || number(&result["qn"][3]) < 0.05);
    }
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn just_beyond_the_end_of_the_branch_there_is_no_result() {
    let case = &reference_cases()[9];
    let energies = energies(case["energies_toml"].as_str().unwrap());
    let [x, k] = ["x", "k"].map(|key| case[key].to_string());
    let problem = crate::common::reduced(&energies, &x, &k).with_approximation(Approximation::Cube);
    let error = solve(&problem.unwrap()).unwrap_err();
    assert!(error.to_string().contains("fluid branch of the cube level ends"), "{error}");
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_sweep_equals_cold_solves_and_passes_check() {
    let desk = Desk::new();
    let flags = "--approximation cube --energies melt.toml --k 0.1";
    let swept = desk.json(&format!("sweep {flags} --x 0.2:0.21:3"));
    assert_eq!(number(&swept["points"][1]["g"]), melt("0.205", "0.1").g);
    let row = format!("x,g,Q1\n0.2,{},{}\n", swept["points"][0]["g"], swept["points"][0]["qn"][1]);
    assert_eq!(desk.write("t.csv", row).json(&format!("check t.csv {flags}"))["passed"], 2);
    // The face level has no such value, so it cannot pass there.
    let run = desk.write("t.csv", "x,k,g,Q3\n1,1,6.446565,0.2\n").run("check t.csv").exits(1);
    assert!(run.stdout.contains("Q3: expected -") && run.stdout.contains("1 values right"));
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_properties_include_relaxation() {
    let at = |x: f64, kelvin: f64, pascal: f64| {
        let [x, kelvin, pascal] = [x, kelvin, pascal].map(|value| value.to_string());
        crate::common::physical(&energies(PHYSICAL), &x, &kelvin, &pascal)
    };
    let (x, kelvin, pascal, step) = (0.2, 3000.0, 1e9, 1e-4);
    let problem = at(x, kelvin, pascal).with_approximation(Approximation::Cube).unwrap();
    let properties = nnecvm::thermo::analyse(&problem, Branch::Global).unwrap().properties.unwrap();
    let rate = |moved: &dyn Fn(f64) -> Problem, of: &dyn Fn(&State) -> f64| {
        let [low, high] = [-step, step].map(|part| of(in_cubes(moved(1.0 + part)).lowest()));
        (high - low) / (2.0 * step)
    };
    let log_volume = |state: &State| -state.occupancy.ln();
    let expansion = rate(&|factor| at(x, kelvin * factor, pascal), &log_volume) / kelvin;
    let compression = -rate(&|factor| at(x, kelvin, pascal * factor), &log_volume) / pascal;
    assert_relative_eq!(
        properties.thermal_expansion_per_k.unwrap(),
        expansion,
        max_relative = 1e-5
    );
    assert_relative_eq!(
        properties.compressibility_per_pa.unwrap(),
        compression,
        max_relative = 1e-5,
        epsilon = 0.0
    );
    let molar =
        |state: &State| state.g * (1.0 + state.problem().silica_fraction().unwrap().to_f64());
    let [pure, mixed] = [0.0, x].map(|x| molar(in_cubes(at(x, kelvin, pascal)).lowest()));
    let potential = mixed - rate(&|factor| at(x * factor, kelvin, pascal), &molar) - pure;
    let log_activity = properties.log10_a_m2o.unwrap() * std::f64::consts::LN_10;
    assert_abs_diff_eq!(log_activity, potential, epsilon = 1e-6);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn more_digits_confirm_the_fast_path() {
    let mixture = in_cubes(crate::common::reduced(&energies(MELT), "0.3", "0.1"));
    assert!(precise::minimum(&mixture, Branch::Global, 40).unwrap().f64_error.abs() < 1e-12);
    // At this pressure the ten known terms of the series fix more than 30 digits.
    let gas = precise::minimum(&hard_core("1e-5"), Branch::Global, 40).unwrap();
    let rho = crate::common::float(&gas.occupancy.unwrap());
    let series = nnecvm::exact::virial_series(8).unwrap().cube;
    let terms =
        series.iter().zip(1..).map(|(c, n)| rug::ops::Pow::pow(rho.clone(), n) * c.to_f64() / n);
    assert!(
        terms.fold(crate::common::float("-1e-5"), |sum, term: rug::Float| sum + term).abs() < 1e-40
    );
}

#[test]
fn what_the_level_cannot_do_is_refused() {
    let desk = Desk::new();
    desk.copy("examples/ternary.toml", "ternary.toml");
    for (command, cause) in [
        ("certify --x 0.3 --out p.json", "no certificates"),
        ("phases", "does not support"),
        ("solve --x 0.3 --symmetry tetrahedral", "symmetry"),
        ("solve --model hard-core --digits 101", "limit"),
        ("solve --model ternary.toml --y Na=1,K=1", "for the cube level"),
    ] {
        desk.run(&format!("{command} --k 0.1 --approximation cube")).exits(2).complains(&[cause]);
    }
    assert_eq!(desk.json("model --approximation cube")["cube_classes"], 56_321);
}
