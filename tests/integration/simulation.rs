//! The sampler against exact results, its errors against chance, and `compare`.

use crate::common::{Desk, MELT, energies, exact, number, reduced};
use approx::assert_abs_diff_eq;
use nnecvm::simulate::{Estimate, Options, simulate, simulate_at};
use nnecvm::{Composition, Conditions, Energies, Model, Problem};
use rayon::prelude::*;
use serde_json::Value;

fn options(size: usize, sweeps: u64, seed: u64) -> Options {
    let mut options = Options::default();
    (options.size, options.sweeps, options.seed) = (size, Some(sweeps), seed);
    options
}

fn hard_core(k: &str) -> Problem {
    let model = Model::built_in("hard-core").unwrap();
    Problem::new(
        &Energies::zero(&model),
        Composition::centralized(&model, &[]).unwrap(),
        Conditions::Reduced(exact(k)),
    )
    .unwrap()
}

#[track_caller]
fn assert_within_errors(
    estimate: &Estimate,
    of: impl Fn(&nnecvm::simulate::Observables) -> f64,
    expected: f64,
    largest_error: f64,
) {
    let (value, error) = (of(&estimate.values), of(&estimate.standard_errors));
    assert!(
        (value - expected).abs() <= 4.0 * error && error < largest_error,
        "{value} ± {error}, not {expected}"
    );
}

/// K and the occupancy of the 4×4×4 torus.
fn on_torus(counts: &[u64], potential: f64) -> [f64; 2] {
    let weights = || {
        counts
            .iter()
            .zip(0..)
            .map(|(count, n)| (*count as f64 * (potential * f64::from(n)).exp(), f64::from(n)))
    };
    let sum: f64 = weights().map(|(weight, _)| weight).sum();
    [sum.ln() / 64.0, weights().map(|(weight, n)| weight * n).sum::<f64>() / sum / 64.0]
}

#[test]
fn the_torus_has_its_published_counts_and_the_sampler_matches_them() {
    let counts = nnecvm::exact::torus_states();
    // OEIS A354802.
    assert_eq!(
        (&counts[..5], counts[32], counts.iter().sum::<u64>()),
        (&[1, 64, 1824, 30720, 342400][..], 2, 19_768_832_143)
    );
    let zero = Energies::zero(&Model::built_in("hard-core").unwrap());
    for potential in [-3.0, 0.0, 1.5] {
        let estimate =
            simulate_at(&zero, &[("X", potential)], None, &options(4, 20_000, 1), |_| {})
                .unwrap()
                .estimate
                .unwrap();
        let [k, occupancy] = on_torus(&counts, potential);
        assert_within_errors(&estimate, |own| own.k, k, 1e-3);
        assert_within_errors(&estimate, |own| own.occupancy, occupancy, 1e-3);
    }
}

/// At a given K, so that the errors pass through the integration and the search.
#[test]
fn two_sigma_intervals_hold_the_exact_value_about_nineteen_times_in_twenty() {
    const SEEDS: u64 = 300;
    let [k, occupancy] = on_torus(&nnecvm::exact::torus_states(), -0.5);
    let problem = hard_core(&k.to_string());
    let runs = (0..SEEDS).into_par_iter().filter_map(|seed| {
        simulate(&problem, &options(4, 600, seed), |_| {}).unwrap().estimate.ok()
    });
    let misses: Vec<[f64; 2]> = runs
        .map(|Estimate { values, standard_errors: errors, .. }| {
            [(values.g + 0.5) / errors.g, (values.occupancy - occupancy) / errors.occupancy]
        })
        .collect();
    assert!(misses.len() >= 295, "{} runs were equilibrated", misses.len());
    for which in 0..2 {
        let within = |sigmas: f64| {
            misses.iter().filter(|miss| miss[which].abs() <= sigmas).count() as f64
                / misses.len() as f64
        };
        // The second bound would catch errors that are too large.
        assert!(
            (0.92..0.995).contains(&within(2.0)) && within(1.0) < 0.85,
            "{} and {}",
            within(2.0),
            within(1.0)
        );
    }
}

#[test]
fn a_thin_hard_core_gas_follows_the_virial_series() {
    let series = nnecvm::exact::virial_series(7).unwrap().exact;
    let sum = |term: fn(f64, i32) -> f64| {
        series.iter().zip(1..).map(|(c, n)| c.to_f64() * term(0.05, n)).sum::<f64>()
    };
    let k = sum(|rho, n| rho.powi(n) / f64::from(n));
    let g = sum(|rho, n| if n == 1 { rho.ln() } else { rho.powi(n - 1) / f64::from(n - 1) });
    let estimate = simulate(&hard_core(&k.to_string()), &options(8, 3_000, 2), |_| {})
        .unwrap()
        .estimate
        .unwrap();
    assert_within_errors(&estimate, |own| own.g, g, 3e-3);
    assert_within_errors(&estimate, |own| own.occupancy, 0.05, 2e-4);
}

/// With no contact energy, an ideal gas of free oxygens and lone tetrahedra. A tetrahedron's
/// ways are counted from the admissibility matrices.
#[test]
fn a_dilute_silicate_is_an_ideal_gas_of_oxygens_and_tetrahedra() {
    let model = &*crate::common::SILICATE;
    let (admissible, names) = (model.admissibility_matrices(), model.configurations());
    // The oxygens at (0,0,0), (1,1,0), (1,0,1) and (0,1,1).
    let ends = ["Si+++", "Si--+", "Si-+-", "Si+--"].map(|si| {
        Vec::from_iter((0..names.len()).filter(|&u| names[u].starts_with(&format!("{si}.M"))))
    });
    let edges = [(0, 0, 1), (2, 0, 2), (4, 0, 3), (5, 1, 2), (3, 1, 3), (1, 2, 3)];
    let fits = |code: &usize| {
        let state = |corner: usize| ends[corner][code / 6usize.pow(corner as u32) % 6];
        edges.iter().all(|&(diagonal, a, b)| admissible[diagonal][state(a)][state(b)])
    };
    let ways = 2.0 * (0..1296).filter(fits).count() as f64;

    // At x = 1/5 there are two free oxygens to each tetrahedron: six oxygens in three particles.
    let k: f64 = 2e-4;
    let g = (2.0 * (2.0 * k / 3.0 / 15.0).ln() + (k / 3.0 / ways).ln() - 4.0 * 6.0) / 6.0;
    // Pairs of tetrahedra do not thin out with K, so a strong bond must keep them rare.
    let problem =
        reduced(&energies(&MELT.replace("0.6", "0").replace("-3.0", "-6")), "0.2", &k.to_string());
    let estimate = simulate(&problem, &options(10, 30_000, 3), |_| {}).unwrap().estimate.unwrap();
    assert_within_errors(&estimate, |own| own.g, g, 0.01);
    assert_within_errors(&estimate, |own| own.occupancy / k, 2.0, 0.03);
    assert!(estimate.values.qn[0] > 0.995);
}

#[test]
fn it_agrees_with_an_independent_simulation() {
    let (desk, cases): (_, Vec<Value>) =
        (Desk::new(), serde_json::from_str(include_str!("../data/simulations.json")).unwrap());
    for case in [&cases[2], &cases[9]] {
        desk.write("case.toml", case["energies_toml"].as_str().unwrap());
        let (model, mu) = (case["model"].as_str().unwrap(), &case["mu"]);
        let found = desk.json(&format!(
            "simulate --model {model} --energies case.toml --mu O={},Si={} --sweeps 200",
            mu["O"], mu["Si"]
        ));
        for key in ["g", "k", "x", "occupancy"] {
            let error =
                number(&found["standard_errors"][key]).hypot(number(&case["standard_errors"][key]));
            assert_abs_diff_eq!(number(&found[key]), number(&case[key]), epsilon = 4.0 * error);
        }
        assert_abs_diff_eq!(number(&found["qn"][1]), number(&case["qn"][1]), epsilon = 0.01);
    }
}

#[test]
fn a_seed_and_the_sweeps_fix_the_output() {
    let (desk, command) =
        (Desk::new(), "simulate --energies melt.toml --x 0.3 --k 0.1 --size 6 --seed 7 --json");
    let timed = desk.run(&format!("{command} --time-budget 1 --precision 0"));
    for threads in [1, 7] {
        assert_eq!(
            desk.run(&format!("{command} --sweeps {} --threads {threads}", timed.json()["sweeps"]))
                .stdout,
            timed.stdout
        );
    }
}

#[test]
fn a_frozen_run_gives_no_result() {
    let desk = Desk::new();
    for flags in [
        "--mu O=-9,Si=40 --size 8 --sweeps 300",
        "--x 1 --k 0.1",
        "--x 0.2 --k 0.1 --time-budget 0",
    ] {
        let report = desk
            .run(&format!("simulate --energies melt.toml {flags} --json"))
            .exits(1)
            .complains(&["not equilibrated"])
            .json();
        assert!(
            report["equilibrated"] == false
                && report["g"].is_null()
                && report["occupancy"].is_null()
        );
    }
    for (flags, cause) in [
        ("--x 0.2 --size 7", "must be even"),
        ("--x 0.2 --size 66", "limit is 64"),
        ("--mu Si=1", "O is missing"),
        ("--mu O=900", "too large"),
    ] {
        desk.run(&format!("simulate {flags}")).exits(2).complains(&[cause]);
    }
}

#[test]
fn a_model_file_with_two_metals_finds_its_potentials() {
    let report = Desk::new()
        .copy("examples/ternary.toml", "t.toml")
        .json("simulate --model t.toml --y Si=1/8,Na=3/4 --k 0.05 --size 8 --sweeps 600");
    // Na and K are alike, so equal amounts have equal potentials. That of K is 0.
    assert!(
        number(&report["mu"]["Na"]).abs() < 4.0 * number(&report["standard_errors"]["mu"]["Na"])
    );
}

#[test]
fn compare_gives_each_levels_error() {
    let (desk, command) = (
        Desk::new(),
        "compare --energies melt.toml --x 0.22045 --k 0.05:0.09818:2 --size 8 --sweeps 300",
    );
    let levels = desk.json(&format!("{command} --plot p.svg"))["points"][1]["levels"].take();
    assert_abs_diff_eq!(number(&levels["simulation"]["g"]), -5.0, epsilon = 0.02);
    assert_abs_diff_eq!(number(&levels["face"]["errors"]["g"]), 3.03, epsilon = 0.03);
    assert!(
        levels["edge"]["reason"].is_string()
            && number(&levels["tetrahedral"]["g"]) < number(&levels["face"]["g"])
    );
    assert!(desk.read("p.svg").contains("simulation, ±2σ"));
    assert!(
        desk.run(&format!("{command} --csv"))
            .exits(0)
            .stdout
            .starts_with("x,k,level,g,g_error,g_standard_error,")
    );
}
