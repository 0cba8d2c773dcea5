//! One phase's ln Ξ near the potentials at which it was sampled.

use crate::simulate::sampler::moments::Moments;
use nalgebra::{DMatrix, DVector};

/// The same step, with no potential changed by more than `longest`.
pub(crate) fn shortened(step: &DVector<f64>, longest: f64) -> DVector<f64> {
    step * (longest / step.amax()).min(1.0)
}

/// To second order in the potentials. The means are those of whole samples.
#[derive(Clone)]
pub(crate) struct Expansion {
    pub potentials: DVector<f64>,
    pub log_sum: f64,
    pub means: DVector<f64>,
    /// The derivative of each mean by each potential.
    pub slopes: DMatrix<f64>,
}

impl Expansion {
    pub fn new(moments: &Moments, potentials: &DVector<f64>, log_sum: f64) -> Self {
        let (means, slopes) = (moments.means(), moments.covariances());
        Self { potentials: potentials.clone(), log_sum, means, slopes }
    }

    /// With the means of only those numbers that the potentials act on.
    pub fn of_numbers(&self) -> Self {
        let count = self.potentials.len();
        let (means, slopes) = (self.means.rows(0, count).into(), self.slopes.rows(0, count).into());
        Self { means, slopes, ..self.clone() }
    }

    /// The second-order term of ln Ξ at these potentials, which tells how far away they are.
    pub fn curvature(&self, potentials: &DVector<f64>) -> f64 {
        let change = potentials - &self.potentials;
        (self.slopes.rows(0, change.len()) * &change).dot(&change) / 2.0
    }

    pub fn at(&self, potentials: &DVector<f64>) -> Self {
        let change = potentials - &self.potentials;
        let first_order = self.means.rows(0, change.len()).dot(&change);
        Self {
            log_sum: self.log_sum + first_order + self.curvature(potentials),
            means: &self.means + &self.slopes * change,
            slopes: self.slopes.clone(),
            potentials: potentials.clone(),
        }
    }
}
