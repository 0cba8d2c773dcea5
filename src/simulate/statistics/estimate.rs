//! Results from a ladder's moments: the thermodynamic integration, and the last step to the goal.

use super::expansion::Expansion;
use super::observables::Observables;
use super::resamples::Resamples;
use super::reweighting;
use crate::simulate::context::Context;
use crate::simulate::path::kind::PhaseKind;
use crate::simulate::path::ladder::Ladder;
use crate::simulate::sampler::activities::Activities;
use crate::simulate::sampler::moments::{Moments, Tally, combined, sum};
use nalgebra::DVector;

/// The part of a rung's inconsistency that is taken as the error of the quadrature. For a smooth
/// isotherm that is far too much, and for a jump it is about right.
const QUADRATURE_ERROR: f64 = 0.15;

pub(crate) struct Estimator<'a> {
    pub context: &'a Context<'a>,
    pub ladder: &'a Ladder,
    pub kind: PhaseKind,
}

impl Estimator<'_> {
    /// For each gap between rungs: ∫ N·dμ by the trapezoid rule with Hermite's correction, and how
    /// far the rise of N differs from what its slopes say.
    fn gaps(&self, tally: &Tally) -> Vec<[f64; 2]> {
        let gap = |([upper, lower], [above, below]): (&[Moments; 2], &[Activities; 2])| {
            let step = &above.potentials - &below.potentials;
            let ([low, first], [high, last]) = (lower.along(&step), upper.along(&step));
            // ln Ξ is convex, so N rises along the step, whatever the slopes at its ends.
            let rise = (high - low).abs();
            let correction = ((first - last) / 12.0).max(-rise / 3.0).min(rise / 3.0);
            let miss = (high - low - (first + last) / 2.0).abs().min(2.0 * rise);
            [(low + high) / 2.0 + correction, miss]
        };
        tally.array_windows().zip(self.ladder.activities.array_windows()).map(gap).collect()
    }

    pub fn integral(&self, tally: &Tally) -> f64 {
        self.gaps(tally).into_iter().map(|[integral, _]| integral).sum()
    }

    /// The error of the integral over each gap.
    pub fn quadrature_errors(&self, tally: &Tally) -> Vec<f64> {
        self.gaps(tally).into_iter().map(|[_, miss]| QUADRATURE_ERROR * miss).collect()
    }

    /// How often the lowest rung is empty.
    pub fn empty_part(&self, tally: &Tally) -> f64 {
        tally[tally.len() - 1].means()[self.context.system.layout.empty]
    }

    /// ln Ξ = K·L³ at the top. The empty lattice has the weight 1, so at the foot of the ladder
    /// Ξ is one over its probability.
    fn log_sum(&self, tally: &Tally) -> f64 {
        // Fields pick one image of the phase, and by symmetry each image has the same Ξ.
        let favoured = tally[0].means()[self.context.system.layout.favoured];
        let images = self.kind.images().map_or(1.0, |images| images * favoured);
        match self.context.options.integrates {
            true => self.integral(tally) + (images / self.empty_part(tally)).ln(),
            false => f64::NAN,
        }
    }

    /// ln Ξ at each rung, for the image that the fields pick.
    pub fn log_sums(&self, tally: &Tally) -> Vec<f64> {
        let gaps = self.gaps(tally);
        let above_foot =
            |rung: usize| gaps[rung..].iter().map(|[integral, _]| integral).sum::<f64>();
        (0..tally.len()).map(|rung| above_foot(rung) - self.empty_part(tally).ln()).collect()
    }

    /// The top as it was sampled.
    pub fn sampled_top(&self, tally: &Tally) -> Expansion {
        Expansion::new(&tally[0], self.ladder.top(), self.log_sum(tally))
    }

    /// The same, but a thin gas is reweighted to the goal.
    fn top(&self, tally: &Tally) -> Expansion {
        let top = self.ladder.top();
        match self.ladder.is_thin() {
            true => reweighting::to_goal(self.context, &tally[0], top)
                .unwrap_or_else(|| Expansion::new(&tally[0], &(top * f64::NAN), f64::NAN)),
            false => self.sampled_top(tally),
        }
    }

    /// From each chain's stretches of time.
    pub fn resamples(&self, stretches: &[Vec<Tally>], is_slow: bool) -> Resamples {
        let chains: Vec<Tally> = stretches.iter().map(|chain| sum(chain.iter())).collect();
        let total = sum(chains.iter());
        let without = |part: &Tally| self.top(&combined(total.clone(), part, -1.0));
        let half = |late: usize| {
            let halves = stretches.iter().flat_map(|chain| chain.chunks(chain.len() / 2).nth(late));
            self.top(&sum(halves.flatten()))
        };
        Resamples {
            whole: self.top(&total),
            without_a_chain: chains.iter().map(without).collect(),
            without_a_stretch: stretches.iter().flatten().map(without).collect(),
            halves: [0, 1].map(half),
            is_slow: is_slow || self.ladder.is_thin(),
            quadrature: DVector::from(self.quadrature_errors(&total)).norm(),
        }
    }

    /// The results after the last step from a top to the goal, and the size of that step.
    fn at_goal(&self, top: &Expansion) -> (Observables, f64) {
        let Some(goal) = self.context.goal.filter(|_| !self.ladder.is_thin()) else {
            return (self.context.observables(top), 0.0);
        };
        let lost = (&top.potentials * f64::NAN, f64::NAN);
        let (change, size) = goal.shift(top, self.context.system.sites()).unwrap_or(lost);
        (self.context.observables(&top.at(&(&top.potentials + change))), size)
    }

    /// The results and their standard errors.
    pub fn estimate(&self, resamples: &Resamples) -> [Observables; 2] {
        let (results, size) = self.at_goal(&resamples.whole);
        let variances = resamples.variances(0.0, |top| self.at_goal(top).0.numbers());
        // The last step is linear, and its next order is about its size times itself.
        let unshifted = self.context.observables(&resamples.whole);
        let curvature = (unshifted.numbers() - results.numbers()) * size;
        let errors = variances.zip_map(&curvature, |variance, more| variance.sqrt().hypot(more));
        let errors = results.with_numbers(&errors);
        [results, errors]
    }
}
