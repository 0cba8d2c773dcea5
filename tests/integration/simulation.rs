//! The sampler against exact results, its errors against chance, and `compare`.

use crate::common::{Desk, MELT, energies, exact, number, random, reduced};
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
        assert_within_errors(&estimate, |found| found.k, k, 1e-3);
        assert_within_errors(&estimate, |found| found.occupancy, occupancy, 1e-3);
    }
}

/// At a given K, so that the errors pass through the integration and the search.
#[test]
#[ignore = "slow; `make survey` runs it"]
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
    assert_within_errors(&estimate, |found| found.g, g, 3e-3);
    assert_within_errors(&estimate, |found| found.occupancy, 0.05, 2e-4);
}

/// With no contact energy, an ideal gas of free oxygens and lone tetrahedra. A tetrahedron's
/// ways are counted from the admissibility matrices.
#[test]
#[ignore = "slow; `make survey` runs it"]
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
    let estimate = simulate(&problem, &options(10, 2_000, 3), |_| {}).unwrap().estimate.unwrap();
    assert_within_errors(&estimate, |found| found.g, g, 0.01);
    assert_within_errors(&estimate, |found| found.occupancy / k, 2.0, 0.03);
    assert!(estimate.values.qn[0] > 0.995);
}

/// Of the independent runs, these two have errors that leave nothing out.
const WITHOUT_LAG: [usize; 2] = [2, 9];

#[test]
fn it_agrees_with_an_independent_simulation() {
    assert_agrees_with_the_independent_runs(|index| WITHOUT_LAG.contains(&index));
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn it_agrees_with_an_independent_simulation_at_more_states() {
    assert_agrees_with_the_independent_runs(|index| !WITHOUT_LAG.contains(&index));
}

fn assert_agrees_with_the_independent_runs(is_chosen: fn(usize) -> bool) {
    let (desk, cases): (_, Vec<Value>) =
        (Desk::new(), serde_json::from_str(include_str!("../data/simulations.json")).unwrap());
    let check = |(index, case): (usize, &Value)| {
        desk.write(&format!("{index}.toml"), case["energies_toml"].as_str().unwrap());
        let (model, mu) = (case["model"].as_str().unwrap(), &case["mu"]);
        let potentials = format!("--mu O={},Si={}", mu["O"], mu["Si"]);
        let found = desk.json(&format!("simulate --model {model} --energies {index}.toml {potentials} --size 10 --precision 0.01 --time-budget 10m"));
        // Two of its runs were still gaining Si when they ended, so their K is only a lower bound.
        if number(&case["x"]) > 0.39 {
            let lowest = number(&case["k"]) - 4.0 * number(&case["standard_errors"]["k"]);
            return assert!(
                number(&found["k"]) > lowest && number(&found["x"]) > number(&case["x"])
            );
        }
        // The errors of all but two others leave out a smaller lag, and their lattice has another size.
        let lag = if WITHOUT_LAG.contains(&index) { 0.0 } else { 1.0 };
        for (key, systematic) in [("g", 0.01), ("k", 0.004), ("x", 0.004), ("occupancy", 0.004)] {
            let ours = number(&found["standard_errors"][key]);
            let error =
                ours.hypot(number(&case["standard_errors"][key])).hypot(lag * systematic / 2.0);
            assert!(ours < 0.011, "{index}: {key} ± {ours}");
            assert_abs_diff_eq!(number(&found[key]), number(&case[key]), epsilon = 4.0 * error);
        }
        assert_abs_diff_eq!(
            number(&found["qn"][1]),
            number(&case["qn"][1]),
            epsilon = 0.01 * (1.0 + lag)
        );
    };
    assert_eq!(cases.len(), 10);
    cases.iter().enumerate().filter(|(index, _)| is_chosen(*index)).for_each(check);
}

#[test]
fn a_seed_and_the_sweeps_fix_the_output() {
    let (desk, command) =
        (Desk::new(), "simulate --energies melt.toml --x 0.3 --k 0.1 --size 6 --seed 7 --json");
    let timed = desk.run(&format!("{command} --time-budget 100 --precision 0.01")).exits(0);
    assert!(timed.json()["g"].is_number());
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
#[ignore = "slow; `make survey` runs it"]
fn a_model_file_with_two_metals_finds_its_potentials() {
    let report = Desk::new()
        .copy("examples/ternary.toml", "t.toml")
        .json("simulate --model t.toml --y Si=1/8,Na=3/4 --k 0.05 --size 8 --sweeps 600");
    // Na and K are alike, so equal amounts have equal potentials. That of K is 0.
    let error = number(&report["standard_errors"]["mu"]["Na"]);
    assert!(number(&report["mu"]["Na"]).abs() < 4.0 * error && error < 0.02, "{error}");
}

#[test]
#[ignore = "slow; `make survey` runs it"]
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
        desk.run("compare --energies melt.toml --x 0.2 --k 0.1 --size 6 --sweeps 300 --approximation face --csv")
            .exits(0)
            .stdout
            .starts_with("x,k,level,g,g_error,g_standard_error,")
    );
}

/// On a torus of V sites, Ξ = 1 + V·z + V(V − 7)·z²/2 and a term that is too small to matter.
#[test]
fn the_errors_of_a_nearly_empty_lattice_cover_the_exact_values() {
    let (sites, z) = (512.0f64, 1e-4f64);
    let terms = [
        sites * z,
        sites * (sites - 7.0) * z * z / 2.0,
        (sites * z).powi(3) * (1.0 - 21.0 / sites) / 6.0,
        (sites * z).powi(4) / 25.0,
    ];
    let sum = 1.0 + terms.iter().sum::<f64>();
    let occupancy =
        terms.iter().zip(1..).map(|(term, n)| term * f64::from(n)).sum::<f64>() / sum / sites;
    let problem = hard_core(&(sum.ln() / sites).to_string());
    (0..random::repetitions(2, 4)).into_par_iter().for_each(|seed| {
        let estimate =
            simulate(&problem, &options(8, 2_000, seed), |_| {}).unwrap().estimate.unwrap();
        assert_within_errors(&estimate, |found| found.occupancy, occupancy, 1e-6);
        assert_within_errors(&estimate, |found| found.g, z.ln(), 0.05);
    });
}

/// Cristobalite fits this lattice, and proves K ≥ 0.375. A gas of M2O has K = 0.032.
#[test]
fn a_metastable_gas_is_never_the_answer() {
    let desk = Desk::new();
    desk.write("own.toml", MELT.replace("-3.0", "5"));
    let run = |flags: &str| {
        desk.run(&format!("simulate --energies own.toml --size 8 --sweeps 150 --json {flags}"))
    };
    for seed in 0..random::repetitions(1, 2) {
        let report = run(&format!("--mu O=-6,Si=15 --seed {seed}")).exits(1).json();
        let reason = report["reason"].as_str().unwrap();
        assert!(reason.contains("disagree on the number of O") || reason.contains("metastable"));
    }
    // Without the network, as many sweeps do settle that gas.
    assert!(number(&run("--mu O=-6,Si=5").exits(0).json()["k"]) < 0.04);
}

#[test]
fn a_share_that_was_never_seen_has_an_error() {
    let estimate = simulate(&reduced(&energies(MELT), "0.1", "0.05"), &options(6, 300, 0), |_| {})
        .unwrap()
        .estimate
        .unwrap();
    assert!(estimate.values.qn[4] == 0.0 && (1e-7..1e-2).contains(&estimate.standard_errors.qn[4]));
}

/// An ideal gas of Si₄O₁₀ cages alone bounds g from above. Cristobalite fits this lattice, and
/// bounds the potentials.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_thin_gas_of_cages_is_reached() {
    let estimate =
        simulate(&reduced(&energies(MELT), "2/3", "1e-4"), &options(8, 1_500, 0), |_| {})
            .unwrap()
            .estimate
            .unwrap();
    let (cages, error) = (-1.2 + (1e-4f64 / 2592.0).ln() / 10.0, estimate.standard_errors.g);
    assert!(estimate.values.g < cages + 2.0 * error && error < 0.02, "{estimate:?}");
    let [oxygen, silicon] = [0, 1].map(|species| estimate.values.potentials[species]);
    assert!((2.0 * oxygen + silicon) / 8.0 < 1e-4 + 1e-6, "{estimate:?}");
    // At this composition a Si has three bridges on average, if no oxygen is free.
    let bridges: f64 =
        estimate.values.qn.iter().zip(0..).map(|(share, n)| share * f64::from(n)).sum();
    assert_abs_diff_eq!(bridges, 3.0, epsilon = 0.05);
}

/// Deep in the ordered phase each site of one sublattice is filled by itself, so K = ln(1 + z)/2.
/// The other sublattice adds its mirror image, and too few atoms to see.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn an_ordered_phase_is_reached_around_its_transition() {
    let zero = Energies::zero(&Model::built_in("hard-core").unwrap());
    let estimate = simulate_at(&zero, &[("X", 4.0)], None, &options(8, 2_000, 0), |_| {})
        .unwrap()
        .estimate
        .unwrap();
    assert_within_errors(
        &estimate,
        |found| found.k,
        4f64.exp().ln_1p() / 2.0 + 2f64.ln() / 512.0,
        3e-4,
    );
}

#[test]
fn the_energy_of_a_cell_acts_as_a_pressure() {
    let desk = Desk::new();
    desk.write("cell.toml", format!("cell_energy = 0.0625\n{MELT}"));
    let [with_cell, without] = ["cell.toml --k 0.03125", "melt.toml --k 0.09375"].map(|state| {
        desk.json(&format!("simulate --energies {state} --x 0.2 --size 6 --sweeps 300"))
    });
    assert_eq!((&with_cell["g"], number(&with_cell["k"])), (&without["g"], 0.03125));
    let of_cells = 0.0625 / number(&without["occupancy"]);
    assert_abs_diff_eq!(
        number(&with_cell["energy"]),
        number(&without["energy"]) + of_cells,
        epsilon = 1e-12
    );
}
