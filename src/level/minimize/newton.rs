//! Newton's method, with the Hessian shifted wherever it is not positive definite.

use crate::base::cholesky::Cholesky;
use crate::base::interrupt;

/// The inverse of this damping is far above any curvature, and far below 1/ε of `f64`.
pub(crate) const LEAST_DAMPING: f64 = 1e-9;
/// A curvature above minus this is rounding, or a flat direction, and makes no saddle.
pub(crate) const FLAT: f64 = 1e-5;

/// The multiple of the identity that is added to the Hessian, and how it is sought.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    /// The least that sufficed at the last step.
    pub last: f64,
    pub smallest: f64,
    /// To need more than this is a sign of failure.
    pub largest: f64,
    pub growth: f64,
    /// The shift is this much larger than needed, so that the step stays finite.
    pub margin: f64,
    /// Whether a flat Hessian is tried for even right after one that needed a shift.
    pub always_tries_flat: bool,
}

impl Shift {
    /// The factors under nearly the least shift that `factored` accepts.
    pub fn factors(&mut self, factored: impl Fn(f64) -> Option<Cholesky>) -> Option<Cholesky> {
        let tries_flat = self.always_tries_flat || self.last == 0.0;
        if let Some(factors) = factored(0.0).or_else(|| tries_flat.then(|| factored(FLAT))?) {
            self.last = 0.0;
            return Some(factors);
        }
        let first = (self.last / 3.0).max(self.smallest);
        let shifts = std::iter::successors(Some(first), |shift| Some(shift * self.growth));
        self.last = shifts
            .take_while(|shift| *shift < self.largest)
            .find(|shift| factored(*shift).is_some())?;
        factored(self.last * self.margin)
    }
}

/// One level's side of a descent.
pub(crate) trait Descent {
    type Step;

    /// Newton's step from the present point, with the factors that `shift` gives.
    fn step(&self, shift: &mut Shift) -> Option<Self::Step>;

    fn has_converged(&self, step: &Self::Step) -> bool;

    /// Takes as much of the step as is safe. `None` ends the descent.
    fn advance(&mut self, step: Self::Step, is_convex: bool) -> Option<()>;
}

/// Whether the descent has ended at a minimum, with a positive definite Hessian.
pub(crate) fn minimize(descent: &mut impl Descent, mut shift: Shift, most_steps: usize) -> bool {
    for _ in 0..most_steps {
        let Some(step) = descent.step(&mut shift) else { break };
        let is_convex = shift.last == 0.0;
        if is_convex && descent.has_converged(&step) {
            return true;
        }
        if descent.advance(step, is_convex).is_none() || interrupt::is_requested() {
            break;
        }
    }
    false
}
