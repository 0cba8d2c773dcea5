//! The chains that sample a path. Each has a replica on every rung, and neighbours exchange theirs.

use super::effort;
use super::plan::settling_sweeps;
use crate::simulate::control::{Clock, Halt};
use crate::simulate::sampler::activities::Activities;
use crate::simulate::sampler::bounds::{self, ParticleBound};
use crate::simulate::sampler::molecules::Molecules;
use crate::simulate::sampler::moments::Moments;
use crate::simulate::sampler::moves::{Chance, Rng};
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use itertools::Itertools;
use nalgebra::DVector;
use rayon::prelude::*;
use std::ops::Range;

/// Fixed, so that the output does not depend on the number of threads.
pub(crate) const CHAINS: usize = 4;
/// With this many, the replicas of the largest lattice take about 200 MB.
pub(crate) const MOST_RUNGS: usize = 48;
/// The lattice sweeps of a thin gas, for each of the ladder's. They are quick, and most are empty.
const THIN_REPEATS: f64 = 16.0;

/// How the rungs are swept.
pub(crate) struct Sampling {
    /// By rung: its lattice sweeps for each sweep of the ladder.
    pub efforts: Vec<f64>,
    pub bounds: Vec<ParticleBound>,
    /// Only a thin gas has them.
    molecules: Option<Molecules>,
}

#[derive(Clone)]
struct Rung {
    replica: Replica,
    rng: Rng,
}

struct Chain {
    /// From the top down.
    rungs: Vec<Rung>,
    rng: Rng,
}

impl Chain {
    /// Descends from the top or, if it starts from the empty lattice, climbs from the foot.
    fn new(
        system: &System,
        activities: &[Activities],
        mut replica: Replica,
        mut rng: Rng,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let climbs = system.count(&replica)[0] == 0.0;
        let mut rungs = Vec::new();
        for step in 0..activities.len() {
            clock.check()?;
            let activities = &activities[if climbs { activities.len() - 1 - step } else { step }];
            for _ in 0..settling_sweeps(system) / 2 {
                system.sweep(activities, &mut replica, &mut rng);
            }
            rungs.push(Rung { replica: replica.clone(), rng: rng.split() });
        }
        if climbs {
            rungs.reverse();
        }
        Ok(Self { rungs, rng })
    }

    /// Offers a replica exchange to every other pair of neighbours.
    fn exchange(&mut self, system: &System, activities: &[Activities], first: usize) {
        let pairs = self.rungs.iter_mut().zip(activities).skip(first).tuples();
        for ((upper, above), (lower, below)) in pairs {
            let gained = lower.replica.numbers(system.rules) - upper.replica.numbers(system.rules);
            self.rng.draw();
            if self.rng.is_below((&above.potentials - &below.potentials).dot(&gained).exp()) {
                std::mem::swap(&mut upper.replica, &mut lower.replica);
            }
        }
    }

    fn run(
        &mut self,
        system: &System,
        activities: &[Activities],
        sampling: &Sampling,
        sweeps: Range<u64>,
    ) -> Vec<Moments> {
        let Sampling { efforts, bounds, molecules } = sampling;
        let chances = |molecules: &Molecules| molecules.chances(system, &activities[0]);
        let chances = &molecules.as_ref().map(chances).unwrap_or_default();
        let count = self.rungs.len();
        let mut tally: Vec<Moments> = (0..count).map(|index| system.moments(index == 0)).collect();
        if molecules.is_some() {
            tally[0] = system.moments(true).with_histogram(system.layout.species);
        }
        for sweep in sweeps {
            let advance = |(index, (rung, moments)): (usize, (&mut Rung, &mut Moments))| {
                let (Rung { replica, rng }, here) = (rung, &activities[index]);
                let done = |sweeps: u64| (sweeps as f64 * efforts[index]) as usize;
                let sample = if index == 0 { System::measure } else { System::count };
                let repeats = done(sweep + 1) - done(sweep);
                for _ in 0..repeats {
                    match molecules {
                        Some(molecules) => molecules.sweep(system, here, chances, replica, rng),
                        None => bounds::sweep(system, bounds, here, replica, rng),
                    }
                    moments.record(&sample(system, replica));
                }
                if repeats == 0 {
                    moments.record(&sample(system, replica));
                }
            };
            match rayon::current_num_threads() > CHAINS {
                true => self.rungs.par_iter_mut().zip(&mut tally).enumerate().for_each(advance),
                false => self.rungs.iter_mut().zip(&mut tally).enumerate().for_each(advance),
            }
            self.exchange(system, activities, sweep as usize % 2);
        }
        tally
    }
}

pub(crate) struct Ladder {
    /// From the top down.
    pub activities: Vec<Activities>,
    pub sampling: Sampling,
    chains: Vec<Chain>,
}

impl Ladder {
    pub fn new(
        system: &System,
        path: Vec<DVector<f64>>,
        molecules: Option<Molecules>,
        starts: [Replica; CHAINS],
        rng: &mut Rng,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let activities = path.into_iter().map(|rung| Activities::new(system.rules, rung));
        let activities: Vec<_> = activities.try_collect()?;
        let starts = starts.map(|start| (start, rng.split()));
        let chain = |(start, rng)| Chain::new(system, &activities, start, rng, clock);
        let chains = starts.into_par_iter().map(chain).collect::<Result<_, _>>()?;
        let efforts = match molecules {
            Some(_) => vec![THIN_REPEATS],
            None => effort::first(activities.len()),
        };
        let sampling = Sampling { efforts, bounds: Vec::new(), molecules };
        Ok(Self { activities, sampling, chains })
    }

    /// Whether it is one rung that is often empty, whose samples are reweighted to the goal.
    pub fn is_thin(&self) -> bool {
        self.sampling.molecules.is_some()
    }

    pub fn top(&self) -> &DVector<f64> {
        self.potentials(0)
    }

    pub fn potentials(&self, rung: usize) -> &DVector<f64> {
        &self.activities[rung].potentials
    }

    /// Moves all rungs together, with their replicas.
    pub fn shift(&mut self, system: &System, change: &DVector<f64>) -> crate::Result<()> {
        for activities in &mut self.activities {
            *activities = Activities::new(system.rules, &activities.potentials + change)?;
        }
        Ok(())
    }

    /// Adds a rung below another. Half of the chains copy the replica from above, and half from below.
    pub fn insert(&mut self, system: &System, above: usize, at: DVector<f64>) -> crate::Result<()> {
        let foot = self.activities.len() - 1;
        for (index, chain) in self.chains.iter_mut().enumerate() {
            let replica = chain.rungs[(above + index % 2).min(foot)].replica.clone();
            chain.rungs.insert(above + 1, Rung { replica, rng: chain.rng.split() });
        }
        let efforts = &mut self.sampling.efforts;
        efforts.insert(above + 1, efforts[(above + 1).min(foot)]);
        self.activities.insert(above + 1, Activities::new(system.rules, at)?);
        Ok(())
    }

    /// By chain and by rung: the moments of these sweeps.
    pub fn run(&mut self, system: &System, sweeps: Range<u64>) -> Vec<Vec<Moments>> {
        if let Some(molecules) = &mut self.sampling.molecules {
            self.chains.iter().for_each(|chain| molecules.learn(system, &chain.rungs[0].replica));
        }
        let run =
            |chain: &mut Chain| chain.run(system, &self.activities, &self.sampling, sweeps.clone());
        self.chains.par_iter_mut().map(run).collect()
    }

    /// One from each chain. The first chain climbed from the gas.
    pub fn replicas(&self, rung: usize) -> impl Iterator<Item = &Replica> {
        self.chains.iter().map(move |chain| &chain.rungs[rung].replica)
    }
}
