//! The excess Gibbs energy, and the two melts that it brings to the measured liquidus.

use crate::common::{Desk, PHYSICAL, SILICATE, energies, fit_of, in_project, number, physical};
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
            let (data, _) = fit_of(metal).read_measurements(path.as_ref()).unwrap();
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
            let of_lattice = [Caveat::NearlyPureSilica, Caveat::RingsAndCages];
            assert!(!analysis.caveats.iter().any(|caveat| of_lattice.contains(caveat)));
        }
    }
}

#[test]
fn they_are_stable_on_the_liquidus() {
    for (oxide, metal) in MELTS {
        let (melt, path) = (shipped(oxide), in_project(&format!("data/{oxide}-liquidus.csv")));
        let at =
            |x: f64, kelvin: f64| physical(&melt, &x.to_string(), &kelvin.to_string(), "101325");
        let stability = |x, kelvin| {
            analyse(&at(x, kelvin), melt.branch()).unwrap().properties.unwrap().stability
        };
        let (liquidus, _) = fit_of(metal).read_measurements(path.as_ref()).unwrap();
        for point in liquidus.iter().rev().step_by(liquidus.len() / 3) {
            assert_eq!(stability(point.x.to_f64(), point.kelvin.to_f64()), Stability::Stable);
        }
    }
}

/// The measured critical points; sodium's is of Haller, Blackburn and Simmons (1974).
#[test]
fn their_gaps_close_where_they_are_measured_to() {
    for (oxide, x, kelvin) in [("na2o", 0.92, 1110), ("k2o", 0.945, 828)] {
        let melt = shipped(oxide);
        let gaps = |kelvin: i32| {
            let problem = physical(&melt, "0.5", &kelvin.to_string(), "101325");
            isotherm(&problem, melt.branch()).unwrap().gaps
        };
        let [gap] = &gaps(kelvin - 10)[..] else { panic!("{oxide}") };
        assert!(gap.x[0] < x && x < gap.x[1] && gap.x[1] - gap.x[0] < 0.05, "{gap:?}");
        assert!(gaps(kelvin + 10).is_empty() && gaps(1900).is_empty());
    }
}

/// Near its critical point any mean-field gap is √3 times as wide as its spinodal, and both
/// widths go as the root of the distance in T.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_gap_is_followed_to_its_critical_point_and_decides_the_stability() {
    let melt = shipped("na2o");
    let at = |x: f64, kelvin: f64| physical(&melt, &x.to_string(), &kelvin.to_string(), "101325");
    let squared_width = |kelvin: f64| {
        let found = isotherm(&at(0.5, kelvin), melt.branch()).unwrap();
        let ([gap], &[left, right]) = (&found.gaps[..], &found.spinodals[..]) else {
            panic!("{kelvin}: {found:?}")
        };
        let ([low, high], step) = (gap.x, (right - left) / 20.0);
        assert_abs_diff_eq!((high - low) / (right - left), 3f64.sqrt(), epsilon = 0.01);
        let problems =
            [low - step, low + step, left + step, high - step, high + step].map(|x| at(x, kelvin));
        let analyses = analyse_all(&problems, melt.branch()).into_iter();
        let verdicts = analyses.map(|analysis| analysis.unwrap().properties.unwrap().stability);
        let (stable, metastable) = (Stability::Stable, Stability::Metastable);
        let expected = [stable, metastable, Stability::Unstable, metastable, stable];
        assert_eq!(Vec::from_iter(verdicts), expected, "{kelvin}");
        (high - low).powi(2)
    };
    let [far, near] = [1109.0, 1110.0].map(squared_width);
    let critical = 1110.0 + near / (far - near);
    approx::assert_relative_eq!(
        squared_width(critical - 0.02),
        0.02 * (far - near),
        max_relative = 0.2
    );
    assert_eq!(isotherm(&at(0.5, critical + 0.02), melt.branch()).unwrap(), Default::default());
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn a_fit_moves_the_gap_to_a_given_critical_point() {
    let desk = Desk::new();
    desk.copy("data/na2o-liquidus.csv", "a.csv");
    let fit = "fit a.csv --modifier Na --energies na2o-melt --out o.toml --critical-point";
    desk.json(&format!(
        "{fit} 91mol%,1000C --parameters excess.4.h,excess.4.s,excess.12.h,excess.12.s"
    ));
    let diagram = desk.json("phases --energies o.toml --temperature 980C:1020C:2");
    let [below, above] =
        [0, 1].map(|index| diagram["isotherms"][index]["gaps"].as_array().unwrap());
    assert!(below.len() == 1 && above.is_empty(), "{diagram}");
    desk.run(&format!("{fit} 0.7,1500 --parameters cell_volume"))
        .complains(&["critical point is missed"]);
    for (point, cause) in [("0.92", "give x and the temperature"), ("1,1100", "between the pure")] {
        desk.run(&format!("{fit} {point}")).exits(2).complains(&[cause]);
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
    desk.write("start.toml", text.replace(line, &line.replace("h = -", "h = ")));
    let report = desk.json(
        "fit a.csv --modifier Na --energies start.toml --parameters excess.12.h --out o.toml",
    );
    let wanted: f64 = line.split([' ', ',']).nth(5).unwrap().parse().unwrap();
    assert_abs_diff_eq!(number(&report["parameters"][0]["value"]), wanted, epsilon = 1e-3);
}

#[test]
fn a_database_of_solids_that_the_liquid_cannot_join_is_refused() {
    let desk = Desk::new();
    for (text, flags, cause) in [
        ("PHASE QUARTZ % 1 1 !", "", "--pure-liquids"),
        ("FUNCT GSIO2L 298.15 -9E5; 6000 N !", "", "define both"),
        ("PHASE LIQUID:L % 1 1 !", "", "LIQUID already"),
        ("PHASE IONIC_LIQ:Y % 2 1 1 !", "", "IONIC_LIQ already"),
        ("PHASE SLAG:L % 1 1 !", "", "SLAG already"),
        ("PARA G(LIQUID,SIO2;0) 298.15 GSIO2L#; 6000 N !", "", "LIQUID already"),
        ("ELEMENT O GAS 16 0 0 ! FUNCTION GSIO2L 298.15 0; 6000 N !", "", "define both"),
        ("FUNCT A 298.15 GSIO2L#+1.E5*LN(T); 900 Y 2*B; 6000 N REF1 !", "", "function B, and"),
        ("ELEMENT O GAS 16 0 0", "", "does not end"),
        ("FUNCTION A 298.15 0; 6000 N !", "--pure-liquids A", "two functions"),
        ("FUNCTION A 298.15 0; 6000 N !", "--pure-liquids A,B!", "no name"),
    ] {
        let command = format!("export --energies na2o-melt --solids s.tdb --out o.tdb {flags}");
        desk.write("s.tdb", text).run(command.trim()).exits(2).complains(&[cause]);
    }
    desk.copy("data/na2o-solids.tdb", "s.tdb");
    desk.run("export --energies k2o-melt --solids s.tdb --out o.tdb")
        .exits(2)
        .complains(&["GNA2OL"]);
}
