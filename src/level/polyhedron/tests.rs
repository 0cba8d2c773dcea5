//! The fixed starts against random ones, and the derivatives that no identity covers.

use super::solver::BranchProblem;
use crate::level::face::descent::{Termination, descend};
use crate::level::face::starts::{start_at, starting_shares};
use crate::level::face::support::Support;
use crate::level::solve::solve;
use crate::problem::approximation::Level;
use crate::problem::examples::simple_problem;
use crate::thermo::molar::Molar;
use crate::{Branch, Model, random};
use itertools::Itertools;
use nalgebra::DVector;
use rayon::prelude::*;
use std::sync::Arc;

const RANDOM_STARTS: usize = 50;

/// The lowest g that descents from random mixtures and densities reach.
fn lowest_from_random_starts(branch: &BranchProblem, seed: u64) -> f64 {
    let support = Arc::new(Support::whole(&branch.problem, branch.terms.clone()).unwrap());
    let (corners, mut rng, mut minima) =
        (starting_shares(&support), random::Rng::new(seed), Vec::new());
    for _ in 0..RANDOM_STARTS {
        let spread = rng.pick(&[1.0, 3.0, 6.0]);
        let weights: Vec<f64> = corners.iter().map(|_| (spread * rng.normal()).exp()).collect();
        let mixed: DVector<f64> = corners.iter().zip(&weights).map(|(corner, w)| corner * *w).sum();
        let mut shares = mixed / weights.iter().sum::<f64>();
        shares[0] = rng.uniform(0.1, 1.0).powi(2);
        let end = start_at(&support, &shares)
            .map(|start| descend(support.clone(), start, &minima.iter().collect_vec()));
        if let Some(Termination::Minimum(found)) = end {
            minima.push(found);
        }
    }
    minima.iter().map(|minimum| minimum.g).fold(f64::INFINITY, f64::min)
}

/// What is wrong with the solver's answer to one of the survey's problems.
fn faults(model: &Model, seed: u64) -> Vec<String> {
    let problem = random::surveyed(model, seed).with_level(Level::Polyhedron(None)).unwrap();
    let solution = match solve(&problem) {
        Ok(solution) => solution,
        Err(error) => return vec![format!("seed {seed}: {error}")],
    };
    let missed = |(of_branch, branch): (&BranchProblem, Branch)| {
        let ours = solution.on_branch(branch).map_or(f64::INFINITY, |state| state.g);
        let theirs = lowest_from_random_starts(of_branch, seed);
        (theirs + 1e-8 * (1.0 + theirs.abs()) < ours)
            .then(|| format!("seed {seed}, {branch:?}: {theirs} < {ours}"))
    };
    let branches = BranchProblem::all(&problem).unwrap();
    branches.iter().zip([Branch::Disordered, Branch::Ordered]).filter_map(missed).collect()
}

#[test]
fn no_random_start_ends_below_the_solvers_minimum() {
    let seeds = (0..random::repetitions(6, 2000)).into_par_iter();
    let model = Model::built_in("silicate").unwrap();
    // At seed 500 the two lowest minima of each branch differ only in traces.
    let found: Vec<String> = seeds.chain([500]).flat_map(|seed| faults(&model, seed)).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn the_response_of_the_tetrahedra_matches_differences() {
    const STEP: f64 = 1e-5;
    for branch in [Branch::Disordered, Branch::Ordered] {
        let at = |x: f64| {
            let problem = simple_problem(["-3", "0.6", &x.to_string(), "0.3"]).unwrap();
            let solution = solve(&problem.with_level(Level::Polyhedron(None)).unwrap()).unwrap();
            solution.on_branch(branch).unwrap().clone()
        };
        let [below, above] = [0.55 - STEP, 0.55 + STEP].map(|x| at(x).qn().unwrap());
        let response = Molar::new(&at(0.55)).unwrap().by_composition().unwrap().qn.unwrap();
        let differences: Vec<f64> =
            above.iter().zip(below).map(|(a, b)| (a - b) / (2.0 * STEP)).collect();
        approx::assert_abs_diff_eq!(response[..], differences[..], epsilon = 1e-6);
    }
}
