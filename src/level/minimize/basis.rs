//! The balance equations, in a form that keeps traces accurate.

use crate::base::linear::{Echelon, System, add_multiple, descending, largest};
use crate::base::number::nearest_f64;
use std::iter::zip;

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
    /// For each row, its positive and its negative entries: the column, and ln of the size.
    sides: Vec<[Vec<(usize, f64)>; 2]>,
}

/// In logarithms: an equation's positive terms over its negative ones, and the former alone.
pub(crate) struct Imbalance {
    pub miss: f64,
    pub log_size: f64,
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
        let side = |i: usize, sign: f64| {
            let columns = (0..=classes).filter(|&j| rows[(i, j)] * sign > 0.0);
            columns.map(|j| (j, rows[(i, j)].abs().ln())).collect()
        };
        let sides = (0..rows.nrows()).map(|i| [side(i, 1.0), side(i, -1.0)]).collect();
        Self { exact, rows, sides }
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

    /// How far an equation is from holding. `slopes` gets the derivatives of its miss by ℓ.
    pub fn linearized(&self, log_shares: &[f64], equation: usize, slopes: &mut [f64]) -> Imbalance {
        let [positive, negative] = [(0, 1.0), (1, -1.0)].map(|(side, sign)| {
            let terms = &self.sides[equation][side];
            let log = |&(j, log_size): &(usize, f64)| log_size + log_shares.get(j).unwrap_or(&0.0);
            let top = terms.iter().map(log).fold(f64::NEG_INFINITY, f64::max);
            let mut sum = 0.0;
            for term in terms {
                let part = (log(term) - top).exp();
                sum += part;
                slopes.get_mut(term.0).into_iter().for_each(|slope| *slope = part);
            }
            for (j, _) in terms {
                slopes.get_mut(*j).into_iter().for_each(|slope| *slope *= sign / sum);
            }
            top + sum.ln()
        });
        Imbalance { miss: positive - negative, log_size: positive }
    }

    pub fn imbalance(&self, log_shares: &[f64], equation: usize) -> Imbalance {
        self.linearized(log_shares, equation, &mut [])
    }

    /// The largest miss of any equation.
    pub fn error(&self, log_shares: &[f64]) -> f64 {
        largest((0..self.sides.len()).map(|equation| self.imbalance(log_shares, equation).miss))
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
                let mut slopes = vec![0.0; logs.len()];
                let Imbalance { miss, log_size } = self.linearized(logs, equation, &mut slopes);
                let slope: f64 = slopes.iter().zip(&row).map(|(a, b)| a * b).sum();
                let step = (-miss / slope).clamp(-2.0, 2.0);
                logs.iter_mut().zip(&row).for_each(|(log, coefficient)| *log += step * coefficient);
                worst = largest([worst, miss / (1.0 + log_size.abs())].into_iter());
            }
            if worst < 8.0 * f64::EPSILON {
                return Some(self);
            }
        }
        None
    }

    /// ℓ of the smallest basic class that the composition pins. No class below it is needed.
    pub fn floor(&self, log_shares: &[f64]) -> f64 {
        let equations = zip(&self.exact.basic, self.rows.column(log_shares.len()));
        let pinned = equations.filter(|(_, right_side)| **right_side != 0.0);
        pinned.fold(0.0, |floor, (&basic, _)| log_shares[basic].min(floor))
    }

    /// μ of each balance equation, which takes up this gradient of the basic classes.
    pub fn multipliers(&self, gradient: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.exact.combination(0).len()];
        for (i, &basic) in self.exact.basic.iter().enumerate() {
            let parts = Vec::from_iter(self.exact.combination(i).iter().map(nearest_f64));
            add_multiple(&mut multipliers, gradient(basic), &parts);
        }
        multipliers
    }

    /// A change of the fractions, as a change of the right sides.
    pub fn right_sides(&self, fractions: &[Rational]) -> Vec<f64> {
        let product = |(a, b)| Rational::from(a * b);
        let side = |i| zip(self.exact.combination(i), fractions).map(product).sum();
        (0..self.exact.basic.len()).map(|i| nearest_f64(&side(i))).collect()
    }

    /// The derivative along a change of the fractions, of a function with this gradient.
    pub fn slope(&self, fractions: &[Rational], gradient: impl Fn(usize) -> f64) -> f64 {
        let sides = self.right_sides(fractions);
        zip(sides, &self.exact.basic).map(|(side, &j)| side * gradient(j)).sum()
    }
}
