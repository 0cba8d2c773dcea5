//! Newton's step with a steep penalty that holds the shares in a box.

use super::newton::{Linearization, Step};
use super::point::Point;
use nalgebra::{DMatrix, DVector};

pub(crate) struct Penalty {
    /// What it adds to the gradient for each unit of ℓ outside the box.
    pub slope: f64,
    /// For each class, the changes of ℓ that lead to the box's lower and upper end.
    pub room: Vec<[f64; 2]>,
}

impl Penalty {
    /// The change that leads to the end beyond which a class lies after `change`, if it does.
    fn passed_end(&self, class: usize, change: f64) -> Option<f64> {
        let [low, high] = self.room[class];
        if change < low { Some(low) } else { (change > high).then_some(high) }
    }

    /// What it adds to the gradient before any step.
    pub fn forces(&self) -> impl Iterator<Item = f64> {
        (0..self.room.len()).map(|j| self.passed_end(j, 0.0).map_or(0.0, |end| -self.slope * end))
    }

    /// The step for the linear pieces on which it ends. `gradient` and `curvature` lack the penalty.
    pub fn step(
        &self,
        linearization: &Linearization,
        point: &Point,
        gradient: &DVector<f64>,
        curvature: &DMatrix<f64>,
    ) -> Step {
        const BOLD_PASSES: usize = 3;
        let classes = 0..self.room.len();
        let mut passed: Vec<_> = classes.clone().map(|j| self.passed_end(j, 0.0)).collect();
        let mut pass = 0;
        loop {
            let (mut gradient, mut curvature) = (gradient.clone(), curvature.clone());
            for (j, end) in classes.clone().filter_map(|j| Some((j, passed[j]?))) {
                gradient[j] -= self.slope * end;
                curvature[(j, j)] += self.slope;
            }
            let step = linearization.step(point, &gradient, &curvature);
            let reached = |j: usize| self.passed_end(j, step.log_shares[j]);
            let wrong: Vec<usize> = classes.clone().filter(|&j| reached(j) != passed[j]).collect();
            if wrong.is_empty() || pass > BOLD_PASSES + 5 * self.room.len() {
                return step;
            }
            // Changing all pieces at once can cycle; changing the first alone cannot (Murty's rule).
            for &j in &wrong[..if pass < BOLD_PASSES { wrong.len() } else { 1 }] {
                passed[j] = if passed[j].is_none() { reached(j) } else { None };
            }
            pass += 1;
        }
    }
}
