//! The path of the thermodynamic integration: potentials from the wanted state down to the empty lattice.
//!
//! It lowers the shared ligands' potential together with the central atom's, or a network would
//! grow richer in them on the way down, and then collapse in a jump. For an ordered phase or a crystal
//! it first switches on fields that favour that order, and so goes around the transition.

use super::kind::PhaseKind;
use crate::simulate::control::{Clock, Halt};
use crate::simulate::sampler::moments::Moments;
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use nalgebra::DVector;

/// In kT, for each atom on a disfavoured site and each left-handed ligand.
pub(crate) const FIELD: f64 = 2.5;
const FIELD_STAGES: [f64; 4] = [0.02, 0.06, 0.17, 0.75];
/// The fall of a shared ligand's potential for each kT of the central atom's, if all its atoms bridge.
const LIGAND_SLOPE: f64 = 12.0;
/// The same if none of them does. Lone polyhedra then outlast the free atoms, which alone could crystallize.
const LONE_SLOPE: f64 = -1.5;
/// The spacing of the rungs, in standard deviations, on a lattice of up to [`USUAL_SITES`].
const SPACING: f64 = 2.5;
const USUAL_SITES: f64 = 1728.0;
/// In kT: of the central atom's potential, and of any other whose particles are present.
const WIDEST_STEPS: [f64; 2] = [0.7, 1.25];
/// A crystal is loose once the variance of its shared ligands is this much for each atom.
const LOOSE: f64 = 0.004;
/// Meanwhile the central atom's potential rises this much faster than would keep the pressure.
const OVERPRESSURE: f64 = 1.3;
const MOST_LOOSENING_STEPS: usize = 12;
const MOST_STEPS: usize = 2_000;
/// A path starts with at most this many rungs.
const MOST_RUNGS: usize = 33;
/// The lowest rung is empty at least this often, which gives its pressure directly.
const EMPTY_ENOUGH: f64 = 0.45;

/// Sweeps at each rung, while a path is planned and filled.
pub(crate) fn settling_sweeps(system: &System) -> usize {
    (36.0 * USUAL_SITES / system.sites()).clamp(6.0, 60.0) as usize
}

/// The direction in which the potentials fall, for a state like this one.
fn descent(system: &System, replica: &Replica) -> DVector<f64> {
    let (sample, layout) = (system.measure(replica), system.layout);
    let bridges: f64 = (0..5).map(|n| sample[layout.bridged + n] * n as f64 / 4.0).sum();
    let mut direction = DVector::zeros(layout.empty);
    direction[0] = 1.0;
    for polyhedron in system.model.polyhedra() {
        let lone = sample[layout.bridged];
        direction[polyhedron.species] =
            (LIGAND_SLOPE * bridges + LONE_SLOPE * lone) / sample[layout.hand + 1].max(1.0);
    }
    direction
}

/// One walker, which finds out how far apart the rungs may be.
struct Planner<'a> {
    system: &'a System<'a>,
    replica: Replica,
    rng: &'a mut Rng,
    clock: &'a Clock,
    rungs: Vec<DVector<f64>>,
}

impl Planner<'_> {
    /// Samples at the last rung.
    fn probe(&mut self) -> crate::Result<Moments> {
        let (here, sweeps) = (&self.rungs[self.rungs.len() - 1], settling_sweeps(self.system));
        self.system.probe(here, &mut self.replica, self.rng, sweeps)
    }

    /// Goes on from the last rung against a direction, by this length or until the lattice is empty.
    fn descend(&mut self, direction: &DVector<f64>, mut left: f64) -> Result<(), Halt> {
        let (system, mut last) = (self.system, (0.0, f64::INFINITY));
        while left > 0.0 && self.rungs.len() < MOST_STEPS {
            self.clock.check()?;
            let here = self.rungs[self.rungs.len() - 1].clone();
            let moments = self.probe()?;
            let (means, [amount, variance]) = (moments.means(), moments.along(direction));
            if left.is_infinite() && means[system.layout.empty] > EMPTY_ENOUGH {
                break;
            }
            // A short run misses slow fluctuations, but the last step shows the response.
            let response = variance.max((last.0 - amount) / last.1).max(1e-3);
            let spacing =
                SPACING * (system.sites() / USUAL_SITES).max(1.0).sqrt() / response.sqrt();
            let widest = |j: usize| match j {
                _ if direction[j] == 0.0 => f64::INFINITY,
                0 => WIDEST_STEPS[0] / direction[0].abs(),
                _ if means[j] > 0.0 => WIDEST_STEPS[1] / direction[j].abs(),
                _ => f64::INFINITY,
            };
            // In a gas the amount falls exponentially, and should at most about halve.
            let halving =
                if direction[0] > 0.0 { (0.7 * amount / response).max(0.01) } else { left };
            let step =
                (0..direction.len()).map(widest).fold(spacing.min(halving).min(left), f64::min);
            self.rungs.push(here - direction * step);
            (left, last) = (left - step, (amount, step));
        }
        Ok(())
    }

    /// Lowers the shared ligands' potential at a rising pressure, until they leave a crystal one by one.
    /// Where loose ends cost too much, it would otherwise collapse all at once on the way down.
    fn loosen(&mut self) -> Result<(), Halt> {
        let (system, polyhedra) = (self.system, self.system.model.polyhedra());
        let (numbers, mut direction) = (system.count(&self.replica), &self.rungs[0] * 0.0);
        polyhedra.iter().for_each(|polyhedron| direction[polyhedron.species] = 1.0);
        let shared = direction.clone();
        direction[0] = -OVERPRESSURE * numbers.rows(0, shared.len()).dot(&shared) / numbers[0];
        for _ in (0..MOST_LOOSENING_STEPS).take_while(|_| direction[0] < 0.0) {
            if self.probe()?.along(&shared)[1] > LOOSE * numbers[0] {
                break;
            }
            self.descend(&direction, WIDEST_STEPS[1])?;
        }
        Ok(())
    }
}

/// The potentials of each rung, from the top down. `replica` is a state of the top.
pub(crate) fn plan(
    system: &System,
    top: &DVector<f64>,
    replica: &Replica,
    kind: PhaseKind,
    rng: &mut Rng,
    clock: &Clock,
) -> Result<Vec<DVector<f64>>, Halt> {
    let mut planner =
        Planner { system, replica: replica.clone(), rng, clock, rungs: vec![top.clone()] };
    if let Some(fields) = kind.fields(top.len()) {
        // Weak fields may do most of the ordering, so their first steps are short.
        for part in FIELD_STAGES {
            planner.descend(&fields, part * FIELD)?;
        }
    }
    if kind.is_crystal() {
        planner.loosen()?;
    }
    planner.descend(&descent(system, replica), f64::INFINITY)?;
    let (count, kept) = (planner.rungs.len(), planner.rungs.len().min(MOST_RUNGS));
    let evenly = (0..kept).map(|rung| rung * (count - 1) / (kept - 1).max(1));
    Ok(evenly.map(|rung| planner.rungs[rung].clone()).collect())
}
