//! Whether a melt would freeze, and where it then coexists with its crystals.

use super::anneal::{crystal_trials, networks};
use super::candidate::Crystal;
use crate::simulate::context::Context;
use crate::simulate::control::Halt;
use crate::simulate::path::kind::PhaseKind;
use crate::simulate::path::phase::SampledPhase;
use crate::simulate::path::plan::settling_sweeps;

use crate::simulate::sampler::activities::{Activities, with_fields};
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::statistics::expansion::{Expansion, shortened};
use nalgebra::DVector;

/// The walk to the potentials of coexistence: its most steps, the longest in kT, and how many must be
/// short or turn back to end it.
const MOST_STEPS: usize = 150;
const LONGEST_STEP: f64 = 0.3;
const ARRIVALS: usize = 5;

/// The crystals that annealing in small cells finds beside this melt. The context gets all its networks.
pub(crate) fn search(
    context: &mut Context,
    melt: &Expansion,
    rng: &mut Rng,
) -> Result<Vec<Crystal>, Halt> {
    let Context { system, clock, .. } = *context;
    let potentials = &with_fields(&melt.potentials, 0.0);
    let trials = crystal_trials(system, potentials, melt.log_sum / melt.means[0].max(1.0));
    let found = networks(system, trials, potentials, rng, clock)?;
    let activities = Activities::new(system.rules, potentials.clone())?;
    let crystal = |network| Crystal::new(system, network, &activities, rng);
    let crystals = found.iter().filter_map(crystal).collect();
    context.networks.extend(found);
    Ok(crystals)
}

/// One configuration of a melt, with the ln Ξ that has been summed along its way.
pub(crate) struct Melt {
    kind: PhaseKind,
    replica: Replica,
    pub here: Expansion,
}

impl Melt {
    /// At the highest rung of a phase at which no crystal competes, where none has nucleated.
    pub fn below_crystals(
        phase: &SampledPhase,
        context: &Context,
        crystals: &[Crystal],
    ) -> Option<Self> {
        let mut rungs = phase.rungs(context)?;
        let may_freeze = |rung: &Expansion| {
            let bare = with_fields(&rung.potentials, 0.0);
            crystals.iter().any(|crystal| crystal.competes(&bare, rung.log_sum))
        };
        let below = rungs.iter().rposition(may_freeze).map_or(0, |rung| rung + 1);
        let rung = below.min(rungs.len() - 1);
        let replica = phase.ladder.replicas(rung).next()?.clone();
        let here = rungs.swap_remove(rung);
        here.log_sum.is_finite().then_some(Self { kind: phase.kind, replica, here })
    }

    /// Samples at new potentials, and carries ln Ξ there by the trapezoid rule.
    fn step(
        &mut self,
        context: &Context,
        change: &DVector<f64>,
        rng: &mut Rng,
    ) -> Result<(), Halt> {
        let (system, potentials) = (context.system, &self.here.potentials + change);
        context.clock.check()?;
        let moments =
            system.probe(&potentials, &mut self.replica, rng, 2 * settling_sweeps(system))?;
        let before = self.here.means.rows(0, change.len()).dot(change);
        let after = moments.means().rows(0, change.len()).dot(change);
        let log_sum = self.here.log_sum + (before + after) / 2.0;
        self.here = Expansion::new(&moments, &potentials, log_sum);
        Ok(())
    }

    /// Walks to the potentials at which it and the crystals together have the wanted state.
    pub fn walk(
        &mut self,
        context: &Context,
        top: &DVector<f64>,
        crystals: &[Crystal],
        rng: &mut Rng,
    ) -> Result<(), Halt> {
        let (mut arrivals, mut last) = (0, top * 0.0);
        for _ in 0..MOST_STEPS {
            let bare = with_fields(&self.here.potentials, 0.0);
            let target = context.goal.map_or(top.clone(), |goal| {
                let all = crystals.iter().map(|crystal| &crystal.estimate).chain([&self.here]);
                let phases = Vec::from_iter(all.map(Expansion::of_numbers));
                let (sites, reach) = (context.system.sites(), 2.0 * LONGEST_STEP);
                Expansion::equilibrium(&phases, goal, sites, &bare, reach).0.potentials
            });
            let change = target - &self.here.potentials;
            arrivals += usize::from(change.amax() < LONGEST_STEP || change.dot(&last) < 0.0);
            self.step(context, &shortened(&change, LONGEST_STEP), rng)?;
            last = change;
            if arrivals == ARRIVALS {
                break;
            }
        }
        Ok(())
    }

    /// Whether it was led here under fields, and has lost its order without them.
    pub fn has_lost_order(&self, context: &Context) -> bool {
        self.kind == PhaseKind::Sublattice && !context.system.is_ordered(&self.here.means)
    }

    /// A ladder from here, and a first estimate of whole samples.
    pub fn phase(
        self,
        context: &Context,
        rng: &mut Rng,
    ) -> Result<(SampledPhase, Expansion), Halt> {
        let length = context.system.layout.length;
        let potentials = with_fields(&self.here.potentials, 0.0);
        let starts = [self.replica.clone(), self.replica];
        let phase = context.phase(self.kind, &potentials, starts, rng)?;
        let Expansion { means, slopes, log_sum, .. } = self.here;
        let means = means.resize_vertically(length, 0.0);
        let slopes = slopes.resize_vertically(length, 0.0);
        Ok((phase, Expansion { potentials, log_sum, means, slopes }))
    }
}
