//! A first guess at the chemical potentials that give a composition and a pressure.

use super::goal::{Goal, LONGEST_STEP};
use crate::simulate::control::{Clock, Halt};
use crate::simulate::sampler::activities::{Activities, with_fields};
use crate::simulate::sampler::molecules::Molecules;
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use crate::simulate::statistics::expansion::Expansion;
use nalgebra::DVector;

const MOST_STEPS: usize = 600;
const SWEEPS_A_STEP: usize = 48;
/// A thin gas changes more slowly. Its search ends when it has come near the goal this often.
const THIN_SWEEPS: usize = 600;
const LEARNING_SWEEPS: usize = 30;
const ARRIVALS: usize = 3;
/// The ascent first seeks this many central atoms, and then this much more at each step.
const FIRST_ATOMS: f64 = 8.0;
const GROWTH: f64 = 1.15;
/// The part of the pressure at which it has the goal's composition.
const LINKED_PRESSURE: f64 = 0.6;
/// In kT: how far the central atom's potential falls back after a gas has condensed.
pub(crate) const RETREAT: f64 = 0.2;

/// Whether a walker with this many atoms has left a gas that had about `before`. The potentials
/// have then overshot, and the network that formed would not melt again.
pub(crate) fn has_condensed(atoms: f64, before: f64) -> bool {
    atoms > 2.0 * before + 4.0 * FIRST_ATOMS
}

impl Goal {
    /// Potentials at which the lattice holds about one atom.
    fn gas(&self, system: &System) -> DVector<f64> {
        let states = system.rules.own_energies.iter().zip(&system.rules.ceilings).skip(1);
        let largest = states.map(|(energy, ceiling)| ceiling.ln() - energy);
        let mut potentials = DVector::zeros(self.fractions.len() + 2);
        potentials[0] = -largest.fold(f64::NEG_INFINITY, f64::max) - system.sites().ln();
        potentials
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
            let activities = Activities::new(system.rules, potentials.clone())?;
            let mut moments = system.moments(false);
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
            let state = Expansion::new(&moments, &potentials, -empty.ln());
            potentials += self.cautious_shift(&state, system.sites(), LONGEST_STEP)?;
            let means = &state.means;
            let is_near = |&species: &usize| {
                (means[species] / means[0] / self.fractions[species]).ln().abs() < 0.1
            };
            let has_pressure = (self.k * system.sites() / state.log_sum).ln().abs() < 0.7;
            arrivals += usize::from(has_pressure && self.free.iter().all(is_near));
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
        let mut potentials = with_fields(&self.gas(system), field);
        let (mut replica, mut log_sum) = (system.empty(), 0.0);
        let mut atoms = FIRST_ATOMS.min(system.sites() / 32.0);
        let mut last: Option<[DVector<f64>; 2]> = None;
        for _ in 0..MOST_STEPS {
            clock.check()?;
            let moments = system.probe(&potentials, &mut replica, rng, SWEEPS_A_STEP)?;
            let state = Expansion::new(&moments, &potentials, log_sum);
            let means = &state.means;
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
            let fractions = self.on_the_way(system, log_sum / (self.k * system.sites()));
            let is_near = |&species: &usize| {
                let wanted = fractions[species] * atoms;
                (means[species] - wanted).abs() < 0.1 * wanted + 0.5 * wanted.sqrt().min(2.0)
            };
            if self.free.iter().all(is_near) {
                if log_sum >= self.k * system.sites() {
                    break;
                }
                atoms = (atoms * GROWTH).min(0.499 * system.sites());
            }
            let change = self.toward(&(&fractions * atoms), &state)?;
            potentials += &change;
            last = Some([change, particles]);
            if log_sum > 1.1 * self.k * system.sites() + FIRST_ATOMS {
                break;
            }
        }
        Ok((potentials, replica))
    }
}
