//! The scalar that the formulas are generic over.

use rug::Float;
use std::ops::{Add, Div, Mul, Neg, Sub};

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for rug::Float {}
}

/// `f64` or [`rug::Float`]. A result has the precision of the arguments.
pub trait Real:
    sealed::Sealed
    + Clone
    + PartialOrd
    + PartialOrd<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// `value`, at the precision of `self`.
    fn constant(&self, value: f64) -> Self;
    /// The nearest `f64`.
    fn rounded(&self) -> f64;
    /// The distance from 1 to the next number.
    fn resolution(&self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// ln(1 + x).
    fn ln_1p(self) -> Self;
    /// ln(1 − x) + x, without cancellation for small x.
    fn ln_remainder(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// Adds without a new allocation.
    fn add_in_place(&mut self, other: &Self);
}

/// The methods that both types have of their own.
macro_rules! inherent_methods {
    ($($method:ident),*) => {
        $(fn $method(self) -> Self { self.$method() })*
        fn add_in_place(&mut self, other: &Self) { *self += other }
    };
}

impl Real for f64 {
    inherent_methods!(ln, ln_1p, exp, abs);

    fn constant(&self, value: f64) -> Self {
        value
    }
    fn rounded(&self) -> f64 {
        *self
    }
    fn resolution(&self) -> Self {
        Self::EPSILON
    }
    fn ln_remainder(self) -> Self {
        if self.abs() > 0.25 {
            return (-self).ln_1p() + self;
        }
        // ln(1 − x) = −2 atanh(r) with r = x/(2 − x), whose series has odd terms only.
        let r = self / (2.0 - self);
        let tail = (1..=10).rev().fold(0.0, |sum, n| (sum + 1.0 / f64::from(2 * n + 1)) * r * r);
        -r * (self + 2.0 * tail)
    }
}

impl Real for Float {
    inherent_methods!(ln, ln_1p, exp, abs);

    fn constant(&self, value: f64) -> Self {
        Self::with_val(self.prec(), value)
    }
    fn rounded(&self) -> f64 {
        self.to_f64()
    }
    fn resolution(&self) -> Self {
        self.constant(2.0) >> self.prec()
    }
    fn ln_remainder(self) -> Self {
        let cancelled = self.get_exp().map_or(0, |exponent| exponent.min(0).unsigned_abs());
        let logarithm = Self::with_val(self.prec() + cancelled.min(self.prec()), -&self).ln_1p();
        Self::with_val(self.prec(), &logarithm + &self)
    }
}

/// ln(eᵃ + eᵇ), without overflow. Either may be −∞.
pub(crate) fn log_add<R: Real>(a: R, b: R) -> R {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY { high } else { (low - high.clone()).exp().ln_1p() + high }
}

/// ln Σ exp, at the precision of `like`.
pub(crate) fn log_sum<R: Real>(logs: impl Iterator<Item = R>, like: &R) -> R {
    logs.fold(like.constant(f64::NEG_INFINITY), log_add)
}
