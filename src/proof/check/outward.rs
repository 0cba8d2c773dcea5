//! What the checker asks of an interval. One contract: a result encloses the true value.

use rug::{Float, Rational};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// The four operations, with this on the right. A divisor that may be zero or negative gives the
/// whole line.
pub(crate) trait Operations<Right>:
    Add<Right, Output = Self>
    + Sub<Right, Output = Self>
    + Mul<Right, Output = Self>
    + Div<Right, Output = Self>
    + Sized
{
}

impl<T, Right> Operations<Right> for T where
    T: Add<Right, Output = T>
        + Sub<Right, Output = T>
        + Mul<Right, Output = T>
        + Div<Right, Output = T>
{
}

/// An undefined result could be anything, and so is the whole line.
pub(crate) trait Outward:
    Clone
    + Send
    + Sync
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Operations<Self>
    + Operations<f64>
    + for<'a> Operations<&'a Self>
{
    /// `precision` is in bits. Doubles have their own.
    fn rational(precision: u32, value: &Rational) -> Self;
    fn float(precision: u32, value: f64) -> Self;
    fn precision(&self) -> u32;
    /// The lower and the upper end, exactly.
    fn ends(&self) -> [Float; 2];
    /// The interval that holds the lower end alone.
    fn lower_end(&self) -> Self;

    fn is_zero(&self) -> bool;
    /// Whether all of it is above 0.
    fn is_positive(&self) -> bool;
    /// Whether none of it is.
    fn is_at_most_zero(&self) -> bool;

    fn exp(&self) -> Self;
    fn ln(&self) -> Self;
    fn min(self, other: Self) -> Self;
    fn hull(self, other: Self) -> Self;

    fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// Λ(p) = p ln p, with Λ(0) = 0.
    fn lambda(&self) -> Self {
        if self.is_zero() { self.clone() } else { self.ln() * self }
    }

    /// Σ a·b, where no factor has a negative part.
    fn positive_dot<'a>(precision: u32, terms: impl Iterator<Item = [&'a Self; 2]>) -> Self
    where
        Self: 'a;
}
