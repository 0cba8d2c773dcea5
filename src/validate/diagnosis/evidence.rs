//! The arithmetic that all explanations share.

use crate::base::number::round_to_digits;
use crate::validate::cause::LEAST_EVIDENCE;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// Whether values with these digits of evidence confirm a hypothesis. Each parameter that was
/// fitted could match one value by itself, so the best ones are not counted.
pub(super) fn is_enough(digits: impl Iterator<Item = f64>, parameters: usize) -> bool {
    let best_first = digits.filter(|digits| *digits > 0.0).sorted_by(|a, b| b.total_cmp(a));
    best_first.skip(parameters).sum::<f64>() >= LEAST_EVIDENCE
}

/// One linear equation, which may be missed by `leeway`.
pub(super) struct Equation {
    pub factors: Vec<f64>,
    pub target: f64,
    pub leeway: f64,
}

impl Equation {
    pub fn at(&self, unknowns: &[f64]) -> f64 {
        crate::base::linear::dot(&self.factors, unknowns)
    }
}

/// The least squares. What the equations leave open is 0.
pub(super) fn least_squares(equations: &[Equation]) -> Option<Vec<f64>> {
    const SMALLEST_SINGULAR_VALUE: f64 = 1e-9;
    const MOST_SWEEPS: usize = 10_000;
    let unknowns = equations.first()?.factors.len();
    let entry = |i: usize, j: usize| equations[i].factors[j] / equations[i].leeway;
    let mut matrix = DMatrix::from_fn(equations.len(), unknowns, entry);
    let targets =
        DVector::from_fn(equations.len(), |i, _| equations[i].target / equations[i].leeway);
    matrix.iter().chain(&targets).all(|entry| entry.is_finite()).then_some(())?;
    let sizes = Vec::from_iter(matrix.column_iter().map(|column| column.norm().max(1e-100)));
    matrix.column_iter_mut().zip(&sizes).for_each(|(mut column, size)| column /= *size);
    let decomposition = matrix.try_svd(true, true, f64::EPSILON, MOST_SWEEPS)?;
    let solution = decomposition.solve(&targets, SMALLEST_SINGULAR_VALUE).ok()?;
    Some(solution.iter().zip(sizes).map(|(value, size)| value / size).collect())
}

/// A fitted number for a message, with the digits that tell it from the right one.
pub(super) fn shown(value: f64, right: f64) -> String {
    let shared_digits = (value / (value - right)).abs().log10().clamp(0.0, 8.0) as usize;
    let rounded = round_to_digits(value, 4 + shared_digits);
    let rounded = if rounded.abs() < 1e-4 * right.abs() { 0.0 } else { rounded };
    if rounded != 0.0 && rounded.abs() < 1e-4 {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}
