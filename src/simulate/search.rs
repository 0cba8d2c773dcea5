//! The chemical potentials that give a composition and a pressure.

use super::moves::{Bath, Rng};
use super::system::System;
use super::{Clock, Halt};
use crate::Problem;
use crate::number::nearest_f64;
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 600;
const SWEEPS_A_STEP: usize = 48;
/// The most by which one step of the ascent changes a potential, in kT.
const LONGEST_STEP: f64 = 0.5;
/// The ascent first seeks this many central atoms, and then this much more at each step.
const FIRST_ATOMS: f64 = 8.0;
const GROWTH: f64 = 1.15;
/// Added to each variance, so that a species that is absent or hardly varies gets a finite step.
const LEAST_VARIANCE: f64 = 0.05;

/// The composition and the pressure that are sought.
pub(super) struct Goal {
    /// The site classes that it allows, with the vacancy.
    pub classes: Vec<usize>,
    /// The species whose numbers fix all others, the central one first. The rest have μ = 0.
    pub free: Vec<usize>,
    pub fractions: Vec<f64>,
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
            let rank = equations
                .echelon(&Vec::from_iter(0..classes.len()))
                .map_or(0, |echelon| echelon.basic.len());
            free.extend((rank > free.len()).then_some(species));
        }
        let fractions = problem.composition.0.iter().map(|y| nearest_f64(&y.0)).collect();
        Ok(Self { classes, free, fractions, k: problem.k.to_f64() })
    }

    /// The change of all potentials, from that of the free ones.
    fn spread(&self, change: DVector<f64>) -> DVector<f64> {
        let mut all = DVector::zeros(self.fractions.len());
        self.free.iter().zip(&change).for_each(|(&species, change)| all[species] = *change);
        all
    }

    /// Newton's step to the goal from a state with these numbers, their covariances, and this
    /// ln Ξ = K·L³. It is taken in logarithms, in which a dilute gas is linear.
    pub fn shift(
        &self,
        means: &DVector<f64>,
        covariances: &DMatrix<f64>,
        log_sum: f64,
        sites: f64,
    ) -> Option<DVector<f64>> {
        let slope = |row: usize, column: usize| match (self.free[row], self.free[column]) {
            (0, by) => means[by] / log_sum,
            (species, by) => {
                covariances[(species, by)] / means[species] - covariances[(0, by)] / means[0]
            }
        };
        let miss = |row: usize, _| match self.free[row] {
            0 => (self.k * sites / log_sum).ln(),
            species => (self.fractions[species] * means[0] / means[species]).ln(),
        };
        let count = self.free.len();
        let change =
            DMatrix::from_fn(count, count, slope).lu().solve(&DVector::from_fn(count, miss))?;
        change.iter().all(|entry| entry.is_finite()).then(|| self.spread(change))
    }

    /// A cautious step toward this many central atoms, at the goal's composition.
    fn toward(&self, atoms: f64, means: &DVector<f64>, covariances: &DMatrix<f64>) -> DVector<f64> {
        let mut stiffness = covariances.select_rows(&self.free).select_columns(&self.free);
        for j in 0..self.free.len() {
            stiffness[(j, j)] = 1.02 * stiffness[(j, j)] + LEAST_VARIANCE;
        }
        let misses = DVector::from_iterator(
            self.free.len(),
            self.free.iter().map(|&species| atoms * self.fractions[species] - means[species]),
        );
        let change = stiffness.lu().solve(&misses).unwrap_or(misses) * 0.7;
        self.spread(&change * (LONGEST_STEP / change.amax()).min(1.0))
    }

    /// A first guess. One walker is led up from the gas at the goal's composition, and the
    /// pressure is summed on the way.
    pub fn ascend(
        &self,
        system: &System,
        rng: &mut Rng,
        clock: &Clock,
    ) -> Result<DVector<f64>, Halt> {
        let rules = system.rules;
        let largest = rules
            .own_energies
            .iter()
            .zip(&rules.ceilings)
            .skip(1)
            .map(|(energy, ceiling)| ceiling.ln() - energy);
        let mut potentials = DVector::zeros(self.fractions.len());
        potentials[0] = -largest.fold(f64::NEG_INFINITY, f64::max) - system.sites().ln();
        let (mut replica, mut log_sum) = (system.empty(), 0.0);
        let (mut atoms, mut last) =
            (FIRST_ATOMS.min(system.sites() / 32.0), None::<[DVector<f64>; 2]>);
        for _ in 0..MOST_STEPS {
            clock.check()?;
            let moments = system.probe(
                &Bath::new(rules, potentials.data.as_vec().clone())?,
                &mut replica,
                rng,
                SWEEPS_A_STEP,
            );
            let (means, covariances) = (moments.means(), moments.covariances());
            let particles = means.rows(0, potentials.len()).into_owned();
            if let Some([change, before]) = last.take() {
                log_sum = f64::max(log_sum + (&particles + before).dot(&change) / 2.0, 0.0);
            }
            let is_near = |&species: &usize| {
                let wanted = atoms * self.fractions[species];
                (means[species] - wanted).abs() < 0.1 * wanted + 0.5 * wanted.sqrt().min(2.0)
            };
            if self.free.iter().all(is_near) {
                if log_sum >= self.k * system.sites() {
                    break;
                }
                atoms = (atoms * GROWTH).min(0.499 * system.sites());
            }
            let change = self.toward(atoms, &means, &covariances);
            potentials += &change;
            last = Some([change, particles]);
            if log_sum > 1.1 * self.k * system.sites() + FIRST_ATOMS {
                break;
            }
        }
        Ok(potentials)
    }
}
