//! The standard deviations of a fitted melt's results.

use crate::common::{Desk, SILICATE, fit_of, in_project, number, physical};
use approx::assert_relative_eq;
use nnecvm::thermo::analyse;
use nnecvm::{Energies, fit};

fn sodium_without_uncertainty() -> String {
    let text = Energies::shipped(&SILICATE, "na2o-melt").unwrap().to_toml();
    text.split("[uncertainty").next().unwrap().into()
}

#[test]
fn one_uncertain_parameter_gives_the_change_that_moving_it_does() {
    // As if calorimetry had been fitted too.
    let with_enthalpy = "rms_enthalpy_mixing_kJ_mol = '1'\ncalibrated = \"enthalpy_mixing_kJ_mol,";
    let (desk, text) =
        (Desk::new(), sodium_without_uncertainty().replace("calibrated = \"", with_enthalpy));
    let solved = |file: &str| {
        desk.write("e.toml", file).json("solve --energies e.toml --x 0.62 --temperature 1400")
    };
    let line = text.lines().find(|line| line.starts_with("NBO-NBO = ")).unwrap();
    let moved = |step: f64| {
        solved(
            &text
                .replace(line, &format!("NBO-NBO = {}", line[10..].parse::<f64>().unwrap() + step)),
        )
    };
    // Two independent parts of 0.003 and 0.004 make 0.005.
    let result = solved(&format!(
        "{text}[uncertainty.covariance_factor]\n'contact.NBO-NBO.h' = [0.003, 0.004]"
    ));
    let (below, above) = (moved(-0.005), moved(0.005));
    let deviations = result["uncertainty"].as_object().unwrap();
    assert_eq!(deviations.len(), 13);
    for key in deviations.keys() {
        let of = |record: &serde_json::Value| {
            number(if key == "qn" { &record[key][2] } else { &record[key] })
        };
        let change = (of(&above) - of(&below)).abs() / 2.0;
        assert_relative_eq!(of(&result["uncertainty"]), change, max_relative = 5e-3, epsilon = 0.0);
    }
    assert!(below.get("uncertainty").is_none());
}

/// The density is inversely proportional to the cell, so this fit is a weighted mean.
#[test]
fn the_rows_of_one_laboratory_do_not_average_their_offset_away() {
    let desk = Desk::new();
    desk.write("start.toml", sodium_without_uncertainty());
    for (is_one_laboratory, variance) in [(true, 1.0 + 0.5 + 0.5 / 8.0), (false, 1.0 + 1.0 / 8.0)] {
        let row = |index| format!("0.7,1473,2.23,{}\n", if is_one_laboratory { 0 } else { index });
        desk.write(
            "d.csv",
            "x,T_K,density,source\n".to_owned() + &String::from_iter((0..8).map(row)),
        );
        desk.json(
            "fit d.csv --modifier Na --energies start.toml --parameters cell_volume --out o.toml",
        );
        let result = desk.json("solve --energies o.toml --x 0.7 --temperature 1473");
        let deviation = number(&result["uncertainty"]["density_g_cm3"]);
        assert_relative_eq!(deviation, 0.02 * f64::sqrt(variance), max_relative = 1e-3);
    }
}

#[test]
fn a_laboratory_that_was_left_out_lies_within_two_standard_deviations() {
    let (data, _) =
        fit_of("Na").read_measurements(in_project("data/na2o-density.csv").as_ref()).unwrap();
    let (unseen, seen): (Vec<_>, Vec<_>) =
        data.into_iter().partition(|m| m.source.starts_with("Coenen"));
    let fitted = fit::fit(&seen, &fit_of("Na"), |_| {}).unwrap().energies;
    let score = |m: &fit::Measurement| {
        let problem = physical(&fitted, &m.x.to_string(), &m.kelvin.to_string(), "101325");
        let analysis = analyse(&problem, fitted.branch()).unwrap();
        let deviations = fit::standard_deviations(&analysis).unwrap();
        assert!(!deviations.contains_key("log10_a_SiO2"));
        let miss = (analysis.properties.unwrap().density_g_cm3 - m.value).abs();
        deviations.get("density_g_cm3").map(|deviation| miss / deviation)
    };
    let scores = Vec::from_iter(unseen.iter().filter_map(score));
    assert!(scores.len() >= 10, "{scores:?}");
    let within = |limit: f64| {
        scores.iter().filter(|score| **score < limit).count() as f64 / scores.len() as f64
    };
    assert!(within(2.0) > 0.85 && within(0.5) < 0.7, "{scores:?}");
}

#[test]
fn it_stands_beside_the_value_in_every_output_and_only_for_the_fitted_melt() {
    let (desk, state) = (Desk::new(), "--energies k2o-melt --temperature 1500 --x");
    assert!(desk.run(&format!("solve {state} 0.7")).exits(0).stdout.contains(" ± 0.02"));
    assert!(desk.run(&format!("sweep {state} 0.7 --table")).exits(0).stdout.contains("±0.02"));
    for name in ["t.csv", "t.json"] {
        desk.run(&format!("sweep {state} 0.6:1:3 --out {name} --plot p.svg --property density"))
            .exits(0);
        assert!(desk.read(name).contains("uncertainty") && desk.read("p.svg").contains("<polygon"));
        desk.run(&format!("check {name} --energies k2o-melt --strict")).exits(0);
    }
    for flag in ["--branch ordered", "--pressure 2bar", "--approximation face"] {
        assert!(
            desk.json(&format!("solve {state} 0.7 {flag}")).get("uncertainty").is_none(),
            "{flag}"
        );
    }
    let points = desk.json(&format!("sweep {state} 0.45:0.55:2"))["points"].take();
    assert!(points[0]["density_g_cm3"].is_number() && points[0].get("uncertainty").is_none());
    assert!(points[1]["uncertainty"]["density_g_cm3"].is_number());
}

/// A cell volume fitted to one melt gives the mean, so the scatter is the sample's own.
#[test]
fn the_scatter_counts_the_degrees_of_freedom() {
    let desk = Desk::new();
    desk.write("d.csv", "x,T_K,density\n0.7,1473,2.1\n0.7,1473,2.2\n0.7,1473,2.3\n");
    desk.json("fit d.csv --modifier Na --energies na2o-melt --parameters cell_volume --out o.toml");
    assert!(desk.read("o.toml").ends_with("density_g_cm3 = [0.1]\n"), "{}", desk.read("o.toml"));
}

/// Two other studies differ from the fitted one by an RMS of 0.36 in log10 a(Na2O).
#[test]
fn one_laboratorys_activities_are_not_taken_to_hold_for_all() {
    let result = Desk::new().json("solve --energies na2o-melt --x 0.6 --temperature 1400");
    assert!((0.36..0.5).contains(&number(&result["uncertainty"]["log10_a_M2O"])));
    let in_gibbs = 0.36 * 0.4 * std::f64::consts::LN_10;
    assert!(number(&result["uncertainty"]["gibbs_mixing_RT"]) > in_gibbs);
}
