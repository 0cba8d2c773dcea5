//! The root of the decic to any number of digits, by enclosure.

use super::check::interval::Interval;
use super::check::outward::Outward;
use super::check::packing::Equation;
use crate::base::arithmetic;
use crate::base::error::require;
use crate::level::precise::{Evidence, common_digits, precisions, unsettled};
use crate::problem::{check_reduced_pressure, check_theta};
use crate::{Exact, Result};

/// The solution of Eq. (113), each number correctly rounded.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PreciseDecic {
    /// χ.
    pub chi: String,
    /// ĝ₀.
    pub g0: String,
    /// D̂₀.
    pub diagonal_vacancy: String,
    /// Ŝ₀.
    pub site_vacancy: String,
    /// How the digits were established.
    pub evidence: Evidence,
}

/// `k` encloses K at a given precision.
fn enclose_decic(
    theta: &Exact,
    k: impl Fn(u32) -> Interval,
    digits: usize,
) -> Result<PreciseDecic> {
    check_theta(theta)?;
    let exact_t = theta.0.clone().recip();
    let attempt = |bits: u32| {
        // The equation's slope can be as small as K, and its terms as large as ln τ.
        let precision = bits + 256;
        let [t, tau] = [exact_t.clone(), exact_t.clone() - 1]
            .map(|value| Interval::rational(precision, &value));
        let tetrahedra = Interval::float(precision, 0.0);
        let root = Equation { tau, k: k(precision), tetrahedra }.enclose(bits)?;
        let (chi, one) = (&t / &root.volume, Interval::float(precision, 1.0));
        let text = |value: Interval| common_digits(&value.low, &value.high, digits);
        Some(PreciseDecic {
            g0: text(root.h + t.lambda() * 6.0)?,
            diagonal_vacancy: text(&one - &chi)?,
            site_vacancy: text(&one - &(&one / &root.volume))?,
            chi: text(chi)?,
            evidence: Evidence::Enclosure,
        })
    };
    precisions(digits)?.find_map(attempt).ok_or_else(|| unsettled(digits))
}

/// The root of Eq. (119) and ĝ₀, by enclosure.
///
/// ```
/// let root = nnecvm::precise::decic(&"3/4".parse()?, &"1".parse()?, 50)?;
/// assert!(root.chi.starts_with("0.") && root.chi.len() == 52);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn decic(theta: &Exact, k: &Exact, digits: usize) -> Result<PreciseDecic> {
    arithmetic::check()?;
    check_reduced_pressure(k.to_f64())?;
    enclose_decic(theta, |precision| Interval::rational(precision, &k.0), digits)
}

/// The same where e^−K is given, rather than K.
pub fn decic_from_factor(
    theta: &Exact,
    exp_minus_k: &Exact,
    digits: usize,
) -> Result<PreciseDecic> {
    arithmetic::check()?;
    require!(exp_minus_k.0 > 0 && exp_minus_k.0 < 1, "e^−K must lie in (0, 1), not {exp_minus_k}");
    let k = |precision| -Interval::rational(precision, &exp_minus_k.0).ln();
    check_reduced_pressure(k(256).high.to_f64())?;
    enclose_decic(theta, k, digits)
}
