//! Known faults come as codes, and warnings only where a user can act.

use crate::common::{Desk, FACE_FIT, energies, number, reduced, unfitted};
use nnecvm::Approximation;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const SODIUM: &str = "solve --energies na2o.toml --x 0.7 --temperature 1473";

fn has(report: &Value, key: &str, entry: &str) -> bool {
    report[key].as_array().unwrap().contains(&json!(entry))
}

#[test]
fn an_ordinary_melt_has_a_caveat_and_prints_no_warning() {
    let desk = Desk::new();
    for command in
        ["solve --energies melt.toml --x 0.6 --k 1e-4", &format!("{SODIUM} --pressure 1bar")]
    {
        let run = desk.run(&format!("{command} --json")).exits(0);
        assert_eq!(run.stderr, "");
        assert!(has(&run.json(), "caveats", "negative-entropy"));
        assert!(run.json()["warnings"].to_string().contains("entropy estimate is negative"));
    }
    desk.run(&format!("{SODIUM} --pressure 2bar")).complains(&["P_Pa is outside"]);
}

#[test]
fn the_manual_explains_every_code() {
    let page = include_str!("../../docs/caveats.md").replace('-', "");
    let source = include_str!("../../src/base/caveat.rs").split("\n}").next().unwrap();
    let variants = source.lines().filter_map(|line| line.trim().strip_suffix(','));
    let variants: Vec<&str> = variants.filter(|line| !line.starts_with("//")).collect();
    assert!(variants.len() > 10);
    for variant in variants {
        assert!(page.contains(&format!("| `{}` |", variant.to_lowercase())), "{variant}");
    }
}

#[test]
fn a_negative_expansion_is_pointed_out() {
    let desk = Desk::new();
    desk.write("own.toml", unfitted(&energies(FACE_FIT)).to_toml());
    let shrinking = desk.json("solve --energies own.toml --x 0.45 --temperature 1673");
    assert!(crate::common::number(&shrinking["thermal_expansion_per_K"]) < 0.0);
    assert!(has(&shrinking, "caveats", "negative-expansion"));
}

#[test]
fn a_gap_against_close_packing_is_marked() {
    let isotherm =
        Desk::new().json("phases --energies na2o.toml --temperature 1100")["isotherms"][0].take();
    let gaps = isotherm["gaps"].as_array().unwrap().iter();
    let packed: Vec<_> =
        gaps.filter(|gap| gap["x"][0] != 0.0 && has(gap, "phases", "close-packed")).collect();
    assert!(!packed.is_empty(), "{isotherm}");
    assert!(
        packed.iter().all(|gap| gap["known_fault"] == true && has(gap, "caveats", "close-packed"))
    );
}

#[test]
fn a_fit_to_densities_does_not_vouch_for_activities() {
    let desk = Desk::new();
    desk.write("data.csv", "x,T_K,density\n0.5,1400,2.22\n0.7,1500,2.24\n");
    desk.run("fit data.csv --modifier Na --parameters cell_volume --out own.toml").exits(0);
    let listed = desk.read("own.toml");
    assert!(listed.contains("calibrated = \"density_g_cm3\""));
    // The first release wrote no such key.
    for file in [listed.clone(), listed.replace("calibrated =", "# ")] {
        let run = desk
            .write("own.toml", file)
            .run("solve --energies own.toml --x 0.6 --temperature 1450 --json");
        let report = run.complains(&["not calibrated: a_SiO2, a_M2O"]).json();
        assert!(
            has(&report, "uncalibrated", "a_M2O") && !has(&report, "uncalibrated", "density_g_cm3")
        );
    }
    let shipped = desk.json(SODIUM);
    assert!(
        has(&shipped, "uncalibrated", "compressibility_per_Pa")
            && !has(&shipped, "uncalibrated", "a_M2O")
    );
}

#[test]
fn a_fit_that_breaks_down_is_not_called_converged() {
    let desk = Desk::new();
    desk.write("data.csv", "x,T_K,density,sigma\n0.5,1400,2.0,1e-200\n0.7,1500,2.4,1e-200\n");
    desk.run("fit data.csv --modifier Na --parameters cell_volume --out own.toml").exits(1);
    // No energies within the limits reach this value, and a step changes the cost by 1e-11 of itself.
    desk.write("data.csv", "x,T_K,enthalpy_mixing_kJ_mol\n0.5,1400,-1e12\n");
    desk.run(
        "fit data.csv --modifier Na --approximation face --parameters site.NBO.h --out own.toml",
    )
    .exits(1)
    .complains(&["the search"]);
}

#[test]
fn a_gross_misfit_names_the_likely_unit() {
    Desk::new()
        .write(
            "data.csv",
            "x_SiO2,T_K,enthalpy_mixing_kJ_mol\n0.6,1473.15,-88000\n0.7,1473.15,-68000\n",
        )
        .run("fit data.csv --modifier Na --energies na2o.toml --parameters reference.M2O.h --out o.toml")
        .complains(&["misfit of enthalpy_mixing_kJ_mol", "in J/mol"]);
}

/// A denser melt would need a cell energy below −K, and the scatter hides most of the gradient.
#[test]
fn a_blocked_fit_is_not_called_converged() {
    Desk::new()
        .write("data.csv", "x,T_K,density\n0.6,1473,0.2\n0.6,1473,3.6\n")
        .run("fit data.csv --modifier Na --energies na2o.toml --parameters cell_energy.h --out o.toml")
        .exits(1)
        .complains(&["energies that cannot be solved"]);
}

#[test]
fn a_branch_that_ends_before_a_pure_oxide_is_marked() {
    let (desk, melt) =
        (Desk::new(), "--energies melt.toml --approximation polyhedron --branch disordered");
    let solved = |k: f64| desk.run(&format!("solve {melt} --x 0.3 --k {k} --json")).exits(0);
    assert!(!has(&solved(1.47).json(), "caveats", "reference-branch-ended"));
    let beyond = solved(1.475).complains(&["branch ends before pure SiO2"]);
    assert!(has(&beyond.json(), "caveats", "reference-branch-ended"));
    let diagram = desk.run(&format!("phases {melt} --k 1.475 --json")).complains(&["branch ends"]);
    let gap = &diagram.json()["isotherms"][0]["gaps"][0];
    assert!(gap["known_fault"] == true && has(gap, "caveats", "branch-ended"));
    assert!(gap["x"] == json!([null, null]) && beyond.json()["gibbs_mixing_RT"].is_null());
    // Without energies, pure silica has only its close-packed minimum at this pressure.
    let interior = desk.json("solve --x 0.2 --k 0.3 --branch interior");
    assert!(has(&interior, "caveats", "reference-branch-ended"));
    assert!(has(&interior, "caveats", "close-packed-reference"));
}

#[test]
fn stability_counts_the_given_liquids_and_does_not_depend_on_the_branch_asked_for() {
    let (desk, squeezed) = (Desk::new(), "--energies own.toml --temperature 1473 --pressure 7GPa");
    let stored = energies(include_str!("../data/na2o-polyhedron.toml"));
    desk.write("own.toml", unfitted(&stored).to_toml());
    let state = desk.json(&format!("solve {squeezed} --x 0.4"));
    assert!(number(&state["a_M2O"]) > 1.0 && state["stability"] == "metastable");
    // The gap ends where the pure liquid saturates the melt.
    let end = desk.json(&format!("phases {squeezed}"))["isotherms"][0]["gaps"][0]["x"][1].take();
    let saturated = desk.json(&format!("solve {squeezed} --x {end}"));
    approx::assert_abs_diff_eq!(number(&saturated["a_M2O"]), 1.0, epsilon = 1e-6);

    let melt = "solve --energies melt.toml --approximation polyhedron --cell-volume 6e-30 --x 0.7 \
                --temperature 1000 --pressure 0.23GPa";
    let [global, disordered] =
        ["global", "disordered"].map(|branch| desk.json(&format!("{melt} --branch {branch}")));
    assert_eq!(global["g"], disordered["g"]);
    assert!(global["stability"] == "metastable" && disordered["stability"] == "metastable");
}

#[test]
fn every_large_error_of_the_polyhedron_level_has_a_caveat_and_few_others_do() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../data/polyhedron-minima.json")).unwrap();
    let mut table = csv::Reader::from_reader(&include_bytes!("../../docs/accuracy.csv")[..]);
    let mut needless = 0;
    for row in table.deserialize::<BTreeMap<String, String>>().map(Result::unwrap) {
        let Ok(error) = row["polyhedron_g_error"].parse::<f64>() else { continue };
        let case = cases.iter().find(|case| case["name"] == row["energies"]).unwrap();
        let problem =
            reduced(&energies(case["energies_toml"].as_str().unwrap()), &row["x"], &row["k"]);
        let solution =
            nnecvm::solve(&problem.with_approximation(Approximation::Polyhedron).unwrap()).unwrap();
        let is_marked =
            solution.warnings(solution.lowest()).iter().any(|text| text.contains("crystallizes"));
        assert!(is_marked || error <= 0.25, "{row:?}");
        needless += usize::from(is_marked && error <= 0.25);
    }
    assert!(needless <= 3, "{needless}");
}
