//! The polyhedron level, against an independent program, closed forms and exact counts.

use crate::common::{
    Desk, MELT, SILICATE, ZERO, energies, exact, float, in_project, number, reduced,
};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::{Order, Solution};
use nnecvm::{Approximation, Branch, Composition, Conditions, Energies, Model, Problem, precise};
use serde_json::{Value, json};
use std::f64::consts::LN_2;

fn solved(problem: Problem) -> Solution {
    nnecvm::solve(&problem.with_approximation(Approximation::Polyhedron).unwrap()).unwrap()
}

fn posed(energies: &Energies, fractions: &[(&str, f64)], k: f64) -> Problem {
    let given = Vec::from_iter(fractions.iter().map(|(name, y)| (*name, exact(&y.to_string()))));
    let composition = Composition::centralized(energies.model(), &given).unwrap();
    Problem::new(energies, composition, Conditions::Reduced(exact(&k.to_string()))).unwrap()
}

/// Atoms that are bare, or else corners of one octahedron.
const OCTAHEDRA: &str = "name = 'octahedra'\ncentral = 'O'\n\
    ligand = [{name = 'T', coordination = 6, position = [1, 0, 0], shared = true}]\n\
    [sites]\nbare = {state = 'O'}\ncorner = {state = 'T+x'}";

#[test]
fn both_branches_match_an_independent_implementation() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../data/polyhedron-minima.json")).unwrap();
    assert_eq!(cases.len(), 35);
    for case in cases {
        let given = energies(case["energies_toml"].as_str().unwrap());
        let solution = solved(reduced(&given, &case["x"].to_string(), &case["k"].to_string()));
        for (branch, key) in [(Branch::Disordered, "disordered"), (Branch::Ordered, "ordered")] {
            let Some(g) = case[key]["g"].as_f64() else { continue };
            // The other program can miss the lowest minimum, but what it found must be listed.
            let is_it = |state: &&nnecvm::solve::State| (state.g - g).abs() < 2e-6;
            assert!(solution.on_branch(branch).unwrap().g < g + 2e-6, "{case}");
            let state = solution.minima().iter().find(is_it).unwrap_or_else(|| panic!("{case}"));
            assert_abs_diff_eq!(state.occupancy, number(&case[key]["occupancy"]), epsilon = 1e-4);
            for (ours, theirs) in
                state.qn().unwrap().into_iter().zip(case[key]["qn"].as_array().unwrap())
            {
                assert_abs_diff_eq!(ours, number(theirs), epsilon = 2e-4);
            }
        }
    }
}

#[test]
fn the_hard_core_gas_has_its_closed_form_and_orders_near_the_true_transition() {
    let zero = Energies::zero(&Model::built_in("hard-core").unwrap());
    for k in [1e-20, 0.01, 0.40, 0.42, 3.0, 300.0] {
        let (problem, g) = (posed(&zero, &[], k), f64::exp_m1(2.0 * k).ln());
        let solution = solved(problem.clone());
        assert_relative_eq!(
            solution.on_branch(Branch::Ordered).unwrap().g,
            g,
            max_relative = 1e-11
        );
        assert_eq!(
            solution.lowest().order(),
            Some(if k < 0.41 { Order::Disordered } else { Order::Ordered })
        );
        if k < 0.41 {
            let paper = nnecvm::solve(&problem).unwrap().on_branch(Branch::Interior).unwrap().g;
            assert_relative_eq!(solution.lowest().g, paper, max_relative = 1e-11);
        }
    }
    let digits = precise::minimum(&solved(posed(&zero, &[], 3.0)), Branch::Ordered, 60).unwrap();
    assert!((float(&digits.g) - float("6").exp_m1().ln()).abs() < 1e-58);
}

#[test]
fn close_packed_silica_of_one_hand_has_its_closed_form() {
    let solution = solved(reduced(&energies(ZERO), "1", "50"));
    let state = solution.minima().iter().find(|state| state.site_fractions[0] > 0.999).unwrap();
    assert_abs_diff_eq!(state.g, 100.0 + 2.0 * LN_2 - 3f64.ln(), epsilon = 1e-10);
    assert_eq!(state.qn(), Some([0.0, 0.0, 0.0, 0.0, 1.0]));
}

#[test]
fn more_digits_confirm_both_branches() {
    let solution = solved(reduced(&energies(MELT), "0.55", "0.4"));
    for branch in [Branch::Disordered, Branch::Ordered] {
        assert!(precise::minimum(&solution, branch, 40).unwrap().f64_error.abs() < 1e-12);
    }
}

#[test]
fn dilute_silica_obeys_henrys_law() {
    let desk = Desk::new();
    for branch in ["disordered", "ordered"] {
        let coefficient = |x: f64| {
            let flags =
                format!("--cell-volume 6A3 --temperature 1500 --pressure 1GPa --branch {branch}");
            let run =
                format!("solve --approximation polyhedron --energies melt.toml --x {x} {flags}");
            number(&desk.json(&run)["log10_a_SiO2"]) - x.log10()
        };
        let [thin, thinner, thinnest] = [1e-7, 1e-8, 1e-9].map(coefficient);
        assert!(
            (thin - thinnest).abs() < 1e-4 && (thinner - thinnest).abs() < 1e-5,
            "{thin} {thinnest}"
        );
    }
}

/// Without the rule that keeps two M apart, the ends of a tetrahedron are independent, and a
/// molecule has 2·6⁴ states for each lattice site. The level is then exact as K → 0.
#[test]
fn a_thin_gas_of_monomers_is_ideal() {
    let free = SILICATE.definition().replace("squared_distances = [0]", "squared_distances = [99]");
    let model = Model::parse(&free, "free").unwrap();
    let bonds =
        Energies::parse(&model, "unit = 'kT'\n[site]\nSi-O-M_55 = -30\nSi-O-M_125 = -30", "")
            .unwrap();
    // Two free oxygens to each tetrahedron: six oxygens in three particles.
    let k: f64 = 1e-9;
    let g = (2.0 * (2.0 * k / 3.0 / 15.0).ln() + (k / 3.0 / 2592.0).ln() - 4.0 * 30.0) / 6.0;
    let solution = solved(reduced(&bonds, "0.2", &k.to_string()));
    assert_abs_diff_eq!(solution.lowest().g, g, epsilon = 1e-7);
    assert_relative_eq!(solution.lowest().occupancy, 2.0 * k, max_relative = 1e-6);
}

#[test]
fn a_thin_gas_of_octahedra_is_ideal() {
    let zero = Energies::zero(&Model::parse(OCTAHEDRA, "octahedra").unwrap());
    // Two bare atoms to each octahedron: eight atoms in three particles, each with one state.
    let (k, solution): (f64, _) = (1e-9, solved(posed(&zero, &[("T", 0.125)], 1e-9)));
    let g = |k: f64| (2.0 * (2.0 * k / 3.0).ln() + (k / 3.0).ln()) / 8.0;
    assert_abs_diff_eq!(solution.lowest().g, g(k), epsilon = 1e-7);
    assert_abs_diff_eq!(solution.on_branch(Branch::Ordered).unwrap().g, g(2.0 * k), epsilon = 1e-7);
    assert_eq!(solution.lowest().qn(), None);
}

#[test]
fn the_weights_make_an_exact_count_of_the_clusters_one() {
    let desk = Desk::new();
    desk.write("octahedra.toml", OCTAHEDRA).write("loose.toml", OCTAHEDRA.replace("= 6", "= 8"));
    for (model, name, expected) in
        [("silicate", "Si", [4, 6, -2, 3, 2]), ("octahedra.toml", "T", [6, 12, -6, 7, 1])]
    {
        let counts = desk.json(&format!("model --approximation polyhedron --model {model}"));
        let keys = ["atoms", "diagonals", "counted_by_clusters", "weight", "places_per_site"];
        assert_eq!(json!(keys.map(|key| &counts["shared_ligands"][name][key])), json!(expected));
    }
    desk.run("solve --approximation polyhedron --model loose.toml --y T=0.1 --k 1")
        .exits(2)
        .complains(&["coordination is 8", "6 atoms"]);
}

/// Unlike neighbours cost 2J, so this is Bethe's Ising model with twelve neighbours.
#[test]
fn two_species_at_close_packing_unmix_at_bethes_critical_point() {
    let definition = "name = 'ising'\ncentral = 'X'\n\
        ligand = [{name = 'A', coordination = 1, position = [0, 0, 0]}]\n\
        [sites]\nup = {state = 'A', kind = 'U'}\ndown = {state = 'X', kind = 'D'}";
    let model = Model::parse(definition, "ising").unwrap();
    let curvature = |kt_over_j: f64| {
        let text = format!("unit = 'kT'\n[contact]\nU-D = {}", 2.0 / kt_over_j);
        let ising = Energies::parse(&model, &text, "ising").unwrap();
        let [low, middle, high] =
            [0.499, 0.5, 0.501].map(|y| solved(posed(&ising, &[("A", y)], 40.0)).lowest().g);
        low - 2.0 * middle + high
    };
    let critical = 2.0 / 1.2f64.ln();
    assert!(curvature(critical * (1.0 - 1e-4)) < 0.0 && curvature(critical * (1.0 + 1e-4)) > 0.0);
}

/// Two metals that are alike add the entropy of their ideal mixing, and nothing else.
#[test]
fn a_ternary_of_like_metals_is_the_binary() {
    let ternary = Model::read(in_project("examples/ternary.toml").as_ref()).unwrap();
    let contact = "unit = 'kT'\n[contact]\nall = 0.8";
    let mixed = solved(posed(
        &Energies::parse(&ternary, contact, "").unwrap(),
        &[("Na", 0.25), ("K", 0.25)],
        0.3,
    ));
    let binary = solved(reduced(&energies(contact), "0.6", "0.3"));
    for branch in [Branch::Disordered, Branch::Ordered] {
        let [mixed, binary] = [&mixed, &binary].map(|solution| solution.on_branch(branch).unwrap());
        assert_abs_diff_eq!(mixed.g, binary.g - 0.5 * LN_2, epsilon = 1e-10);
        assert_abs_diff_eq!(mixed.qn().unwrap()[..], binary.qn().unwrap()[..], epsilon = 1e-9);
    }
}

#[test]
fn the_commands_take_the_level_and_its_branches() {
    let (desk, level) = (Desk::new(), "--approximation polyhedron --energies melt.toml");
    let dense = desk.json(&format!("solve {level} --x 0.42 --k 1"));
    assert!(dense["order"] == "ordered" && number(&dense["hand"]) >= 0.0);
    assert!(
        dense["minima"].as_array().unwrap().iter().any(|minimum| minimum["order"] == "disordered")
    );
    assert_eq!(
        desk.json(&format!("solve {level} --x 0.42 --k 1 --branch disordered"))["hand"],
        0.0
    );
    desk.run(&format!("solve {level} --x 0.2 --k 5 --branch disordered"))
        .exits(1)
        .complains(&["no minimum"]);
    desk.run("solve --x 0.2 --k 1 --branch ordered").exits(2).complains(&["polyhedron"]);
    desk.run(&format!("certify {level} --x 0.2 --k 1 --out p.json"))
        .exits(2)
        .complains(&["--branch disordered"]);
    assert_eq!(
        desk.json(&format!("solve {level} --x 2/3 --k 1e-4"))["caveats"][0],
        "rings-and-cages"
    );

    desk.run(&format!("sweep {level} --x 0:1:21 --k 0.6 --out sweep.csv")).exits(0);
    let verdict = desk.json(&format!("check sweep.csv {level} --strict"));
    assert!(verdict["failed"] == 0 && desk.read("sweep.csv").contains(",ordered,"));

    let changes =
        desk.json(&format!("phases {level} --k 0.6"))["isotherms"][0]["branch_changes"].take();
    let crossing = changes
        .as_array()
        .unwrap()
        .iter()
        .find(|change| change["orders"] == json!(["disordered", "ordered"]));
    let [disordered, ordered] = ["disordered", "ordered"].map(|branch| {
        number(
            &desk.json(&format!(
                "solve {level} --k 0.6 --x {} --branch {branch}",
                crossing.unwrap()["x"]
            ))["g"],
        )
    });
    assert_abs_diff_eq!(disordered, ordered, epsilon = 1e-7);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_fine_sweep_has_the_lowest_minima_of_cold_solves() {
    for k in ["1e-4", "1"] {
        let problem = |step: usize| {
            let problem = reduced(&energies(MELT), &format!("{step}/400"), k);
            problem.with_approximation(Approximation::Polyhedron).unwrap()
        };
        let problems = Vec::from_iter((0..=400).map(problem));
        for (problem, swept) in problems.iter().zip(nnecvm::solve::sweep(&problems)).step_by(9) {
            assert_abs_diff_eq!(
                swept.unwrap().lowest().g,
                solved(problem.clone()).lowest().g,
                epsilon = 1e-10
            );
        }
    }
}
