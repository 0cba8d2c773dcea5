//! The part of g that depends on the pressure: the decic, ĝ₀ and h(t).

use super::real::{Real, log_add};
use crate::base::error::require;
use crate::problem::check_reduced_pressure;
use crate::{Error, Exact, Result};
use rug::Rational;

/// Bisection alone would need about 100 steps in `f64`; Newton's steps double the digits.
const MOST_STEPS: usize = 200;
/// Above this z, the logarithms of the equation nearly cancel and are expanded in 1/v.
pub(crate) const DILUTE: f64 = 4.0;

/// The lattice volume that minimizes g₀ at one θ and K.
///
/// With t = 1/θ, τ = t − 1 and v = 1/(1 − S₀) sites per central atom, the unknown is
/// z = v − 2t: the empty faces per central atom.
#[derive(Clone, Debug)]
pub(crate) struct Packing<R> {
    pub log_z: R,
    /// v.
    pub volume: R,
    /// h(t) = ĝ₀ − 6 t ln t.
    pub h: R,
    /// ∂ ln z/∂K at fixed τ.
    pub log_z_by_k: R,
    /// ∂ ln z/∂ ln τ at fixed K.
    pub log_z_by_log_tau: R,
}

/// Newton's method inside a bracket, for a function that is negative below its one root.
pub(crate) fn root<R: Real>(
    start: R,
    (mut low, mut high): (R, R),
    equation: impl Fn(&R) -> (R, R),
) -> R {
    let mut w = start;
    for _ in 0..MOST_STEPS {
        let (value, slope) = equation(&w);
        if value < 0.0 {
            low = w.clone();
        } else {
            high = w.clone();
        }
        let step = value / slope.clone();
        let next = w.clone() - step.clone();
        // The error after a Newton step is about the square of the step.
        if slope > 0.0 && step.clone() * step * 1e4 < w.resolution() {
            return next;
        }
        let inside = slope > 0.0 && next > low && next < high;
        let next = if inside { next } else { (low.clone() + high.clone()) / 2.0 };
        if next == w {
            break;
        }
        w = next;
    }
    w
}

impl<R: Real> Packing<R> {
    /// Eq. (119), solved as the numerator of Eq. (118) in ln z, because the expanded decic
    /// loses every digit for small K and for θ near 1.
    ///
    /// `lean` is 11 − 6t. For small K the root turns on it sharply, so it comes in separately.
    pub fn face(log_tau: &R, lean: &R, k: &R) -> Self {
        let log_two = k.constant(2.0).ln();
        if *log_tau == f64::NEG_INFINITY {
            let (zero, h) = (k.constant(0.0), (k.clone() - log_two) * 2.0);
            let (log_z, volume) = (log_tau.clone(), k.constant(2.0));
            return Self { log_z, volume, h, log_z_by_k: zero.clone(), log_z_by_log_tau: zero };
        }
        let log_gap = log_tau.clone() + log_two;
        let gap = log_gap.clone().exp();
        // The left side of the equation, and its derivatives by ln z and ln τ.
        let equation = |w: &R| {
            let log_y = log_add(w.clone(), log_gap.clone());
            let (z, y) = (w.clone().exp(), w.clone().exp() + gap.clone());
            let (y1, v) = (y.clone() + 1.0, y.clone() + 2.0);
            let falling = y.clone() / y1.clone() * 7.0 - y.clone() / v.clone() - 9.0;
            let by_tau = (log_gap.clone() - log_y.clone()).exp() * falling.clone();
            if z < DILUTE {
                let logs = w.clone() * 3.0 - log_y.clone() * 9.0 + y1.ln() * 7.0 - v.ln();
                return (logs + k.clone(), (w.clone() - log_y).exp() * falling + 3.0, by_tau);
            }
            let (mut value, mut slope) = (lean.clone() / v.clone() + k.clone(), -lean.clone());
            let terms = [(3.0, gap.clone() + 2.0), (-9.0, k.constant(2.0)), (7.0, k.constant(1.0))];
            for (weight, size) in terms {
                value = value + (size.clone() / v.clone()).ln_remainder() * weight;
                slope = slope + size.clone() * size.clone() / (v.clone() - size) * weight;
            }
            (value, slope * z / v.clone() / v, by_tau)
        };
        let (y1, v) = (gap.clone() + 1.0, gap.clone() + 2.0);
        let dense = (log_gap.clone() * 9.0 - y1.ln() * 7.0 + v.ln() - k.clone()) / 3.0;
        let bracket = (dense.clone() - 1.0, (k.constant(40.0) / k.clone() + 40.0).ln());
        let estimate = match k.resolution() < f64::EPSILON / 4.0 {
            // In high precision a step is dear, so `f64` takes the first ones.
            true => {
                Some(Packing::<f64>::face(&log_tau.rounded(), &lean.rounded(), &k.rounded()).log_z)
            }
            false => {
                let t = (11.0 - lean.rounded()) / 6.0;
                dilute_estimate(lean.rounded(), 6.0 * t * t - 14.5, k.rounded())
            }
        };
        let start = estimate.filter(|w| w.is_finite()).map_or(dense, |w| k.constant(w));
        let log_z = root(start, bracket, |w| {
            let (value, slope, _) = equation(w);
            (value, slope)
        });
        let (_, slope, by_tau) = equation(&log_z);
        let y = log_z.clone().exp() + gap.clone();
        // At the root, Kv + Σ c·Λ(v − a) is −Σ c·a·ln(v − a).
        let h = log_add(log_z.clone(), log_gap) * 18.0
            - (y.clone() + 1.0).ln() * 7.0
            - log_z.clone() * (gap + 2.0) * 3.0;
        let (log_z_by_k, log_z_by_log_tau) = (k.constant(-1.0) / slope.clone(), -by_tau / slope);
        Self { log_z, volume: y + 2.0, h, log_z_by_k, log_z_by_log_tau }
    }

    /// The same for the edge approximation, where z = v − 2 and
    /// h = min of Kv + 3Λ(v − 2) − 5Λ(v − 1) + 2Λ(v).
    pub fn edge(k: &R) -> Self {
        let equation = |w: &R| {
            let z = w.clone().exp();
            let empty = w.clone() - z.clone().ln_1p();
            let empty = if z > 1.0 { -(-w.clone()).exp().ln_1p() } else { empty };
            let full = (k.constant(1.0) / (z.clone() + 1.0)).ln_1p();
            let slope = (z.clone() + 6.0) / (z.clone() + 1.0) / (z + 2.0);
            (empty * 3.0 + full * 2.0 + k.clone(), slope)
        };
        let bracket = (-k.clone() - 2.0, (k.constant(4.0) / k.clone() + 4.0).ln());
        let start = if *k < 1.0 { -k.clone().ln() } else { -k.clone() / 3.0 };
        let log_z = root(start, bracket, equation);
        let z = log_z.clone().exp();
        Self {
            h: z.clone().ln_1p() * 5.0 - log_z.clone() * 6.0,
            volume: z + 2.0,
            log_z_by_k: k.constant(-1.0) / equation(&log_z).1,
            log_z_by_log_tau: k.constant(0.0),
            log_z,
        }
    }

    /// [`Self::face`] at t = 1 + τ.
    pub fn at_log_tau(log_tau: &R, k: &R) -> Self {
        Self::face(log_tau, &(-log_tau.clone().exp() * 6.0 + 5.0), k)
    }
}

/// ln z from the equation's expansion K + lean/v − second/v² = 0, where 1/v is small.
pub(crate) fn dilute_estimate(lean: f64, second: f64, k: f64) -> Option<f64> {
    let radical = (lean * lean + 4.0 * second * k).sqrt();
    let volume =
        if lean > 0.0 { 2.0 * second / (lean + radical) } else { (radical - lean) / (2.0 * k) };
    (volume > 2.0 * DILUTE).then(|| volume.ln())
}

/// The solution of Eq. (113) at one θ and K.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct DecicRoot<R> {
    /// χ, the root of Eq. (119).
    pub chi: R,
    /// D̂₀, Eq. (120).
    pub diagonal_vacancy: R,
    /// Ŝ₀, Eq. (120).
    pub site_vacancy: R,
    /// ĝ₀, Eq. (113).
    pub g0: R,
    /// ĝ₀′, Eq. (121). It is −∞ at θ = 1.
    pub g0_slope: R,
}

impl<R: Real> DecicRoot<R> {
    /// `convert` rounds an exact number to the working precision.
    pub(crate) fn new(theta: &Exact, k: &Exact, convert: impl Fn(&Rational) -> R) -> Result<Self> {
        crate::problem::check_theta(theta)?;
        check_reduced_pressure(k.to_f64())?;
        let exact_t = theta.0.clone().recip();
        let (t, tau) = (convert(&exact_t), convert(&(exact_t.clone() - 1)));
        require!(tau > 0.0 || exact_t == 1, "θ is too near 1 for this precision");
        let packing =
            Packing::face(&tau.clone().ln(), &convert(&(11 - exact_t * 6)), &convert(&k.0));
        let (chi, log_t) = (t.clone() / packing.volume.clone(), tau.ln_1p());
        if chi.partial_cmp(&0.0).is_none() {
            return Err(Error::NotConverged("the decic's root was not found".into()));
        }
        Ok(Self {
            diagonal_vacancy: -chi.clone() + 1.0,
            site_vacancy: -t.constant(1.0) / packing.volume + 1.0,
            g0: packing.h + t.clone() * log_t.clone() * 6.0,
            g0_slope: (packing.log_z - log_t) * t.clone() * t * 6.0,
            chi,
        })
    }
}

/// Eqs. (113) and (119) to (121), for θ in [1/2, 1].
pub fn decic_root(theta: &Exact, k: &Exact) -> Result<DecicRoot<f64>> {
    crate::base::arithmetic::check()?;
    DecicRoot::new(theta, k, crate::base::number::nearest_f64)
}
