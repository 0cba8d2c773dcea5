//! The composition and the pressure that are sought, and the steps in the potentials toward them.

use crate::simulate::statistics::expansion::{Expansion, shortened};
use crate::{Error, Problem, Result};
use nalgebra::{DMatrix, DVector};

/// Below this K·L³, the mean number of molecules, a gas is thin. It is then sampled with at least
/// the second number, and reweighted.
const THIN_MOLECULES: f64 = 1.5;
const SAMPLED_MOLECULES: f64 = 0.5;
/// The most by which a cautious step changes a potential, in kT.
pub(super) const LONGEST_STEP: f64 = 0.5;
/// Added to each variance, so that a species that is absent or hardly varies gets a finite step.
const LEAST_VARIANCE: f64 = 0.05;

#[derive(Clone)]
pub(crate) struct Goal {
    /// The site classes that it allows, with the vacancy.
    pub classes: Vec<usize>,
    /// The species whose numbers fix all others, the central one first. The rest have μ = 0.
    pub free: Vec<usize>,
    pub fractions: Vec<f64>,
    /// With the energy of a cell.
    pub k: f64,
}

impl Goal {
    pub fn new(problem: &Problem) -> crate::Result<Self> {
        let balance = problem.balance();
        let classes = balance.positive_unknowns().ok_or_else(|| problem.infeasibility())?.unknowns;
        let mut free = Vec::new();
        for species in 0..balance.rows.len() {
            let mut equations = balance.restricted(&classes);
            equations.rows =
                free.iter().chain([&species]).map(|&row| equations.rows[row].clone()).collect();
            let echelon = equations.echelon(&Vec::from_iter(0..classes.len()));
            if echelon.is_some_and(|echelon| echelon.basic.len() > free.len()) {
                free.push(species);
            }
        }
        let fractions = problem.composition.0.iter().map(|y| y.to_f64()).collect();
        Ok(Self { classes, free, fractions, k: problem.k.to_f64() })
    }

    pub fn is_thin(&self, sites: f64) -> bool {
        self.k * sites < THIN_MOLECULES
    }

    /// The same at the pressure at which it is sampled.
    pub fn sampled(&self, sites: f64) -> Self {
        Self { k: self.k.max(SAMPLED_MOLECULES / sites), ..self.clone() }
    }

    /// The change of all potentials, from that of the free ones.
    fn spread(&self, change: DVector<f64>) -> DVector<f64> {
        let mut all = DVector::zeros(self.fractions.len() + 2);
        self.free.iter().zip(&change).for_each(|(&species, change)| all[species] = *change);
        all
    }

    /// Newton's step to the goal, and the largest relative change that it makes in a number of
    /// particles or in K. It is taken in logarithms, in which a dilute gas is linear.
    pub fn shift(&self, state: &Expansion, sites: f64) -> Option<(DVector<f64>, f64)> {
        let Expansion { means, slopes, log_sum, .. } = state;
        let slope = |row: usize, column: usize| match (self.free[row], self.free[column]) {
            (0, by) => means[by] / log_sum,
            (species, by) => slopes[(species, by)] / means[species] - slopes[(0, by)] / means[0],
        };
        let (count, of_pressure) = (self.free.len(), (self.k * sites / log_sum).ln());
        let miss = |row: usize, _| match self.free[row] {
            0 => of_pressure,
            species => (self.fractions[species] * means[0] / means[species]).ln(),
        };
        let change =
            DMatrix::from_fn(count, count, slope).lu().solve(&DVector::from_fn(count, miss))?;
        let change = change.iter().all(|entry| entry.is_finite()).then(|| self.spread(change))?;
        let gains = slopes * &change;
        let sizes = self.free.iter().map(|&species| (gains[species] / means[species]).abs());
        Some((change, sizes.fold(of_pressure.abs(), f64::max)))
    }

    /// A cautious step toward these numbers of particles.
    pub(super) fn toward(&self, wanted: &DVector<f64>, state: &Expansion) -> Result<DVector<f64>> {
        let mut stiffness = state.slopes.select_rows(&self.free).select_columns(&self.free);
        for j in 0..self.free.len() {
            stiffness[(j, j)] = 1.02 * stiffness[(j, j)] + LEAST_VARIANCE;
        }
        let misses = wanted.select_rows(&self.free) - state.means.select_rows(&self.free);
        let change = stiffness.lu().solve(&misses).ok_or_else(|| {
            Error::NotConverged("the covariances of the particle numbers are singular".into())
        })?;
        Ok(self.spread(shortened(&(change * 0.7), LONGEST_STEP)))
    }

    /// A step toward the goal that changes no number by more than `most`, in its logarithm. A
    /// species that is never seen needs a higher potential.
    pub fn cautious_shift(&self, state: &Expansion, sites: f64, most: f64) -> Result<DVector<f64>> {
        if let Some((change, size)) = self.shift(state, sites) {
            return Ok(&change * (most / size).min(most / change.amax()).min(1.0));
        }
        if let Some(&absent) = self.free.iter().find(|&&species| state.means[species] == 0.0) {
            let mut change = &state.potentials * 0.0;
            change[absent] = LONGEST_STEP;
            return Ok(change);
        }
        // The molecules so far are all of one kind, so the covariances cannot be inverted.
        self.toward(&(DVector::from(self.fractions.clone()) * state.means[0]), state)
    }
}
