//! Which phases there are at the wanted state, and the configurations that their chains start from.

use super::kind::PhaseKind;
use super::ladder::{CHAINS, Ladder};
use super::phase::SampledPhase;
use super::plan::{FIELD, plan, settling_sweeps};
use super::search::{RETREAT, has_condensed};
use crate::simulate::context::Context;
use crate::simulate::control::Halt;
use crate::simulate::crystal::anneal::{network_trials, networks};
use crate::simulate::crystal::candidate::Crystal;
use crate::simulate::sampler::activities::with_fields;
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::torus::Periods;
use nalgebra::DVector;

/// The first guess at the potentials comes from a lattice of at most this side.
const SEARCH_SIDE: usize = 12;
/// A dense start is grown at a potential this much higher, in kT.
const COMPRESSION: f64 = 2.0;

/// A walker at the top of a path.
struct Walker {
    potentials: DVector<f64>,
    replica: Replica,
    is_ordered: bool,
}

impl Context<'_> {
    /// Sweeps under fields of this strength, and returns whether it stayed on one sublattice.
    fn settle(
        &self,
        potentials: &DVector<f64>,
        field: f64,
        replica: &mut Replica,
        rng: &mut Rng,
    ) -> Result<bool, Halt> {
        self.clock.check()?;
        let sweeps = 4 * settling_sweeps(self.system);
        let moments = self.system.probe(&with_fields(potentials, field), replica, rng, sweeps)?;
        Ok(self.system.is_ordered(&moments.means()))
    }

    /// Brings a walker to the goal, or to these potentials, under fields that then fall to zero.
    fn walker(&self, given: &DVector<f64>, field: f64, mut rng: Rng) -> Result<Walker, Halt> {
        let small = self.system.on(Periods::cubic(self.system.torus.side().min(SEARCH_SIDE)));
        let (mut potentials, last) = match self.goal {
            Some(goal) => goal.ascend(&small, field, &mut rng, self.clock)?,
            None => (given.clone(), small.empty()),
        };
        let atoms = small.count(&last)[0] * self.system.sites() / small.sites();
        let start = if small.sites() == self.system.sites() { last } else { self.system.empty() };
        loop {
            let mut replica = start.clone();
            self.settle(&potentials, field, &mut replica, &mut rng)?;
            self.settle(&potentials, 0.0, &mut replica, &mut rng)?;
            let is_ordered = self.settle(&potentials, 0.0, &mut replica, &mut rng)?;
            if self.goal.is_none() || !has_condensed(self.system.count(&replica)[0], atoms) {
                let potentials = with_fields(&potentials, 0.0);
                return Ok(Walker { potentials, replica, is_ordered });
            }
            potentials[0] -= RETREAT;
        }
    }

    /// A dense start on one sublattice.
    fn compressed(&self, top: &DVector<f64>, rng: &mut Rng) -> Result<Replica, Halt> {
        let (mut potentials, mut replica) = (top.clone(), self.system.empty());
        potentials[0] += COMPRESSION;
        self.settle(&potentials, FIELD, &mut replica, rng)?;
        Ok(replica)
    }

    /// Two chains climb from the gas. The others descend from `usual`, a state of the top, and from `dense`.
    pub fn phase(
        &self,
        kind: PhaseKind,
        top: &DVector<f64>,
        [usual, dense]: [Replica; 2],
        rng: &mut Rng,
    ) -> Result<SampledPhase, Halt> {
        let Self { system, clock, .. } = *self;
        let path = match self.options.integrates {
            true => plan(system, top, &usual, kind, rng, clock)?,
            false => vec![top.clone()],
        };
        let empty = usual.emptied(&system.torus);
        let starts: [_; CHAINS] = [empty.clone(), empty, usual, dense];
        Ok(SampledPhase::new(kind, Ladder::new(system, path, None, starts, rng, clock)?))
    }

    pub fn crystal(
        &self,
        crystal: &Crystal,
        top: &DVector<f64>,
        rng: &mut Rng,
    ) -> Result<SampledPhase, Halt> {
        let (pinned, images) = (crystal.pinned(self.system), crystal.images(self.system));
        self.phase(PhaseKind::Crystal { images }, top, [pinned.clone(), pinned], rng)
    }

    /// One walker comes up without fields, and one with. If only the second is ordered in the end,
    /// two phases compete, and each gets a ladder.
    fn dense(&mut self, given: &DVector<f64>, rng: &mut Rng) -> Result<Vec<SampledPhase>, Halt> {
        let [first, second] = [rng.split(), rng.split()];
        let (free, guided) =
            rayon::join(|| self.walker(given, 0.0, first), || self.walker(given, FIELD, second));
        let (free, guided) = (free?, guided?);
        let has_ordered = self.options.integrates && guided.is_ordered;
        let top = if has_ordered { &guided.potentials } else { &free.potentials };
        self.networks =
            networks(self.system, network_trials(self.system, top), top, rng, self.clock)?;
        // A network that is far lighter than the whole ensemble may still never melt, and would only be in the way.
        let dense = |walker: &Walker, has_fields: bool, rng: &mut Rng| {
            let least = self.goal.map_or(0.0, |goal| goal.k * self.system.sites() / 2.0);
            // One that the fields oppose would stay so all along the path.
            let favoured = self.system.layout.favoured;
            let top = walker.potentials.as_slice();
            match self.networks.iter().find(|found| !has_fields || found.sample[favoured] > 0.0) {
                Some(found) if found.log_weight(self.system, top) > least => {
                    Ok(found.replica.clone())
                }
                _ => self.compressed(&walker.potentials, rng),
            }
        };
        let mut phases = Vec::new();
        if !has_ordered || !free.is_ordered {
            let dense = if has_ordered { free.replica.clone() } else { dense(&free, false, rng)? };
            let starts = [free.replica, dense];
            phases.push(self.phase(PhaseKind::Disordered, &free.potentials, starts, rng)?);
        }
        if has_ordered {
            let starts = [guided.replica.clone(), dense(&guided, true, rng)?];
            phases.push(self.phase(PhaseKind::Sublattice, &guided.potentials, starts, rng)?);
        }
        Ok(phases)
    }

    /// The melts, at the goal or at the `given` potentials. All chains of a thin gas start empty, so
    /// only the networks' bound speaks for a dense phase beside it.
    pub fn melts(
        &mut self,
        given: &DVector<f64>,
        rng: &mut Rng,
    ) -> Result<Vec<SampledPhase>, Halt> {
        let Self { system, clock, .. } = *self;
        let is_thin = self.goal.is_some_and(|goal| goal.is_thin(system.sites()));
        let Some(goal) = self.sampled_goal().filter(|_| is_thin) else {
            return self.dense(given, rng);
        };
        let (top, molecules) = goal.dilute(system, rng, clock)?;
        self.networks = networks(system, network_trials(system, &top), &top, rng, clock)?;
        let starts = std::array::from_fn(|_| system.empty());
        let ladder = Ladder::new(system, vec![top], Some(molecules), starts, rng, clock)?;
        Ok(vec![SampledPhase::new(PhaseKind::Disordered, ladder)])
    }
}
