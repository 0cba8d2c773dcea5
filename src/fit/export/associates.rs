//! An ideal solution of the two oxides and of associates, each made of both.
//!
//! Its G is convex in x whatever its parameters, so it has no miscibility gap.

use crate::base::number::nearest_f64;
use crate::base::units;
use nalgebra::{Matrix2, Vector2, Vector3};
use std::f64::consts::LN_10;
use std::sync::LazyLock;

/// In J/(mol K).
pub(super) static GAS_CONSTANT: LazyLock<f64> =
    LazyLock::new(|| nearest_f64(&units::gas_constant()));
/// In kelvin. The functions of T are of order one around it.
pub(super) const UNIT_KELVIN: f64 = 1200.0;
const MOST_STEPS: usize = 200;
/// In RT.
const LONGEST_STEP: f64 = 2.0;

/// One state of the melt that is to be matched.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub x: f64,
    pub kelvin: f64,
    /// ln a of SiO2 and of M2O.
    pub potentials: Vector2<f64>,
    /// Of mixing, in kJ per mole of oxide.
    pub enthalpy: f64,
}

impl Sample {
    /// The functions of T whose sum is an associate's G/RT. In G they are 1, T and T ln T.
    pub fn basis(&self) -> Vector3<f64> {
        let t = self.kelvin / UNIT_KELVIN;
        Vector3::new(t.recip(), 1.0, t.ln())
    }

    /// What a change of both ln a does to G, in kJ per mole of oxide.
    pub fn gibbs(&self, change: Vector2<f64>) -> f64 {
        (self.x * change[0] + (1.0 - self.x) * change[1]) * *GAS_CONSTANT * self.kelvin / 1000.0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Associate {
    /// Its atoms of Si and of M.
    pub cations: [u32; 2],
    /// Of [`Sample::basis`], in its G/RT of formation from the pure liquid oxides.
    pub coefficients: Vector3<f64>,
}

impl Associate {
    /// Its moles of SiO2 and of M2O.
    pub fn oxides(&self) -> Vector2<f64> {
        Vector2::new(f64::from(self.cations[0]), f64::from(self.cations[1]) / 2.0)
    }
}

#[derive(Clone, Default)]
pub(super) struct Liquid {
    pub associates: Vec<Associate>,
}

pub(super) struct Equilibrium {
    /// ln a of both oxides, less that of the sample.
    pub misses: Vector2<f64>,
    /// Their derivatives by each associate's G/RT.
    pub slopes: Vec<Vector2<f64>>,
}

impl Liquid {
    /// Newton's method on two equations in logarithms: the fractions add up to 1, and the species
    /// that are richer in SiO2 than the melt balance those that are poorer.
    pub fn equilibrium(&self, sample: &Sample) -> Option<Equilibrium> {
        let formed = self
            .associates
            .iter()
            .map(|associate| (associate.oxides(), associate.coefficients.dot(&sample.basis())));
        let species: Vec<(Vector2<f64>, f64)> =
            formed.chain([(Vector2::x(), 0.0), (Vector2::y(), 0.0)]).collect();
        let richness = |oxides: &Vector2<f64>| (1.0 - sample.x) * oxides[0] - sample.x * oxides[1];
        let mut potentials = sample.potentials;
        for _ in 0..MOST_STEPS {
            let logs: Vec<f64> =
                species.iter().map(|(oxides, gibbs)| oxides.dot(&potentials) - gibbs).collect();
            let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let amounts: Vec<f64> = logs.iter().map(|log| (log - top).exp()).collect();
            let parts = || {
                amounts
                    .iter()
                    .zip(&species)
                    .map(|(amount, (oxides, _))| (*amount, amount * richness(oxides)))
            };
            let total: f64 = amounts.iter().sum();
            let [rich, poor] = [1.0, -1.0]
                .map(|sign| parts().map(|(_, part)| (sign * part).max(0.0)).sum::<f64>());
            // Each species' part in the two equations.
            let weights: Vec<Vector2<f64>> = parts()
                .map(|(amount, part)| {
                    Vector2::new(amount / total, part / if part > 0.0 { rich } else { poor })
                })
                .collect();
            let jacobian: Matrix2<f64> = weights
                .iter()
                .zip(&species)
                .map(|(weight, (oxides, _))| weight * oxides.transpose())
                .sum();
            let inverse = jacobian.try_inverse()?;
            let step = -inverse * Vector2::new(top + total.ln(), (rich / poor).ln());
            potentials += step * (LONGEST_STEP / step.amax()).min(1.0);
            if step.norm() < 1e-10 {
                let slopes = weights[..self.associates.len()]
                    .iter()
                    .map(|weight| inverse * weight)
                    .collect();
                return Some(Equilibrium { misses: potentials - sample.potentials, slopes });
            }
        }
        None
    }

    pub fn errors(&self, sample: &Sample) -> Errors {
        let Some(Equilibrium { misses, slopes }) = self.equilibrium(sample) else {
            return Errors {
                gibbs: f64::INFINITY,
                activity: f64::INFINITY,
                enthalpy: f64::INFINITY,
            };
        };
        // H/RT = −T·∂(G/RT)/∂T, and the amounts of the associates are stationary.
        let heating = Vector3::new(UNIT_KELVIN / sample.kelvin, 0.0, -1.0);
        let terms = self.associates.iter().zip(slopes);
        let enthalpy = terms.map(|(associate, slope)| slope * associate.coefficients.dot(&heating));
        Errors {
            gibbs: sample.gibbs(misses).abs(),
            activity: misses.amax() / LN_10,
            enthalpy: (sample.gibbs(enthalpy.sum()) - sample.enthalpy).abs(),
        }
    }
}

/// The sizes of a liquid's errors against the model.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub(crate) struct Errors {
    /// In kJ per mole of oxide.
    #[serde(rename = "largest_error_kJ_mol")]
    pub gibbs: f64,
    /// In log10, of either oxide.
    #[serde(rename = "largest_error_log10_a")]
    pub activity: f64,
    #[serde(rename = "largest_enthalpy_error_kJ_mol")]
    pub enthalpy: f64,
}

impl Errors {
    pub fn max(self, other: Self) -> Self {
        Self {
            gibbs: self.gibbs.max(other.gibbs),
            enthalpy: self.enthalpy.max(other.enthalpy),
            activity: self.activity.max(other.activity),
        }
    }
}
