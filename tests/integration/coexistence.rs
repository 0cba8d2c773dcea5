//! Simulations in which ordered phases and crystals compete with the melt.

use crate::common::{Desk, Run, number};
use approx::assert_abs_diff_eq;
use serde_json::Value;

/// With these energies a sheet of Q³, M2Si2O5, crystallizes. Its 250 oxygens and 100 Si on this
/// lattice have a few vacancies.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_melt_coexists_with_a_sheet_silicate() {
    let desk = Desk::new();
    let sites = "Si-O-Si_180 = -1\nSi-O-M_55 = -5\nSi-O-M_125 = -4";
    desk.write("hard.toml", format!("unit = 'kT'\n[site]\n{sites}\n[contact]\nall = 1.5"));
    let found =
        desk.json("simulate --energies hard.toml --x 0.62 --k 0.3 --size 10 --precision 0.01 --time-budget 10m");
    let present =
        found["phases"].as_array().unwrap().iter().filter(|phase| number(&phase["share"]) > 0.01);
    let [melt, sheet] = Vec::from_iter(present)[..] else { panic!("{found}") };
    assert!(melt["crystal"] == false && sheet["crystal"] == true, "{found}");
    assert!(
        number(&melt["x"]) < 0.45 && (0.63..2.0 / 3.0).contains(&number(&sheet["x"])),
        "{found}"
    );
    assert!(number(&found["qn"][3]) > 0.75, "{found}");
    // The lever rule, in Si for each oxygen.
    let silicon = |x: f64| x / (1.0 + x);
    let mean: f64 = [melt, sheet]
        .iter()
        .map(|phase| number(&phase["share"]) * silicon(number(&phase["x"])))
        .sum();
    assert_abs_diff_eq!(mean, silicon(0.62), epsilon = 2e-3);
    // The perfect sheet has 150 straight bridges, and 100 metals with six places each. To its ln Ξ,
    // the sheet's positions and defects add a little.
    let [oxygen, silicon] = ["O", "Si"].map(|species| number(&found["mu"][species]));
    let metal = (3.0 * 5f64.exp() + 3.0 * 4f64.exp()).ln();
    let perfect = 250.0 * oxygen + 100.0 * silicon + 150.0 + 100.0 * metal;
    assert!((0.0..12.0).contains(&(0.3 * 1000.0 - perfect)), "{perfect}");
}

/// A run with the energies of the reference states, on 10³ sites.
fn reference_run(name: &str, flags: &str) -> Run {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../data/polyhedron-minima.json")).unwrap();
    let (desk, case) = (Desk::new(), cases.iter().find(|case| case["name"] == name).unwrap());
    desk.write("own.toml", case["energies_toml"].as_str().unwrap());
    desk.run(&format!("simulate --energies own.toml --size 10 --time-budget 90 --json {flags}"))
}

/// At K = 1.5 the ladder without fields orders too, and its hysteresis would lower g by 0.03 or more.
/// That would break dg/dK = 1/occupancy, on the way to a state that is ordered from the start.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_path_through_the_ordering_transition_is_not_the_answer() {
    let [low, high] = [1.5, 1.75].map(|k| {
        reference_run("gurman", &format!("--x 0.2 --k {k} --precision 0.005")).exits(0).json()
    });
    let volume = (number(&low["occupancy"]).recip() + number(&high["occupancy"]).recip()) / 2.0;
    assert_abs_diff_eq!(number(&high["g"]) - number(&low["g"]), 0.25 * volume, epsilon = 0.015);
}

/// This melt orders only after a thousand sweeps or more. The polyhedron level knows no such order,
/// and has g = −2.99. A supercooled melt stays within 0.12 of that, and the ordered one lies 0.2 below.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_melt_near_freezing_has_the_chance_to_order() {
    let run =
        |seed| reference_run("hard", &format!("--x 0.3 --k 0.6 --precision 0.02 --seed {seed}"));
    let found = Vec::from_iter((0..20).filter_map(|seed| run(seed).json()["g"].as_f64()));
    assert!(found.len() >= 15 && found.iter().all(|g| *g < -3.15), "{found:?}");
}

/// No exact value is known, so each run is held against the mean of the others.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_errors_of_a_coexistence_cover_the_scatter_between_seeds() {
    const SEEDS: usize = 20;
    let run =
        |seed| reference_run("hard", &format!("--x 0.62 --k 0.3 --precision 0.01 --seed {seed}"));
    let runs = (0..SEEDS).map(|seed| run(seed).json());
    // Now and then one chain of the melt freezes, and the run gives no result.
    let runs = Vec::from_iter(runs.filter(|run| run["equilibrated"] == true));
    assert!(runs.len() >= 17, "{} runs settled", runs.len());
    for key in ["g", "occupancy", "energy"] {
        let sum: f64 = runs.iter().map(|run| number(&run[key])).sum();
        let miss = |run: &Value| {
            let others = (sum - number(&run[key])) / (runs.len() - 1) as f64;
            (number(&run[key]) - others) / number(&run["standard_errors"][key])
        };
        let misses = Vec::from_iter(runs.iter().map(miss));
        let within = |sigmas: f64| misses.iter().filter(|miss| miss.abs() <= sigmas).count();
        println!("{key}: {misses:.1?}");
        // The second bound would catch errors that are far too large.
        assert!(within(2.0) + 3 >= runs.len() && within(0.2) < 15, "{key}: {misses:.1?}");
    }
}

/// The independent program gives g = −6.528 for the gas, which the crystal hardly changes.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_crystal_without_defects_coexists_with_a_gas() {
    let found = reference_run("hard", "--x 0.4 --k 0.01 --precision 0.01").exits(0).json();
    assert_abs_diff_eq!(number(&found["g"]), -6.528, epsilon = 0.02);
    assert!(
        found["phases"]
            .as_array()
            .unwrap()
            .iter()
            .any(|phase| phase["crystal"] == true && phase["equilibrated"] == true)
    );
}
