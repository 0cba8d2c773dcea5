//! The balance equations, in a form that keeps traces accurate.

use crate::base::linear::{Echelon, System, descending, largest};
use crate::base::number::nearest_f64;
use crate::problem::functional::log_add;
use nalgebra::DMatrix;
use rug::Rational;
use std::sync::{Arc, Mutex, PoisonError};

/// A basis stays until a free class outgrows a basic one by this much in ℓ.
const BASIS_SLACK: f64 = 1.0;

/// The balance equations, solved exactly for the largest classes. Each then balances classes of
/// one size, so a trace of 1e-12 is never a difference of two numbers near 1.
#[derive(Debug)]
pub(crate) struct Basis {
    pub exact: Echelon,
    /// A row for each basic class: its coefficients, and then minus its right side.
    pub rows: DMatrix<f64>,
    /// The logarithms of their sizes.
    log_sizes: DMatrix<f64>,
}

/// The balance equations, with the bases that have been computed for them. A search meets the
/// same few again and again.
#[derive(Debug)]
pub(crate) struct Bases {
    system: System,
    known: Mutex<Vec<Arc<Basis>>>,
}

impl std::ops::Deref for Bases {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

impl Bases {
    pub fn new(system: System) -> Arc<Self> {
        Arc::new(Self { system, known: Mutex::default() })
    }

    /// What [`Basis::new`] gives.
    pub fn at(&self, log_shares: &[f64]) -> Arc<Basis> {
        let order = descending(log_shares);
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(basis) = known.iter().find(|basis| basis.exact.follows(&order)) {
            return basis.clone();
        }
        let basis = Arc::new(Basis::new(&self.system, log_shares));
        known.push(basis.clone());
        basis
    }
}

impl Basis {
    pub fn new(balance: &System, log_shares: &[f64]) -> Self {
        let exact = balance.echelon(&descending(log_shares));
        let exact = exact.expect("a support has consistent balance equations");
        let classes = log_shares.len();
        let entry =
            |i: usize, j| nearest_f64(&exact.rows[i][j]) * if j < classes { 1.0 } else { -1.0 };
        let rows = DMatrix::from_fn(exact.basic.len(), classes + 1, entry);
        Self { log_sizes: rows.map(|entry| entry.abs().ln()), rows, exact }
    }

    pub fn suits(&self, log_shares: &[f64]) -> bool {
        self.exact.basic.iter().enumerate().all(|(i, &basic)| {
            let outgrown = |(j, share): (usize, &f64)| {
                self.rows[(i, j)] != 0.0 && *share > log_shares[basic] + BASIS_SLACK
            };
            !log_shares.iter().enumerate().any(outgrown)
        })
    }

    /// A gradient's entry for a class, less what the balance multipliers take up.
    pub fn reduce(&self, class: usize, entry: impl Fn(usize) -> f64) -> f64 {
        let taken =
            self.exact.basic.iter().enumerate().map(|(i, &j)| self.rows[(i, class)] * entry(j));
        entry(class) - taken.sum::<f64>()
    }

    /// The logarithm of the terms of one sign in an equation.
    pub fn side(&self, log_shares: &[f64], equation: usize, sign: f64) -> f64 {
        let mut sum = f64::NEG_INFINITY;
        for j in (0..self.rows.ncols()).filter(|&j| self.rows[(equation, j)] * sign > 0.0) {
            sum = log_add(sum, self.log_sizes[(equation, j)] + log_shares.get(j).unwrap_or(&0.0));
        }
        sum
    }

    /// Tilts the shares until the equations hold. Returns the basis that suits them then.
    pub fn tilt(mut self: Arc<Self>, balance: &System, logs: &mut [f64]) -> Option<Arc<Self>> {
        const MOST_PASSES: usize = 400;
        for _ in 0..MOST_PASSES {
            if !self.suits(logs) {
                self = Arc::new(Self::new(balance, logs));
            }
            let mut worst: f64 = 0.0;
            for (equation, row) in self.rows.row_iter().enumerate() {
                let [positive, negative] = [1.0, -1.0].map(|sign| self.side(logs, equation, sign));
                let weight =
                    |j: usize| (logs[j] - if row[j] > 0.0 { positive } else { negative }).exp();
                let slope: f64 = (0..logs.len())
                    .filter(|&j| row[j] != 0.0)
                    .map(|j| row[j] * row[j] * weight(j))
                    .sum();
                let step = ((negative - positive) / slope).clamp(-2.0, 2.0);
                logs.iter_mut().zip(&row).for_each(|(log, coefficient)| *log += step * coefficient);
                worst =
                    largest([worst, (positive - negative) / (1.0 + positive.abs())].into_iter());
            }
            if worst < 8.0 * f64::EPSILON {
                return Some(self);
            }
        }
        None
    }

    /// ℓ of the smallest basic class that the composition pins. No class below it is needed.
    pub fn floor(&self, log_shares: &[f64]) -> f64 {
        let pinned = self
            .exact
            .basic
            .iter()
            .enumerate()
            .filter(|(i, _)| self.rows[(*i, log_shares.len())] != 0.0);
        pinned.fold(0.0, |floor, (_, &basic)| log_shares[basic].min(floor))
    }

    /// A change of the fractions, as a change of the right sides.
    pub fn right_sides(&self, fractions: &[Rational]) -> Vec<f64> {
        let side = |i| {
            self.exact
                .combination(i)
                .iter()
                .zip(fractions)
                .map(|(a, b)| Rational::from(a * b))
                .sum()
        };
        (0..self.exact.basic.len()).map(|i| nearest_f64(&side(i))).collect()
    }

    /// The derivative along a change of the fractions, of a function with this gradient.
    pub fn slope(&self, fractions: &[Rational], gradient: impl Fn(usize) -> f64) -> f64 {
        self.right_sides(fractions)
            .iter()
            .zip(&self.exact.basic)
            .map(|(side, &j)| side * gradient(j))
            .sum()
    }
}
