//! The search without symmetry: from the symmetric minima, and from seeded random starts.

use super::descent::local_minimum;
use super::graph::{DIAGONALS, Graph};
use super::point::{FACES, Point};
use crate::base::caveat::Remarks;
use crate::base::error::bad_input;
use crate::base::linear::largest;
use crate::level::Effort;
use crate::level::face::terms::Face;
use crate::level::face::{self, close_packing_remarks};
#[cfg(feature = "thermo")]
use crate::level::state::Sensitivity;
use crate::level::state::{LevelMinimum, Minimum, Refiner, Residuals, Solution, State, Summary};
use crate::problem::potentials::Potentials;
use crate::{Conditions, Energies, Error, Problem, Result, Symmetry};
use itertools::Itertools;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rug::Rational;
use std::sync::Arc;

/// τ of the random starts: melts, a gas, and close packing. Each is tried at every spread.
const START_TAUS: [f64; 4] = [0.5, 0.3, 0.9, 0.0];
/// How far their shares' logarithms are scattered.
const SPREADS: [f64; 4] = [0.5, 1.5, 1.5, 3.0];
/// A symmetric saddle is left by scattering its shares this much.
const NUDGE: f64 = 0.05;
const FIRST_ROUNDS: usize = 4;
/// Minima that agree this well in g and in the occupancy are taken for images of each other.
const SAME_MINIMUM: f64 = 1e-8;
/// PMFs that differ by less than this part of the occupancy are alike.
pub(super) const ALIKE: f64 = 1e-6;

fn scattered(mut point: Point, spread: f64, seed: usize) -> Option<Point> {
    let (mut random, states) =
        (Xoshiro256PlusPlus::seed_from_u64(seed as u64), point.graph.vacancy());
    for (index, log) in point.logs.iter_mut().enumerate().take(states + DIAGONALS) {
        *log += random.random_range(-1.0..1.0) * if index < states { spread } else { NUDGE };
    }
    point.restored(FIRST_ROUNDS)
}

/// The problem with each class's mean energy on all its pairs. It has symmetric minima.
fn averaged(problem: &Problem) -> Result<Problem> {
    if problem.energies.is_isotropic() {
        return Ok(problem.clone());
    }
    let classes = problem.model().diagonal_classes();
    let mut means = vec![0.0; classes.len()];
    for (pair, energy) in problem.pair_energies() {
        means[pair.class] += energy / (DIAGONALS * classes[pair.class].members.len()) as f64;
    }
    let energies = Energies::from_diagonals(problem.model(), &means[1..])?;
    let conditions = Conditions::Reduced(problem.k.clone());
    let averaged = Problem::new(&energies, problem.composition.clone(), conditions)?;
    // Any potentials are in the means already.
    Ok(if problem.potentials.is_some() {
        averaged.at_potentials(Potentials(Vec::new()))
    } else {
        averaged
    })
}

/// The cubic and the tetrahedral minima. Energies that differ between the diagonals may prefer
/// either hand, so then the mirror images are added.
fn symmetric_starts(problem: &Problem) -> Result<Vec<Point>> {
    let (averaged, mut starts) = (averaged(problem)?, Vec::new());
    for symmetry in [Symmetry::Tetrahedral, Symmetry::Cubic] {
        let solution = face::minima(&averaged.clone().with_symmetry(symmetry)?, Face)?;
        let orbits = problem.model().orbits(symmetry);
        for minimum in solution.minima().iter().filter_map(|state| state.minimum.feasible_point()) {
            starts.extend(Point::from_symmetric(problem, orbits, minimum));
            if symmetry == Symmetry::Tetrahedral && !problem.energies.is_isotropic() {
                let image = minimum.mirrored(&problem.model().twins(orbits));
                starts.extend(Point::from_symmetric(problem, orbits, &image));
            }
        }
    }
    Ok(starts)
}

fn from_symmetric(start: &Point, problem: &Problem, seed: usize) -> Option<Point> {
    match problem.energies.is_isotropic() && start.is_saddle() == Some(false) {
        true => Some(start.clone()),
        false => local_minimum(scattered(start.clone(), NUDGE, seed)?),
    }
}

fn random_starts(problem: &Problem) -> Vec<(Point, f64)> {
    let whole = Graph::unrestricted(problem, |_, _| true);
    let uniform = |tau: f64| {
        let graph = whole.keeping([vec![true; whole.vacancy()], vec![tau > 0.0]].concat())?;
        let logs = vec![-(graph.vacancy() as f64).ln(); graph.vacancy()];
        Some(Point::new(Arc::new(graph), logs, tau.ln()))
    };
    START_TAUS.into_iter().filter_map(uniform).cartesian_product(SPREADS).collect()
}

fn state(problem: &Arc<Problem>, point: Point) -> State {
    let mean_tau = (0..FACES).map(|face| point.face_tau(face)).sum::<f64>() / DIAGONALS as f64;
    let shares = point.graph.states.iter().zip(&point.logs).map(|(state, log)| (*state, log.exp()));
    let summary = Summary::new(problem, point.g(), point.y() + 2.0, shares.chain([(0, mean_tau)]));
    State::new(problem, summary, !point.graph.is_open, LevelMinimum::General(point))
}

pub(crate) fn minima(problem: &Problem, effort: Effort) -> Result<Solution> {
    let symmetric = symmetric_starts(problem)?;
    let random = if effort == Effort::Sample { Vec::new() } else { random_starts(problem) };
    let follow = |(seed, start)| from_symmetric(start, problem, seed);
    let search = |(seed, (start, spread))| local_minimum(scattered(start, spread, seed)?);
    let searched = random.into_par_iter().enumerate().map(search);
    let ends: Vec<_> = symmetric.par_iter().enumerate().map(follow).chain(searched).collect();

    let (shared, failed_starts) =
        (Arc::new(problem.clone()), ends.iter().filter(|end| end.is_none()).count());
    let mut minima: Vec<State> = Vec::new();
    for new in ends.into_iter().flatten().map(|point| state(&shared, point)) {
        let is_image = |known: &State| {
            (known.g - new.g).abs() < SAME_MINIMUM * (1.0 + new.g.abs())
                && (known.occupancy - new.occupancy).abs() < ALIKE
        };
        if !minima.iter().any(is_image) {
            minima.push(new);
        }
    }
    minima.sort_by(|a, b| a.g.total_cmp(&b.g));
    let is_undercut = |lowest: &State| {
        let floor = lowest.g - SAME_MINIMUM * (1.0 + lowest.g.abs());
        problem.energies.is_isotropic() && symmetric.iter().any(|start| start.g() < floor)
    };
    if minima.first().is_none_or(is_undercut) {
        let cause = "the descent without symmetry did not converge to the lowest minimum";
        return Err(Error::NotConverged(cause.into()));
    }
    Ok(Solution::new(minima, failed_starts))
}

impl Minimum for Point {
    /// Each pair's mass, as a sixth of that of a link of all diagonals.
    fn link_masses(&self, problem: &Problem) -> Vec<f64> {
        let mut masses = vec![0.0; problem.links.len()];
        for (diagonal, edges) in self.graph.edges.iter().enumerate() {
            for edge in edges {
                masses[edge.link] = self.log_mass(diagonal, edge).exp() / DIAGONALS as f64;
            }
        }
        masses
    }

    fn residuals(&self) -> Residuals {
        let of_rows = self.excesses().into_iter().flatten().flatten();
        Residuals {
            marginalization: largest(of_rows.chain(self.gap_excesses())),
            balance: self.basis.error(self.log_shares()),
            stationarity: largest(self.reduced_gradient().into_iter()),
        }
    }

    fn slope(&self, fractions: &[Rational]) -> f64 {
        let gradient = self.gradient();
        self.basis.slope(fractions, |j| gradient[j])
    }

    #[cfg(feature = "thermo")]
    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<Sensitivity<'a>> {
        super::response::sensitivity(self, self.link_masses(problem))
    }

    fn refiner<'a>(&'a self, _: &'a Problem, _: usize) -> Result<Refiner<'a>> {
        Err(bad_input!("more digits need a symmetry, cubic or tetrahedral"))
    }

    fn remarks(&self, _: &Problem) -> Remarks {
        close_packing_remarks(!self.graph.is_open)
    }
}
