//! A ladder of states from the ideal gas to the one that is wanted, and the chains that sample it.
//!
//! The rungs differ in the central atoms' potential only. They are the nodes of the thermodynamic
//! integration, and neighbours trade configurations, so that the gas renews the dense states.

use super::moves::{Bath, Chance, Replica, Rng};
use super::system::{Moments, System};
use super::{Clock, Halt};
use nalgebra::DVector;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rayon::prelude::*;

/// Fixed, so that the output does not depend on the number of threads.
pub(super) const CHAINS: usize = 4;
/// With this many, the replicas of the largest lattice take about 140 MB.
const MOST_RUNGS: usize = 33;
/// The rungs are about this many steps of √N apart, and N halves at most.
const ROOT_STEPS: f64 = 16.0;
/// In standard deviations of N on a lattice of [`USUAL_SITES`]: a spacing at which trades succeed.
const TRADING_DISTANCE: f64 = 1.8;
const USUAL_SITES: f64 = 1728.0;
/// In kT.
const WIDEST_STEP: f64 = 0.7;
const MOST_PLANNING_STEPS: usize = 2_000;
/// The lowest rung is empty at least this often, which gives its pressure directly.
const EMPTY_ENOUGH: f64 = 0.45;
/// Dense starts are grown at a potential this much higher, in kT.
const COMPRESSION: f64 = 2.0;

pub(super) fn rng_from(generator: &mut Xoshiro256PlusPlus) -> Rng {
    Rng { generator: Xoshiro256PlusPlus::from_rng(generator), drawn: 0.0 }
}

/// Sweeps at each rung, while the ladder is planned and filled.
fn settling_sweeps(system: &System) -> usize {
    (36.0 * USUAL_SITES / system.sites()).clamp(6.0, 60.0) as usize
}

fn bath_at(system: &System, top: &DVector<f64>, depth: f64) -> crate::Result<Bath> {
    let mut potentials = top.data.as_vec().clone();
    potentials[0] -= depth;
    Bath::new(system.rules, potentials)
}

/// How far each rung lies below the top, from the top down. One walker descends to find out.
fn plan(
    system: &System,
    top: &DVector<f64>,
    rng: &mut Rng,
    clock: &Clock,
) -> Result<Vec<f64>, Halt> {
    let (sweeps, mut replica) = (settling_sweeps(system), system.empty());
    system.probe(&bath_at(system, top, 0.0)?, &mut replica, rng, 2 * sweeps);
    let (mut depths, mut depth, mut root_step, mut last) =
        (Vec::new(), 0.0, None, (0.0, f64::INFINITY));
    while depths.len() < MOST_PLANNING_STEPS {
        clock.check()?;
        depths.push(depth);
        let moments = system.probe(&bath_at(system, top, depth)?, &mut replica, rng, sweeps);
        if moments.means()[system.layout.empty] > EMPTY_ENOUGH {
            break;
        }
        let atoms = moments.means()[0];
        // A short run misses slow fluctuations, but the last step shows the response.
        let slope = moments.covariances()[(0, 0)].max((last.0 - atoms) / last.1).max(1e-3);
        let next = (atoms.sqrt()
            - *root_step.get_or_insert(f64::max(atoms.sqrt() / ROOT_STEPS, 0.5)))
        .max(0.0)
        .powi(2);
        let trading =
            TRADING_DISTANCE * (system.sites() / USUAL_SITES).max(1.0).sqrt() / slope.sqrt();
        let step = ((atoms - next.max(atoms / 2.0)) * 1.4 / slope).min(trading).min(WIDEST_STEP);
        (depth, last) = (depth + step, (atoms, step));
    }
    let (count, kept) = (depths.len(), depths.len().min(MOST_RUNGS));
    Ok((0..kept).map(|rung| depths[rung * (count - 1) / (kept - 1).max(1)]).collect())
}

struct Rung {
    replica: Replica,
    rng: Rng,
    moments: Moments,
}

struct Chain {
    /// From the top down.
    rungs: Vec<Rung>,
    rng: Rng,
}

impl Chain {
    /// The first two chains climb from the gas. The others descend from a dense state, the last
    /// from one on a single sublattice.
    fn new(
        system: &System,
        baths: &[Bath],
        index: usize,
        mut rng: Rng,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let (sweeps, mut replica) = (settling_sweeps(system), system.empty());
        let mut order: Vec<usize> = (0..baths.len()).collect();
        if index < CHAINS / 2 {
            order.reverse();
        } else {
            let dense = bath_at(system, &baths[0].potentials.clone().into(), -COMPRESSION)?;
            let sweep = if index == CHAINS - 1 { System::sweep_even_sites } else { System::sweep };
            (0..2 * sweeps).for_each(|_| sweep(system, &dense, &mut replica, &mut rng));
        }
        let mut rungs = Vec::new();
        for rung in order {
            clock.check()?;
            (0..sweeps / 2).for_each(|_| system.sweep(&baths[rung], &mut replica, &mut rng));
            rungs.push(Rung {
                replica: replica.clone(),
                rng: rng_from(&mut rng.generator),
                moments: system.moments(rung == 0),
            });
        }
        if index < CHAINS / 2 {
            rungs.reverse();
        }
        Ok(Self { rungs, rng })
    }

    /// Offers a trade to every other pair of neighbours.
    fn trade(&mut self, system: &System, baths: &[Bath], first: usize) {
        for (pair, baths) in
            self.rungs[first..].chunks_exact_mut(2).zip(baths[first..].chunks_exact(2))
        {
            let [upper, lower] = pair else { continue };
            let atoms = |rung: &Rung| system.sites() - f64::from(rung.replica.counts[0]);
            self.rng.draw();
            if self.rng.is_below(
                ((baths[0].potentials[0] - baths[1].potentials[0]) * (atoms(lower) - atoms(upper)))
                    .exp(),
            ) {
                std::mem::swap(&mut upper.replica, &mut lower.replica);
            }
        }
    }

    fn run(
        &mut self,
        system: &System,
        baths: &[Bath],
        sweeps: std::ops::Range<u64>,
    ) -> Vec<Moments> {
        let count = self.rungs.len();
        for sweep in sweeps {
            let advance = |(index, Rung { replica, rng, moments }): (usize, &mut Rung)| {
                // The dense rungs are the slow ones, and the top gives all the other results.
                let repeats = if index == 0 && count > 1 {
                    4
                } else if 3 * (index + 1) <= count {
                    2
                } else {
                    1
                };
                for _ in 0..repeats {
                    system.sweep(&baths[index], replica, rng);
                    moments.record(&if index == 0 {
                        system.measure(replica)
                    } else {
                        system.count(replica)
                    });
                }
            };
            match rayon::current_num_threads() > CHAINS {
                true => self.rungs.par_iter_mut().enumerate().for_each(advance),
                false => self.rungs.iter_mut().enumerate().for_each(advance),
            }
            self.trade(system, baths, sweep as usize % 2);
        }
        let taken = |(index, rung): (usize, &mut Rung)| {
            std::mem::replace(&mut rung.moments, system.moments(index == 0))
        };
        self.rungs.iter_mut().enumerate().map(taken).collect()
    }
}

pub(super) struct Ladder {
    pub top: DVector<f64>,
    /// How far each rung's potential lies below the top's.
    pub depths: Vec<f64>,
    baths: Vec<Bath>,
    chains: Vec<Chain>,
}

impl Ladder {
    /// Without integration there is the top rung only.
    pub fn new(
        system: &System,
        top: DVector<f64>,
        integrates: bool,
        generator: &mut Xoshiro256PlusPlus,
        clock: &Clock,
    ) -> Result<Self, Halt> {
        let depths = if integrates {
            plan(system, &top, &mut rng_from(generator), clock)?
        } else {
            vec![0.0]
        };
        let mut ladder = Self { top: top.clone(), depths, baths: Vec::new(), chains: Vec::new() };
        ladder.move_to(system, top)?;
        let rng: Vec<Rng> = (0..CHAINS).map(|_| rng_from(generator)).collect();
        let chain = |(index, rng)| Chain::new(system, &ladder.baths, index, rng, clock);
        ladder.chains = rng.into_par_iter().enumerate().map(chain).collect::<Result<_, _>>()?;
        Ok(ladder)
    }

    /// Moves all rungs together, with their configurations.
    pub fn move_to(&mut self, system: &System, top: DVector<f64>) -> crate::Result<()> {
        self.baths = self
            .depths
            .iter()
            .map(|depth| bath_at(system, &top, *depth))
            .collect::<crate::Result<_>>()?;
        self.top = top;
        Ok(())
    }

    /// By chain and by rung: the moments of these sweeps.
    pub fn run(&mut self, system: &System, sweeps: std::ops::Range<u64>) -> Vec<Vec<Moments>> {
        self.chains
            .par_iter_mut()
            .map(|chain| chain.run(system, &self.baths, sweeps.clone()))
            .collect()
    }

    pub fn top_replica(&self) -> &Replica {
        &self.chains[0].rungs[0].replica
    }
}
