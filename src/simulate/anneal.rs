//! Dense ordered networks, found by simulated annealing, and the bound that they give.
//!
//! Ξ is a sum of positive terms, so ln Ξ = K·L³ is at least μ·N − U of any one configuration.
//! Chains whose pressure is below that have missed the stable phase.

use super::bath::{Bath, with_fields};
use super::control::{Clock, Halt};
use super::moves::Rng;
use super::path::FIELD;
use super::replica::Replica;
use super::system::System;
use nalgebra::DVector;
use rayon::prelude::*;
use std::ops::Range;

/// The factors on all energies and potentials, from hot to cold.
const SCHEDULE: [f64; 9] = [0.15, 0.25, 0.35, 0.45, 0.55, 0.7, 0.85, 1.0, 2.0];
/// Small cells are annealed by themselves and then repeated, where they divide the lattice.
const SIDES: [usize; 5] = [4, 6, 8, 10, 12];
/// The smallest cell is also annealed with its ligands' potentials changed by these multiples of a
/// step in kT: a network that is barely stable would never nucleate, and a very stable one jams.
const INCENTIVES: Range<i32> = -8..27;
const INCENTIVE_STEP: f64 = 0.25;
/// The sweeps at each temperature, times the sites of the cell, and their least number.
const WORK: usize = 16_000;
const FEWEST_SWEEPS: usize = 20;

#[derive(Clone)]
pub(super) struct Configuration {
    pub replica: Replica,
    pub sample: DVector<f64>,
}

impl Configuration {
    pub fn new(system: &System, replica: Replica) -> Self {
        Self { sample: system.measure(&replica), replica }
    }

    /// μ·N − U, for the potentials of the species.
    pub fn log_weight(&self, system: &System, potentials: &[f64]) -> f64 {
        let particles = self.sample.iter().take(system.layout.species);
        particles.zip(potentials).map(|(n, mu)| n * mu).sum::<f64>()
            - self.sample[system.layout.energy]
    }
}

fn tiled(system: &System, cell: &System, small: &Replica) -> Replica {
    let mut replica = system.empty();
    for site in 0..system.torus.sites() {
        replica.set(&system.torus, site, small.state(cell.torus.site(system.torus.position(site))));
    }
    replica
}

/// The heaviest configuration that one annealing meets.
fn annealed(
    cell: &System,
    stages: &[(System, f64)],
    potentials: &DVector<f64>,
    rng: &mut Rng,
) -> Replica {
    let (mut replica, mut best) = (cell.empty(), (0.0, cell.empty()));
    let sweeps = (WORK / cell.torus.sites()).max(FEWEST_SWEEPS);
    for (stage, factor) in stages {
        // A stage whose weights would overflow is left out.
        let Ok(bath) = Bath::new(stage.rules, potentials * *factor) else { continue };
        let stage = stage.resized(cell.torus.side);
        for _ in 0..sweeps {
            stage.sweep(&bath, &mut replica, rng);
            let here = Configuration::new(cell, replica);
            let weight = here.log_weight(cell, potentials.as_slice());
            if weight > best.0 {
                best = (weight, here.replica.clone());
            }
            replica = here.replica;
        }
    }
    best.1
}

/// One configuration from each annealing, with and without the fields, the heaviest first.
pub(super) fn networks(
    system: &System,
    top: &DVector<f64>,
    rng: &mut Rng,
    clock: &Clock,
) -> Result<Vec<Configuration>, Halt> {
    let rules = SCHEDULE.map(|factor| system.rules.scaled(factor));
    let smallest = system.rules.smallest_side();
    let stages = Vec::from_iter(
        rules.iter().map(|rules| System::new(system.model, rules, smallest)).zip(SCHEDULE),
    );
    let sides = SIDES
        .into_iter()
        .filter(|side| *side >= smallest && system.torus.side.is_multiple_of(*side));
    let mut trials = Vec::from_iter(sides.flat_map(|side| {
        [0.0, 2.0 * FIELD].map(|field| (side, with_fields(top, field), rng.split()))
    }));
    let smallest_cell = trials
        .first()
        .map(|trial| trial.0)
        .filter(|side| *side == SIDES[0] && !system.rules.clusters.is_empty());
    for (side, incentive) in
        smallest_cell.into_iter().flat_map(|side| INCENTIVES.map(move |own| (side, own)))
    {
        let mut driving = top.clone();
        system.model.polyhedra().iter().for_each(|own| {
            driving[own.species] = top[own.species] + f64::from(incentive) * INCENTIVE_STEP
        });
        trials.push((side, driving, rng.split()));
    }
    let found = |(side, driving, mut rng): (usize, DVector<f64>, Rng)| {
        clock.check()?;
        let cell = system.resized(side);
        let best = annealed(&cell, &stages, &driving, &mut rng);
        Ok(Configuration::new(system, tiled(system, &cell, &best)))
    };
    let mut all = trials.into_par_iter().map(found).collect::<Result<Vec<_>, Halt>>()?;
    let weight = |own: &Configuration| own.log_weight(system, top.as_slice());
    all.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::super::rules::Rules;
    use super::*;
    use crate::Model;
    use crate::silicate::{silicate_problem, simple_energies};
    use std::time::{Duration, Instant};

    /// For every eight sites, cristobalite has one SiO2 and no contacts. The close-packed network has
    /// two SiO2 and six contacts. In the first case it is the lighter, but far easier to nucleate.
    #[test]
    fn annealing_finds_complete_networks() {
        let model = Model::built_in("silicate").unwrap();
        let clock = Clock { started: Instant::now(), budget: Duration::MAX };
        let cases = [("5", [-6.0, 15.0], 2.0 * 3.0 - 6.0 * 0.6), ("-3", [-14.8, 30.0], 0.4)];
        for (bond, [oxygen, silicon], weight) in cases {
            let problem =
                silicate_problem(&simple_energies(&model, bond, "0.6").unwrap(), "1", "1").unwrap();
            let rules = Rules::new(&problem, &Vec::from_iter(0..model.site_classes().len()));
            let (system, top) = (
                System::new(&model, &rules, 8),
                DVector::from(vec![oxygen, silicon, 0.0, 0.0, 0.0]),
            );
            let found = |seed| {
                let best =
                    networks(&system, &top, &mut Rng::new(seed), &clock).ok().unwrap().remove(0);
                best.log_weight(&system, top.as_slice()) / system.sites()
            };
            let bounds = Vec::from_iter((0..4).map(found));
            assert!(bounds.iter().all(|k| *k > weight / 8.0 - 1e-12), "{bounds:?}");
        }
    }
}
