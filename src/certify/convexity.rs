//! The least weights that make a leaf's quadratic convex along the balance equations.

use crate::linear::descending;
use crate::solve::point::largest;
use nalgebra::{DMatrix, DVector};

/// A scaled class brings 1·Λ(p). Keeping a little out of the quadratic leaves a convex remainder,
/// which forgives the rounding of the leaf's numbers.
const FREE_WEIGHT: f64 = 0.95;
/// What the checker's exact pivots need in hand, beside these rounded ones.
const SAFETY: f64 = 1.01;
/// Above this weight a class's chord costs more than leaving the class unscaled would.
const SCALING_PAYS_UP_TO: f64 = 12.0;
/// The part of a class's spare weight that is taken back at a time.
const SPARED: f64 = 0.7;
const LARGEST_WEIGHT: f64 = 1e4;
const LEAST_WEIGHT: f64 = 1e-3;

pub(super) struct Quadratic<'a> {
    /// The pairs' mass between two classes, per unit share of each.
    pub coupling: &'a DMatrix<f64>,
    /// γ, the curvature of the parabola below Λ.
    pub curvatures: &'a DVector<f64>,
    /// How far Λ sags below its chord on the box.
    pub sags: &'a DVector<f64>,
    /// The directions along the balance equations, as columns.
    pub directions: &'a DMatrix<f64>,
}

impl Quadratic<'_> {
    fn weights_for(&self, scaled: &[bool]) -> Option<DVector<f64>> {
        let count = scaled.len();
        let form = DMatrix::from_fn(count, count, |j, k| {
            if scaled[j] && scaled[k] { -6.0 * self.coupling[(j, k)] } else { 0.0 }
        });
        let along = self.directions.tr_mul(&form) * self.directions;
        let diagonal = |weights: &DVector<f64>| {
            let mut stretched = self.directions.clone();
            for (j, mut row) in stretched.row_iter_mut().enumerate() {
                row *= weights[j] * self.curvatures[j] / SAFETY;
            }
            self.directions.tr_mul(&stretched)
        };
        let free =
            DVector::from_fn(
                count,
                |j, _| if scaled[j] { FREE_WEIGHT / SAFETY } else { LEAST_WEIGHT },
            );
        let base = along + diagonal(&free);
        if base.clone().cholesky().is_some() {
            return Some(free);
        }
        // Raise all weights together, those of narrow classes faster, until the form is convex.
        let widest = self.sags.max();
        let rates = self.sags.map(|sag| (widest / sag).sqrt().min(1e3));
        let rising = diagonal(&rates);
        let convex = |level: f64| (&base + &rising * level).cholesky();
        let mut level = (0..60)
            .map(|doublings| 0.03 * 2f64.powi(doublings))
            .find(|level| convex(*level).is_some())?;
        level *= 1.2;
        let mut weights = &free + &rates * level;
        // Then take back what each class can spare, the costliest first.
        let mut inverse = convex(level)?.inverse();
        for _ in 0..2 {
            for j in descending((&weights - &free).component_mul(self.sags).as_slice()) {
                let image = &inverse * self.directions.row(j).transpose();
                let softness = self.directions.row(j).transpose().dot(&image);
                let scale = self.curvatures[j] / SAFETY;
                let spared = (weights[j] - free[j]).min(SPARED / (softness * scale));
                weights[j] -= spared;
                inverse.ger(
                    spared * scale / (1.0 - spared * scale * softness),
                    &image,
                    &image,
                    1.0,
                );
            }
        }
        weights.iter().all(|weight| weight.is_finite() && *weight >= 0.0).then_some(weights)
    }

    /// The weights, and which classes are scaled.
    pub fn convexify(&self) -> (DVector<f64>, Vec<bool>) {
        let count = self.curvatures.len();
        // A class's strongest coupling, against the curvatures that must outweigh it.
        let attraction = |j: usize| {
            let with =
                |k: usize| 6.0 * self.coupling[(j, k)] / self.curvatures[j].max(self.curvatures[k]);
            largest((0..count).map(with))
        };
        let mut scaled: Vec<bool> =
            (0..count).map(|j| attraction(j) < 2.0 * SCALING_PAYS_UP_TO).collect();
        while let Some(weights) = self.weights_for(&scaled) {
            let loss = weights.dot(self.sags);
            let costly = |&j: &usize| {
                weights.max() > LARGEST_WEIGHT
                    || (weights[j] - SCALING_PAYS_UP_TO) * self.sags[j] > 0.1 * loss
            };
            let culprits = (0..count).filter(|&j| scaled[j]).filter(costly);
            match culprits.max_by(|&a, &b| attraction(a).total_cmp(&attraction(b))) {
                Some(class) => scaled[class] = false,
                None => return (weights, scaled),
            }
        }
        (DVector::from_element(count, LEAST_WEIGHT), vec![false; count])
    }
}
