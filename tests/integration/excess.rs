//! The excess Gibbs energy, and the two melts that it brings to the measured liquidus.

use crate::common::{Desk, PHYSICAL, SILICATE, energies, in_project, number, physical};
use approx::assert_abs_diff_eq;
use nnecvm::fit::{self, Quantity};
use nnecvm::solve::Phase;
use nnecvm::thermo::{Stability, analyse, analyse_all, isotherm};
use nnecvm::{Branch, Caveat, Energies};

const MELTS: [(&str, &str); 2] = [("na2o", "Na"), ("k2o", "K")];

fn shipped(oxide: &str) -> Energies {
    Energies::shipped(&SILICATE, &format!("{oxide}-melt")).unwrap()
}

#[test]
fn one_term_is_the_regular_solution_and_leaves_the_lattice_alone() {
    let regular = energies(&format!("{PHYSICAL}\n[excess]\n1 = {{ h = 20, s = 0.004 }}"));
    assert!(regular.to_toml().starts_with("format = 4"));
    let (x, omega) = (0.6, 20.0 - 1500.0 * 0.004);
    let [plain, with] = [energies(PHYSICAL), energies(&regular.to_toml())].map(|energies| {
        analyse(&physical(&energies, "0.6", "1500", "101325"), Branch::Global).unwrap()
    });
    assert_eq!(plain.state.g, with.state.g);
    let in_rt = with.gibbs_mixing_rt.unwrap() - plain.gibbs_mixing_rt.unwrap();
    let [plain, with] = [plain, with].map(|analysis| analysis.properties.unwrap());
    assert_eq!(plain.density_g_cm3, with.density_g_cm3);
    let changes = [
        with.gibbs_mixing_kj_mol - plain.gibbs_mixing_kj_mol,
        in_rt * 8.314_462_618_153_24 * 1.5,
        with.enthalpy_mixing_kj_mol - plain.enthalpy_mixing_kj_mol,
        with.mu_sio2_kj_mol.unwrap() - plain.mu_sio2_kj_mol.unwrap(),
        with.mu_m2o_kj_mol.unwrap() - plain.mu_m2o_kj_mol.unwrap(),
    ];
    let (both, other) = (x * (1.0 - x), 1.0 - x);
    let expected = [omega * both, omega * both, 20.0 * both, omega * other * other, omega * x * x];
    assert_abs_diff_eq!(changes[..], expected[..], epsilon = 1e-9);
}

#[test]
fn a_wrong_power_or_a_damaged_uncertainty_is_named() {
    let desk = Desk::new();
    let text = shipped("na2o").to_toml();
    for (old, new, cause) in [
        ("\n4 = ", "\n0 = ", "from 1 to 99"),
        ("\n4 = ", "\n012 = ", "two entries"),
        ("\"excess.4.h\" = ", "\"excess.h\" = ", "[uncertainty]"),
        ("Q0 = [", "Q9 = [", "[uncertainty]"),
        ("Q0 = [0.03]", "Q0 = []", "empty"),
    ] {
        assert!(text.contains(old));
        desk.write("own.toml", text.replace(old, new));
        desk.run("solve --energies own.toml --x 0.7 --temperature 1473")
            .exits(2)
            .complains(&[cause]);
    }
}

#[test]
fn the_shipped_melts_meet_the_densities_and_the_liquidus() {
    for ((oxide, metal), density) in MELTS.into_iter().zip([0.023, 0.017]) {
        for (table, quantity, aim) in [
            ("density", Quantity::Density, density),
            ("liquidus", Quantity::LogActivitySiO2, 0.005),
        ] {
            let path = in_project(&format!("data/{oxide}-{table}.csv"));
            let (data, _) = fit::read_measurements(path.as_ref(), metal).unwrap();
            let rms = fit::rms_residuals(&data, &fit::predict(&shipped(oxide), &data).unwrap());
            assert!(rms[&quantity] < aim, "{oxide}: {rms:?}");
        }
        let file = std::fs::read_to_string(in_project(&format!("data/{oxide}-melt.toml"))).unwrap();
        assert_eq!(shipped(oxide).to_toml(), file);
    }
}

#[test]
fn they_are_silicate_melts_up_to_pure_silica_and_2000_kelvin() {
    for (oxide, _) in MELTS {
        let (melt, kelvins) = (shipped(oxide), ["750", "1400", "2000"]);
        let places =
            Vec::from_iter(kelvins.iter().flat_map(|t| ["0.5", "0.7", "0.9", "1"].map(|x| (x, t))));
        let problems = Vec::from_iter(places.iter().map(|(x, t)| physical(&melt, x, t, "101325")));
        for ((x, _), analysis) in places.iter().zip(analyse_all(&problems, melt.branch())) {
            let analysis = analysis.unwrap();
            assert_eq!(analysis.state.g, analysis.solution.lowest().g);
            assert!(
                analysis.state.phase == Phase::Melt
                    && analysis.structure.unwrap().free_oxygen < 0.02
            );
            assert!(*x != "1" || (analysis.properties.unwrap().density_g_cm3 - 2.2).abs() < 0.05);
            let of_lattice =
                [Caveat::NearlyPureSilica, Caveat::RingsAndCages, Caveat::MissesLiquidus];
            assert!(!analysis.caveats.iter().any(|caveat| of_lattice.contains(caveat)));
        }
    }
}

#[test]
fn their_miscibility_gap_lies_below_the_liquidus_and_decides_the_stability() {
    for (oxide, metal) in MELTS {
        let (melt, path) = (shipped(oxide), in_project(&format!("data/{oxide}-liquidus.csv")));
        let at =
            |x: f64, kelvin: f64| physical(&melt, &x.to_string(), &kelvin.to_string(), "101325");
        let stability = |x, kelvin| {
            analyse(&at(x, kelvin), melt.branch()).unwrap().properties.unwrap().stability
        };
        let (liquidus, _) = fit::read_measurements(path.as_ref(), metal).unwrap();
        for point in liquidus.iter().rev().step_by(liquidus.len() / 3) {
            assert_eq!(stability(point.x.to_f64(), point.kelvin.to_f64()), Stability::Stable);
        }
        let cold = isotherm(&at(0.5, 1200.0), melt.branch()).unwrap();
        let ([gap], [spinodal, _]) = (&cold.gaps[..], &cold.spinodals[..]) else {
            panic!("{cold:?}")
        };
        assert_eq!(
            [gap.x[0] - 0.002, gap.x[0] + 0.002, spinodal + 0.002].map(|x| stability(x, 1200.0)),
            [Stability::Stable, Stability::Metastable, Stability::Unstable]
        );
    }
}

#[test]
fn the_older_energies_say_where_they_miss_the_liquidus() {
    let desk = Desk::new();
    for name in ["na2o", "na2o-polyhedron", "k2o-polyhedron"] {
        for (x, is_marked) in [(0.7, false), (0.85, true)] {
            let result = desk.json(&format!("solve --energies {name} --x {x} --temperature 1473"));
            assert_eq!(result["caveats"].to_string().contains("misses-liquidus"), is_marked);
        }
    }
}

#[test]
fn a_fit_recovers_an_excess_term() {
    let desk = Desk::new();
    let truth = desk.json("sweep --energies na2o-melt --x 0.8:0.96:3 --temperature 1800");
    let row =
        |point: &serde_json::Value| format!("{},1800,{},1e-4\n", point["x"], point["log10_a_SiO2"]);
    let rows: String = truth["points"].as_array().unwrap().iter().map(row).collect();
    let text = shipped("na2o").to_toml();
    let line = text.lines().find(|line| line.starts_with("12 = ")).unwrap();
    desk.write("a.csv", format!("x,T_K,log10_a_SiO2,uncertainty\n{rows}"));
    desk.write("start.toml", text.replace(line, ""));
    let report = desk.json(
        "fit a.csv --modifier Na --energies start.toml --parameters excess.12.h --out o.toml",
    );
    let wanted: f64 = line[5..].parse().unwrap();
    assert_abs_diff_eq!(number(&report["parameters"][0]["value"]), wanted, epsilon = 1e-3);
}

#[test]
fn a_database_of_solids_that_the_liquid_cannot_join_is_refused() {
    let desk = Desk::new();
    for (text, flags, cause) in [
        ("PHASE QUARTZ % 1 1 !", "", "--pure-liquids"),
        ("FUNCT GSIO2L 298.15 -9E5; 6000 N !", "", "define both"),
        ("PHASE LIQUID:L % 1 1 !", "", "LIQUID already"),
        ("ELEMENT O GAS 16 0 0", "", "does not end"),
        ("FUNCTION A 298.15 0; 6000 N !", "--pure-liquids A", "two functions"),
        ("FUNCTION A 298.15 0; 6000 N !", "--pure-liquids A,B!", "no name"),
    ] {
        let command = format!("export --energies na2o-melt --solids s.tdb --out o.tdb {flags}");
        desk.write("s.tdb", text).run(command.trim()).exits(2).complains(&[cause]);
    }
}
