//! Results from a ladder's moments: the thermodynamic integration, and the last step to the goal.

use super::observables::Observables;
use super::resamples::{Resamples, Top};
use super::reweighting;
use crate::Problem;
use crate::simulate::crystal::anneal::Configuration;
use crate::simulate::path::kind::PhaseKind;
use crate::simulate::path::ladder::Ladder;
use crate::simulate::path::search::Goal;
use crate::simulate::sampler::activities::Activities;
use crate::simulate::sampler::moments::{Moments, Tally, combined, sum};
use crate::simulate::sampler::system::System;
use nalgebra::DVector;

/// The part of a rung's inconsistency that is taken as the error of the quadrature. For a smooth
/// isotherm that is far too much, and for a jump it is about right.
const QUADRATURE_ERROR: f64 = 0.15;

pub(crate) struct Estimator<'a> {
    pub system: &'a System<'a>,
    pub problem: &'a Problem,
    pub goal: Option<&'a Goal>,
    pub ladder: &'a Ladder,
    pub integrates: bool,
    pub kind: PhaseKind,
    /// The dense networks that a thin gas may coexist with.
    pub networks: &'a [Configuration],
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
            [
                (low + high) / 2.0 + correction,
                (high - low - (first + last) / 2.0).abs().min(2.0 * rise),
            ]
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
        tally[tally.len() - 1].means()[self.system.layout.empty]
    }

    /// ln Ξ = K·L³ at the top. The empty lattice has the weight 1, so at the foot of the ladder
    /// Ξ is one over its probability.
    pub fn log_sum(&self, tally: &Tally) -> f64 {
        // Fields pick one image of the phase, and by symmetry each image has the same Ξ.
        let favoured = tally[0].means()[self.system.layout.favoured];
        let images = self.kind.images().map_or(1.0, |images| images * favoured);
        if self.integrates {
            self.integral(tally) + (images / self.empty_part(tally)).ln()
        } else {
            f64::NAN
        }
    }

    /// ln Ξ at each rung, for the image that the fields pick.
    pub fn log_sums(&self, tally: &Tally) -> Vec<f64> {
        let gaps = self.gaps(tally);
        let above_foot =
            |rung: usize| gaps[rung..].iter().map(|[integral, _]| integral).sum::<f64>();
        (0..tally.len()).map(|rung| above_foot(rung) - self.empty_part(tally).ln()).collect()
    }

    /// The last step to the goal, and its size. `None` if the moments do not fix it.
    pub fn shift(&self, top: &Moments, log_sum: f64) -> Option<(DVector<f64>, f64)> {
        let (Some(goal), sites) = (self.goal, self.system.sites()) else {
            return Some((self.ladder.top() * 0.0, 0.0));
        };
        let change = goal.shift(&top.means(), &top.covariances(), log_sum, sites)?;
        let size = goal.size_of(&change, top, log_sum, sites);
        Some((change, size))
    }

    /// The top's moments. A thin gas's are reweighted to the goal.
    fn top(&self, tally: &Tally) -> Top {
        let (moments, potentials) = (tally[0].clone(), self.ladder.top().clone());
        let Some(goal) = self.goal.filter(|_| self.ladder.is_thin()) else {
            return Top { moments, potentials, log_sum: self.log_sum(tally) };
        };
        reweighting::to_goal(self.system, goal, &moments, &potentials, self.networks)
            .unwrap_or(Top { moments, potentials: potentials * f64::NAN, log_sum: f64::NAN })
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

    /// The last step from a top to the goal, and its size.
    fn last_step(&self, top: &Top) -> (DVector<f64>, f64) {
        if self.ladder.is_thin() {
            return (&top.potentials * 0.0, 0.0);
        }
        self.shift(&top.moments, top.log_sum).unwrap_or((&top.potentials * f64::NAN, f64::NAN))
    }

    /// The results after this change of the potentials, to first order.
    fn observables(&self, top: &Top, change: &DVector<f64>) -> Observables {
        let means = top.moments.means() + top.moments.covariances() * change;
        let potentials = &top.potentials + change;
        Observables::new(self.system, self.problem, self.goal, &means, &potentials, top.log_sum)
    }

    /// The results and their standard errors.
    pub fn estimate(&self, resamples: &Resamples) -> [Observables; 2] {
        let (change, size) = self.last_step(&resamples.whole);
        let results = self.observables(&resamples.whole, &change);
        let variances =
            resamples.variances(0.0, |top| self.observables(top, &self.last_step(top).0).numbers());
        // The last step is linear, and its next order is about its size times itself.
        let unshifted = self.observables(&resamples.whole, &(self.ladder.top() * 0.0));
        let curvature = (unshifted.numbers() - results.numbers()) * size;
        let errors = variances.zip_map(&curvature, |variance, more| variance.sqrt().hypot(more));
        let errors = results.with_numbers(&errors);
        [results, errors]
    }
}
