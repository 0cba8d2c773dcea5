//! The convex problem that restores the constraints.

use super::newton::{Linearization, Step};
use super::penalty::Penalty;
use super::point::{Point, Residuals, size};
use super::support::Support;
use super::terms::CORNER_WEIGHT;
use crate::base::linear::largest;
use crate::problem::functional::{PAIR_WEIGHT, log_add};
use nalgebra::{DMatrix, DVector};

/// Newton's method mends a misfit of this size at once.
const HARMLESS_MISFIT: f64 = 0.03;
const SMALLEST_DAMPING: f64 = 1e-13;
/// The first bound on a potential's move along a direction in which the rows do not respond.
const FIRST_REACH: f64 = 16.0;
/// With this slope the convex problem is smooth even where the pairs leave no room to move.
pub(crate) const RESTORING_SLOPE: f64 = 4.0;

/// What stands in for the concave part of g: for each class, a gradient that is linear in ℓ
/// between two bounds and steep outside them.
#[derive(Clone, Debug)]
pub(crate) struct Surrogate {
    pub slopes: DVector<f64>,
    pub offsets: DVector<f64>,
    /// Bounds on ℓ; empty for none.
    pub bounds: Vec<[f64; 2]>,
    /// The slope that is added outside them.
    pub penalty: f64,
    /// The factors of sums of shares b, each of which adds the convex term of tetrahedra's corners.
    pub corners: Vec<DVector<f64>>,
}

/// The logarithm of a sum of shares, each with a factor.
fn log_sum(factors: &DVector<f64>, point: &Point) -> f64 {
    let terms = factors.iter().zip(&point.log_shares).filter(|(factor, _)| **factor > 0.0);
    terms.map(|(factor, log)| factor.ln() + log).fold(f64::NEG_INFINITY, log_add)
}

impl Surrogate {
    pub fn linear(slope: f64, offsets: DVector<f64>) -> Self {
        let slopes = offsets.map(|_| slope);
        Self { slopes, offsets, bounds: Vec::new(), penalty: 0.0, corners: Vec::new() }
    }

    /// The surrogate under which a point is stationary as it stands.
    pub fn holding(support: &Support, point: &Point) -> Self {
        let offsets = -point.class_potentials(support) - &point.log_shares * RESTORING_SLOPE;
        Self::linear(RESTORING_SLOPE, offsets)
    }

    fn penalty_at(&self, point: &Point) -> Penalty {
        let room = |(ends, share): (&[f64; 2], &f64)| ends.map(|end| end - share);
        let room = self.bounds.iter().zip(point.log_shares.as_slice()).map(room).collect();
        Penalty { slope: self.penalty, room }
    }

    fn smooth_gradient(&self, support: &Support, point: &Point) -> DVector<f64> {
        let mut gradient = point.class_potentials(support);
        for j in 0..gradient.len() {
            gradient[j] = gradient[j] + self.offsets[j] + self.slopes[j] * point.log_shares[j];
        }
        for factors in &self.corners {
            gradient += factors * (CORNER_WEIGHT * (log_sum(factors, point) + 1.0));
        }
        gradient
    }

    fn curvature(&self, point: &Point) -> DMatrix<f64> {
        let mut curvature = DMatrix::from_diagonal(&self.slopes);
        for factors in &self.corners {
            let whole = log_sum(factors, point);
            let parts = factors.zip_map(&point.log_shares, |f, log| (f.ln() + log - whole).exp());
            curvature.ger(CORNER_WEIGHT, factors, &parts, 1.0);
        }
        curvature
    }

    pub fn gradient(&self, support: &Support, point: &Point) -> DVector<f64> {
        let mut gradient = self.smooth_gradient(support, point);
        gradient.iter_mut().zip(self.penalty_at(point).forces()).for_each(|(a, b)| *a += b);
        gradient
    }

    fn step(&self, support: &Support, point: &Point, linearization: &Linearization) -> Step {
        let (gradient, curvature) = (self.smooth_gradient(support, point), self.curvature(point));
        match self.bounds.is_empty() {
            true => linearization.step(point, &gradient, &curvature),
            false => self.penalty_at(point).step(linearization, point, &gradient, &curvature),
        }
    }

    /// The norm of all residuals. The gradient counts by the change of φ that would mend it.
    fn misfit(&self, support: &Support, point: &Point, residuals: &Residuals) -> f64 {
        let gradient = self.gradient(support, point);
        let reduced = (0..gradient.len())
            .map(|j| point.basis.reduce(j, |k| gradient[k]) / (2.0 * PAIR_WEIGHT));
        let squares = residuals.rows.norm_squared() + residuals.balance.norm_squared();
        largest([(squares + reduced.map(|entry| entry * entry).sum::<f64>()).sqrt()].into_iter())
    }

    /// Moves `point` toward the minimum under this surrogate. Returns its residuals if it arrives.
    pub fn settle(
        &self,
        support: &Support,
        point: &mut Point,
        tolerance: f64,
        steps: usize,
    ) -> Option<Residuals> {
        let mut residuals = point.residuals(support);
        let mut misfit = self.misfit(support, point, &residuals);
        let mut reach = FIRST_REACH;
        let allowed = |point: &Point| {
            tolerance.max(point.noise() * (64.0 + self.penalty + size(&self.slopes)))
        };
        for _ in 0..steps {
            if misfit <= allowed(point) {
                break;
            }
            let damping = (size(&residuals.rows) / reach).clamp(SMALLEST_DAMPING, 1.0);
            let linearization = Linearization::new(support, point, &residuals, damping)?;
            let step = self.step(support, point, &linearization);
            let mut length = 1.0;
            (*point, residuals, misfit) = loop {
                let trial = step.applied(support, point, length);
                let trial_residuals = trial.residuals(support);
                let trial_misfit = self.misfit(support, &trial, &trial_residuals);
                // A flat stretch must be crossed, so a step need not lower the misfit.
                if trial_misfit <= (1.05 * misfit).max(HARMLESS_MISFIT)
                    || (length < 0.01 && trial_misfit.is_finite())
                {
                    break (trial, trial_residuals, trial_misfit);
                }
                length = (length > 1e-6).then_some(length / 3.0)?;
            };
            reach = (reach * if length == 1.0 { 2.0 } else { length }).clamp(1.0, 1e6);
        }
        (misfit <= allowed(point)).then_some(residuals)
    }

    /// [`Self::settle`] from afar. Large energies are switched on in stages, along which the
    /// logarithms move almost linearly.
    pub fn anneal(
        &self,
        support: &Support,
        log_shares: DVector<f64>,
        tolerance: f64,
    ) -> Option<Point> {
        const GENTLE_ENERGY: f64 = 12.0;
        const STEPS: usize = 60;
        let mut factor = (GENTLE_ENERGY / support.energy_scale()).min(1.0);
        let softened = (factor < 1.0).then(|| support.softened(factor));
        let first = softened.as_ref().unwrap_or(support);
        let mut point = Point::with_shares(first, log_shares);
        self.settle(first, &mut point, tolerance, STEPS)?;
        let (potentials, log_shares) = (&point.potentials * 0.0, &point.log_shares * 0.0);
        let mut rate = Step { potentials, log_shares, convex: true };
        let mut growth: f64 = 0.5;
        for _ in 0..10 * STEPS {
            if factor >= 1.0 || growth < 1e-4 {
                break;
            }
            let next = (factor * (1.0 + growth)).min(1.0);
            let stage = support.softened(next);
            let mut trial = rate.applied(&stage, &point, next - factor);
            if self.settle(&stage, &mut trial, tolerance.min(1e-4), STEPS).is_none() {
                growth /= 4.0;
                continue;
            }
            rate.potentials = (&trial.potentials - &point.potentials) / (next - factor);
            rate.log_shares = (&trial.log_shares - &point.log_shares) / (next - factor);
            (point, factor, growth) = (trial, next, (2.0 * growth).min(1.0));
        }
        (factor >= 1.0).then_some(point)
    }
}
