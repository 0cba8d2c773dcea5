//! The fit at the face level above all.

use crate::common::random::Rng;
use crate::common::{Desk, energies, fit_of, in_project, number, physical};
use nnecvm::fit::{self, Options, Quantity};
use nnecvm::solve::Phase;
use nnecvm::{Approximation, Branch};

const TRUTH: &str = "unit = 'kJ/mol'\ncell_volume_m3 = 6.4e-30\nmodifier = 'K'\n[site]\nSi-O-M_55 = -15\nSi-O-M_125 = -15\n\
                     [contact]\nall = { h = 0, s = -0.008 }\nNBO-NBO = -3\nBO-BO = 4\n[shared]\nBO-NBO = -6\n[reference]\nM2O = 25\n";

fn at_face_level(metal: &str) -> Options {
    fit_of(metal).with_approximation(Approximation::Face).unwrap()
}

#[test]
fn known_parameters_are_recovered_from_noisy_data() {
    let (truth, mut rng) = (energies(TRUTH), Rng::new(7));
    let mut table = "x_SiO2,T_K,density_g_cm3,sigma_density_g_cm3,log10_a_M2O,sigma_log10_a_M2O,enthalpy_mixing_kJ_mol\n".to_owned();
    for (x, kelvin) in
        (45..=90).step_by(5).flat_map(|x| [1200, 1600].map(|kelvin| (format!("0.{x}"), kelvin)))
    {
        let exact = nnecvm::thermo::analyse(
            &physical(&truth, &x, &kelvin.to_string(), "101325"),
            Branch::Global,
        )
        .unwrap()
        .properties
        .unwrap();
        let values = [
            (exact.density_g_cm3, 0.005),
            (exact.log10_a_m2o.unwrap(), 0.02),
            (exact.enthalpy_mixing_kj_mol, 2.0),
        ];
        let [density, activity, enthalpy] =
            values.map(|(value, sigma)| value + sigma * rng.normal());
        table += &format!("{x},{kelvin},{density},0.005,{activity},0.02,{enthalpy}\n");
    }
    let expected = [
        ("cell_volume", 6.4),
        ("site.NBO.h", -15.0),
        ("contact.NBO-NBO.h", -3.0),
        ("contact.BO-BO.h", 4.0),
        ("shared.BO-NBO.h", -6.0),
        ("reference.M2O.h", 25.0),
    ];
    let mut options = at_face_level("K");
    options.parameters = expected
        .iter()
        .map(|(name, _)| name.to_string())
        .chain(["shared.FO-FO.h".into()])
        .collect();
    let fit =
        fit::fit(&fit_of("K").parse_measurements(&table, "synthetic").unwrap().0, &options, |_| {})
            .unwrap();
    for (parameter, (_, value)) in fit.parameters.iter().zip(expected) {
        assert!((parameter.value - value).abs() < 3.0 * parameter.standard_error, "{parameter:?}");
        assert!(
            parameter.fixed_by_data && parameter.standard_error < 0.3 * value.abs(),
            "{parameter:?}"
        );
    }
    // Free oxygens share no Si, so nothing can fix that energy.
    assert!(!fit.parameters[6].fixed_by_data && fit.warnings[0].contains("shared.FO-FO.h"));
    assert!(fit.converged && (25.0..90.0).contains(&fit.chi_square), "{}", fit.chi_square);
}

/// Ideal mixing of molar volumes of about the real size: g/mol, cm³/mol at 1673 K, and its slope.
const POTASSIUM: [f64; 3] = [94.2, 46.0, 0.012];
const LITHIUM: [f64; 3] = [29.9, 17.0, 0.005];

fn ideal_densities([mass, volume, expansion]: [f64; 3], xs: &[f64], kelvins: [f64; 2]) -> String {
    let row = |(x, kelvin): (f64, f64)| {
        let density = (60.08 * x + mass * (1.0 - x))
            / (27.0 * x + (volume + expansion * (kelvin - 1673.0)) * (1.0 - x));
        format!("{x},{kelvin},{density:.4}\n")
    };
    let rows: String =
        xs.iter().flat_map(|x| kelvins.map(|kelvin| (*x, kelvin))).map(row).collect();
    format!("x_SiO2,T_K,density_g_cm3\n{rows}")
}

fn default_fit(table: &str, metal: &str) -> fit::Fit {
    let (measurements, _) = fit_of(metal).parse_measurements(table, "table").unwrap();
    fit::fit(&measurements, &at_face_level(metal), |_| {}).unwrap()
}

/// These densities need the full set of parameters, and free oxygen, which only the second start has.
#[test]
fn a_wide_range_of_a_large_metal_is_fitted_within_its_uncertainty() {
    let xs = [0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.98];
    let fit = default_fit(&ideal_densities(POTASSIUM, &xs, [1173.0, 1673.0]), "K");
    assert!(fit.converged && fit.rms[&Quantity::Density] < 0.02, "{:?}", fit.rms);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn further_parameters_are_left_out_where_they_would_follow_scatter() {
    let fit = default_fit(include_str!("../../data/na2o-density.csv"), "Na");
    assert!(fit.converged && fit.rms[&Quantity::Density] < 0.03, "{:?}", fit.rms);
    assert!(fit.parameters.iter().all(|parameter| !parameter.name.contains("BO-BO")));
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn default_settings_follow_the_densities_of_other_alkalis() {
    for (metal, oxide) in [("K", POTASSIUM), ("Li", LITHIUM)] {
        let desk = Desk::new();
        let report = desk
            .write("data.csv", ideal_densities(oxide, &[0.5, 0.6, 0.7, 0.8, 0.9], [1373.0, 1673.0]))
            .json(&format!("fit data.csv --modifier {metal} --out own.toml --plot fit.svg"));
        assert!(number(&report["rms"]["density_g_cm3"]) < 0.02, "{metal}: {}", report["rms"]);
        let solved = desk.json("solve --energies own.toml --x 0.5 --temperature 1373");
        approx::assert_abs_diff_eq!(
            number(&solved["density_g_cm3"]),
            number(&report["residuals"][0]["model"]),
            epsilon = 1e-9
        );
        assert!(
            desk.read("own.toml").contains("x = [0.5, 0.9]")
                && solved["approximation"] == "polyhedron"
                && desk.read("fit.svg").contains("Residuals")
        );
        desk.run("solve --energies own.toml --x 0.95 --temperature 1500")
            .exits(0)
            .complains(&["x is outside the fitted range"]);
        desk.run("fit data.csv --modifier K --out data.csv").exits(2).complains(&["is an input"]);
        desk.run("fit data.csv --modifier K --energies own.toml --out new.toml --plot own.toml")
            .exits(2)
            .complains(&["is an input"]);
    }
}

#[test]
fn the_examples_energies_reproduce_the_measured_densities() {
    let (example, data) = (energies(crate::common::FACE_FIT), in_project("data/na2o-density.csv"));
    let (measurements, _) = fit_of("Na").read_measurements(data.as_ref()).unwrap();
    let rms = fit::rms_residuals(&measurements, &fit::predict(&example, &measurements).unwrap());
    assert!(measurements.len() == 85 && rms[&Quantity::Density] < 0.03);
}

#[test]
fn the_examples_melt_is_the_certified_minimum_at_the_corners_of_its_data() {
    let example = energies(crate::common::FACE_FIT);
    for (x, kelvin) in
        [("0.349", "1373"), ("0.4", "1673.15"), ("0.668", "1073.15"), ("0.89", "1673.15")]
    {
        let outcome = nnecvm::certify::certify(
            &physical(&example, x, kelvin, "101325"),
            &Default::default(),
            |_| {},
        )
        .unwrap();
        assert!(
            outcome.closed && !outcome.improved_on_solver && outcome.state.phase == Phase::Melt,
            "{x}"
        );
    }
}
