//! Intervals with MPFR's directed rounding. One contract: a result encloses the true value.

use rug::float::{Round, Special};
use rug::ops::AssignRound;
use rug::{Float, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub low: Float,
    pub high: Float,
}

fn round<T>(precision: u32, value: T, direction: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = std::cmp::Ordering>,
{
    defined(Float::with_val_round(precision, value, direction).0, direction)
}

/// An undefined result could be anything.
fn defined(value: Float, direction: Round) -> Float {
    let unbounded = if direction == Round::Down { Special::NegInfinity } else { Special::Infinity };
    if value.is_nan() { Float::with_val(value.prec(), unbounded) } else { value }
}

/// The interval from the first expression, rounded down, to the second, rounded up.
macro_rules! outward {
    ($precision:expr, $low:expr, $high:expr) => {
        Interval {
            low: round($precision, $low, Round::Down),
            high: round($precision, $high, Round::Up),
        }
    };
}

impl Interval {
    pub fn rational(precision: u32, value: &Rational) -> Self {
        outward!(precision, value, value)
    }

    pub fn float(precision: u32, value: f64) -> Self {
        outward!(precision, value, value)
    }

    pub fn point(value: Float) -> Self {
        outward!(value.prec(), &value, &value)
    }

    pub fn precision(&self) -> u32 {
        self.low.prec()
    }

    pub fn exp(&self) -> Self {
        outward!(self.precision(), self.low.exp_ref(), self.high.exp_ref())
    }

    pub fn ln(&self) -> Self {
        outward!(self.precision(), self.low.ln_ref(), self.high.ln_ref())
    }

    /// Λ(p) = p ln p, with Λ(0) = 0.
    pub fn lambda(&self) -> Self {
        if self.low == 0 && self.high == 0 { self.clone() } else { self * &self.ln() }
    }

    pub fn min(self, other: Self) -> Self {
        Self { low: self.low.min(&other.low), high: self.high.min(&other.high) }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(&other.low), high: self.high.max(&other.high) }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: Self) -> Interval {
        outward!(self.precision(), &self.low + &other.low, &self.high + &other.high)
    }
}

impl Sub for &Interval {
    type Output = Interval;

    fn sub(self, other: Self) -> Interval {
        outward!(self.precision(), &self.low - &other.high, &self.high - &other.low)
    }
}

impl Mul for &Interval {
    type Output = Interval;

    fn mul(self, other: Self) -> Interval {
        let precision = self.precision();
        if self.low >= 0 && other.low >= 0 {
            return outward!(precision, &self.low * &other.low, &self.high * &other.high);
        }
        let corner = |a: &Float, b: &Float| outward!(precision, a * b, a * b);
        let edge = |a: &Float| corner(a, &other.low).hull(corner(a, &other.high));
        edge(&self.low).hull(edge(&self.high))
    }
}

impl Div for &Interval {
    type Output = Interval;

    /// A divisor that may be zero or negative gives the whole line.
    fn div(self, other: Self) -> Interval {
        let inverse = match other.low > 0 {
            true => outward!(self.precision(), other.high.recip_ref(), other.low.recip_ref()),
            false => Interval::float(self.precision(), f64::NAN),
        };
        Mul::mul(self, &inverse)
    }
}

/// The same operation for owned operands and for an `f64` on the right.
macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<&Interval> for Interval {
            type Output = Interval;
            fn $method(self, other: &Interval) -> Interval { (&self).$method(other) }
        }
        impl $operator for Interval {
            type Output = Interval;
            fn $method(self, other: Interval) -> Interval { (&self).$method(&other) }
        }
        impl $operator<f64> for &Interval {
            type Output = Interval;
            fn $method(self, other: f64) -> Interval { self.$method(&Interval::float(self.precision(), other)) }
        }
        impl $operator<f64> for Interval {
            type Output = Interval;
            fn $method(self, other: f64) -> Interval { (&self).$method(other) }
        }
    )*};
}

by_value!(Add add, Sub sub, Mul mul, Div div);

#[cfg(test)]
mod tests {
    use super::*;

    const FAR_FINER: u32 = 2000;

    fn encloses(interval: &Interval, truth: &Float) -> bool {
        interval.low <= *truth && *truth <= interval.high
    }

    quickcheck::quickcheck! {
        fn operations_enclose_a_far_more_precise_value(bits: u8, a: (i16, u16), b: (i16, u16)) -> bool {
            let [a, b] = [a, b].map(|(above, below)| Rational::from((above, u32::from(below) + 1)));
            let [x, y] = [&a, &b].map(|value| Interval::rational(2 + u32::from(bits), value));
            let [a, b] = [&a, &b].map(|value| Float::with_val(FAR_FINER, value));
            let size = a.clone().abs() + 1u8;
            let positive = if a < 0 { -x.clone() } else { x.clone() } + 1.0;
            let tight = |interval: &Interval| interval.low.is_finite() && interval.high.is_finite();
            [
                (&x + &y, a.clone() + &b),
                (&x - &y, a.clone() - &b),
                (&x * &y, a.clone() * &b),
                (&y / &positive, b / &size),
                (x.exp(), a.exp()),
                (positive.ln(), size.clone().ln()),
                (positive.lambda(), size.clone().ln() * size),
            ]
            .iter()
            .all(|(interval, truth)| tight(interval) && encloses(interval, truth))
        }
    }

    #[test]
    fn undefined_results_are_unbounded() {
        let (zero, one) = (Interval::float(64, 0.0), Interval::float(64, 1.0));
        let infinite = Interval::float(64, f64::INFINITY);
        for result in [&one / &zero, (-one).ln(), &infinite - &infinite, &infinite * &zero] {
            assert_eq!(result.low, f64::NEG_INFINITY);
        }
    }
}
