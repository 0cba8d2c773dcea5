//! Identities that hold at every level and symmetry. A new level is held to them too.

use super::{Pmfs, State};
use crate::level::solve::solve;
use crate::problem::approximation::{Level, Order};
use crate::problem::examples::silicate_problem;
use crate::thermo::Structure;
use crate::thermo::molar::Molar;
use crate::thermo::structure::tetrahedra;
use crate::{Approximation, Problem};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Of the central differences, as a part of the value. Smaller ones would show the solvers' tolerances.
const STEP: f64 = 5e-3;

fn lowest(problem: Problem, level: Level) -> State {
    solve(&problem.with_level(level).unwrap()).unwrap().lowest().clone()
}

/// x, K, the energy of the first Si-O-M class, and a factor on all energies.
type Inputs = [f64; 4];

fn silicate(level: Level, [x, k, bond, factor]: Inputs) -> State {
    let contact = if level == Level::Edge { 0.0 } else { 0.6 * factor };
    let [first, second] = [bond * factor, -2.5 * factor];
    let text = format!(
        "unit = 'kT'\n[site]\nSi-O-M_55 = {first}\nSi-O-M_125 = {second}\n[contact]\nall = {contact}"
    );
    lowest(silicate_problem(&text, &x.to_string(), &k.to_string()).unwrap(), level)
}

fn drawn(seed: u64) -> Inputs {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    [0.1..0.25, 0.05..0.15, -3.5..-2.0, 0.9..1.1].map(|range| random.random_range(range))
}

fn shannon<'a>(pmf: impl IntoIterator<Item = &'a f64>) -> f64 {
    -pmf.into_iter().filter(|p| **p > 0.0).map(|p| p * p.ln()).sum::<f64>()
}

/// An edge is empty, or has an atom at either end.
fn edge_entropy(site: &[f64]) -> f64 {
    shannon(&[2.0 * site[0] - 1.0]) + 2.0 * shannon(&site[1..])
}

fn site_pmf(state: &State) -> Vec<f64> {
    let by_class = state.site_pmf();
    state.problem().model().sites().class_of.iter().map(|&class| by_class[class]).collect()
}

/// Eq. (66), with a face that is empty or has its atoms on one diagonal.
fn face_level_entropy(Pmfs { site, diagonals }: &Pmfs) -> f64 {
    let face = |pair: &[Vec<f64>]| {
        shannon(pair[0][1..].iter().chain(&pair[1][1..]).chain(&[pair[0][0] + pair[1][0] - 1.0]))
    };
    diagonals.chunks(2).map(face).sum::<f64>() - 9.0 * edge_entropy(site) + 7.0 * shannon(site)
}

/// Bethe's entropy of the sites and diagonals in use, or else Kikuchi's, with a region for each
/// place of a Si. That has the weight 1 with its four oxygens' kinds, −1 with two, and 2 with one.
fn polyhedron_entropy(state: &State) -> f64 {
    let (model, is_ordered) = (state.problem().orbits(), state.order() == Some(Order::Ordered));
    let scale = if is_ordered { 2.0 } else { 1.0 };
    let whole = |by_class: &[f64], size: &dyn Fn(usize) -> usize| {
        let members = (1..by_class.len()).flat_map(|j| vec![by_class[j] * scale; size(j)]);
        let occupied: Vec<f64> = members.collect();
        [vec![1.0 - occupied.iter().sum::<f64>()], occupied].concat()
    };
    let pairs = state.class_pmf().unwrap();
    let site = whole(&state.orbit_pmf(), &|j| model.class_size(j));
    let diagonal = whole(&pairs, &|j| model.diagonal_classes()[j].members.len());
    let lattice = match is_ordered {
        true => 6.0 * shannon(&diagonal) - 11.0 * shannon(&site),
        false => face_level_entropy(&Pmfs { site, diagonals: [(); 6].map(|()| diagonal.clone()) }),
    };
    // For each hand: the probabilities at one place, of two of its oxygens by their bridges.
    let mut edges = [[0.0; 3]; 2];
    for (class, p) in
        model.diagonal_classes().iter().zip(pairs).filter(|(class, _)| class.overlapping)
    {
        for ends in &class.members {
            let names = ends.map(|end| &model.configurations()[end]);
            let bridges = names.iter().filter(|name| !name.contains('M')).count();
            edges[usize::from(names[0].contains("Si++-"))][bridges] += p * scale;
        }
    }
    let place = |[none, one, two]: [f64; 3]| {
        let (filled, empty) = (none + one + two, 1.0 - none - one - two);
        let by_kinds =
            tetrahedra((two + one / 2.0) / filled, two / filled).into_iter().zip([1, 4, 6, 4, 1]);
        let corners: Vec<f64> =
            by_kinds.flat_map(|(share, ways)| vec![filled * share / ways as f64; ways]).collect();
        shannon(corners.iter().chain(&[empty]))
            - 6.0 * shannon(&[empty, none, one / 2.0, one / 2.0, two])
            + 8.0 * shannon(&[empty, none + one / 2.0, two + one / 2.0])
    };
    (lattice + edges.into_iter().filter(|edge| edge[0] > 0.0).map(place).sum::<f64>()) / scale
}

/// Per lattice site, from the PMFs of whole clusters.
fn unreduced_entropy(state: &State) -> f64 {
    match state.problem().level.approximation() {
        Approximation::Edge => {
            3.0 * edge_entropy(&site_pmf(state)) - 5.0 * shannon(&site_pmf(state))
        }
        Approximation::Face => face_level_entropy(&state.pmfs().unwrap()),
        Approximation::Cube => crate::level::cube::unreduced::entropy(state),
        Approximation::Polyhedron => polyhedron_entropy(state),
    }
}

fn assert_identities(level: Level, inputs: Inputs) {
    let [x, k, _, factor] = inputs;
    let state = silicate(level, inputs);
    let [by_x, by_k, by_bond, by_factor] = std::array::from_fn(|which| {
        let moved = |steps: f64| {
            let mut moved = inputs;
            moved[which] *= 1.0 + steps * STEP;
            silicate(level, moved)
        };
        let states = [-2.0, -1.0, 1.0, 2.0].map(moved);
        move |of: fn(&State) -> f64| {
            let [a, b, c, d] = states.each_ref().map(of);
            (a - 8.0 * b + 8.0 * c - d) / (12.0 * STEP * inputs[which])
        }
    });
    let molar = Molar::new(&state).unwrap();
    let volume = state.occupancy.recip();
    let structure = Structure::of(&state).unwrap();
    let qn = state.qn().or(structure.qn_pair_estimate).unwrap();
    let bridges: f64 = qn.iter().zip(0..).map(|(share, n)| share * f64::from(n)).sum();
    let silicon = x / (1.0 + x);
    for (identity, found, expected) in [
        ("dg/dK", by_k(|state| state.g), volume),
        ("dg/dU", by_bond(|state| state.g), factor * state.site_fractions[2]),
        ("the energy", by_factor(|state| state.g) * factor, state.energy()),
        ("the entropy", state.entropy(), unreduced_entropy(&state) * volume),
        ("g", state.g, state.energy() + (k - unreduced_entropy(&state)) * volume),
        // The potentials are the intercepts of this slope, so this is the Gibbs-Duhem relation.
        ("dG/dx", molar.slope().unwrap(), by_x(|state| Molar::new(state).unwrap().gibbs())),
        (
            "d²G/dx²",
            molar.curvature().unwrap(),
            by_x(|state| Molar::new(state).unwrap().slope().unwrap()),
        ),
        (
            "dv/dK",
            molar.by_log_pressure().unwrap().volume,
            k * by_k(|state| state.occupancy.recip()),
        ),
        (
            "Si's bonds",
            2.0 * structure.bridging_oxygen + structure.non_bridging_oxygen,
            4.0 * silicon,
        ),
        ("Si's bridges", 1.0 + bridges * silicon, 1.0 + 2.0 * structure.bridging_oxygen),
    ] {
        let agrees = approx::relative_eq!(found, expected, max_relative = 1e-6);
        assert!(agrees, "{identity} at {level:?}, {inputs:?}: {found} against {expected}");
    }
}

/// The cube level is slow, so only `make survey` tries it.
#[test]
fn every_level_obeys_the_identities() {
    for (level, seed) in
        Level::ALL.into_iter().chain([Level::Polyhedron(Some(Order::Ordered))]).zip(0..)
    {
        if level != Level::Cube || crate::random::repetitions(0, 1) > 0 {
            assert_identities(level, drawn(seed));
        }
    }
}

/// States that differ only by rounding must have one curvature.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_cube_levels_curvature_is_free_of_rounding_noise() {
    let curvature = |x: f64| {
        let state = silicate(Level::Cube, [x, 0.115, -2.2, 1.07]);
        Molar::new(&state).unwrap().curvature().unwrap()
    };
    for x in [0.108_000_000_1, 0.108_000_000_2, 0.108_000_000_3] {
        assert_relative_eq!(curvature(x), curvature(0.108), max_relative = 3e-7);
    }
}

#[test]
fn every_level_has_the_ideal_gas_as_its_limit() {
    for level in Level::ALL {
        // M2O has fifteen configurations.
        let states = [
            (lowest(Problem::hard_core("1e-7").unwrap(), level), 1.0),
            (silicate(level, [0.0, 1e-7, 0.0, 0.0]), 15.0),
        ];
        for (state, configurations) in states {
            assert_abs_diff_eq!(state.g, f64::ln(1e-7 / configurations), epsilon = 1e-5);
            assert_relative_eq!(state.occupancy, 1e-7, max_relative = 1e-5);
            assert_abs_diff_eq!(state.theta, 0.5, epsilon = 1e-5);
        }
    }
}

#[test]
fn the_edge_level_has_bethes_closed_form() {
    for rho in [0.01f64, 0.1, 0.3, 0.45] {
        let k = 5.0 * (1.0 - rho).ln() - 3.0 * (1.0 - 2.0 * rho).ln();
        let problem = Problem::hard_core(&k.to_string()).unwrap().with_level(Level::Edge);
        let solution = solve(&problem.unwrap()).unwrap();
        let g = (rho * (1.0 - rho).powi(5) / (1.0 - 2.0 * rho).powi(6)).ln();
        // The ends of a diagonal are independent, given the corner between them.
        let both_vacant = rho + (1.0 - 2.0 * rho).powi(2) / (1.0 - rho);
        let state = solution.lowest();
        let precise = crate::level::precise::minimum(&solution, Default::default(), 20).unwrap();
        assert_abs_diff_eq!(
            [state.g, precise.refined.g.to_f64(), state.occupancy, state.theta][..],
            [g, g, rho, rho / (1.0 - both_vacant)][..],
            epsilon = 1e-12
        );
    }
}
