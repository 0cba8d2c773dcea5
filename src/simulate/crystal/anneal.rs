//! Dense ordered networks, found by simulated annealing.

use super::cells;
use crate::simulate::control::{Clock, Halt};
use crate::simulate::path::plan::FIELD;
use crate::simulate::sampler::activities::{Activities, with_fields};
use crate::simulate::sampler::moves::{Mover, Rng};
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use crate::simulate::sampler::torus::Periods;

use nalgebra::DVector;
use rayon::prelude::*;
use std::ops::Range;

/// The factors on all energies and potentials while a cell cools. A network that only its energy
/// holds together needs the hot start, and a crystal that grows from the melt does not.
const FROM_HOT: &[f64] = &[0.15, 0.25, 0.35, 0.45, 0.55, 0.7, 0.85, 1.0];
const FROM_WARM: &[f64] = &[0.6, 0.8, 0.9, 1.0];
/// The sides of the cubic cells that are annealed, where they divide the lattice's.
const SIDES: [usize; 5] = [4, 6, 8, 10, 12];
/// A network that is barely stable would never nucleate, and a very stable one jams. So the trials
/// add kT to the shared ligands' potentials: in the smallest cubic cell, and in the oblique ones.
const WIDE_INCENTIVES: Range<f64> = -2.0..6.5;
const INCENTIVES: Range<f64> = -1.0..3.5;
/// A few trials have this incentive instead, and so look for a crystal of the free atoms alone.
const NO_SHARED_LIGANDS: f64 = -30.0;
const WIDE_TRIALS: usize = 35;
/// The oblique cells get one trial for this many sites of the lattice, and no more than so many.
const SITES_A_TRIAL: usize = 8;
const MOST_TRIALS: usize = 216;
/// The sweeps at each temperature, times the sites of the cell, and their least number.
const WORK: usize = 18_000;
const FEWEST_SWEEPS: usize = 20;

#[derive(Clone)]
pub(crate) struct Configuration {
    pub replica: Replica,
    pub sample: DVector<f64>,
    /// The cell that it repeats.
    pub cell: Periods,
}

impl Configuration {
    pub fn new(system: &System, replica: Replica) -> Self {
        Self { sample: system.measure(&replica), replica, cell: system.torus.periods }
    }

    /// μ·N − U, for the potentials of the species.
    pub fn log_weight(&self, system: &System, potentials: &[f64]) -> f64 {
        let particles = self.sample.iter().take(system.layout.species);
        let chemical: f64 = particles.zip(potentials).map(|(n, mu)| n * mu).sum();
        chemical - self.sample[system.layout.energy]
    }
}

/// One annealing.
pub(crate) struct Trial {
    cell: Periods,
    potentials: DVector<f64>,
    schedule: &'static [f64],
}

/// The best configuration that a trial meets at its end. The entropy of its sites counts too.
fn annealed(cell: &System, trial: &Trial, rng: &mut Rng) -> Replica {
    let (mut replica, mut best) = (cell.empty(), (0.0, cell.empty()));
    let sites = 0..cell.torus.sites();
    for &factor in trial.schedule {
        let rules = cell.rules.scaled(factor);
        // A stage whose weights would overflow is left out.
        let Ok(activities) = Activities::new(&rules, &trial.potentials * factor) else { continue };
        for _ in 0..(WORK / sites.len()).max(FEWEST_SWEEPS) {
            let mut mover = Mover::new(&rules, &cell.torus, &activities, &mut replica);
            mover.sweep(sites.clone(), rng);
            if factor == 1.0 {
                let entropy: f64 = sites.clone().map(|site| mover.surprisal(site)).sum();
                let here = Configuration::new(cell, replica.clone());
                let weight = here.log_weight(cell, trial.potentials.as_slice()) + entropy;
                if weight > best.0 {
                    best = (weight, here.replica);
                }
            }
        }
    }
    best.1
}

/// The same potentials, with this part of the range of incentives for each shared ligand.
fn driven(system: &System, top: &DVector<f64>, range: Range<f64>, part: f64) -> DVector<f64> {
    let mut potentials = top.clone();
    for polyhedron in system.model.polyhedra() {
        potentials[polyhedron.species] =
            top[polyhedron.species] + range.start + part * (range.end - range.start);
    }
    potentials
}

/// Each cubic cell with and without the fields, and the smallest with incentives.
pub(crate) fn network_trials(system: &System, top: &DVector<f64>) -> Vec<Trial> {
    let fits = |side: &usize| {
        *side >= system.rules.shortest_period() && system.torus.side().is_multiple_of(*side)
    };
    let trial =
        |side, potentials| Trial { cell: Periods::cubic(side), potentials, schedule: FROM_HOT };
    let both = |side| [0.0, 2.0 * FIELD].map(|field| trial(side, with_fields(top, field)));
    let mut trials = Vec::from_iter(SIDES.into_iter().filter(fits).flat_map(both));
    if fits(&SIDES[0]) && !system.rules.clusters.is_empty() {
        for index in 0..WIDE_TRIALS {
            let part = index as f64 / (WIDE_TRIALS - 1) as f64;
            trials.push(trial(SIDES[0], driven(system, top, WIDE_INCENTIVES, part)));
        }
    }
    trials
}

/// The small cells of every shape, with incentives. A melt under pressure jams, so most trials also
/// take off a part of its `compression`, which is PV in kT per atom.
pub(crate) fn crystal_trials(system: &System, top: &DVector<f64>, compression: f64) -> Vec<Trial> {
    let trial = |(index, cell): (usize, Periods)| {
        // Multiples of these two numbers fill the unit square evenly, also among the trials of one cell.
        let [incentive, relief] =
            [0.754_877_666, 0.569_840_291].map(|stride| (index as f64 * stride).fract());
        // Shared ligands bind the atoms, and make up for half of the relief.
        let [start, end] = [INCENTIVES.start, INCENTIVES.end]
            .map(|incentive| incentive + relief * compression / 2.0);
        let mut potentials = driven(system, top, start..end, incentive);
        potentials[0] -= relief * compression;
        Trial { cell, potentials, schedule: FROM_WARM }
    };
    let cells = cells::tiling(system.torus.side(), system.rules.shortest_period());
    let count = (system.torus.sites() / SITES_A_TRIAL).min(MOST_TRIALS);
    let of_free_atoms = |&cell: &Periods| {
        let potentials = driven(system, top, NO_SHARED_LIGANDS..NO_SHARED_LIGANDS, 0.0);
        Trial { cell, potentials, schedule: FROM_WARM }
    };
    let free = cells.iter().take(count / 8).map(of_free_atoms);
    cells.iter().copied().cycle().take(count).enumerate().map(trial).chain(free).collect()
}

/// One configuration from each trial, the heaviest at the top's potentials first.
pub(crate) fn networks(
    system: &System,
    trials: Vec<Trial>,
    top: &DVector<f64>,
    rng: &mut Rng,
    clock: &Clock,
) -> Result<Vec<Configuration>, Halt> {
    let trials = Vec::from_iter(trials.into_iter().map(|trial| (trial, rng.split())));
    let found = |(trial, mut rng): (Trial, Rng)| {
        clock.check()?;
        let cell = system.on(trial.cell);
        let replica = system.tiled(system.empty(), &cell, &annealed(&cell, &trial, &mut rng));
        Ok(Configuration { cell: trial.cell, ..Configuration::new(system, replica) })
    };
    let mut all = trials.into_par_iter().map(found).collect::<Result<Vec<_>, Halt>>()?;
    let weight = |network: &Configuration| network.log_weight(system, top.as_slice());
    all.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::problem::examples::simple_problem;
    use crate::simulate::sampler::rules::Rules;
    use std::time::Duration;

    /// For every eight sites, cristobalite has one SiO2 and no contacts. The close-packed network has
    /// two SiO2 and six contacts. In the first case it is the lighter, but far easier to nucleate.
    #[test]
    fn annealing_finds_complete_networks() {
        let clock = Clock::start(Duration::MAX);
        let cases = [("5", [-6.0, 15.0], 2.0 * 3.0 - 6.0 * 0.6), ("-3", [-14.8, 30.0], 0.4)];
        for (bond, [oxygen, silicon], weight) in cases {
            let problem = simple_problem([bond, "0.6", "1", "1"]).unwrap();
            let rules = Rules::new(&problem, None);
            let system = System::new(problem.model(), &rules, 8);
            let top = DVector::from(vec![oxygen, silicon, 0.0, 0.0, 0.0]);
            let found = |seed| {
                let trials = network_trials(&system, &top);
                let all =
                    networks(&system, trials, &top, &mut Rng::new(seed), &clock).ok().unwrap();
                all[0].log_weight(&system, top.as_slice()) / system.sites()
            };
            let bounds = Vec::from_iter((0..crate::random::repetitions(1, 4)).map(found));
            assert!(bounds.iter().all(|k| *k > weight / 8.0 - 1e-12), "{bounds:?}");
        }
    }
}
