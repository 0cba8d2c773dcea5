//! An iterate on a support, its residuals, and g there.
//!
//! Per central atom, a class has the share p = exp(ℓ), and two rows are joined by the mass
//! W·exp(φ + φ′). Everything is held in logarithms, so a share of e^−1000 is as exact as any.

use super::group::highest;
use super::support::Support;
#[cfg(feature = "thermo")]
use super::terms::VolumeTerm;
use crate::base::linear::{descending, largest};
use crate::level::minimize::basis::Basis;
use crate::problem::functional::SITE_WEIGHT;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};
use std::iter::zip;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// φ, by row.
    pub potentials: DVector<f64>,
    /// ℓ, by class.
    pub log_shares: DVector<f64>,
    pub basis: Arc<Basis>,
}

/// How far a point is from the constraints, as logarithms of ratios, with the derivatives.
pub(crate) struct Residuals {
    pub rows: DVector<f64>,
    /// For each of [`Support::coupled_rows`] in turn: the derivatives of those rows by their φ, less
    /// the unit matrix, row by row.
    pub row_slopes: Vec<f64>,
    pub balance: DVector<f64>,
    /// Column i holds the derivatives of its entry i by ℓ.
    pub balance_slopes: DMatrix<f64>,
}

impl Residuals {
    pub fn largest(&self) -> f64 {
        largest(self.rows.as_slice().iter().chain(self.balance.as_slice()).copied())
    }
}

/// The size of the largest entry, several times sooner than from nalgebra's `amax`.
pub(crate) fn size(vector: &DVector<f64>) -> f64 {
    let sizes = vector.as_slice().iter().map(|entry| entry.abs());
    sizes.fold(0.0, |largest, size| if size > largest { size } else { largest })
}

/// g at a point, to second order in its residuals, with the derivatives by the shares.
pub(crate) struct Value {
    pub g: f64,
    pub gradient: DVector<f64>,
    /// The derivatives by ℓ of all but the class potentials in the gradient.
    pub curvature: DMatrix<f64>,
    #[cfg(feature = "thermo")]
    pub volume_term: VolumeTerm<f64>,
}

impl Point {
    pub fn new(support: &Support, potentials: DVector<f64>, log_shares: DVector<f64>) -> Self {
        Self { basis: support.balance.at(log_shares.as_slice()), potentials, log_shares }
    }

    /// A point with these shares, and potentials of about the right size.
    pub fn with_shares(support: &Support, log_shares: DVector<f64>) -> Self {
        let potential = |a: usize, _| {
            let row = &support.rows[a];
            let strongest = highest(support.log_kernel.column(a).as_slice());
            (row.log_weight + log_shares[row.class] - strongest) / 2.0 - 1.0
        };
        Self::new(support, DVector::from_fn(support.rows.len(), potential), log_shares)
    }

    /// The same point on a support whose classes are among those of `from`.
    pub fn carried(&self, from: &Support, to: &Support) -> Self {
        let is_kept = |class: &usize| to.classes.contains(class);
        let rows = from.rows.iter().positions(|row| is_kept(&from.classes[row.class]));
        let classes = from.classes.iter().positions(is_kept);
        let potentials = self.potentials.select_rows(&rows.collect_vec());
        Self::new(to, potentials, self.log_shares.select_rows(&classes.collect_vec()))
    }

    /// The classes that are not basic, largest first.
    pub fn free_classes(&self) -> Vec<usize> {
        let mut free = descending(self.log_shares.as_slice());
        free.retain(|class| !self.basis.exact.basic.contains(class));
        free
    }

    /// The size of the rounding errors in the residuals.
    pub fn noise(&self) -> f64 {
        f64::EPSILON * (4.0 + 2.0 * size(&self.potentials) + size(&self.log_shares))
    }

    pub fn residuals(&self, support: &Support) -> Residuals {
        let potentials = self.potentials.as_slice();
        let mut rows = DVector::zeros(potentials.len());
        let mut row_slopes =
            Vec::with_capacity(support.coupled_rows().map(|rows| rows.len().pow(2)).sum());
        for group in support.groups() {
            group.sum_rows(potentials, rows.as_mut_slice(), &mut row_slopes);
        }
        for (block, pairs) in support.blocks.iter().zip(support.block_pairs(potentials)) {
            zip(&block.rows, pairs.log_masses).for_each(|(&a, log)| rows[a] = log - potentials[a]);
            row_slopes.extend(pairs.slopes);
        }
        for (a, row) in support.rows.iter().enumerate() {
            rows[a] += potentials[a] - row.log_weight - self.log_shares[row.class];
        }
        let (equations, classes) = (self.basis.rows.nrows(), support.classes.len());
        let mut balance_slopes = DMatrix::zeros(classes, equations);
        let slopes = balance_slopes.as_mut_slice().chunks_exact_mut(classes).enumerate();
        let miss = |(i, slopes)| self.basis.linearized(self.log_shares.as_slice(), i, slopes).miss;
        let balance = Vec::from_iter(slopes.map(miss)).into();
        Residuals { rows, row_slopes, balance, balance_slopes }
    }

    /// The derivative of g's convex part by each share, less a constant.
    pub fn class_potentials(&self, support: &Support) -> DVector<f64> {
        let mut sums = DVector::zeros(support.classes.len());
        for (row, potential) in support.rows.iter().zip(self.potentials.as_slice()) {
            sums.as_mut_slice()[row.class] += row.gradient_weight() * potential;
        }
        sums
    }

    pub fn value(&self, support: &Support, residuals: &Residuals) -> Value {
        let volume_term = support.volume_term(self.log_shares.as_slice());
        let shares = self.log_shares.map(f64::exp);
        let mut gradient = self.class_potentials(support);
        let mut curvature = DMatrix::zeros(shares.len(), shares.len());
        let mut g = volume_term.value + gradient.dot(&shares);
        for (row, residual) in support.rows.iter().zip(residuals.rows.as_slice()) {
            g -= row.clusters * row.weight * shares[row.class] * residual.exp_m1();
        }
        support.add_clusters(gradient.as_mut_slice());
        for (j, &class) in support.classes.iter().enumerate() {
            if class > 0 {
                let log_probability = self.log_shares[j] - (support.sizes[j] as f64).ln();
                g -= SITE_WEIGHT * shares[j] * log_probability;
                gradient[j] -= SITE_WEIGHT * (log_probability + 1.0);
                curvature[(j, j)] = -SITE_WEIGHT;
            }
        }
        volume_term.slopes.iter().for_each(|(j, [slope, _])| gradient[*j] += slope);
        volume_term.curvature.iter().for_each(|([j, k], entry)| curvature[(*j, *k)] += entry);
        for (equation, &basic) in self.basis.rows.row_iter().zip(&self.basis.exact.basic) {
            let terms = equation.iter().zip(shares.iter().chain(&[1.0]));
            g -= gradient[basic] * terms.map(|(a, p)| a * p).sum::<f64>();
        }
        Value {
            g,
            gradient,
            curvature,
            #[cfg(feature = "thermo")]
            volume_term,
        }
    }
}
