//! The stages of a run: the melts alone, a search for crystals, and then all phases that compete.
//!
//! Every decision depends on the samples and on the count of sweeps alone. The clock only ends
//! the run, so that `sweeps` repeats it exactly.

use super::coexistence::Coexistence;
use super::context::{Context, Verdict};
use super::control::{Halt, Progress};
use super::crystal::candidate::Crystal;
use super::crystal::freezing::{Melt, search};
use super::path::kind::PhaseKind;
use super::path::phase::{FEWEST_SWEEPS, Outcome, SampledPhase, TOO_SHORT};
use super::results::{Estimate, Simulation};
use super::sampler::moves::Rng;
use super::sampler::snapshot::xyz;
use super::statistics::expansion::Expansion;
use nalgebra::DVector;

/// After this many sweeps a melt is near the goal, unless a crystal keeps it away. No run has a result yet.
const SWEEPS_TO_COME_NEAR: u64 = FEWEST_SWEEPS - 10;
/// The sublattice order of a phase in which most chains have ordered.
const WELL_ORDERED: f64 = 0.7;
/// Below that, two melts are one unless their orders differ by this much.
const DISTINCT_ORDER: f64 = 0.3;
const CRYSTAL_NOT_SAMPLED: &str =
    "a crystal competes with the melt, and the run ended before it was sampled";

struct Run<'a> {
    context: Context<'a>,
    rng: Rng,
    report: &'a mut dyn FnMut(Progress),
    sweeps: u64,
    /// Each is on its own way to the wanted state. One that has no rival gives the answer.
    melts: Vec<SampledPhase>,
    is_contested: bool,
    /// It takes over from the melts, once they have a rival.
    coexistence: Option<Coexistence<'a>>,
}

impl Run<'_> {
    fn answer(&self) -> Verdict<Estimate> {
        match (&self.coexistence, &self.melts[..]) {
            (Some(coexistence), _) => coexistence.answer(),
            _ if self.is_contested => Err(CRYSTAL_NOT_SAMPLED.into()),
            (_, [SampledPhase { outcome: Some(outcome), .. }]) => {
                let Outcome { values, errors, verdict, .. } = outcome;
                let (values, standard_errors) = (values.clone(), errors.clone());
                Ok(Estimate { values, standard_errors, effective_samples: verdict.clone()? })
            }
            _ => Err(TOO_SHORT.into()),
        }
    }

    /// Two ladders that reach the same phase must not both count. If it is ordered, the one without
    /// fields goes, since the hysteresis along its path would bias it.
    fn drop_duplicate(&mut self) {
        let order = |melt: &SampledPhase| {
            let means = &melt.outcome.as_ref()?.resamples.whole.means;
            Some(means[self.context.system.layout.order] / means[0])
        };
        let [free, guided] = &self.melts[..] else { return };
        let (Some(free), Some(guided)) = (order(free), order(guided)) else { return };
        let are_alike = guided - free < DISTINCT_ORDER;
        if free > WELL_ORDERED && guided > WELL_ORDERED {
            self.melts.retain(|melt| melt.kind != PhaseKind::Disordered);
        } else if guided <= WELL_ORDERED && are_alike && self.tops().is_some() {
            self.melts.retain(|melt| melt.kind == PhaseKind::Disordered);
        }
    }

    /// The top of each melt, once all are near the goal and have reached the ideal gas.
    fn tops(&self) -> Option<Vec<Expansion>> {
        let top = |melt: &SampledPhase| {
            let outcome = melt.outcome.as_ref().filter(|_| melt.age >= SWEEPS_TO_COME_NEAR)?;
            Some(outcome.resamples.whole.clone()).filter(|top| top.log_sum.is_finite())
        };
        self.melts.iter().map(top).collect()
    }

    /// The top of the lowest melt, which a crystal has to beat.
    fn benchmark(&self) -> Option<Expansion> {
        // A melt has no rungs to start from just after its ladder has changed.
        let tops = self.tops().filter(|_| self.melts.iter().any(SampledPhase::has_samples))?;
        let outcomes = self.melts.iter().flat_map(|melt| &melt.outcome);
        let ranks = outcomes.map(|outcome| outcome.rank(&self.context));
        ranks.zip(tops).min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, top)| top)
    }

    fn freezes(&self, crystals: &[Crystal]) -> bool {
        let Some(melt) = self.benchmark() else { return false };
        crystals.iter().any(|crystal| crystal.competes(&melt.potentials, melt.log_sum))
    }

    /// Runs one block. Returns its sweeps, and whether the answer may have changed.
    fn advance(&mut self) -> Result<(u64, bool), Halt> {
        if let Some(coexistence) = &mut self.coexistence {
            return coexistence.advance(&mut self.rng);
        }
        let youngest = self.melts.iter_mut().min_by_key(|melt| melt.age);
        let sweeps = youngest.expect("a run has a melt").advance(&self.context, None)?;
        self.drop_duplicate();
        Ok((sweeps, true))
    }

    /// Samples until the run is done, or until it is asked to `pause`. Returns whether it is done.
    fn sample(&mut self, pause: impl Fn(&Self) -> bool) -> Result<bool, Halt> {
        let (options, mut error) = (self.context.options, None);
        while !options.is_met(self.sweeps, error) {
            self.context.clock.check()?;
            if pause(self) {
                return Ok(false);
            }
            let (sweeps, has_news) = self.advance()?;
            self.sweeps += sweeps;
            if has_news {
                let found = self.answer().ok();
                let g_error = found.as_ref().map_or(f64::NAN, |found| found.standard_errors.g);
                error = found.map(|Estimate { values, standard_errors, .. }| {
                    values.doubt_in_g(&standard_errors, options.integrates)
                });
                (self.report)(Progress { sweeps: self.sweeps, g_error });
            }
        }
        Ok(true)
    }

    /// New ladders for the melts, at the potentials of coexistence. A second search there may add crystals.
    fn melts_beside(
        &mut self,
        crystals: &mut Vec<Crystal>,
    ) -> Result<Vec<(SampledPhase, Expansion)>, Halt> {
        let Self { context, rng, melts, .. } = self;
        let top = melts[0].ladder.top();
        let below = |phase| Melt::below_crystals(phase, context, crystals);
        let mut walkers = Vec::new();
        for mut melt in Vec::from_iter(melts.iter().filter_map(below)) {
            melt.walk(context, top, crystals, rng)?;
            if walkers.is_empty() {
                crystals.extend(search(context, &melt.here, rng)?);
                melt.walk(context, top, crystals, rng)?;
            } else if melt.has_lost_order(context) {
                continue;
            }
            walkers.push(melt);
        }
        walkers.into_iter().map(|melt| melt.phase(context, rng)).collect()
    }

    fn go_through_stages(&mut self, given: &DVector<f64>) -> Result<(), Halt> {
        self.melts = self.context.melts(given, &mut self.rng)?;
        let Context { system, options, .. } = self.context;
        let mut crystals = Vec::new();
        let can_freeze = !self.melts[0].ladder.is_thin() && !system.rules.clusters.is_empty();
        if options.integrates && can_freeze {
            let is_done = self.sample(|run| run.benchmark().is_some())?;
            let Some(melt) = self.benchmark().filter(|_| !is_done) else { return Ok(()) };
            crystals = search(&mut self.context, &melt, &mut self.rng)?;
        }
        let has_rival = |run: &Self| run.melts.len() > 1 && run.tops().is_some();
        if self.sample(|run| has_rival(run) || run.freezes(&crystals))? {
            return Ok(());
        }
        self.is_contested = true;
        let melts = match self.tops() {
            Some(tops) if !self.freezes(&crystals) => self.melts.drain(..).zip(tops).collect(),
            _ => self.melts_beside(&mut crystals)?,
        };
        if !melts.is_empty() {
            self.melts.clear();
            let coexistence = Coexistence::new(self.context.clone(), melts, crystals);
            self.coexistence.insert(coexistence).admit(&mut self.rng)?;
            self.sample(|_| false)?;
        }
        Ok(())
    }
}

/// Samples at the context's goal or, without one, at the `given` potentials.
pub(super) fn run<'a>(
    context: Context<'a>,
    given: &DVector<f64>,
    report: &'a mut dyn FnMut(Progress),
) -> crate::Result<Simulation> {
    let Context { system, problem, options, .. } = context;
    let mut run = Run {
        context,
        rng: Rng::new(options.seed),
        report,
        sweeps: 0,
        melts: Vec::new(),
        is_contested: false,
        coexistence: None,
    };
    // Running out of time is one more way to end.
    if let Err(Halt::Failed(error)) = run.go_through_stages(given) {
        return Err(error);
    }
    run.melts.iter_mut().for_each(|melt| melt.conclude(&run.context));
    let (phases, largest) = run.coexistence.as_mut().map(Coexistence::conclude).unzip();
    let replica =
        largest.or(run.melts.first()).and_then(|phase| phase.ladder.replicas(0).next().cloned());
    let estimate = run.answer();
    let snapshot =
        replica.map(|replica| xyz(system, &replica, &problem.energies, estimate.is_ok()));
    let estimate = estimate.map_err(Into::into);
    Ok(Simulation { estimate, phases: phases.unwrap_or_default(), sweeps: run.sweeps, snapshot })
}
