//! The least over u of F = κ·u + Σ c·Λ(u − a), where the weights c add up to 0.
//!
//! On both branches the terms that hold the volume have this form. The unknown is ln z, where z
//! is the distance from the largest a, so that the dense limit keeps its digits.

use crate::problem::functional::{DILUTE, Real, dilute_estimate, log_add, root};

/// One term c·Λ(u − a).
#[derive(Clone)]
pub(super) struct Term<R> {
    pub weight: f64,
    pub offset: R,
    /// The logarithm of how far its offset lies below that of the first term.
    pub log_gap: R,
}

/// F at its minimum, with the derivatives by κ and by each term's offset.
pub(super) struct Least<R> {
    terms: Vec<Term<R>>,
    pub u: R,
    /// ln(u − a), by term.
    logs: Vec<R>,
    /// The derivative of ∂F/∂u by ln z.
    stiffness: R,
}

/// ∂F/∂u − κ, and its derivative by ln z.
fn pressure<R: Real>(terms: &[Term<R>], log_z: &R) -> (R, R) {
    let (z, zero) = (log_z.clone().exp(), log_z.constant(0.0));
    let u = z.clone() + terms[0].offset.clone();
    let (mut value, mut slope) = (zero.clone(), zero);
    for Term { weight, offset, log_gap } in terms {
        // In a thin gas the logarithms nearly cancel, and are expanded in 1/u.
        let (term, term_slope) = if z < DILUTE {
            let log = log_add(log_z.clone(), log_gap.clone());
            (log.clone(), (log_z.clone() - log).exp())
        } else {
            let part = offset.clone() / u.clone();
            let log = part.clone().ln_remainder() - part.clone();
            (log, part * z.clone() / (u.clone() - offset.clone()))
        };
        value = value + term * *weight;
        slope = slope + term_slope * *weight;
    }
    (value, slope)
}

/// The ln z at which F is stationary. ∂F/∂u rises from −∞ at z = 0 to κ.
fn stationary<R: Real>(terms: &[Term<R>], kappa: &R) -> R {
    /// Doubling the distance this often leaves the range of every K.
    const MOST_WIDENINGS: i32 = 40;
    let moment = |power: i32| -> f64 {
        terms.iter().map(|term| term.weight * term.offset.rounded().powi(power)).sum()
    };
    let of_gaps = terms[1..].iter().map(|term| term.weight * term.log_gap.rounded());
    let dense = -(kappa.rounded() + of_gaps.sum::<f64>()) / terms[0].weight;
    let estimate = dilute_estimate(-moment(1), moment(2) / 2.0, kappa.rounded());
    let start = kappa.constant(estimate.unwrap_or(if dense.is_finite() { dense } else { 0.0 }));
    let equation = |log_z: &R| {
        let (value, slope) = pressure(terms, log_z);
        (value + kappa.clone(), slope)
    };
    let direction = if equation(&start).0 < 0.0 { 1.0 } else { -1.0 };
    let mut ends = (0..MOST_WIDENINGS).map(|step| start.clone() + direction * 2f64.powi(step));
    let Some(end) = ends.find(|end| (equation(end).0 < 0.0) == (direction < 0.0)) else {
        return kappa.constant(f64::NAN);
    };
    root(start.clone(), if direction > 0.0 { (start, end) } else { (end, start) }, equation)
}

impl<R: Real> Least<R> {
    /// The first term has the largest offset, and a positive weight.
    pub fn new(terms: Vec<Term<R>>, kappa: &R) -> Self {
        let log_z = stationary(&terms, kappa);
        Self {
            u: log_z.clone().exp() + terms[0].offset.clone(),
            logs: terms.iter().map(|term| log_add(log_z.clone(), term.log_gap.clone())).collect(),
            stiffness: pressure(&terms, &log_z).1,
            terms,
        }
    }

    /// At the root, F is −Σ c·a·ln(u − a).
    pub fn value(&self) -> R {
        let parts = self.terms.iter().zip(&self.logs);
        parts.fold(self.u.constant(0.0), |sum, (term, log)| {
            sum - log.clone() * term.offset.clone() * term.weight
        })
    }

    /// ∂u/∂κ.
    #[cfg(feature = "thermo")]
    pub fn u_by_kappa(&self) -> R {
        -self.logs[0].clone().exp() / self.stiffness.clone()
    }

    /// c·exp(log_scale)/(u − a) of one term.
    fn pull(&self, term: usize, log_scale: &R) -> R {
        (log_scale.clone() - self.logs[term].clone()).exp() * self.terms[term].weight
    }

    /// The derivatives of F and of u by a term's offset.
    pub fn slopes(&self, term: usize) -> [R; 2] {
        let of_u = self.pull(term, &self.logs[0]) / self.stiffness.clone();
        [(self.logs[term].clone() + 1.0) * -self.terms[term].weight, of_u]
    }

    /// The second derivative of F by two offsets, times exp(log_scale). The factor goes in early,
    /// since 1/z alone can overflow.
    pub fn curvature(&self, [a, b]: [usize; 2], log_scale: &R) -> R {
        let through_u = |first: usize, second: usize| {
            self.pull(first, log_scale) * self.slopes(second)[1].clone()
        };
        match (a, b) {
            (0, 0) => (1..self.terms.len())
                .fold(self.u.constant(0.0), |sum, other| sum + through_u(other, 0)),
            _ if a == b => self.pull(a, log_scale) - through_u(a, a),
            _ => -through_u(a.max(b), a.min(b)),
        }
    }
}
