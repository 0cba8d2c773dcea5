//! The f64 solver against references, closed forms and MPFR, out to the extremes.

use crate::common::{
    Desk, MELT, PHYSICAL, SILICATE, ZERO, energies, exact, float, lowest_g, number, physical,
    precise_g, random, reduced,
};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::{Phase, sweep};
use nnecvm::{Branch, Problem, precise, solve};
use rug::Float;

#[track_caller]
fn assert_agrees_with_mpfr(problem: &Problem) {
    assert_relative_eq!(
        lowest_g(problem),
        precise_g(problem, 20).to_f64(),
        epsilon = 1e-11,
        max_relative = 1e-11
    );
}

#[track_caller]
fn assert_solved_from_every_start(problem: &Problem) {
    let solution = solve(problem).unwrap();
    let warnings = solution.warnings(solution.lowest());
    assert!(!warnings.iter().any(|warning| warning.contains("starts")), "{warnings:?}");
    assert_agrees_with_mpfr(problem);
}

#[test]
fn matches_the_minima_of_an_independent_implementation() {
    let (desk, cases): (_, Vec<serde_json::Value>) =
        (Desk::new(), serde_json::from_str(include_str!("../data/minima.json")).unwrap());
    for case in cases {
        desk.write("case.toml", case["energies_toml"].as_str().unwrap());
        let found = desk.json(&format!(
            "solve --model {} --energies case.toml --x {} --k {}",
            case["model"].as_str().unwrap(),
            case["x"],
            case["k"]
        ));
        assert_abs_diff_eq!(number(&found["g"]), number(&case["g"]), epsilon = 1e-8);
        let fractions = case["site_fractions"]
            .as_object()
            .unwrap()
            .keys()
            .map(|class| format!("/site_fractions/{class}"));
        for path in fractions.chain(["/theta".into(), "/occupancy".into()]) {
            assert_abs_diff_eq!(
                number(found.pointer(&path).unwrap()),
                number(case.pointer(&path).unwrap()),
                epsilon = 1e-4
            );
        }
    }
}

#[test]
fn close_packed_silica_has_its_closed_forms_to_a_thousand_digits() {
    let solution = solve(&reduced(&energies(ZERO), "1", "0.25")).unwrap();
    let [bent, straight] = solution.minima() else {
        panic!("all-109° and all-180° are the two minima")
    };
    assert_abs_diff_eq!(straight.g, 0.5 + 8.0 * 2f64.ln(), epsilon = 1e-13);
    assert_eq!((bent.phase, &bent.site_fractions[1..]), (Phase::ClosePacked, &[0.0; 5][..]));
    assert!(
        solution.warnings(bent)[0].contains("false entropy")
            && solution.on_branch(Branch::Interior).is_err()
    );
    let expected = (Float::with_val(4000, 256) / 3u8).ln() + 0.5f64;
    assert_eq!(
        precise::minimum(&solution, Branch::Global, 1000).unwrap().g,
        expected.to_string_radix(10, Some(1000))
    );
}

#[test]
fn pure_metal_oxide_is_an_ideal_gas_at_low_pressure() {
    let solution = solve(&reduced(&energies(ZERO), "0", "1e-12")).unwrap();
    assert_eq!(solution.lowest().phase, Phase::Gas);
    assert_abs_diff_eq!(solution.lowest().g, (1e-12f64 / 15.0).ln(), epsilon = 1e-10);
    assert_relative_eq!(solution.lowest().occupancy, 1e-12, epsilon = 0.0, max_relative = 1e-9);
}

#[test]
fn the_state_and_its_multipliers_obey_the_papers_equations() {
    let (model, problem) = (&*SILICATE, reduced(&energies(MELT), "0.6", "0.01"));
    let state = solve(&problem).unwrap().lowest().clone();
    let (site, diagonal, multipliers) =
        (state.site_pmf(), state.diagonal_pmf().unwrap(), state.multipliers().unwrap());
    let (m, l, upsilon, u) = (
        model.marginalization_matrix(),
        model.site_matrix(),
        model.balance_matrix(),
        problem.diagonal_energies(),
    );
    let dot =
        |row: &[usize], pmf: &[f64]| row.iter().zip(pmf).map(|(a, p)| *a as f64 * p).sum::<f64>();
    m.iter().zip(&l).for_each(|(m, l)| {
        assert_relative_eq!(dot(m, &diagonal), dot(l, &site), epsilon = 0.0, max_relative = 1e-12)
    });
    let along = |matrix: &[Vec<usize>], column: usize| {
        matrix
            .iter()
            .zip(&multipliers.marginalization)
            .map(|(row, lambda)| row[column] as f64 * lambda.unwrap())
            .sum::<f64>()
    };
    for (i, class) in model.diagonal_classes().iter().enumerate().skip(1) {
        let derivative = 6.0 * class.members.len() as f64 / state.theta
            * (u[i] + 1.0 + (diagonal[i] / (1.0 - diagonal[0])).ln());
        assert_abs_diff_eq!(derivative, along(&m, i), epsilon = 1e-9);
    }
    for (j, class) in model.site_classes().iter().enumerate().skip(1) {
        let balance: f64 = upsilon
            .iter()
            .zip(&multipliers.balance)
            .map(|(row, mu)| row[j - 1].to_f64() * mu)
            .sum();
        let entropy = 11.0 * class.members.len() as f64 * (1.0 + (site[j] / state.occupancy).ln());
        assert_abs_diff_eq!(state.theta * along(&l, j) - entropy, balance, epsilon = 1e-9);
    }
}

#[test]
fn the_papers_scheme_says_where_it_ends() {
    let desk = Desk::new();
    let run = desk
        .run("solve --x 1 --k 0.1 --method paper --json")
        .exits(0)
        .complains(&["no minimum"])
        .json();
    assert!(run["outcome"] == "saddle" && number(&run["residuals"]["stationarity"]) < 1e-7);
    // The saddle mixes the two bridging classes, and no minimum does.
    assert!(number(&run["site_fractions"]["Si-O-Si_180"]) > 0.01);
    assert!(
        run["minima"].as_array().unwrap().iter().all(|minimum| minimum["phase"] == "close-packed")
    );
    let run = desk.json("solve --model hard-core --k 0.3 --method paper");
    assert_eq!(run["outcome"], "higher-minimum");
    assert_abs_diff_eq!(number(&run["g"]), number(&run["minima"][1]["g"]), epsilon = 1e-10);
    assert_eq!(desk.json("solve --model hard-core --k 0.15 --method paper")["outcome"], "minimum");
    desk.run("solve --model hard-core --k 2 --method paper")
        .exits(1)
        .complains(&["no convergence", "loop"]);
}

#[test]
fn g_at_a_fixed_theta_is_least_at_the_minimums_theta() {
    let problem = reduced(&energies(MELT), "0.6", "1e-4");
    let state = solve(&problem).unwrap().lowest().clone();
    let at = |shift: f64| {
        lowest_g(&problem.clone().with_theta(exact(&(state.theta + shift).to_string())).unwrap())
    };
    assert_abs_diff_eq!(at(0.0), state.g, epsilon = 1e-11);
    assert!(at(1e-3) > state.g + 1e-6 && at(-1e-3) > state.g + 1e-6);
    // At x = 0.6, three oxygens in eight share a Si on any one diagonal, so θ ≥ 8/13.
    assert!(matches!(
        solve(&problem.with_theta(exact("0.6")).unwrap()),
        Err(nnecvm::Error::Infeasible(_))
    ));
}

#[test]
fn random_problems_are_solved_with_distinct_finite_minima() {
    for seed in 0..300 {
        let solution = solve(&random::surveyed(&SILICATE, seed)).unwrap();
        for state in solution.minima() {
            let residuals = state.residuals();
            assert!(
                state.g.is_finite()
                    && residuals.marginalization.max(residuals.balance).max(residuals.stationarity)
                        < 1e-8,
                "{seed}"
            );
        }
        for [a, b] in solution.minima().array_windows() {
            let apart = a
                .site_fractions
                .iter()
                .zip(&b.site_fractions)
                .any(|(a, b)| (a - b).abs() > 1e-4 * a);
            assert!(a.g <= b.g && (apart || (a.theta - b.theta).abs() > 1e-6), "{seed}");
        }
    }
}

/// In the first two, full Newton steps cycle among trace classes. In the others, such classes
/// drift a long way, which must not be taken for a cycle.
#[test]
fn a_descent_settles_classes_too_small_to_show_in_g() {
    let seeds = [629, 2085, 5269, 8799, 21379, 21859, 65989, 74479, 77739, 81789];
    for seed in seeds.into_iter().take(random::repetitions(4, 10) as usize) {
        assert_solved_from_every_start(&random::surveyed(&SILICATE, seed));
    }
}

#[test]
fn f64_holds_eleven_digits_over_the_whole_domain() {
    crate::common::seeded_quickcheck().tests(30).quickcheck(
        (|seed| assert_agrees_with_mpfr(&random::problem_from(&SILICATE, seed, 1.0, -12.0)))
            as fn(u64),
    );
}

#[test]
fn digits_agree_with_a_longer_result() {
    let problem = reduced(&energies(MELT), "2/3", "1e-4");
    let found =
        Desk::new().json("solve --energies melt.toml --x 2/3 --k 1e-4 --digits 60")["precise"]
            .take();
    assert_eq!(found["g"], precise_g(&problem, 200).to_string_radix(10, Some(60)));
    assert!(found["evidence"] == "agreement" && number(&found["f64_error"]).abs() < 1e-13);
    // Read through an f64, these two would be one number.
    let nudged =
        reduced(&energies(&MELT.replace("0.6", "0.6000000000000000000000001")), "2/3", "1e-4");
    assert!((1e-26..1e-24).contains(&(precise_g(&nudged, 40) - precise_g(&problem, 40)).to_f64()));
}

#[test]
fn traces_have_the_dilute_slopes() {
    let melt = energies(MELT);
    let mixing = |x: &str| {
        let g = |x: &str| precise_g(&reduced(&melt, x, "1e-4"), 40);
        assert_solved_from_every_start(&reduced(&melt, x, "1e-4"));
        nnecvm::functional::gibbs_energy_of_mixing(&float(x), &g(x), &g("1"), &g("0")).to_f64()
    };
    // ΔG/(xRT) goes as −2 ln x: the fault of `proofs/faults.md`.
    assert_abs_diff_eq!(
        (mixing("1e-12") * 1e12 - mixing("1e-11") * 1e11) / 10f64.ln(),
        2.0,
        epsilon = 1e-3
    );
    // One M2O makes two non-bridging oxygens, each dissolved ideally: +2 ln(1 − x).
    assert_abs_diff_eq!(
        (mixing("0.999999999999") * 1e12 - mixing("0.99999999999") * 1e11) / 10f64.ln(),
        -2.0,
        epsilon = 1e-3
    );
}

#[test]
fn at_one_third_both_minor_classes_vanish_together() {
    let problem = physical(&energies(PHYSICAL), "1/3", "30", "101325");
    assert_solved_from_every_start(&problem);
    let fractions = solve(&problem).unwrap().lowest().site_fractions.clone();
    assert!(fractions[0] + fractions[1] < 1e-50);
    assert_relative_eq!(
        fractions[0] + fractions[1],
        fractions[4] + fractions[5],
        epsilon = 0.0,
        max_relative = 1e-9
    );
}

#[test]
fn one_kelvin_gives_the_ground_state() {
    // Half of the oxygens at x = 0.6 are non-bridging, and all of them take the lower energy.
    let sites =
        energies("unit = 'kJ/mol'\ncell_volume = 6e-30\n[site]\nSi-O-M_55 = -60\nSi-O-M_125 = -40");
    let problem = physical(&sites, "0.6", "1", "101325");
    assert_abs_diff_eq!(lowest_g(&problem) * 8.314462618e-3, -30.0, epsilon = 0.05);
    assert_solved_from_every_start(&problem);
    assert_solved_from_every_start(&physical(
        &crate::common::energies(crate::common::FACE_FIT),
        "0.6",
        "1",
        "101325",
    ));
}

#[test]
fn huge_energies_and_extreme_pressures_agree_with_mpfr() {
    for (bond, contact) in [("-1000", "0.6"), ("1000", "0.6"), ("-3", "1000"), ("-3", "-1000")] {
        assert_solved_from_every_start(&reduced(
            &energies(&MELT.replace("-3.0", bond).replace("0.6", contact)),
            "0.6",
            "1e-4",
        ));
    }
    for (x, pascal) in [("0.6", "1e-3"), ("0.1", "1e-3"), ("0.6", "1e11")] {
        assert_solved_from_every_start(&physical(&energies(PHYSICAL), x, "1500", pascal));
    }
}

#[test]
fn nearly_tied_minima_are_told_apart() {
    // All-180° lies ln 3 = 1.09861228866810969139524… above all-109°, so these energies tie them.
    for (energy, straight) in [
        ("-1.0986122886", false),
        ("-1.0986122887", true),
        ("-1.09861228866810969139", false),
        ("-1.0986122886681096914", true),
    ] {
        let problem =
            reduced(&energies(&format!("unit = 'kT'\n[site]\nSi-O-Si_180 = {energy}")), "1", "1");
        let solution = solve(&problem).unwrap();
        assert!(
            solution
                .warnings(solution.lowest())
                .iter()
                .any(|warning| warning.contains("another minimum"))
        );
        let lowest = precise::minimum(&solution, Branch::Global, 30).unwrap();
        assert_eq!(
            exact(lowest.site_fractions[1].as_ref().unwrap()) == 1.into(),
            straight,
            "{energy}"
        );
        assert!(nnecvm::certify::certify(&problem, &Default::default(), |_| {}).unwrap().closed);
    }
}

#[test]
fn a_sweep_across_branch_changes_equals_cold_solves_in_both_directions() {
    let switching = energies(&MELT.replace("-3.0", "-9").replace("0.6", "0.3"));
    let mut problems: Vec<Problem> =
        (0..=300).map(|step| reduced(&switching, &format!("{step}/300"), "1e-4")).collect();
    let mut cold: Vec<_> =
        problems.iter().map(|problem| solve(problem).unwrap().lowest().clone()).collect();
    assert!(
        [Phase::Gas, Phase::Melt, Phase::ClosePacked]
            .iter()
            .all(|phase| cold.iter().any(|state| state.phase == *phase))
    );
    for _ in 0..2 {
        for (swept, cold) in sweep(&problems).into_iter().map(Result::unwrap).zip(&cold) {
            assert_abs_diff_eq!(swept.lowest().g, cold.g, epsilon = 1e-12);
            assert_abs_diff_eq!(swept.lowest().theta, cold.theta, epsilon = 1e-10);
        }
        problems.reverse();
        cold.reverse();
    }
}
