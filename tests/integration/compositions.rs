//! Compositions as a newcomer gives them: in percent, and in a table.

use crate::common::{Desk, number};
use approx::assert_abs_diff_eq;
use serde_json::Value;

/// From the molar masses of SiO2 and Na2O.
fn by_moles(percent: f64) -> f64 {
    let silica = percent / 60.083;
    silica / (silica + (100.0 - percent) / 61.978_538_56)
}

fn column(sweep: &Value, key: &str) -> Vec<f64> {
    sweep["points"].as_array().unwrap().iter().map(|point| number(&point[key])).collect()
}

#[test]
fn x_may_be_in_percent_by_moles_or_by_mass() {
    let (desk, sweep) = (Desk::new(), "sweep --energies na2o.toml --temperature 1473 --x");
    assert_eq!(column(&desk.json(&format!("{sweep} 70mol%")), "x"), [0.7]);
    let found = column(&desk.json(&format!("{sweep} 60wt%:80WT.%:3")), "x");
    assert_abs_diff_eq!(found[..], [60.0, 70.0, 80.0].map(by_moles)[..], epsilon = 1e-12);
    for (x, cause) in [
        ("70%", "mol% or wt%"),
        ("170wt%", "between 0 and 100"),
        ("60wt%:80mol%:3", "all values"),
        ("60wt%:0.8:3", "both ends"),
        ("60wt%;0.8", "every value"),
    ] {
        desk.run(&format!("{sweep} {x}")).exits(2).complains(&[cause]);
    }
    desk.run("solve --x 75wt% --k 1").exits(2).complains(&["--modifier"]);
}

#[test]
fn a_sweep_has_one_point_for_each_row_of_a_table() {
    let (desk, sweep) = (Desk::new(), "sweep --energies na2o.toml --table t.csv");
    desk.write("t.csv", "Na2O (wt%);T (°C)\n20,5;1200\n30;1000\n");
    let result = desk.json(sweep);
    assert_abs_diff_eq!(column(&result, "x")[..], [79.5, 70.0].map(by_moles)[..], epsilon = 1e-12);
    assert_eq!(column(&result, "T_K"), [1473.15, 1273.15]);
    let alone = desk.json("solve --energies na2o.toml --x 70wt% --temperature 1000C");
    assert_abs_diff_eq!(column(&result, "g")[1], number(&alone["g"]), epsilon = 1e-10);
    desk.run(&format!("{sweep} --temperature 1500 --strict"))
        .exits(1)
        .complains(&["column is used"]);
    desk.run(&format!("{sweep} --out t.csv")).exits(2);

    desk.write("t.csv", "x_SiO2\n0.6\n0.7\n");
    assert_eq!(
        column(&desk.json(&format!("{sweep} --temperature 1400;1500")), "x"),
        [0.6, 0.7, 0.6, 0.7]
    );
    desk.run(sweep).exits(2).complains(&["line 2", "temperature"]);
    desk.write("t.csv", "x_SiO2,T_K\n0.6,1400\n1.7,1400\n")
        .run(sweep)
        .exits(2)
        .complains(&["line 3"]);
}

#[test]
fn a_newcomer_is_told_what_there_is() {
    let desk = Desk::new();
    desk.run("solve --x 0.7 --temperature 1473").exits(2).complains(&["--energies na2o-melt"]);
    let run = desk.run("phases --energies k2o-melt --temperature 1700 --plot p.svg").exits(0);
    assert!(run.stdout.starts_with("One phase at every x") && run.stderr.is_empty());
    assert!(desk.read("p.svg").contains("one phase at every x"));
    // A tenth of the cells of this melt are filled, or fewer.
    let open = desk.json("solve --energies k2o-melt --x 0.1 --temperature 1700");
    assert!(number(&open["occupancy"]) < 0.1 && open["phase"] == "melt", "{open}");
}
