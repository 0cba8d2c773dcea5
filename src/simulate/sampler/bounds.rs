//! Bounds on the numbers of particles that keep a phase from turning into another.
//!
//! At coexistence a melt would freeze now and then, and a crystal melt, too seldom to be averaged.
//! Each phase's Ξ is wanted by itself, and the states between the two weigh next to nothing.

use super::activities::Activities;
use super::moves::{Chance, Rng};
use super::replica::Replica;
use super::system::System;
use crate::simulate::statistics::expansion::Expansion;
use nalgebra::DVector;

/// A melt may go this part of the way to a crystal.
const LEEWAY: f64 = 1.0 / 3.0;
/// An ordered phase may have this part of its atoms on disfavoured sites.
const MOST_STRAYS: f64 = 0.25;
/// A melt's bound stands at least this many standard deviations away, or not at all.
const CLEARANCE: f64 = 2.5;

/// The sum of the numbers with these factors must not exceed the limit.
#[derive(Clone)]
pub(crate) struct ParticleBound {
    factors: DVector<f64>,
    limit: f64,
}

impl ParticleBound {
    /// Only a denser crystal has one, or it would cut the melt's path to the gas.
    pub fn between(melt: &Expansion, crystal: &Expansion, species: usize) -> Option<Self> {
        let count = melt.potentials.len();
        let gained = |index: usize, _| match index < species {
            true => (crystal.means[index] - melt.means[index]).max(0.0),
            false => 0.0,
        };
        let factors = DVector::from_fn(count, gained);
        let spread = (melt.slopes.rows(0, count) * &factors).dot(&factors).sqrt();
        let room = LEEWAY * factors.norm_squared();
        let limit = melt.means.rows(0, count).dot(&factors) + room;
        (room > CLEARANCE * spread).then_some(Self { factors, limit })
    }

    /// Keeps a crystal on its sites, or an ordered melt on its sublattice.
    pub fn around(phase: &Expansion, species: usize) -> Self {
        let factors =
            DVector::from_fn(phase.potentials.len(), |index, _| f64::from(index == species));
        Self { factors, limit: MOST_STRAYS * phase.means[0] }
    }

    /// Keep a melt to the states that the ordered one, on either sublattice, leaves to it.
    pub fn against_order(melt: &Expansion, species: usize) -> [Self; 2] {
        let mut staggering = Self::around(melt, species).factors * -2.0;
        staggering[0] = 1.0;
        let limit = (1.0 - 2.0 * MOST_STRAYS) * melt.means[0];
        [1.0, -1.0].map(|sign| Self { factors: &staggering * sign, limit })
    }

    fn excess(&self, numbers: &DVector<f64>) -> f64 {
        (self.factors.dot(numbers) - self.limit).max(0.0)
    }
}

/// A sweep that is undone if it ends further beyond a bound. It runs either way with equal chance, so
/// that it obeys detailed balance as a whole.
pub(crate) fn sweep(
    system: &System,
    bounds: &[ParticleBound],
    activities: &Activities,
    replica: &mut Replica,
    rng: &mut Rng,
) {
    if bounds.is_empty() {
        return system.sweep(activities, replica, rng);
    }
    let before = replica.clone();
    let (mut mover, sites) = (system.mover(activities, replica), 0..system.torus.sites());
    rng.draw();
    match rng.is_below(0.5) {
        true => mover.sweep(sites, rng),
        false => mover.sweep_backwards(sites, rng),
    }
    let [old, new] = [&before, replica].map(|replica| replica.numbers(system.rules));
    if bounds.iter().any(|bound| bound.excess(&new) > bound.excess(&old)) {
        *replica = before;
    }
}
