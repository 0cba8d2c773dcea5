//! The least weights that make a leaf's quadratic convex along the balance equations.

use crate::base::linear::{descending, largest};
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use nalgebra::{DMatrix, DVector};

/// The part of a convex c·Λ(p) that goes into the quadratic. The remainder forgives the rounding of
/// the leaf's numbers.
const FREE_PART: f64 = 0.95;
/// What the checker's exact pivots need in hand, beside these rounded ones.
const SAFETY: f64 = 1.01;
/// At most this part of a class's spare weight is taken back at a time.
const SPARED: f64 = 0.5;
/// The barrier lets the weights' loss exceed the least by about this part.
const BARRIER: f64 = 0.2;
const PASSES: usize = 4;
const LARGEST_WEIGHT: f64 = 1e4;
const LEAST_WEIGHT: f64 = 1e-3;
/// The common rise of the weights starts here and doubles; the first that suffices gets a margin.
const FIRST_RISE: f64 = 0.03;
const MOST_DOUBLINGS: i32 = 60;
const RISE_MARGIN: f64 = 1.2;
/// A box that is almost a point in some class must not send that class's weight to infinity.
/// So its sag counts as at least this part of the largest.
const LEAST_SAG: f64 = 1e-4;
/// A class is unscaled only if its excess weight causes this part of the bound's whole loss.
const NOTABLE_LOSS: f64 = 0.1;

pub(super) struct Quadratic<'a> {
    /// The pairs' mass between two classes, per unit share of each.
    pub coupling: &'a DMatrix<f64>,
    /// What scaling adds to a class's multiple of Λ(p). A greater weight costs more than that gains.
    pub gains: &'a [f64],
    /// γ, the curvature of the parabola below Λ.
    pub curvatures: &'a DVector<f64>,
    /// How far Λ sags below its chord on the box.
    pub sags: &'a DVector<f64>,
    /// The directions along the balance equations, as columns.
    pub directions: &'a DMatrix<f64>,
}

impl Quadratic<'_> {
    /// The pairs' part of the form, along the balance equations. It is what needs outweighing.
    fn attraction_form(&self, scaled: &[bool]) -> DMatrix<f64> {
        let entry = |j: usize, k: usize| {
            if scaled[j] && scaled[k] { -PAIR_WEIGHT * self.coupling[(j, k)] } else { 0.0 }
        };
        self.directions.tr_mul(&DMatrix::from_fn(scaled.len(), scaled.len(), entry))
            * self.directions
    }

    /// The parabolas' part of the form, along the balance equations.
    fn parabola_form(&self, weights: &DVector<f64>) -> DMatrix<f64> {
        let mut stretched = self.directions.clone();
        for (j, mut row) in stretched.row_iter_mut().enumerate() {
            row *= weights[j] * self.curvatures[j] / SAFETY;
        }
        self.directions.tr_mul(&stretched)
    }

    /// Step 2: raises all weights together, those of narrow classes faster, until the form is
    /// convex. Returns the weights and the inverse of the form.
    fn raised(
        &self,
        free: &DVector<f64>,
        form: &DMatrix<f64>,
        costs: &DVector<f64>,
    ) -> Option<(DVector<f64>, DMatrix<f64>)> {
        let rates = costs.map(|cost| cost.sqrt().recip());
        let rising = self.parabola_form(&rates);
        let factored = |rise: f64| (form + &rising * rise).cholesky();
        let mut rises = (0..MOST_DOUBLINGS).map(|doublings| FIRST_RISE * 2f64.powi(doublings));
        let rise = rises.find(|rise| factored(*rise).is_some())? * RISE_MARGIN;
        Some((free + &rates * rise, factored(rise)?.inverse()))
    }

    /// Step 3: lowers the loss, costs·(weights − free), one weight at a time, and raises none above
    /// its start. The barrier −ln det of the form keeps the first classes from taking all the room
    /// that the others could use better. The inverse follows by Sherman and Morrison's update.
    fn lowered(
        &self,
        free: &DVector<f64>,
        raised: &DVector<f64>,
        mut inverse: DMatrix<f64>,
        costs: &DVector<f64>,
    ) -> DVector<f64> {
        let (mut weights, by_class) = (raised.clone(), self.directions.transpose());
        let mut image = DVector::zeros(inverse.nrows());
        for _ in 0..PASSES {
            let losses = (&weights - free).component_mul(costs);
            let barrier = BARRIER * losses.sum() / inverse.nrows() as f64;
            for j in descending(losses.as_slice()) {
                image.gemv(1.0, &inverse, &by_class.column(j), 0.0);
                let curvature = self.curvatures[j] / SAFETY;
                // With a weight that is lower by 1/softness, the form is singular.
                let softness = by_class.column(j).dot(&image) * curvature;
                let best = (barrier / costs[j] - 1.0 / softness).max(-SPARED / softness);
                let change = best.max(free[j] - weights[j]).min(raised[j] - weights[j]);
                inverse.ger(-change * curvature / (1.0 + change * softness), &image, &image, 1.0);
                weights[j] += change;
            }
        }
        weights
    }

    fn weights_for(&self, scaled: &[bool]) -> Option<DVector<f64>> {
        // Step 1: the weights that cost nothing may suffice.
        let free_weight = |j: usize, _| {
            let entropy = if scaled[j] { self.gains[j] - SITE_WEIGHT } else { 0.0 };
            (entropy * FREE_PART / SAFETY).max(LEAST_WEIGHT)
        };
        let free = DVector::from_fn(scaled.len(), free_weight);
        let form = self.attraction_form(scaled) + self.parabola_form(&free);
        if form.clone().cholesky().is_some() {
            return Some(free);
        }
        let widest = self.sags.max();
        let costs = self.sags.map(|sag| (sag / widest).max(LEAST_SAG));
        let (raised, inverse) = self.raised(&free, &form, &costs)?;
        let weights = self.lowered(&free, &raised, inverse, &costs);
        weights.iter().all(|weight| weight.is_finite() && *weight >= 0.0).then_some(weights)
    }

    /// A class's strongest coupling, against the curvatures that must outweigh it.
    fn attraction(&self, j: usize) -> f64 {
        let with = |k: usize| {
            PAIR_WEIGHT * self.coupling[(j, k)] / self.curvatures[j].max(self.curvatures[k])
        };
        largest((0..self.curvatures.len()).map(with))
    }

    /// The scaled class that most deserves to be unscaled, if the weights show that any does.
    fn culprit(&self, weights: &DVector<f64>, scaled: &[bool]) -> Option<usize> {
        let loss = weights.dot(self.sags);
        let is_costly = |&j: &usize| {
            weights.max() > LARGEST_WEIGHT
                || (weights[j] - self.gains[j]) * self.sags[j] > NOTABLE_LOSS * loss
        };
        let costly = (0..scaled.len()).filter(|&j| scaled[j]).filter(is_costly);
        costly.max_by(|&a, &b| self.attraction(a).total_cmp(&self.attraction(b)))
    }

    /// The weights, and which classes are scaled.
    pub fn convexify(&self) -> (DVector<f64>, Vec<bool>) {
        let count = self.curvatures.len();
        let mut scaled: Vec<bool> =
            (0..count).map(|j| self.attraction(j) < 2.0 * self.gains[j]).collect();
        while let Some(weights) = self.weights_for(&scaled) {
            match self.culprit(&weights, &scaled) {
                Some(class) => scaled[class] = false,
                None => return (weights, scaled),
            }
        }
        (DVector::from_element(count, LEAST_WEIGHT), vec![false; count])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The form is diag(w) − a·11ᵀ, which is convex if Σ a/w < 1. By Lagrange's multipliers, the
    /// least Σ w·sag is then a·(Σ √sag)².
    #[test]
    fn the_weights_are_convex_and_near_the_best() {
        const ATTRACTION: f64 = 30.0;
        let sags = DVector::from_vec(vec![1.0, 0.9, 0.5, 0.1, 0.01, 0.7]);
        let quadratic = Quadratic {
            coupling: &DMatrix::from_element(6, 6, ATTRACTION / PAIR_WEIGHT),
            gains: &[12.0; 6],
            curvatures: &DVector::from_element(6, 1.0),
            sags: &sags,
            directions: &DMatrix::identity(6, 6),
        };
        let weights = quadratic.weights_for(&[true; 6]).unwrap();
        assert!(weights.map(|weight| ATTRACTION / weight).sum() < 1.0);
        let excess = weights.dot(&sags) / (ATTRACTION * sags.map(f64::sqrt).sum().powi(2));
        assert!(excess < 1.1, "{excess}");
    }
}
