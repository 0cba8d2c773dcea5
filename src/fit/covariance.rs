//! What a fit stores of its uncertainty: the scatter of each quantity, and the parameters' covariance.

use super::objective::{Evaluation, Objective};
use super::parameter::WRITTEN_DIGITS;
use super::{Measurement, Quantity};
use crate::base::number::round_to_digits;
use crate::problem::energy::Uncertainty;
use crate::{Error, Result};
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// The part of a measurement's variance that is an offset of its whole laboratory.
const COMMON_PART: f64 = 0.5;
/// The scatter at one x is that of the measurements within about this distance.
const NEIGHBOURHOOD: f64 = 0.05;
/// One laboratory cannot show how far off another would be. The sodium activities that we fitted
/// differ from those of two other studies by this RMS, in log10 a(Na2O).
const METAL_OXIDE_SCATTER: f64 = 0.36;
const SCATTER_STEPS: usize = 20;
const SCATTER_DIGITS: usize = 2;

/// The measurements of one quantity.
struct Residuals<'a> {
    /// Each with its squared residual over its stated variance.
    squares: Vec<(&'a Measurement, f64)>,
    least_scatter: f64,
}

impl<'a> Residuals<'a> {
    fn new(quantity: Quantity, squares: Vec<(&'a Measurement, f64)>) -> Self {
        let has_one_source = squares.iter().map(|(m, _)| &m.source).all_equal();
        let is_untested = quantity == Quantity::LogActivityM2O && has_one_source;
        Self { squares, least_scatter: if is_untested { METAL_OXIDE_SCATTER } else { 0.0 } }
    }

    fn mean_near(&self, x: f64, of: impl Fn(&Measurement, f64) -> f64) -> f64 {
        let weight = |m: &Measurement| (-((m.x.to_f64() - x) / NEIGHBOURHOOD).powi(2) / 2.0).exp();
        let total: f64 = self.squares.iter().map(|(m, _)| weight(m)).sum();
        self.squares.iter().map(|(m, square)| weight(m) * of(m, *square)).sum::<f64>() / total
    }

    fn stated(&self, x: f64) -> f64 {
        self.mean_near(x, |m, _| m.uncertainty.ln()).exp()
    }

    /// By how much the stated uncertainties must grow to cover the residuals, here and overall.
    fn inflation(&self, x: f64) -> f64 {
        let sum: f64 = self.squares.iter().map(|(_, square)| square).sum();
        let overall = sum / self.squares.len() as f64;
        let for_residuals = self.mean_near(x, |_, square| square).max(overall).max(1.0).sqrt();
        for_residuals.max(self.least_scatter / self.stated(x))
    }

    fn scatter(&self, x: f64) -> f64 {
        self.stated(x) * self.inflation(x)
    }
}

/// n − p, for n measurements and p parameters.
pub(super) fn degrees_of_freedom(objective: &Objective) -> f64 {
    objective.plan.measurements.len().saturating_sub(objective.parameters.len()).max(1) as f64
}

/// The weights of a fit take the measurements to be independent, and they are not. So the
/// covariance is the sandwich H⁻¹·V·H⁻¹, where V is the variance of the cost's gradient.
pub(super) fn estimate(objective: &Objective, best: &Evaluation) -> Result<Uncertainty> {
    let (measurements, count) = (objective.plan.measurements, objective.parameters.len());
    // A fit makes its own residuals smaller than those of new data.
    let correction = measurements.len() as f64 / degrees_of_freedom(objective);
    let mut squares: BTreeMap<Quantity, Vec<_>> = BTreeMap::new();
    for (m, residual) in measurements.iter().zip(best.rows.column(0)) {
        squares.entry(m.quantity).or_default().push((m, residual * residual * correction));
    }
    let residuals = |(quantity, squares)| (quantity, Residuals::new(quantity, squares));
    let by_quantity = BTreeMap::from_iter(squares.into_iter().map(residuals));

    // The prior and the penalties count as independent measurements.
    let jacobian = best.rows.columns(1, count);
    let mut independent = jacobian.into_owned();
    let mut offsets: BTreeMap<(&str, Quantity), DVector<f64>> = BTreeMap::new();
    for (m, mut row) in measurements.iter().zip(independent.row_iter_mut()) {
        row *= by_quantity[&m.quantity].inflation(m.x.to_f64());
        *offsets.entry((&m.source, m.quantity)).or_insert(DVector::zeros(count)) += row.transpose();
        row *= (1.0 - COMMON_PART).sqrt();
    }
    let common = offsets.values().map(|offset| offset * offset.transpose() * COMMON_PART);
    let variance = common.fold(independent.tr_mul(&independent), |sum, part| sum + part);

    // With V = S·Sᵀ, a QR decomposition makes H⁻¹·S triangular, and squares no small number.
    let singular = || Error::NotConverged("the fit's covariance is singular".into());
    let eigen = variance.try_symmetric_eigen(f64::EPSILON, 1000).ok_or_else(singular)?;
    let root = eigen.eigenvectors
        * DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| value.max(0.0).sqrt()));
    let factor = jacobian.tr_mul(&jacobian).lu().solve(&root).ok_or_else(singular)?;
    let factor = factor.transpose().qr().r().transpose();
    let rows = objective.parameters.iter().enumerate().map(|(j, parameter)| {
        let row =
            (0..=j).map(|k| round_to_digits(factor[(j, k)] * parameter.width(), WRITTEN_DIGITS));
        (parameter.name.clone(), row.collect())
    });
    let scatter = by_quantity.iter().map(|(quantity, residuals)| {
        let places = (0..=SCATTER_STEPS).map(|step| step as f64 / SCATTER_STEPS as f64);
        let mut values =
            Vec::from_iter(places.map(|x| round_to_digits(residuals.scatter(x), SCATTER_DIGITS)));
        if values.iter().all(|value| *value == values[0]) {
            values.truncate(1);
        }
        (quantity.key().to_owned(), values)
    });
    Ok(Uncertainty { covariance_factor: rows.collect(), scatter: scatter.collect() })
}
