//! A simulation of the melt: its phases side by side, which of them is the answer, and when to stop.
//!
//! Every decision depends on the samples and on the count of sweeps alone. The clock only ends
//! the run, so that `sweeps` repeats it exactly.

use super::control::{Clock, Halt, Progress};
use super::path::order::Order;
use super::path::phase::{Context, FEWEST_SWEEPS, Outcome, PATIENCE, Phase};
use super::results::{Candidate, Ending, Estimate};
use super::statistics::expansion::Expansion;
use super::statistics::observables::Observables;

/// A phase is left behind once it is higher by this many standard errors.
const CLEARLY_HIGHER: f64 = 4.0;

/// In kT per central atom: the most that an unsettled phase may add to the error of the answer.
const MOST_DOUBT: f64 = 0.02;
/// After this many sweeps a phase is near the goal, unless a crystal keeps it away. No run has a result yet.
const SWEEPS_TO_COME_NEAR: u64 = FEWEST_SWEEPS - 10;

/// The sublattice order of a phase in which most chains have ordered.
const WELL_ORDERED: f64 = 0.7;

pub(super) struct Run<'a> {
    pub context: Context<'a>,
    pub phases: Vec<Phase>,
    pub sweeps: u64,
}

impl Run<'_> {
    /// By how many standard errors one phase lies above another. NaN unless both are near the goal.
    fn lead(&self, higher: &Phase, lower: &Phase) -> f64 {
        let rank = |phase: &Phase| {
            let near = phase.outcome.as_ref().filter(|own| own.is_near);
            near.map_or([f64::NAN; 2], |own| own.rank(&self.context))
        };
        let ([high, high_error], [low, low_error]) = (rank(higher), rank(lower));
        (high - low) / high_error.hypot(low_error)
    }

    fn is_beaten(&self, phase: &Phase) -> bool {
        let beats = |other: &Phase| self.lead(phase, other) > CLEARLY_HIGHER;
        phase.age >= FEWEST_SWEEPS && self.phases.iter().any(beats)
    }

    /// The lowest phase that has settled, or else the lowest so far.
    fn lowest(&self) -> Option<(&Phase, &Outcome)> {
        let all = self.phases.iter().filter_map(|phase| Some((phase, phase.outcome.as_ref()?)));
        let rank = |own: &Outcome| {
            Some(own.rank(&self.context)[0])
                .filter(|rank| own.is_near && !rank.is_nan())
                .unwrap_or(f64::INFINITY)
        };
        all.min_by(|(_, a), (_, b)| {
            a.verdict.is_err().cmp(&b.verdict.is_err()).then(rank(a).total_cmp(&rank(b)))
        })
    }

    /// The error that makes two standard errors of the answer reach as low as two of an unsettled phase.
    fn doubt(&self, answer: &Outcome, other: &Phase) -> Option<f64> {
        let outcome = other.outcome.as_ref().filter(|own| own.is_near)?;
        let ([ours, _], [theirs, error]) =
            (answer.rank(&self.context), outcome.rank(&self.context));
        let per_atom = if self.context.goal.is_some() { 1.0 } else { answer.results[0].occupancy };
        let doubt = if outcome.verdict.is_ok() { 0.0 } else { (ours - theirs) / 2.0 + error };
        (outcome.verdict.is_ok()
            || (doubt <= MOST_DOUBT * per_atom && theirs + 2.0 * error >= ours))
            .then_some(doubt.max(0.0))
    }

    /// The results of the lowest phase, or why there are none.
    fn answer(&self) -> Result<Outcome, String> {
        let (_, outcome) = self.lowest().ok_or("the run was too short to compare its chains")?;
        outcome.verdict.clone()?;
        let mut answer = outcome.clone();
        for phase in &self.phases {
            let doubt = self
                .doubt(outcome, phase)
                .ok_or("a competing phase has not settled, and may be the lower")?;
            let errors = &mut answer.results[1];
            let error = if self.context.goal.is_some() { &mut errors.g } else { &mut errors.k };
            *error = error.max(doubt);
        }
        Ok(answer)
    }

    /// The phase with the least of this goes next. One that has settled and is the more precise waits.
    fn turn(&self, phase: &Phase) -> u64 {
        let error = |own: &Phase| {
            let settled = own.outcome.as_ref().filter(|own| own.verdict.is_ok());
            settled.map_or(f64::INFINITY, |own| own.error(&self.context))
        };
        let waits = self.phases.iter().any(|other| error(other) > error(phase));
        phase.age * if waits { PATIENCE } else { 1 }
    }

    /// Drops the ladder without fields once it has ordered too. It then only repeats the other one,
    /// along a path whose hysteresis would bias it.
    fn drop_duplicate(&mut self) {
        let is_ordered = |phase: &Phase| {
            let top = phase.outcome.as_ref().map(|own| own.resamples.whole.moments.means());
            top.is_some_and(|means| {
                means[self.context.system.layout.order] > WELL_ORDERED * means[0]
            })
        };
        if self.phases.len() > 1 && self.phases.iter().all(is_ordered) {
            self.phases.retain(|phase| phase.order != Order::Disordered);
        }
    }

    /// The top of the lowest phase, which a crystal has to beat.
    pub fn benchmark(&self) -> Option<Expansion> {
        let is_known = |phase: &Phase| phase.age >= SWEEPS_TO_COME_NEAR;
        let (_, outcome) = self.lowest().filter(|_| self.phases.iter().any(is_known))?;
        Some(Expansion::from(&outcome.resamples.whole)).filter(|own| own.log_sum.is_finite())
    }

    pub fn conclude(mut self) -> Ending {
        self.phases.iter_mut().for_each(|phase| phase.conclude(&self.context));
        self.drop_duplicate();
        let estimate = self.answer().and_then(
            |Outcome { results: [values, standard_errors], verdict, .. }| {
                Ok(Estimate { values, standard_errors, effective_samples: verdict? })
            },
        );
        let shown = self.lowest().map(|(phase, _)| phase).or(self.phases.first());
        let candidate = |phase: &Phase| {
            let outcome =
                phase.outcome.as_ref().filter(|own| own.is_near && self.phases.len() > 1)?;
            let [g, k] = [|own: &Observables| own.g, |own: &Observables| own.k]
                .map(|of| outcome.results.each_ref().map(of));
            Some(Candidate {
                ordered: phase.order != Order::Disordered,
                equilibrated: outcome.verdict.is_ok(),
                g,
                k,
                crystal: false,
                x: outcome.results[0].x,
                share: f64::from(shown.is_some_and(|own| own.order == phase.order)),
            })
        };
        Ending {
            estimate,
            phases: self.phases.iter().filter_map(candidate).collect(),
            sweeps: self.sweeps,
            replica: shown.and_then(|phase| phase.ladder.replicas(0).next().cloned()),
        }
    }

    fn is_done(&self) -> bool {
        let options = self.context.options;

        match options.sweeps {
            Some(wanted) => self.sweeps >= wanted,
            None => {
                self.answer().is_ok_and(|answer| answer.error(&self.context) < options.precision)
            }
        }
    }

    /// Samples until the run is done, or until it is asked to `pause`. Returns whether it is done.
    pub fn sample(
        &mut self,
        clock: &Clock,
        report: &mut dyn FnMut(Progress),
        pause: impl Fn(&Self) -> bool,
    ) -> Result<bool, Halt> {
        while !self.is_done() {
            clock.check()?;
            let contending =
                (0..self.phases.len()).filter(|&index| !self.is_beaten(&self.phases[index]));
            let next = contending.min_by_key(|&index| self.turn(&self.phases[index])).unwrap_or(0);
            self.sweeps += self.phases[next].advance(&self.context, None)?;
            self.drop_duplicate();
            let g_error = self.lowest().map_or(f64::NAN, |(_, outcome)| outcome.results[1].g);
            report(Progress { sweeps: self.sweeps, g_error });
            if pause(self) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
