//! The reduced form, held against the entropies of whole cubes, faces, edges and sites.

use super::entropy;
use crate::Approximation;
use crate::level::solve::solve;
use crate::level::state::{LevelMinimum, State};
use crate::model::cube::Corners;
use crate::problem::examples::simple_problem;
use crate::proof::exact::cube::FixedCubes;
use quickcheck::{Gen, QuickCheck};
use std::collections::HashMap;

/// Every state of the cube with its probability, from the admissibility matrices.
fn cube_pmf(state: &State) -> Vec<(Corners, f64)> {
    let LevelMinimum::Cube(minimum) = &*state.minimum else { panic!("not of the cube") };
    let (model, point) = (state.problem().model(), &minimum.point);
    let (cubes, sites, matrices) =
        (model.cubes().unwrap(), model.sites(), model.admissibility_matrices());
    let identity = sites.group.iter().position(|g| g.apply([1, 2, 3]) == [1, 2, 3]).unwrap();
    let mut pmf = vec![([0; 8], point.value.voids.cubes * state.occupancy)];
    let mut add = |corners: &Corners| {
        let potential = |face| {
            let side = point.support().renumbered[cubes.side(face, corners).unwrap() as usize]?;
            Some(point.potentials[side as usize])
        };
        let sum = (0..6).map(potential).sum::<Option<f64>>().filter(|_| *corners != [0; 8]);
        pmf.extend(sum.map(|sum| (*corners, sum.exp() * state.occupancy)));
    };
    FixedCubes::new(&matrices, &sites.group[identity], &sites.images[identity])
        .each([0; 8], 0, &mut add);
    pmf
}

fn marginal(pmf: &[(Corners, f64)], kept: std::ops::Range<usize>) -> HashMap<&[u16], f64> {
    let mut sums = HashMap::new();
    pmf.iter().for_each(|(corners, p)| *sums.entry(&corners[kept.clone()]).or_default() += p);
    sums
}

fn shannon(probabilities: impl Iterator<Item = f64>) -> f64 {
    -probabilities.filter(|p| *p > 0.0).map(|p| p * p.ln()).sum::<f64>()
}

/// Kikuchi's entropy per lattice site.
pub(crate) fn entropy(state: &State) -> f64 {
    let pmf = cube_pmf(state);
    let [site, edge, face, cube] =
        [1, 2, 4, 8].map(|corners| shannon(marginal(&pmf, 0..corners).into_values()));
    cube - 3.0 * face + 3.0 * edge - site
}

/// The errors of the reduced entropy, of the ceiling, and between two opposite faces.
fn errors(bond: f64, contact: f64, x: &str, k: f64) -> [f64; 3] {
    let problem =
        simple_problem([&bond.to_string(), &contact.to_string(), x, &k.to_string()]).unwrap();
    let solution = solve(&problem.with_approximation(Approximation::Cube).unwrap()).unwrap();
    let model = solution.lowest().problem().model();
    let state = solution.lowest();
    let LevelMinimum::Cube(minimum) = &*state.minimum else { panic!("not of the cube") };

    let pmf = cube_pmf(state);
    let seven = shannon(marginal(&pmf, 1..8).into_values());
    let cube = shannon(pmf.iter().map(|(_, p)| *p));
    let (below, above) = (marginal(&pmf, 0..4), marginal(&pmf, 4..8));
    let ceiling = entropy::ceiling(model, model.cubes().unwrap(), &minimum.point);
    [
        entropy(state) / state.occupancy - state.entropy(),
        (cube - seven) / state.occupancy - ceiling,
        below.iter().map(|(face, p)| (p - above[face]).abs()).sum(),
    ]
}

#[test]
fn the_reduced_entropy_is_the_unreduced_one() {
    fn holds(contact: u8, k: u8) -> bool {
        let errors = errors(0.0, f64::from(contact) / 128.0, "0", (f64::from(k) + 1.0) / 512.0);
        errors.iter().all(|error| error.abs() < 1e-8)
    }
    let seeded = Gen::from_size_and_seed(100, 12);
    let count = crate::random::repetitions(1, 10);
    QuickCheck::new().rng(seeded).tests(count).quickcheck(holds as fn(u8, u8) -> bool);
}

#[test]
#[ignore = "slow; `make survey` runs it"]
fn the_reduction_holds_with_shared_silicon() {
    let with_silicon = errors(-3.0, 0.6, "0.3", 0.1);
    assert!(with_silicon.iter().all(|error| error.abs() < 1e-8), "{with_silicon:?}");
}
