//! The melts, each on its own way to the wanted state. One that has no rival gives the answer.
//!
//! Every decision depends on the samples and on the count of sweeps alone. The clock only ends
//! the run, so that `sweeps` repeats it exactly.

use super::control::{Clock, Halt, Progress};
use super::path::kind::PhaseKind;
use super::path::phase::{Context, FEWEST_SWEEPS, Outcome, SampledPhase, TOO_SHORT, Verdict};
use super::results::{Conclusion, Estimate};
use super::statistics::expansion::Expansion;

/// After this many sweeps a melt is near the goal, unless a crystal keeps it away. No run has a result yet.
const SWEEPS_TO_COME_NEAR: u64 = FEWEST_SWEEPS - 10;
/// The sublattice order of a phase in which most chains have ordered.
const WELL_ORDERED: f64 = 0.7;
/// Below that, two melts are one unless their orders differ by this much.
const DISTINCT_ORDER: f64 = 0.3;

pub(super) struct Run<'a> {
    pub context: Context<'a>,
    pub melts: Vec<SampledPhase>,
    pub sweeps: u64,
}

impl Run<'_> {
    /// The outcome of the only melt.
    fn outcome(&self) -> Option<&Outcome> {
        let [melt] = &self.melts[..] else { return None };
        melt.outcome.as_ref()
    }

    fn answer(&self) -> Verdict<Estimate> {
        let Outcome { results, verdict, .. } = self.outcome().ok_or(TOO_SHORT)?;
        let [values, standard_errors] = results.clone();
        Ok(Estimate { values, standard_errors, effective_samples: verdict.clone()? })
    }

    /// Two ladders that reach the same phase must not both count. If it is ordered, the one without
    /// fields goes, since the hysteresis along its path would bias it.
    fn drop_duplicate(&mut self) {
        let order = |melt: &SampledPhase| {
            let means = melt.outcome.as_ref()?.resamples.whole.moments.means();
            Some(means[self.context.system.layout.order] / means[0])
        };
        let [free, guided] = &self.melts[..] else { return };
        let (Some(free), Some(guided)) = (order(free), order(guided)) else { return };
        if free > WELL_ORDERED && guided > WELL_ORDERED {
            self.melts.retain(|melt| melt.kind != PhaseKind::Disordered);
        } else if guided <= WELL_ORDERED && guided - free < DISTINCT_ORDER && self.tops().is_some()
        {
            self.melts.retain(|melt| melt.kind == PhaseKind::Disordered);
        }
    }

    /// The top of each melt, once all are near the goal and have reached the ideal gas.
    pub fn tops(&self) -> Option<Vec<Expansion>> {
        let top = |melt: &SampledPhase| {
            let outcome = melt.outcome.as_ref().filter(|_| melt.age >= SWEEPS_TO_COME_NEAR)?;
            Some(Expansion::from(&outcome.resamples.whole)).filter(|top| top.log_sum.is_finite())
        };
        self.melts.iter().map(top).collect()
    }

    /// The top of the lowest melt, which a crystal has to beat.
    pub fn benchmark(&self) -> Option<Expansion> {
        // A melt has no rungs to start from just after its ladder has changed.
        let tops = self.tops().filter(|_| self.melts.iter().any(SampledPhase::has_samples))?;
        let ranks = self
            .melts
            .iter()
            .flat_map(|melt| &melt.outcome)
            .map(|outcome| outcome.rank(&self.context));
        ranks.zip(tops).min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, top)| top)
    }

    pub fn conclude(mut self) -> Conclusion {
        self.melts.iter_mut().for_each(|melt| melt.conclude(&self.context));
        Conclusion {
            estimate: self.answer(),
            phases: Vec::new(),
            sweeps: self.sweeps,
            replica: self.melts.first().and_then(|melt| melt.ladder.replicas(0).next().cloned()),
        }
    }

    /// Samples until the run is done, or until it is asked to `pause`. Returns whether it is done.
    pub fn sample(
        &mut self,
        clock: &Clock,
        report: &mut dyn FnMut(Progress),
        pause: impl Fn(&Self) -> bool,
    ) -> Result<bool, Halt> {
        let error = |run: &Self| {
            let settled = run.outcome().filter(|outcome| outcome.verdict.is_ok());
            settled.map(|outcome| outcome.error(&run.context))
        };
        while !self.context.options.is_met(self.sweeps, error(self)) {
            clock.check()?;
            if pause(self) {
                return Ok(false);
            }
            if let Some(youngest) = self.melts.iter_mut().min_by_key(|melt| melt.age) {
                self.sweeps += youngest.advance(&self.context, None)?;
            }
            self.drop_duplicate();
            let g_error = self.outcome().map_or(f64::NAN, |outcome| outcome.results[1].g);
            report(Progress { sweeps: self.sweeps, g_error });
        }
        Ok(true)
    }
}
