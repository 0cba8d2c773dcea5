//! A number that is known to be wrong or meaningless is `null`, with its reason.

use crate::common::{Desk, SILICATE, energies, number, physical, unfitted};
use nnecvm::Energies;
use nnecvm::thermo::{Stability, analyse, isotherm};
use serde_json::Value;

const STATE: &str = "--x 0.7 --temperature 1473";
const MAIN: [&str; 11] = [
    "density_g_cm3",
    "molar_volume_cm3_mol",
    "a_SiO2",
    "log10_a_SiO2",
    "mu_SiO2_kJ_mol",
    "a_M2O",
    "log10_a_M2O",
    "mu_M2O_kJ_mol",
    "gibbs_mixing_kJ_mol",
    "gibbs_mixing_RT",
    "stability",
];
const DERIVATIVES: [&str; 5] = [
    "enthalpy_mixing_kJ_mol",
    "entropy_mixing_J_mol_K",
    "heat_capacity_J_mol_K",
    "thermal_expansion_per_K",
    "compressibility_per_Pa",
];

#[track_caller]
fn assert_withheld(result: &Value, keys: &[&str], reason: &str) {
    for key in keys {
        assert_eq!(result.get(key), Some(&Value::Null), "{key}");
        assert!(
            result["withheld"][key].as_str().unwrap().contains(reason),
            "{}",
            result["withheld"]
        );
        assert!(result["uncertainty"][key].is_null(), "{key}");
    }
}

#[track_caller]
fn assert_given(result: &Value, keys: &[&str]) {
    for key in keys {
        assert!(!result[key].is_null() && result["withheld"][key].is_null(), "{key}");
    }
}

fn sodium() -> Energies {
    Energies::shipped(&SILICATE, "na2o-melt").unwrap()
}

#[test]
fn what_was_not_fitted_is_withheld_in_every_output() {
    let (desk, melt) = (Desk::new(), format!("--energies na2o-melt {STATE}"));
    let point = desk.json(&format!("sweep {melt}"))["points"][0].take();
    for result in [desk.json(&format!("solve {melt}")), point] {
        assert_withheld(&result, &DERIVATIVES, "");
        assert_given(&result, &MAIN);
    }
    let text = desk.run(&format!("solve {melt}")).exits(0).stdout;
    desk.run(&format!("sweep {melt} --out t.csv")).complains(&["withheld: heat_capacity"]);
    let table = desk.read("t.csv");
    let [header, row] =
        [0, 1].map(|line| Vec::from_iter(table.lines().nth(line).unwrap().split(',')));
    for key in DERIVATIVES {
        assert!(text.lines().any(|line| line.starts_with(key) && line.contains("withheld: ")));
        assert_eq!(row[header.iter().position(|heading| *heading == key).unwrap()], "");
    }
    let analysis = analyse(&physical(&sodium(), "0.7", "1473", "101325"), sodium().branch());
    let properties = analysis.unwrap().properties.unwrap();
    assert!(
        properties.enthalpy_mixing_kj_mol.is_nan() && properties.heat_capacity_j_mol_k.is_none()
    );
}

#[test]
fn check_has_no_reference_for_it_and_energies_from_no_fit_keep_it() {
    let desk = Desk::new();
    desk.write("plain.toml", unfitted(&sodium()).to_toml());
    let plain = desk.json(&format!("solve --energies plain.toml {STATE} --pressure 1GPa"));
    assert_given(&plain, &[&MAIN[..], &DERIVATIVES, &["qn"]].concat());
    assert!(plain.get("withheld").is_none());

    desk.run(&format!("sweep --energies plain.toml {STATE} --out t.csv")).exits(0);
    desk.run("check t.csv --energies plain.toml").exits(0);
    for flags in ["", " --allow-empty"] {
        let run = desk.run(&format!("check t.csv --energies na2o-melt{flags}")).exits(1);
        assert!(run.stdout.contains("no reference value") && run.stdout.contains("0 wrong, 5 NOT"));
    }
}

#[test]
fn nothing_is_given_far_from_the_fit() {
    let desk = Desk::new();
    for (flags, reason) in [
        ("--pressure 1GPa", "pressure"),
        ("--cell-volume 7A3", "cell volume"),
        ("--model silicate-steric", "model"),
        ("--approximation face", "level"),
        ("--branch ordered", "branch"),
    ] {
        let result = desk.json(&format!("solve --energies na2o-melt {STATE} {flags}"));
        assert_withheld(
            &result,
            &[&MAIN[..], &DERIVATIVES, &["qn_pair_estimate"]].concat(),
            reason,
        );
        assert!(result["g"].is_number() && result.get("uncertainty").is_none(), "{flags}");
        let minima = result["minima"].as_array().unwrap().iter();
        let minima = minima.filter(|other| other["order"] == result["order"]);
        assert!(
            minima.chain([&result]).all(|it| it["density_g_cm3"].is_null() && it["qn"].is_null())
        );

        let melt = format!("--energies na2o-melt {flags} --temperature 1000");
        let diagram =
            desk.run(&format!("phases {melt} --json")).exits(1).complains(&[reason]).json();
        assert_withheld(&diagram["isotherms"][0], &["gaps", "spinodals"], reason);
    }
    let export = "export --energies na2o-melt --pressure 1GPa --out o.tdb";
    desk.run(export).exits(2).complains(&["withheld", "pressure"]);
    assert!(!desk.path().join("o.tdb").exists());
    let proof =
        format!("certify --energies na2o.toml {STATE} --pressure 50MPa --digits 4 --out p.json");
    assert_eq!(desk.json(&proof)["enclosures"].get("density_g_cm3"), Some(&Value::Null));

    let same = "--cell-volume 6.244003A3 --model silicate --modifier na --pressure 1bar";
    let result = desk.json(&format!("solve --energies na2o-melt {STATE} {same}"));
    assert_given(&result, &MAIN);
    assert!(result["uncertainty"]["density_g_cm3"].is_number());
}

#[test]
fn densities_at_high_pressure_do_not_give_the_reference_liquid_a_volume() {
    let desk = Desk::new();
    desk.write("wide.toml", sodium().to_toml().replace("[101325, 101325]", "[101325, 2e9]"));
    let at =
        |pressure| desk.json(&format!("solve --energies wide.toml {STATE} --pressure {pressure}"));
    assert_given(&at("1atm"), &MAIN);
    assert_withheld(&at("1GPa"), &["a_M2O", "gibbs_mixing_kJ_mol"], "no volume");
    assert_given(&at("1GPa"), &["density_g_cm3", "compressibility_per_Pa"]);
}

#[test]
fn fitted_energies_refuse_another_metal() {
    let desk = Desk::new();
    desk.write("t.csv", "K2O (wt%),T_K,density\n30,1473,2.2\n");
    for command in [
        &format!("solve {STATE} --modifier K"),
        "export --modifier K --out o.tdb",
        "sweep --table t.csv",
        "check t.csv",
    ] {
        desk.run(&format!("{command} --energies na2o-melt")).exits(2).complains(&["k2o-melt"]);
    }
    desk.run(&format!("solve --energies k2o-melt {STATE} --modifier Li"))
        .exits(2)
        .complains(&["`fit`"]);
    let problem = physical(&sodium().with_modifier("K").unwrap(), "0.7", "1473", "101325");
    let melt = analyse(&problem, sodium().branch()).unwrap().properties.unwrap();
    assert!(melt.density_g_cm3.is_nan() && melt.stability == Stability::Withheld);
    assert!(isotherm(&problem, sodium().branch()).is_err());
}

#[test]
fn a_refit_vouches_only_for_its_own_data() {
    let desk = Desk::new();
    desk.write("d.csv", "x,T_K,density\n0.6,1400,2.25\n0.8,1500,2.21\n");
    for metal in ["Na", "K"] {
        let flags = format!("--modifier {metal} --energies na2o-melt --parameters cell_volume");
        desk.json(&format!("fit d.csv {flags} --out own.toml"));
        let result = desk.json(&format!("solve --energies own.toml {STATE}"));
        assert_withheld(&result, &[&MAIN[2..], &["qn"]].concat(), "no such data");
        assert!(number(&result["uncertainty"]["density_g_cm3"]) > 0.02);
    }
    desk.run("phases --energies own.toml --temperature 1450").exits(1).complains(&["withheld"]);

    // A stored refit may list an activity of its start, and has no scatter for that.
    let stored = desk.read("own.toml").replace("calibrated = \"", "calibrated = \"log10_a_M2O,");
    let result = desk.write("own.toml", stored).json(&format!("solve --energies own.toml {STATE}"));
    assert!(result["a_M2O"].is_number() && result["uncertainty"]["log10_a_M2O"].is_null());
}

#[test]
fn the_thermal_expansion_is_given_only_where_a_fit_meets_measured_slopes() {
    let (desk, truth) = (Desk::new(), unfitted(&sodium()));
    desk.write("start.toml", truth.to_toml());
    let density = |x: &str, kelvin: &str| {
        let analysis = analyse(&physical(&truth, x, kelvin, "101325"), truth.branch()).unwrap();
        analysis.properties.unwrap().density_g_cm3
    };
    for (steepness, is_given) in [(1.0, true), (1.5, false)] {
        let rows = ["0.6", "0.7", "0.8"].map(|x| {
            let [cold, hot] = ["1400", "1500"].map(|kelvin| density(x, kelvin));
            format!("{x},1400,{cold}\n{x},1500,{}\n", cold + steepness * (hot - cold))
        });
        desk.write("d.csv", format!("x,T_K,density\n{}", rows.concat()));
        desk.json(
            "fit d.csv --modifier Na --energies start.toml --parameters cell_volume --out o.toml",
        );
        let result = desk.json(&format!("solve --energies o.toml {STATE}"));
        assert_eq!(result["thermal_expansion_per_K"].is_number(), is_given);
    }
}

#[test]
fn nothing_is_counted_from_a_missing_or_a_false_pure_oxide() {
    let desk = Desk::new();
    let of_silica = ["a_SiO2", "gibbs_mixing_RT", "enthalpy_mixing_kJ_mol"];
    let melt = "solve --energies melt.toml --cell-volume 6A3 --modifier Na --temperature 1000";
    let flags = "--approximation polyhedron --branch disordered --x 0.3 --pressure 3.4GPa";
    let ended = desk.json(&format!("{melt} {flags}"));
    assert_withheld(&ended, &of_silica, "no minimum");
    assert_given(&ended, &["a_M2O", "density_g_cm3"]);

    let in_cubes = desk.json(&format!("{melt} --approximation cube --x 0.2 --pressure 0.23GPa"));
    assert_withheld(&in_cubes, &of_silica, "false minimum");
    assert_given(&in_cubes, &["a_M2O", "qn"]);
}

#[test]
fn a_stored_fit_of_an_earlier_release_opens_whole() {
    for text in [
        include_str!("../data/na2o-polyhedron.toml"),
        include_str!("../../examples/na2o-face.toml"),
    ] {
        let written = energies(text).to_toml();
        let (_format, content) = written.split_once('\n').unwrap();
        assert!(text.ends_with(content));
        let result =
            Desk::new().write("e.toml", text).json(&format!("solve --energies e.toml {STATE}"));
        assert_given(&result, &MAIN);
    }
}
