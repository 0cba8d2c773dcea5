//! Melt properties against high-precision differences and the thermodynamic identities.

use crate::common::{
    Desk, FACE_FIT, MELT, PHYSICAL, ZERO, assert_snapshot, energies, float, lowest_g, physical,
    precise_g, reduced, unfitted,
};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::Phase;
use nnecvm::thermo::{Properties, Stability, analyse, isotherm};
use nnecvm::{Branch, Energies};
use rug::Float;

const R: &str = "8.31446261815324";

fn properties(energies: &Energies, [x, kelvin, pascal]: [f64; 3]) -> Properties {
    let problem = physical(energies, &x.to_string(), &kelvin.to_string(), &pascal.to_string());
    analyse(&problem, Branch::Global).unwrap().properties.unwrap()
}

#[test]
fn derivatives_match_differences_of_re_solved_states() {
    let set = energies(PHYSICAL);
    // A melt, a gas and a close-packed state.
    for place in [["0.6", "1500", "1e5"], ["0.1", "1500", "1e5"], ["0.7", "1500", "2e10"]] {
        let [x, t, p] = place.map(float);
        let step = float("1e-15");
        // G in J per mole of oxide, with x, T and P each moved by whole relative steps.
        let gibbs = |x: &Float, moves: [i32; 3]| {
            let [x, t, p] = [0, 1, 2].map(|i| (step.clone() * moves[i] + 1u8) * [x, &t, &p][i]);
            let [x_text, t_text, p_text] =
                [&x, &t, &p].map(|value| value.to_string_radix(10, Some(30)));
            precise_g(&physical(&set, &x_text, &t_text, &p_text), 60) * (x + 1u8) * t * float(R)
        };
        let first = |x0: &Float, axis: usize| {
            let side = |sign: i32| gibbs(x0, [0, 1, 2].map(|i| if i == axis { sign } else { 0 }));
            (side(1) - side(-1)) / 2u8 / &step / [x0, &t, &p][axis]
        };
        let centre = gibbs(&x, [0; 3]);
        let second = |up: [i32; 3]| {
            (gibbs(&x, up) + gibbs(&x, up.map(|m| -m)) - centre.clone() * 2u8) / &step / &step
        };
        let (tt, pp) = (second([0, 1, 0]), second([0, 0, 1]));
        let tp = (second([0, 1, 1]) - &tt - &pp) / 2u8;
        let pure = [float("1"), float("0")];
        let mixing = |of: &dyn Fn(&Float) -> Float| {
            of(&x) - of(&pure[0]) * &x - of(&pure[1]) * (1u8 - x.clone())
        };
        let (volume, slope, entropy) = (first(&x, 2), first(&x, 0), -mixing(&|x| first(x, 1)));
        let mixed = mixing(&|x| gibbs(x, [0; 3]));
        let found = properties(&set, [&x, &t, &p].map(Float::to_f64));
        for (analytic, difference) in [
            (found.molar_volume_cm3_mol * 1e-6, volume.clone()),
            (found.gibbs_mixing_kj_mol * 1e3, mixed.clone()),
            (found.entropy_mixing_j_mol_k, entropy.clone()),
            (found.enthalpy_mixing_kj_mol * 1e3, mixed + entropy * &t),
            (
                found.mu_sio2_kj_mol.unwrap() * 1e3,
                slope.clone() * (1u8 - x.clone()) + &centre - gibbs(&pure[0], [0; 3]),
            ),
            (found.mu_m2o_kj_mol.unwrap() * 1e3, -slope * &x + &centre - gibbs(&pure[1], [0; 3])),
            (found.heat_capacity_j_mol_k.unwrap(), -tt / &t),
            (found.thermal_expansion_per_k.unwrap(), tp / &t / &p / &volume),
            (found.compressibility_per_pa.unwrap(), -pp / &p / &p / &volume),
        ] {
            assert_relative_eq!(
                analytic,
                difference.to_f64(),
                epsilon = 1e-25,
                max_relative = 1e-8
            );
        }
    }
}

#[test]
fn gibbs_duhem_and_the_maxwell_relations_hold() {
    let (set, [x, t, p]) = (unfitted(&energies(FACE_FIT)), [0.6, 1500.0, 1e8]);
    let along = |[dx, dt, dp]: [f64; 3]| {
        let [above, below] =
            [1.0, -1.0].map(|sign| properties(&set, [x + sign * dx, t + sign * dt, p + sign * dp]));
        move |of: fn(&Properties) -> f64| (of(&above) - of(&below)) / (2.0 * (dx + dt + dp))
    };
    let (by_x, by_t, by_p) =
        (along([1e-5, 0.0, 0.0]), along([0.0, 0.01, 0.0]), along([0.0, 0.0, 1e5]));
    let at = properties(&set, [x, t, p]);
    assert_relative_eq!(
        x * by_x(|q| q.log10_a_sio2.unwrap()),
        (x - 1.0) * by_x(|q| q.log10_a_m2o.unwrap()),
        max_relative = 1e-7
    );
    assert_abs_diff_eq!(
        at.gibbs_mixing_kj_mol,
        x * at.mu_sio2_kj_mol.unwrap() + (1.0 - x) * at.mu_m2o_kj_mol.unwrap(),
        epsilon = 1e-10
    );
    // ∂μ/∂P is the partial volume, ∂μ/∂T the partial entropy, and ∂α/∂P = −∂κ/∂T.
    let partial_volume = at.molar_volume_cm3_mol - x * by_x(|q| q.molar_volume_cm3_mol);
    assert_relative_eq!(
        by_p(|q| q.mu_m2o_kj_mol.unwrap()) * 1e9,
        partial_volume,
        max_relative = 1e-6
    );
    let partial_entropy = at.entropy_mixing_j_mol_k - x * by_x(|q| q.entropy_mixing_j_mol_k);
    assert_relative_eq!(
        by_t(|q| q.mu_m2o_kj_mol.unwrap()) * -1e3,
        partial_entropy,
        max_relative = 1e-6
    );
    let expansion = by_p(|q| q.thermal_expansion_per_k.unwrap());
    assert_relative_eq!(
        expansion,
        -by_t(|q| q.compressibility_per_pa.unwrap()),
        epsilon = 0.0,
        max_relative = 1e-5
    );
}

#[test]
fn a_pure_oxide_has_activity_one() {
    for set in [energies(PHYSICAL), unfitted(&energies(FACE_FIT))] {
        let [silica, soda] = [1.0, 0.0].map(|x| properties(&set, [x, 1500.0, 1e5]));
        assert_eq!(
            [silica.a_sio2, silica.a_m2o, soda.a_sio2, soda.a_m2o],
            [1.0, 0.0, 0.0, 1.0].map(Some)
        );
        assert_eq!([silica.gibbs_mixing_kj_mol, soda.gibbs_mixing_kj_mol], [0.0; 2]);
    }
    // The gas of pure M2O is ideal.
    let gas = properties(&energies(PHYSICAL), [0.0, 1500.0, 1.0]);
    assert_relative_eq!(gas.thermal_expansion_per_k.unwrap(), 1.0 / 1500.0, max_relative = 1e-6);
    assert_relative_eq!(gas.heat_capacity_j_mol_k.unwrap(), float(R).to_f64(), max_relative = 1e-6);
}

#[test]
fn density_follows_from_the_masses_and_the_cell() {
    // Close packing puts one oxygen in two cells; K2Si2O5 weighs 214.3616 g/mol and has five.
    let set = energies(ZERO)
        .with_cell_volume(crate::common::exact("1e-29"))
        .unwrap()
        .with_modifier("K")
        .unwrap();
    let expected = 214.3616 / 5.0 / (2.0 * 1e-23 * 6.02214076e23);
    assert_relative_eq!(
        properties(&set, [2.0 / 3.0, 1000.0, 1e10]).density_g_cm3,
        expected,
        max_relative = 1e-12
    );
}

#[test]
fn all_units_give_one_result() {
    let g = |unit: &str, size: f64| {
        let text = format!("unit = '{unit}'\ncell_volume = '6A3'\n[contact]\nall = {size:e}");
        lowest_g(&physical(&energies(&text), "0.8", "1000", "1e8"))
    };
    let expected = lowest_g(&reduced(
        &energies("unit = 'kT'\n[contact]\nall = 1"),
        "0.8",
        "6e-22/1.380649e-20",
    ));
    for found in [
        g("kT", 1.0),
        g("kJ/mol", 8.31446261815324),
        g("J/mol", 8314.46261815324),
        g("eV", 0.08617333262145179),
    ] {
        assert_abs_diff_eq!(found, expected, epsilon = 1e-12);
    }
}

#[test]
fn oxygen_kinds_and_tetrahedra_keep_the_stoichiometry() {
    let structure = |problem| analyse(&problem, Branch::Global).unwrap().structure.unwrap();
    let plain = structure(reduced(&energies(&MELT.replace("-3.0", "-30")), "0.5", "1e-4"));
    assert_abs_diff_eq!(
        [plain.bridging_oxygen, plain.non_bridging_oxygen][..],
        [1.0 / 3.0, 2.0 / 3.0][..],
        epsilon = 1e-10
    );
    let ordered = structure(reduced(
        &energies(&(MELT.replace("-3.0", "-30") + "[shared]\nBO-NBO = -0.4")),
        "0.5",
        "1e-4",
    ));
    for shares in [plain.qn_pair_estimate.unwrap(), ordered.qn_pair_estimate.unwrap()] {
        assert_abs_diff_eq!(
            shares.iter().zip(0..).map(|(q, n)| q * f64::from(n)).sum::<f64>(),
            2.0,
            epsilon = 1e-9
        );
    }
    assert!(ordered.qn_pair_estimate.unwrap()[2] > plain.qn_pair_estimate.unwrap()[2] + 0.05);
    // Without pairs the distribution is binomial.
    let sites = reduced(&energies("unit = 'kT'\n[site]\nSi-O-M_55 = -40"), "0.5", "1");
    let binomial = structure(sites.with_approximation(nnecvm::Approximation::Edge).unwrap())
        .qn_pair_estimate
        .unwrap();
    assert_abs_diff_eq!(
        binomial[..],
        [1.0, 4.0, 6.0, 4.0, 1.0].map(|ways| ways / 16.0)[..],
        epsilon = 1e-9
    );
}

#[test]
fn gaps_have_equal_activities_and_the_stability_labels_follow_them() {
    // Unlike oxygens repel on a shared Si, which opens a gap among the silica-rich melts.
    let set = energies(
        "unit = 'kJ/mol'\ncell_volume = 6e-30\n[site]\nSi-O-M_55 = -200\nSi-O-M_125 = -200\n[contact]\nall = 10\n[shared]\nBO-NBO = 4",
    );
    let found = isotherm(&physical(&set, "0", "1500", "1e5"), Branch::Global).unwrap();
    assert!(found.gaps[0].known_fault && found.gaps[0].x[0] == 0.0);
    let gap = found.gaps.last().filter(|gap| !gap.known_fault).unwrap();
    let at = |x: f64| properties(&set, [x, 1500.0, 1e5]);
    let [left, right] = gap.x.map(at);
    assert_abs_diff_eq!(left.log10_a_sio2.unwrap(), right.log10_a_sio2.unwrap(), epsilon = 1e-7);
    assert_abs_diff_eq!(left.log10_a_m2o.unwrap(), right.log10_a_m2o.unwrap(), epsilon = 1e-7);
    let spinodal = *found.spinodals.last().unwrap();
    let places = [
        gap.x[0] - 1e-4,
        gap.x[0] + 1e-4,
        spinodal - 1e-4,
        spinodal + 1e-4,
        gap.x[1] - 1e-4,
        gap.x[1] + 1e-4,
    ];
    use Stability::{Metastable, Stable, Unstable};
    assert_eq!(
        places.map(|x| at(x).stability),
        [Stable, Metastable, Unstable, Metastable, Metastable, Stable]
    );
}

#[test]
fn a_change_of_branch_lies_where_two_minima_cross() {
    let set = energies(&MELT.replace("-3.0", "-9").replace("0.6", "0.3"));
    let changes = isotherm(&reduced(&set, "0", "1e-4"), Branch::Global).unwrap().branch_changes;
    let change =
        changes.iter().find(|change| change.phases == [Phase::Melt, Phase::ClosePacked]).unwrap();
    let solution = nnecvm::solve(&reduced(&set, &change.x.to_string(), "1e-4")).unwrap();
    assert_abs_diff_eq!(solution.minima()[0].g, solution.minima()[1].g, epsilon = 1e-7);
}

#[test]
fn thermodynamic_outputs_are_locked() {
    let desk = Desk::new();
    let rounded = |arguments: &str| {
        let cell = |cell: &str| {
            cell.parse::<f64>()
                .map_or(cell.into(), |n| format!("{:.5e}", if n.abs() < 1e-13 { 0.0 } else { n }))
        };
        let line = |line: &str| line.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n";
        desk.run(arguments).exits(0).stdout.lines().map(line).collect::<String>()
    };
    desk.write("bare.toml", unfitted(&energies(FACE_FIT)).to_toml());
    assert_snapshot("melt_sweep", &rounded("sweep --energies melt.toml --x 0:1:6 --k 1e-4"));
    assert_snapshot(
        "na2o_sweep",
        &rounded("sweep --energies bare.toml --x 0.4:0.8:3 --temperature 1200C"),
    );
}
