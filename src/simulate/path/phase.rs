//! The sampling of one phase: blocks of sweeps on its ladder, and reviews that correct the ladder.

use super::effort;
use super::kind::PhaseKind;
use super::ladder::{CHAINS, Ladder, MOST_RUNGS};
use crate::Result;
use crate::simulate::context::{Context, Verdict};
use crate::simulate::crystal::anneal::Configuration;
use crate::simulate::sampler::moments::{Tally, sum};
use crate::simulate::sampler::replica::Replica;
use crate::simulate::statistics::agreement::{Agreement, judge};
use crate::simulate::statistics::estimate::Estimator;
use crate::simulate::statistics::expansion::{Expansion, shortened};
use crate::simulate::statistics::observables::Observables;
use crate::simulate::statistics::resamples::Resamples;
use nalgebra::DVector;

/// A block is this part of the sweeps so far.
const BLOCKS_A_RUN: u64 = 64;
/// This part of the sweeps is left out, as the approach to equilibrium.
const DISCARDED: f64 = 0.25;
/// The rest of each chain is cut into this many stretches.
const STRETCHES: usize = 8;
/// No run has a result after fewer sweeps than this, however it ends.
pub(crate) const FEWEST_SWEEPS: u64 = 100;
/// Slow chains need longer, or they could be a glass that has yet to show that it ages.
const FEWEST_SLOW_SWEEPS: u64 = 700;
/// The results are brought up to date after this many blocks, and when the run ends.
const BLOCKS_AN_ASSESSMENT: usize = 6;
/// The sweeps before the first review. Each later one comes after half as many again.
const FIRST_REVIEW: u64 = 24;
/// Sizes of the last step to the goal: one that is too small to take, and the largest that a
/// result may rest on. A thin gas is reweighted, and may be further off.
const NEGLIGIBLE_SHIFT: f64 = 0.02;
const LINEAR_SHIFT: f64 = 0.15;
const THIN_SHIFT: f64 = 0.5;
/// The largest second-order term of ln Ξ that a mixture may rest on: the sampled numbers of particles
/// are then within two standard deviations.
const LARGEST_CURVATURE: f64 = 2.0;
/// The bound on one correction: relative in the numbers of particles, and in kT.
const LONGEST_SHIFT: f64 = 1.0;
/// A ladder whose foot is empty less often than this gets another rung.
const RARELY_EMPTY: f64 = 0.1;

pub(crate) const POTENTIALS_NOT_FOUND: &str = "the chemical potentials have not been found";
pub(crate) const TOO_SHORT: &str = "the run was too short to compare its chains";

/// What one stretch of the run gives.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub values: Observables,
    pub errors: Observables,
    pub resamples: Resamples,
    /// The independent samples, or why there is no result.
    pub verdict: Verdict<f64>,
    /// Whether the top is near enough to the goal for the results to mean anything.
    pub is_near: bool,
    sweeps_used: u64,
}

impl Outcome {
    /// What the stable phase has least of: g at a given pressure, and −K at given potentials.
    pub fn rank(&self, context: &Context) -> f64 {
        let rank = if context.goal.is_some() { self.values.g } else { -self.values.k };
        if self.is_near && !rank.is_nan() { rank } else { f64::INFINITY }
    }

    pub fn error(&self, context: &Context) -> f64 {
        self.values.doubt_in_g(&self.errors, context.options.integrates)
    }

    /// Whether its expansion holds at these potentials.
    pub fn reaches(&self, potentials: &DVector<f64>) -> bool {
        let expansion = &self.resamples.whole;
        expansion.curvature(potentials) <= LARGEST_CURVATURE
            && (potentials - &expansion.potentials).amax() <= LONGEST_SHIFT
    }
}

struct Block {
    /// The sweeps before it.
    start: u64,
    /// By chain.
    tallies: Vec<Tally>,
}

pub(crate) struct SampledPhase {
    pub kind: PhaseKind,
    pub ladder: Ladder,
    /// Those since the ladder last changed, but for the first part of the run.
    blocks: Vec<Block>,
    pub age: u64,
    next_review: u64,
    unassessed: usize,
    /// After a correction, the result from before it stands until the new samples are more.
    sweeps_to_beat: u64,
    /// The best result so far.
    pub outcome: Option<Outcome>,
}

/// Each chain's blocks, gathered into stretches of about equal length.
fn stretches(blocks: &[Block], end: u64) -> Option<Vec<Vec<Tally>>> {
    let start = blocks.first()?.start;
    let stretch_of =
        |block: &Block| ((block.start - start) * STRETCHES as u64 / (end - start)) as usize;
    let groups: Vec<&[Block]> = blocks.chunk_by(|a, b| stretch_of(a) == stretch_of(b)).collect();
    let of_chain = |chain: usize| {
        groups.iter().map(|group| sum(group.iter().map(|block| &block.tallies[chain]))).collect()
    };
    (groups.len() == STRETCHES).then(|| (0..CHAINS).map(of_chain).collect())
}

impl SampledPhase {
    pub fn new(kind: PhaseKind, ladder: Ladder) -> Self {
        Self {
            kind,
            ladder,
            blocks: Vec::new(),
            age: 0,
            next_review: FIRST_REVIEW,
            unassessed: 0,
            sweeps_to_beat: 0,
            outcome: None,
        }
    }

    fn estimator<'a>(&'a self, context: &'a Context<'a>) -> Estimator<'a> {
        Estimator { context, ladder: &self.ladder, kind: self.kind }
    }

    /// The step from the top to the state that is to be sampled, and its size.
    fn shift(&self, context: &Context, total: &Tally) -> Option<(DVector<f64>, f64)> {
        let top = self.estimator(context).sampled_top(total);
        context.sampled_goal()?.shift(&top, context.system.sites())
    }

    fn longest_last_step(&self) -> f64 {
        if self.ladder.is_thin() { THIN_SHIFT } else { LINEAR_SHIFT }
    }

    /// The independent samples, or why there is no result.
    fn verdict(
        &self,
        context: &Context,
        [values, errors]: [&Observables; 2],
        agreement: Verdict<Agreement>,
        is_near: bool,
    ) -> Verdict<f64> {
        if is_near {
            let seen = |replica: &Replica| Configuration::new(context.system, replica.clone());
            let seen = Vec::from_iter(self.ladder.replicas(0).map(seen));
            context.check_pressure(&seen, values, errors)?;
        }
        let Agreement { samples, is_slow } = agreement?;
        if self.age < if is_slow { FEWEST_SLOW_SWEEPS } else { FEWEST_SWEEPS } {
            return Err("the run was too short to show slow changes".into());
        }
        if context.options.integrates && !errors.k.is_finite() {
            return Err("the integration has not reached the ideal gas".into());
        }
        if !is_near || !errors.g.is_finite() {
            return Err(POTENTIALS_NOT_FOUND.into());
        }
        Ok(samples)
    }

    fn assess(&self, context: &Context) -> Option<Outcome> {
        let (estimator, stretches) = (self.estimator(context), stretches(&self.blocks, self.age)?);
        let agreement = judge(&estimator, &stretches);
        let is_slow = !agreement.as_ref().is_ok_and(|agreement| !agreement.is_slow);
        let resamples = estimator.resamples(&stretches, is_slow);
        let [values, mut errors] = estimator.estimate(&resamples);
        let total = sum(stretches.iter().flatten());
        let is_short = |(_, size)| size <= self.longest_last_step();
        let is_near = context.goal.is_none() || self.shift(context, &total).is_some_and(is_short);
        let verdict = self.verdict(context, [&values, &errors], agreement, is_near);
        if let Ok(samples) = verdict {
            errors.allow_for_the_unseen(&total[0].means(), context.system.layout, samples);
        }
        let sweeps_used = self.age - self.blocks[0].start;
        Some(Outcome { values, errors, resamples, verdict, is_near, sweeps_used })
    }

    /// Adds a rung at the foot if that is seldom empty, or halves the gaps that hold most of the
    /// quadrature's error if that dominates. Returns whether the ladder has changed.
    fn refine(&mut self, context: &Context, total: &Tally, outcome: &Outcome) -> Result<bool> {
        let estimator = self.estimator(context);
        let (room, foot) = (MOST_RUNGS - total.len(), total.len() - 1);
        if !context.options.integrates || self.ladder.is_thin() || room == 0 {
            return Ok(false);
        }
        if estimator.empty_part(total) < RARELY_EMPTY {
            let (mut lower, atoms) = (self.ladder.potentials(foot).clone(), total[foot].means()[0]);
            // Enough to take the number of atoms down by about a factor of e.
            lower[0] -= (atoms / total[foot].covariances()[(0, 0)]).clamp(0.1, 1.0);
            return self.ladder.insert(context.system, foot, lower).map(|()| true);
        }
        let errors = estimator.quadrature_errors(total);
        let in_g =
            errors.iter().map(|error| error * error).sum::<f64>().sqrt() / total[0].means()[0];
        if in_g < (0.5 * outcome.error(context)).max(context.options.precision / 2.0) {
            return Ok(false);
        }
        let largest = errors.iter().copied().fold(0.0, f64::max);
        for gap in (0..errors.len()).rev().filter(|&gap| errors[gap] > largest / 2.0).take(room) {
            let middle = (self.ladder.potentials(gap) + self.ladder.potentials(gap + 1)) / 2.0;
            self.ladder.insert(context.system, gap, middle)?;
        }
        Ok(true)
    }

    /// The change of all potentials that brings the top nearer to its goal, if it is worth making.
    fn correction(
        &self,
        context: &Context,
        total: &Tally,
        outcome: &Outcome,
    ) -> Option<DVector<f64>> {
        let goal = context.sampled_goal()?;
        if let Some((change, size)) = self.shift(context, total) {
            let mut changes = change.iter().zip(&outcome.errors.potentials);
            let is_noise =
                self.ladder.is_thin() || changes.all(|(change, error)| change.abs() <= 2.0 * error);
            // The next order of the last step counts as an error, and should not dominate.
            let in_g: f64 = change.iter().zip(&goal.fractions).map(|(change, y)| change * y).sum();
            let is_harmless = (in_g * size).abs() < 0.3 * outcome.errors.g;
            let is_short = size < self.longest_last_step() / 2.0;
            if size < NEGLIGIBLE_SHIFT || ((is_noise || is_harmless) && is_short) {
                return None;
            }
        }
        let top = self.estimator(context).sampled_top(total);
        if top.log_sum.is_infinite() {
            // A thin gas has condensed, or another ladder has yet to reach the empty lattice.
            let mut lower = self.ladder.top() * 0.0;
            lower[0] = -0.1;
            return self.ladder.is_thin().then_some(lower);
        }
        // Without a step the top stays away from its goal, so the run does not settle.
        goal.cautious_shift(&top, context.system.sites(), LONGEST_SHIFT).ok()
    }

    /// The change that brings the top toward these potentials, if it is worth making.
    fn steering(&self, outcome: &Outcome, target: &DVector<f64>) -> Option<DVector<f64>> {
        let change = target - self.ladder.top();
        let curvature = outcome.resamples.whole.curvature(target);
        (curvature > LARGEST_CURVATURE / 4.0 || change.amax() > LONGEST_SHIFT / 2.0)
            .then(|| shortened(&change, LONGEST_SHIFT))
    }

    fn review(
        &mut self,
        context: &Context,
        outcome: &Outcome,
        target: Option<&DVector<f64>>,
    ) -> Result<bool> {
        let total = sum(self.blocks.iter().flat_map(|block| &block.tallies));
        if let Some(stretches) = stretches(&self.blocks, self.age) {
            let all = Vec::from_iter(stretches.iter().flatten());
            self.ladder.sampling.efforts =
                effort::balanced(&self.ladder.sampling.efforts, &self.ladder.activities, &all);
        }
        let correction = match target {
            Some(target) => self.steering(outcome, target),
            None => self.correction(context, &total, outcome),
        };
        let is_refined = self.refine(context, &total, outcome)?;
        if let Some(change) = &correction {
            self.ladder.shift(context.system, change)?;
        }
        Ok(is_refined || correction.is_some())
    }

    /// Runs one more block, and returns its sweeps. The top is steered to the `target`, if there is
    /// one, and else to the goal.
    pub fn advance(&mut self, context: &Context, target: Option<&DVector<f64>>) -> Result<u64> {
        let length = (self.age / BLOCKS_A_RUN).max(1);
        let tallies = self.ladder.run(context.system, self.age..self.age + length);
        self.blocks.push(Block { start: self.age, tallies });
        self.age += length;
        self.blocks.retain(|block| block.start as f64 >= (DISCARDED * self.age as f64).floor());
        self.unassessed += 1;
        let is_due = self.age >= self.next_review;
        let is_wanted = is_due || self.unassessed >= BLOCKS_AN_ASSESSMENT;
        let Some(outcome) = is_wanted.then(|| self.assess(context)).flatten() else {
            return Ok(length);
        };
        let is_changed = is_due && self.review(context, &outcome, target)?;
        if is_due {
            self.next_review = self.age + self.age / 2;
        }
        self.keep(outcome);
        if is_changed {
            self.sweeps_to_beat = match &self.outcome {
                Some(kept) if !target.map_or(kept.is_near, |target| kept.reaches(target)) => 0,
                Some(kept) if kept.verdict.is_ok() => kept.sweeps_used,
                Some(kept) => kept.sweeps_used / 2,
                None => 0,
            };
            self.blocks.clear();
        }
        Ok(length)
    }

    /// Whether the outcome is up to date.
    pub fn is_assessed(&self) -> bool {
        self.unassessed == 0
    }

    /// It has none just after the ladder has changed.
    pub fn has_samples(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// Each rung's expansion, from the top down.
    pub fn rungs(&self, context: &Context) -> Option<Vec<Expansion>> {
        if !self.has_samples() {
            return None;
        }
        let total = sum(self.blocks.iter().flat_map(|block| &block.tallies));
        let log_sums = self.estimator(context).log_sums(&total);
        let rung =
            |rung| Expansion::new(&total[rung], self.ladder.potentials(rung), log_sums[rung]);
        Some((0..total.len()).map(rung).collect())
    }

    fn keep(&mut self, outcome: Outcome) {
        self.unassessed = 0;
        if outcome.sweeps_used >= self.sweeps_to_beat {
            self.outcome = Some(outcome);
        }
    }

    /// Takes the last blocks into the outcome.
    pub fn conclude(&mut self, context: &Context) {
        if let Some(outcome) = (self.unassessed > 0).then(|| self.assess(context)).flatten() {
            self.keep(outcome);
        }
    }
}
