//! The chemical potentials that give a composition and a pressure.

use crate::Problem;
use crate::base::number::nearest_f64;
use crate::simulate::control::{Clock, Halt};
use crate::simulate::sampler::activities::{Activities, with_fields};
use crate::simulate::sampler::molecules::Molecules;
use crate::simulate::sampler::moments::Moments;
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 600;
const SWEEPS_A_STEP: usize = 48;
/// A thin gas changes more slowly. Its search ends when it has come near the goal this often.
const THIN_SWEEPS: usize = 600;
const LEARNING_SWEEPS: usize = 30;
const ARRIVALS: usize = 3;
/// The most by which one step of the ascent changes a potential, in kT.
const LONGEST_STEP: f64 = 0.5;
/// The ascent first seeks this many central atoms, and then this much more at each step.
const FIRST_ATOMS: f64 = 8.0;
const GROWTH: f64 = 1.15;
/// The part of the pressure at which it has the goal's composition.
const LINKED_PRESSURE: f64 = 0.6;
/// Added to each variance, so that a species that is absent or hardly varies gets a finite step.
const LEAST_VARIANCE: f64 = 0.05;

/// In kT: how far the central atom's potential falls back after a gas has condensed.
pub(crate) const RETREAT: f64 = 0.2;

/// Whether a walker with this many atoms has left a gas that had about `before`. The potentials
/// have then overshot, and the network that formed would not melt again.
pub(crate) fn has_condensed(atoms: f64, before: f64) -> bool {
    atoms > 2.0 * before + 4.0 * FIRST_ATOMS
}

/// The composition and the pressure that are sought.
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
        let mut all = DVector::zeros(self.fractions.len() + 2);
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

    /// A cautious step toward these numbers of particles.
    fn toward(
        &self,
        wanted: &DVector<f64>,
        means: &DVector<f64>,
        covariances: &DMatrix<f64>,
    ) -> DVector<f64> {
        let mut stiffness = covariances.select_rows(&self.free).select_columns(&self.free);
        for j in 0..self.free.len() {
            stiffness[(j, j)] = 1.02 * stiffness[(j, j)] + LEAST_VARIANCE;
        }
        let misses = DVector::from_iterator(
            self.free.len(),
            self.free.iter().map(|&species| wanted[species] - means[species]),
        );
        let change = stiffness.lu().solve(&misses).unwrap_or(misses) * 0.7;
        self.spread(&change * (LONGEST_STEP / change.amax()).min(1.0))
    }

    /// Potentials at which the lattice holds about one atom.
    fn gas(&self, system: &System) -> DVector<f64> {
        let rules = system.rules;
        let largest = rules
            .own_energies
            .iter()
            .zip(&rules.ceilings)
            .skip(1)
            .map(|(energy, ceiling)| ceiling.ln() - energy);
        let mut potentials = DVector::zeros(self.fractions.len() + 2);
        potentials[0] = -largest.fold(f64::NEG_INFINITY, f64::max) - system.sites().ln();
        potentials
    }

    /// A step toward the goal that changes no number by more than `most`, in its logarithm. A
    /// species that is never seen needs a higher potential.
    pub fn cautious_shift(
        &self,
        moments: &Moments,
        log_sum: f64,
        sites: f64,
        most: f64,
    ) -> DVector<f64> {
        let (means, covariances) = (moments.means(), moments.covariances());
        if let Some(change) = self.shift(&means, &covariances, log_sum, sites) {
            let size = self.size_of(&change, moments, log_sum, sites);
            return &change * (most / size).min(most / change.amax()).min(1.0);
        }
        let absent = self.free.iter().position(|&species| means[species] == 0.0);
        match absent {
            Some(absent) => self.spread(DVector::from_fn(self.free.len(), |j, _| {
                LONGEST_STEP * f64::from(j == absent)
            })),
            // The molecules so far are all of one kind, so the covariances cannot be inverted.
            None => self.toward(
                &(DVector::from(self.fractions.clone()) * means[0]),
                &means,
                &covariances,
            ),
        }
    }

    /// The largest relative change that a step makes in a number of particles, or in K.
    pub fn size_of(
        &self,
        change: &DVector<f64>,
        moments: &Moments,
        log_sum: f64,
        sites: f64,
    ) -> f64 {
        let (means, changes) = (moments.means(), moments.covariances() * change);
        let of_pressure = (self.k * sites / log_sum).ln().abs();
        self.free
            .iter()
            .map(|&species| (changes[species] / means[species]).abs())
            .fold(of_pressure, f64::max)
    }

    /// A first guess for a gas so thin that the lattice is often empty, which gives its pressure;
    /// with the molecules that were met on the way.
    pub fn dilute(
        &self,
        system: &System,
        rng: &mut Rng,
        clock: &Clock,
    ) -> Result<(DVector<f64>, Molecules), Halt> {
        let (mut potentials, mut replica, mut arrivals) = (self.gas(system), system.empty(), 0);
        let mut molecules = Molecules::default();
        for _ in 0..MOST_STEPS / 4 {
            clock.check()?;
            let (activities, mut moments) =
                (Activities::new(system.rules, potentials.clone())?, system.moments(false));
            for _ in 0..THIN_SWEEPS / LEARNING_SWEEPS {
                molecules.learn(system, &replica);
                let chances = molecules.chances(system, &activities);
                for _ in 0..LEARNING_SWEEPS {
                    molecules.sweep(system, &activities, &chances, &mut replica, rng);
                    moments.record(&system.count(&replica));
                }
            }
            let empty = moments.means()[system.layout.empty];
            if empty == 0.0 {
                // A molecule has outlasted the probe, or is growing without end.
                (potentials[0], replica) = (potentials[0] - 0.5 / FIRST_ATOMS, system.empty());
                continue;
            }
            let change = self.cautious_shift(&moments, -empty.ln(), system.sites(), LONGEST_STEP);
            potentials += &change;
            let means = moments.means();
            let is_near = |&species: &usize| {
                (means[species] / means[0] / self.fractions[species]).ln().abs() < 0.1
            };
            arrivals += usize::from(
                self.free.iter().all(is_near)
                    && (self.k * system.sites() / -empty.ln()).ln().abs() < 0.7,
            );
            if arrivals == ARRIVALS {
                break;
            }
        }
        Ok((potentials, molecules))
    }

    /// The composition at this part of the goal's pressure. A gas of linked polyhedra would be
    /// caught in cages, so they start apart, and reach their full number only in the denser fluid.
    fn on_the_way(&self, system: &System, part: f64) -> DVector<f64> {
        let mut fractions = DVector::from(self.fractions.clone());
        for polyhedron in system.model.polyhedra() {
            let full = self.fractions[polyhedron.species];
            let apart = full.min(0.95 / polyhedron.vertices.len() as f64);
            fractions[polyhedron.species] =
                apart + (full - apart) * (part / LINKED_PRESSURE).min(1.0);
        }
        fractions
    }

    /// A first guess, with its last configuration. One walker is led up from the gas, under fields
    /// of this strength, and the pressure is summed on the way.
    pub fn ascend(
        &self,
        system: &System,
        field: f64,
        rng: &mut Rng,
        clock: &Clock,
    ) -> Result<(DVector<f64>, Replica), Halt> {
        let rules = system.rules;
        let mut potentials = with_fields(&self.gas(system), field);
        let (mut replica, mut log_sum) = (system.empty(), 0.0);
        let (mut atoms, mut last) =
            (FIRST_ATOMS.min(system.sites() / 32.0), None::<[DVector<f64>; 2]>);
        for _ in 0..MOST_STEPS {
            clock.check()?;
            let moments = system.probe(
                &Activities::new(rules, potentials.clone())?,
                &mut replica,
                rng,
                SWEEPS_A_STEP,
            );
            let (means, covariances) = (moments.means(), moments.covariances());
            if has_condensed(means[0], atoms) {
                potentials -= last.take().map_or(&potentials * 0.0, |[change, _]| change);
                potentials[0] -= RETREAT;
                replica = system.empty();
                continue;
            }
            let particles = means.rows(0, potentials.len()).into_owned();
            if let Some([change, before]) = last.take() {
                log_sum = f64::max(log_sum + (&particles + before).dot(&change) / 2.0, 0.0);
            }
            let wanted = self.on_the_way(system, log_sum / (self.k * system.sites())) * atoms;
            let is_near = |&species: &usize| {
                let wanted = wanted[species];
                (means[species] - wanted).abs() < 0.1 * wanted + 0.5 * wanted.sqrt().min(2.0)
            };
            if self.free.iter().all(is_near) {
                if log_sum >= self.k * system.sites() {
                    break;
                }
                atoms = (atoms * GROWTH).min(0.499 * system.sites());
            }
            let change = self.toward(
                &(self.on_the_way(system, log_sum / (self.k * system.sites())) * atoms),
                &means,
                &covariances,
            );
            potentials += &change;
            last = Some([change, particles]);
            if log_sum > 1.1 * self.k * system.sites() + FIRST_ATOMS {
                break;
            }
        }
        Ok((potentials, replica))
    }
}
