//! The chains that sample a path. Each has a replica on every rung, and neighbours exchange theirs.

use super::bath::Bath;
use super::control::{Clock, Halt};
use super::molecules::Molecules;
use super::moments::Moments;
use super::moves::{Chance, Rng};
use super::path::settling_sweeps;
use super::replica::Replica;
use super::system::System;
use nalgebra::DVector;
use rayon::prelude::*;

/// Fixed, so that the output does not depend on the number of threads.
pub(super) const CHAINS: usize = 4;
/// With this many, the replicas of the largest lattice take about 200 MB.
pub(super) const MOST_RUNGS: usize = 48;
/// The lattice sweeps of a thin gas, for each of the ladder's. They are quick, and most are empty.
const THIN_REPEATS: usize = 16;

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
    /// Descends from a start at the top or, without one, climbs from the empty lattice.
    fn new(
        system: &System,
        baths: &[Bath],
        start: Option<Replica>,
        mut rng: Rng,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let (climbs, mut replica) = (start.is_none(), start.unwrap_or_else(|| system.empty()));
        let mut rungs = Vec::new();
        for step in 0..baths.len() {
            clock.check()?;
            let bath = &baths[if climbs { baths.len() - 1 - step } else { step }];
            (0..settling_sweeps(system) / 2)
                .for_each(|_| system.sweep(bath, &mut replica, &mut rng));
            rungs.push(Rung { replica: replica.clone(), rng: rng.split() });
        }
        if climbs {
            rungs.reverse();
        }
        Ok(Self { rungs, rng })
    }

    /// Offers a replica exchange to every other pair of neighbours.
    fn exchange(&mut self, system: &System, baths: &[Bath], first: usize) {
        for (pair, baths) in
            self.rungs[first..].chunks_exact_mut(2).zip(baths[first..].chunks_exact(2))
        {
            let [upper, lower] = pair else { continue };
            let gained = lower.replica.numbers(system.rules) - upper.replica.numbers(system.rules);
            self.rng.draw();
            if self.rng.is_below((&baths[0].potentials - &baths[1].potentials).dot(&gained).exp()) {
                std::mem::swap(&mut upper.replica, &mut lower.replica);
            }
        }
    }

    fn run(
        &mut self,
        system: &System,
        baths: &[Bath],
        molecules: Option<&Molecules>,
        sweeps: std::ops::Range<u64>,
    ) -> Vec<Moments> {
        let (is_thin, chances) = (
            molecules.is_some(),
            molecules.map_or(Vec::new(), |own| own.chances(system, &baths[0])),
        );
        let count = self.rungs.len();
        let mut tally: Vec<Moments> = (0..count).map(|index| system.moments(index == 0)).collect();
        if is_thin {
            tally[0] = system.moments(true).with_histogram(system.layout.species);
        }
        // The dense rungs are the slow ones, and the top gives all the other results.
        let repeats = |index: usize| match index {
            0 if is_thin => THIN_REPEATS,
            0 if count > 1 => 4,
            _ if 3 * (index + 1) <= count => 2,
            _ => 1,
        };
        let advance =
            |(index, (Rung { replica, rng }, moments)): (usize, (&mut Rung, &mut Moments))| {
                for _ in 0..repeats(index) {
                    match molecules {
                        Some(molecules) => {
                            molecules.sweep(system, &baths[index], &chances, replica, rng)
                        }
                        None => system.sweep(&baths[index], replica, rng),
                    }
                    moments.record(&if index == 0 {
                        system.measure(replica)
                    } else {
                        system.count(replica)
                    });
                }
            };
        for sweep in sweeps {
            match rayon::current_num_threads() > CHAINS {
                true => self.rungs.par_iter_mut().zip(&mut tally).enumerate().for_each(advance),
                false => self.rungs.iter_mut().zip(&mut tally).enumerate().for_each(advance),
            }
            self.exchange(system, baths, sweep as usize % 2);
        }
        tally
    }
}

pub(super) struct Ladder {
    /// From the top down.
    pub baths: Vec<Bath>,
    /// Only a thin gas has them.
    molecules: Option<Molecules>,
    chains: Vec<Chain>,
}

impl Ladder {
    pub fn new(
        system: &System,
        path: Vec<DVector<f64>>,
        molecules: Option<Molecules>,
        starts: [Option<Replica>; CHAINS],
        rng: &mut Rng,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let baths = path
            .into_iter()
            .map(|own| Bath::new(system.rules, own))
            .collect::<crate::Result<Vec<_>>>()?;
        let starts = starts.map(|start| (start, rng.split()));
        let chain = |(start, rng)| Chain::new(system, &baths, start, rng, clock);
        let chains = starts.into_par_iter().map(chain).collect::<Result<_, _>>()?;
        Ok(Self { baths, molecules, chains })
    }

    /// Whether it is one rung that is often empty, whose samples are reweighted to the goal.
    pub fn is_thin(&self) -> bool {
        self.molecules.is_some()
    }

    pub fn top(&self) -> &DVector<f64> {
        &self.baths[0].potentials
    }

    /// Moves all rungs together, with their replicas.
    pub fn shift(&mut self, system: &System, change: &DVector<f64>) -> crate::Result<()> {
        for bath in &mut self.baths {
            *bath = Bath::new(system.rules, &bath.potentials + change)?;
        }
        Ok(())
    }

    /// Adds a rung below another. Half of the chains copy the replica from above, and half from below.
    pub fn insert(
        &mut self,
        system: &System,
        above: usize,
        potentials: DVector<f64>,
    ) -> crate::Result<()> {
        for (index, chain) in self.chains.iter_mut().enumerate() {
            let replica =
                chain.rungs[(above + index % 2).min(self.baths.len() - 1)].replica.clone();
            chain.rungs.insert(above + 1, Rung { replica, rng: chain.rng.split() });
        }
        self.baths.insert(above + 1, Bath::new(system.rules, potentials)?);
        Ok(())
    }

    /// By chain and by rung: the moments of these sweeps.
    pub fn run(&mut self, system: &System, sweeps: std::ops::Range<u64>) -> Vec<Vec<Moments>> {
        if let Some(molecules) = &mut self.molecules {
            self.chains.iter().for_each(|chain| molecules.learn(system, &chain.rungs[0].replica));
        }
        let run = |chain: &mut Chain| {
            chain.run(system, &self.baths, self.molecules.as_ref(), sweeps.clone())
        };
        self.chains.par_iter_mut().map(run).collect()
    }

    pub fn top_replicas(&self) -> impl Iterator<Item = &Replica> {
        self.chains.iter().map(|chain| &chain.rungs[0].replica)
    }
}
