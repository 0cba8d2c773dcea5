//! Eq. (74) below cubic symmetry.

use crate::common::{
    Desk, MELT, PHYSICAL, SILICATE, ZERO, energies, lowest_g, number, physical, random, reduced,
};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::certificate::Certificate;
use nnecvm::solve::Pmfs;
use nnecvm::{Branch, Problem, Symmetry, certify, functional, solve};
use rug::Float;
use serde_json::Value;

const FLAGS: &str = "--energies melt.toml --x 0.6 --k 1e-4";

fn under(symmetry: Symmetry, problem: &Problem) -> Problem {
    problem.clone().with_symmetry(symmetry).unwrap()
}

/// Eq. (74) from the paper's own formulas, which share nothing with the solvers.
fn g_of(problem: &Problem, Pmfs { site, diagonals, .. }: &Pmfs) -> f64 {
    let energy = functional::energy_density(&problem.energy_matrices(), diagonals).unwrap();
    let entropy = functional::entropy_density(site, diagonals).unwrap();
    functional::gibbs_estimate(&problem.reduced_pressure().to_f64(), &energy, &entropy, &site[0])
        .unwrap()
}

#[test]
fn both_lower_symmetries_match_an_independent_implementation() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../data/general-minima.json")).unwrap();
    for case in cases {
        let problem = reduced(
            &energies(case["energies_toml"].as_str().unwrap()),
            &case["x"].to_string(),
            &case["k"].to_string(),
        );
        for symmetry in [Symmetry::Tetrahedral, Symmetry::None] {
            let solution = solve(&under(symmetry, &problem)).unwrap();
            assert_abs_diff_eq!(solution.lowest().g, number(&case["g"]), epsilon = 1e-8);
            assert_eq!(solution.lowest().symmetry_group(), Some(("Td", 24)));
            for expected in case["minima"].as_object().unwrap().values() {
                let found = solution
                    .minima()
                    .iter()
                    .find(|state| (state.g - number(&expected["g"])).abs() < 1e-8)
                    .unwrap();
                assert_abs_diff_eq!(
                    found.occupancy,
                    number(&expected["occupancy"]),
                    epsilon = 1e-6
                );
                assert_abs_diff_eq!(
                    g_of(&problem, &found.pmfs().unwrap()),
                    found.g,
                    epsilon = 1e-10
                );
            }
        }
    }
}

#[test]
fn one_handed_silica_has_its_closed_form_to_five_hundred_digits() {
    let solution =
        solve(&under(Symmetry::Tetrahedral, &reduced(&energies(ZERO), "1", "0.25"))).unwrap();
    let expected = (Float::with_val(4000, 8) / 3u8).ln() + 0.5f64;
    assert_eq!(
        nnecvm::precise::minimum(&solution, Branch::Global, 500).unwrap().g,
        expected.to_string_radix(10, Some(500))
    );
}

/// The theorem of `proofs/instability.md`, at a fixed θ, where it is an equality.
#[test]
fn choosing_a_hand_gains_five_less_six_tau_times_ln_two() {
    let problem =
        reduced(&energies(&MELT.replace("[contact]", "Si-O-Si_180 = 50\n[contact]")), "1", "0.01");
    for theta in ["0.7", "0.9"] {
        let fixed = problem.clone().with_theta(crate::common::exact(theta)).unwrap();
        let tau = theta.parse::<f64>().unwrap().recip() - 1.0;
        let gain = lowest_g(&fixed) - lowest_g(&under(Symmetry::Tetrahedral, &fixed));
        assert_abs_diff_eq!(gain, (5.0 - 6.0 * tau) * 2f64.ln(), epsilon = 1e-11);
    }
}

#[test]
fn a_saddle_is_told_from_a_minimum_for_any_model() {
    let desk = Desk::new();
    desk.copy("examples/ternary.toml", "ternary.toml");
    for (flags, expected) in [
        (FLAGS, true),
        ("--energies na2o.toml --x 0.85 --temperature 1473", true),
        ("--energies melt.toml --x 1e-12 --k 1e-8", true),
        ("--model ternary.toml --y Si=3/8,Na=1/4 --k 1e-4", true),
        ("--energies melt.toml --x 0 --k 1e-8", false),
        ("--model hard-core --k 0.1", false),
        ("--model hard-core --k 100", false),
        (&format!("{FLAGS} --symmetry tetrahedral --branch interior"), false),
    ] {
        let report = desk.json(&format!("solve {flags}"));
        assert_eq!(report["anisotropic_saddle"], expected, "{flags}");
        assert_eq!(report["caveats"].to_string().contains("anisotropic-saddle"), expected);
    }
}

#[test]
fn less_symmetry_never_raises_g_and_can_lower_it_further() {
    for (seed, group) in [(0, "Td"), (2, "Oh"), (5, "D2d"), (32, "D2d")] {
        let problem = random::surveyed(&SILICATE, seed);
        let [cubic, tetrahedral, general] =
            [Symmetry::Cubic, Symmetry::Tetrahedral, Symmetry::None]
                .map(|symmetry| solve(&under(symmetry, &problem)).unwrap().lowest().clone());
        assert!(tetrahedral.g <= cubic.g + 1e-11 && general.g <= tetrahedral.g + 1e-11);
        assert_eq!(general.symmetry_group().unwrap().0, group);
        assert_eq!(general.g < tetrahedral.g - 0.01, group == "D2d");
        assert_abs_diff_eq!(g_of(&problem, &general.pmfs().unwrap()), general.g, epsilon = 1e-9);
    }
}

/// No start near a vertex leads to this problem's isotropic minimum, which `certify` confirms.
#[test]
fn the_tetrahedral_minimum_can_be_the_isotropic_one() {
    let problem = random::surveyed(&SILICATE, 237);
    let g = lowest_g(&under(Symmetry::Tetrahedral, &problem));
    assert_abs_diff_eq!(g, lowest_g(&problem), epsilon = 1e-9);
}

#[test]
fn properties_agree_between_the_two_solvers() {
    let problem = physical(&energies(&PHYSICAL.replace("h = 6,", "h = 20,")), "0.6", "1500", "1e8");
    let [a, b] = [Symmetry::Tetrahedral, Symmetry::None].map(|symmetry| {
        let analysis = nnecvm::thermo::analyse(&under(symmetry, &problem), Branch::Global).unwrap();
        serde_json::json!(analysis.properties.unwrap())
    });
    assert!(number(&a["compressibility_per_Pa"]) > 0.0 && a["stability"] == b["stability"]);
    for (key, value) in a.as_object().unwrap().iter().filter(|(_, value)| value.is_f64()) {
        assert_relative_eq!(number(value), number(&b[key]), epsilon = 0.0, max_relative = 1e-6);
    }
}

#[test]
fn tetrahedral_certificates_enclose_the_solvers_minimum() {
    for seed in [1, 2, 5, 8, 9] {
        let problem = under(Symmetry::Tetrahedral, &random::surveyed(&SILICATE, seed));
        let outcome = certify::certify(&problem, &Default::default(), |_| {}).unwrap();
        let g = crate::common::precise_g(&problem, 30).to_f64();
        assert!(outcome.closed && !outcome.improved_on_solver);
        assert!(outcome.proof.lower.to_f64() <= g && g <= outcome.proof.upper.to_f64());
    }
}

#[test]
fn a_certificate_says_over_which_states_it_holds_and_cannot_change_them() {
    let desk = Desk::new();
    for (symmetry, words) in
        [("cubic", "isotropic states"), ("tetrahedral", "tetrahedral symmetry")]
    {
        let made = desk
            .run(&format!("certify --x 1 --k 1 --symmetry {symmetry} --out {symmetry}.json"))
            .exits(0);
        assert!(
            made.stdout.contains(words)
                && desk.run(&format!("verify {symmetry}.json")).exits(0).stdout.contains(words)
        );
    }
    // The isotropic bound is false over tetrahedral states.
    let widened = desk
        .read("cubic.json")
        .replace("\"energies\"", "\"symmetry\":\"tetrahedral\",\"energies\"");
    assert!(Certificate::parse(&widened).unwrap().verify().is_err());
    assert!(Certificate::parse(&widened.replace("\"format\":7", "\"format\":1")).is_err());
    desk.run("certify --x 1 --k 1 --symmetry none --out p.json").exits(2);
}

#[test]
fn evaluate_reads_the_pmfs_of_every_symmetry() {
    let desk = Desk::new();
    for symmetry in ["tetrahedral", "none"] {
        let run =
            desk.run(&format!("solve {FLAGS} --symmetry {symmetry} --branch interior --json"));
        let report = desk
            .write("state.json", &run.stdout)
            .json(&format!("evaluate state.json {FLAGS} --strict"));
        assert_abs_diff_eq!(number(&report["g"]), 0.834923808, epsilon = 1e-8);
    }
}

#[test]
fn six_energy_matrices_are_solved_without_symmetry() {
    let text = format!(
        "{MELT}[diagonal.12-down.contact]\nall = 0.5\n[diagonal.12-up.contact]\nall = 0.5\n\
         [[pair]]\ndiagonal = '13-up'\nends = ['M+z.M-z', '0']\nenergy = 0.25\n"
    );
    let set = energies(&text);
    assert_eq!(energies(&set.to_toml()).to_toml(), set.to_toml());
    let matrices = reduced(&set, "0.3", "0.1").energy_matrices();
    let free = SILICATE.configuration("M+z.M-z").unwrap();
    assert_eq!(
        matrices.each_ref().map(|matrix| matrix[80 * free + free]),
        [1.1, 1.1, 0.6, 0.6, 0.6, 0.6]
    );
    assert_eq!(
        matrices.each_ref().map(|matrix| matrix[80 * free]),
        [0.0, 0.0, 0.0, 0.25, 0.0, 0.0]
    );

    let desk = Desk::new();
    let flags = "--energies six.toml --x 0.3 --k 0.1";
    desk.write("six.toml", &text)
        .run(&format!("solve {flags}"))
        .exits(2)
        .complains(&["--symmetry none"]);
    let run = desk.run(&format!("solve {flags} --symmetry none --json")).exits(0);
    let report = desk
        .write("state.json", &run.stdout)
        .json(&format!("evaluate state.json {flags} --symmetry none --strict"));
    assert!(
        number(&report["above_minimum"]).abs() < 1e-9
            && number(&run.json()["symmetry_order"]) < 8.0
    );
    // The isotropic energies' minimum is feasible too, and must do worse.
    let start =
        solve(&under(Symmetry::Tetrahedral, &reduced(&energies(MELT), "0.3", "0.1"))).unwrap();
    assert!(
        number(&report["g"])
            < g_of(&reduced(&set, "0.3", "0.1"), &start.lowest().pmfs().unwrap()) - 1e-3
    );
}

#[test]
fn every_command_takes_the_tetrahedral_symmetry() {
    let desk = Desk::new();
    let flags = "--energies melt.toml --k 1e-4 --symmetry tetrahedral";
    let counts = desk.json("model --symmetry tetrahedral");
    assert_eq!(
        ["site_classes", "diagonal_classes", "marginalization_rank"]
            .map(|key| number(&counts[key])),
        [10.0, 738.0, 49.0]
    );
    let points = desk.json(&format!("sweep {flags} --x 0.28:0.32:21"))["points"].take();
    assert_abs_diff_eq!(number(&points[10]["g"]), -2.496076075, epsilon = 1e-8);
    assert!(desk.json(&format!("phases {flags}")).to_string().contains("close-packed"));
    desk.write("t.csv", "x,g\n0.6,0.251983\n0.6,0.834924");
    assert_eq!(desk.run(&format!("check t.csv {flags} --json")).json()["passed"], 1);
    let verdicts = desk.run("check t.csv --energies melt.toml --k 1e-4").exits(1).stdout;
    assert!(
        verdicts.contains("the minimum under lower symmetry")
            && verdicts.contains("lower symmetry (melt)")
    );

    desk.write("d.csv", "x,T_K,density\n0.5,1400,2.22\n0.7,1400,2.24\n");
    let fit = desk.json("fit d.csv --modifier Na --symmetry tetrahedral --parameters cell_volume,contact.all.s --out own.toml");
    let solve = "solve --energies own.toml --x 0.5 --temperature 1400";
    let density = number(&desk.json(&format!("{solve} --symmetry tetrahedral"))["density_g_cm3"]);
    assert_abs_diff_eq!(density, number(&fit["residuals"][0]["model"]), epsilon = 1e-9);
    desk.run(solve).complains(&["tetrahedral"]);
}
