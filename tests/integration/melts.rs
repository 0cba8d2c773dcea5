//! Real melts at the polyhedron level: the cell's energy, the fit, the shipped energies and the export.

use crate::common::{Desk, MELT, PHYSICAL, SILICATE, energies, number, physical, reduced};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::Order;
use nnecvm::thermo::{Analysis, analyse, analyse_all};
use nnecvm::{Approximation, Branch, Energies};

fn shipped(oxide: &str) -> Energies {
    Energies::shipped(&SILICATE, &format!("{oxide}-melt")).unwrap()
}

#[test]
fn the_energy_of_a_cell_adds_to_k_at_every_level() {
    for approximation in [Approximation::Face, Approximation::Polyhedron, Approximation::Cube] {
        let [with_cell, without] =
            [(format!("cell_energy = 0.07\n{MELT}"), "0.03"), (MELT.into(), "0.1")].map(
                |(text, k)| {
                    let problem = reduced(&energies(&text), "0.2", k)
                        .with_approximation(approximation)
                        .unwrap();
                    nnecvm::solve(&problem).unwrap().lowest().clone()
                },
            );
        assert_eq!(with_cell.g, without.g);
        assert_relative_eq!(with_cell.entropy(), without.entropy(), max_relative = 1e-12);
    }
    let desk = Desk::new();
    desk.write("own.toml", "unit = 'kT'\ncell_energy = -1");
    desk.run("solve --energies own.toml --x 0.5 --k 0.1")
        .exits(2)
        .complains(&["cell's energy", "positive"]);
}

#[test]
fn derivatives_by_temperature_and_pressure_allow_for_the_cells_energy() {
    let with_cell = energies(&format!("cell_energy = {{ h = 2, s = -0.001 }}\n{PHYSICAL}"));
    for approximation in [Approximation::Face, Approximation::Polyhedron] {
        let at = |kelvin: f64, pascal: f64| {
            let problem = physical(&with_cell, "0.6", &kelvin.to_string(), &pascal.to_string());
            analyse(&problem.with_approximation(approximation).unwrap(), Branch::Global).unwrap()
        };
        let (kelvin, pascal, step) = (1500.0, 2e8, 0.5);
        let [cold, middle, hot] = [-step, 0.0, step].map(|change| at(kelvin + change, pascal));
        let [low, high] = [-1e5, 1e5].map(|change| at(kelvin, pascal + change));
        let growth =
            |from: &Analysis, to: &Analysis| (from.state.occupancy / to.state.occupancy).ln();
        let [first, second, third] =
            [&cold, &middle, &hot].map(|analysis| analysis.properties.clone().unwrap());
        assert_relative_eq!(
            second.thermal_expansion_per_k.unwrap(),
            growth(&cold, &hot) / (2.0 * step),
            max_relative = 1e-5
        );
        assert_relative_eq!(
            second.compressibility_per_pa.unwrap(),
            growth(&high, &low) / 2e5,
            max_relative = 1e-5
        );
        let slope = (third.gibbs_mixing_kj_mol - first.gibbs_mixing_kj_mol) / (2.0 * step);
        assert_relative_eq!(second.entropy_mixing_j_mol_k, -1000.0 * slope, max_relative = 1e-5);
        // C = −T·∂²G/∂T², for 1.6 moles of oxygen.
        let gibbs = |analysis: &Analysis, change: f64| {
            1.6 * 8.314_462_618 * (kelvin + change) * analysis.state.g
        };
        let bend =
            (gibbs(&cold, -step) - 2.0 * gibbs(&middle, 0.0) + gibbs(&hot, step)) / (step * step);
        assert_relative_eq!(
            second.heat_capacity_j_mol_k.unwrap(),
            -kelvin * bend,
            max_relative = 1e-4
        );
    }
}

#[test]
fn a_file_chooses_its_level_unless_a_flag_does() {
    let (desk, state) = (Desk::new(), "solve --energies na2o-melt --x 0.7 --temperature 1473");
    let run = desk.run(state).exits(0);
    assert!(
        run.stderr.is_empty() && run.stdout.lines().nth(4).unwrap().starts_with("density_g_cm3")
    );
    let result = desk.json(state);
    assert!(result["approximation"] == "polyhedron" && result["branch"] == "disordered");
    for flag in ["--approximation face", "--branch ordered"] {
        desk.run(&format!("{state} {flag}")).exits(0).complains(&["describe no real melt"]);
    }
    desk.write("own.toml", format!("branch = 'ordered'\n{MELT}"));
    desk.run("solve --energies own.toml --x 0.5").exits(2).complains(&["line 1", "polyhedron"]);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_shipped_melts_are_the_lowest_states_and_expand_when_heated() {
    for oxide in ["na2o", "k2o"] {
        let fitted = crate::common::unfitted(&shipped(oxide));
        let places = Vec::from_iter(
            [700, 1100, 1400, 1700, 2000]
                .into_iter()
                .flat_map(|kelvin| (35..=100).step_by(5).map(move |x| (x, kelvin))),
        );
        let problems = Vec::from_iter(places.iter().map(|(x, kelvin)| {
            physical(&fitted, &format!("{x}/100"), &kelvin.to_string(), "101325")
        }));
        for ((x, kelvin), analysis) in
            places.into_iter().zip(analyse_all(&problems, fitted.branch()))
        {
            let analysis = analysis.unwrap();
            assert_eq!(analysis.solution.lowest().order(), Some(Order::Disordered));
            assert!(analysis.warnings.iter().all(|text| !text.contains("starts")));
            let expansion = analysis.properties.unwrap().thermal_expansion_per_k.unwrap();
            let is_promised = (45..=85).contains(&x) && (1100..=1700).contains(&kelvin);
            assert!(!is_promised || (0.0..2.5e-4).contains(&expansion), "{oxide} {x} {kelvin}");
        }
    }
}

#[test]
fn a_fit_recovers_an_energy_from_tetrahedra_in_fractions_or_percent() {
    let desk = Desk::new();
    let truth = shipped("na2o").to_toml();
    let points =
        desk.json("sweep --energies na2o-melt --x 0.55:0.75:3 --temperature 900")["points"].take();
    let table = |heading: &str, scale: f64| {
        let row = |point: &serde_json::Value| {
            let shares = (2..5).map(|n| format!(",{}", scale * number(&point["qn"][n])));
            format!("{},900{}\n", point["x"], shares.collect::<String>())
        };
        format!(
            "x,T_K,{heading}\n{}",
            points.as_array().unwrap().iter().map(row).collect::<String>()
        )
    };
    let wanted = number(&desk.write("q.csv", table("Q2,Q3,Q4", 1.0)).write("truth.toml", &truth).json("fit q.csv --modifier Na --energies truth.toml --parameters shared.BO-NBO.h --out o.toml")["parameters"][0]["value"]);
    let shared = truth.lines().skip_while(|line| *line != "[shared]").nth(1).unwrap();
    assert!(shared.contains(&format!("h = {wanted:.2}")[..8]), "{shared} {wanted}");
    desk.write("start.toml", truth.replace(shared, &shared.replace("h = -", "h = ")));
    for (heading, scale) in
        [("Q2,Q3,Q4", 1.0), ("Q2 (%),Q3 (%),Q4 (mol%)", 100.0), ("Q2,Q3,Q4", 100.0)]
    {
        desk.write("q.csv", table(heading, scale));
        let report = desk.json("fit q.csv --modifier Na --energies start.toml --parameters shared.BO-NBO.h --out o.toml --strict");
        // The prior holds it a little toward its start.
        assert_abs_diff_eq!(number(&report["parameters"][0]["value"]), wanted, epsilon = 0.2);
        assert!(
            number(&report["rms"]["qn"]) < 0.002
                && desk.read("o.toml").contains("branch = \"disordered\"")
        );
    }
    desk.run("fit q.csv --modifier Na --approximation face --out o.toml")
        .exits(2)
        .complains(&["no column to fit", "--approximation polyhedron"]);
    desk.write("q.csv", "x,T_K,Q2,Q3\n0.6,900,0.7,0.7");
    desk.run("fit q.csv --modifier Na --out o.toml").exits(2).complains(&["line 2", "140.0%"]);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_default_fit_keeps_the_melt_beyond_its_data() {
    let desk = Desk::new();
    let report = desk
        .copy("data/k2o-density.csv", "data.csv")
        .json("fit data.csv --modifier K --out own.toml");
    assert!(number(&report["rms"]["density_g_cm3"]) < 0.02);
    let points =
        desk.json("sweep --energies own.toml --x 0.4:1:7 --temperature 1150:2000:3")["points"]
            .take();
    assert!(
        points.as_array().unwrap().iter().all(|point| point["minima"][0]["order"] == "disordered")
    );
    // Densities say nothing of the Si-O-M bond, so it keeps its start, and the melt stays a silicate.
    assert!(desk.read("own.toml").contains("Si-O-M_55 = -20\n"));
    let metasilicate = desk.json("solve --energies own.toml --x 0.5 --temperature 1473");
    assert!(number(&metasilicate["free_oxygen"]) < 0.02);
}

#[test]
fn an_export_keeps_a_users_text_in_comments_and_says_when_it_misses() {
    let (desk, range) = (Desk::new(), "--x 0.6:0.7 --temperature 1400:1500 --out own.tdb");
    desk.write(
        "own.toml",
        shipped("k2o")
            .to_toml()
            .replace("[provenance]", "[provenance]\nnote = \"a!\\nPHASE EVIL % 1 1 !\\u2028x\""),
    );
    desk.run(&format!("export --energies own.toml {range}")).exits(0);
    let text = desk.read("own.tdb");
    assert!(text.is_ascii() && text.contains("x(SiO2) from 0.6 to 0.7"));
    assert!(
        text.lines()
            .filter(|line| line.contains("EVIL"))
            .all(|line| line.starts_with('$') && !line.contains('!'))
    );
    // The face level's false gap at the M2O end is one that no convex G can follow.
    desk.run("export --energies na2o.toml --x 0.05:0.4 --temperature 1500:1600 --out own.tdb")
        .exits(1)
        .complains(&["misses the model", "`phases` shows a gap"]);
    assert!(desk.read("own.tdb").contains("WARNING: the database misses"));
    desk.run("export --energies melt.toml --modifier K --out own.tdb")
        .exits(2)
        .complains(&["--x LOW:HIGH"]);
}

#[test]
fn an_export_warns_on_standard_error_and_in_its_header() {
    let (desk, range) = (Desk::new(), "--x 0.6:0.7 --temperature 1700:1800 --out own.tdb");
    for (energies, causes) in [
        ("na2o.toml", &["T_K is outside"]),
        ("melt.toml --modifier Na --cell-volume 6A3", &["M2O is a gas"]),
    ] {
        desk.run(&format!("export --energies {energies} {range}")).complains(causes);
        let header = desk.read("own.tdb").replace("\n$", "");
        assert!(causes.iter().all(|cause| header.contains(cause)), "{header}");
    }
}

#[test]
fn the_energy_of_a_cell_is_no_part_of_k_in_a_certificate_or_an_evaluation() {
    let (desk, problem) = (Desk::new(), "--energies own.toml --x 0.6 --k 0.03");
    desk.write("own.toml", format!("cell_energy = 0.07\n{MELT}"));
    let state = desk.json(&format!("solve {problem}"));
    desk.json(&format!("certify {problem} --gap 1e-6 --out proof.json"));
    let proof = desk.json("verify proof.json");
    assert!(proof["problem"]["k"] == "0.03" && proof["problem"]["cell_energy"] == "0.07");
    let upper: f64 = proof["upper"].as_str().unwrap().parse().unwrap();
    assert_abs_diff_eq!(upper, number(&state["g"]), epsilon = 1e-6);
    let evaluated =
        desk.write("state.json", state.to_string()).json(&format!("evaluate state.json {problem}"));
    let per_site = number(&state["energy"]) * number(&state["occupancy"]);
    assert_abs_diff_eq!(number(&evaluated["energy_density"]), per_site, epsilon = 1e-12);
    assert_abs_diff_eq!(number(&evaluated["g"]), number(&state["g"]), epsilon = 1e-10);
}
