//! The standard deviations of a fitted melt's results.

use crate::common::{Desk, SILICATE, in_project, number, physical};
use approx::assert_relative_eq;
use nnecvm::fit::{self, Options};
use nnecvm::thermo::analyse;
use nnecvm::{Approximation, Energies};

fn sodium_without_uncertainty() -> String {
    let text = Energies::shipped(&SILICATE, "na2o-melt").unwrap().to_toml();
    text.split("[uncertainty").next().unwrap().into()
}

#[test]
fn one_uncertain_parameter_gives_the_change_that_moving_it_does() {
    let (desk, text) = (Desk::new(), sodium_without_uncertainty());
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
    assert_eq!(deviations.len(), 14);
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
        fit::read_measurements(in_project("data/na2o-density.csv").as_ref(), "Na").unwrap();
    let (unseen, seen): (Vec<_>, Vec<_>) =
        data.into_iter().partition(|m| m.source.starts_with("Coenen"));
    let options =
        Options::new(&SILICATE, "Na").unwrap().with_approximation(Approximation::Polyhedron);
    let fitted = fit::fit(&seen, &options.unwrap(), |_| {}).unwrap().energies;
    let score = |m: &fit::Measurement| {
        let problem = physical(&fitted, &m.x.to_string(), &m.kelvin.to_string(), "101325");
        let analysis = analyse(&problem, fitted.branch()).unwrap();
        let deviations = fit::standard_deviations(&analysis).unwrap();
        assert!(!deviations.contains_key("log10_a_SiO2"));
        (analysis.properties.unwrap().density_g_cm3 - m.value).abs() / deviations["density_g_cm3"]
    };
    let scores = Vec::from_iter(unseen.iter().map(score));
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
    for flag in ["--branch ordered", "--modifier Na", "--approximation face"] {
        assert!(
            desk.json(&format!("solve {state} 0.7 {flag}")).get("uncertainty").is_none(),
            "{flag}"
        );
    }
}
