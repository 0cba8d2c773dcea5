//! Intervals with MPFR's directed rounding.

use super::outward::Outward;
use rug::float::{Round, Special};
use rug::ops::{AddAssignRound, AssignRound, MulAssignRound};
use rug::{Float, Rational};
use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub low: Float,
    pub high: Float,
}

fn round<T>(precision: u32, value: T, direction: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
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
    pub fn point(value: Float) -> Self {
        outward!(value.prec(), &value, &value)
    }

    /// Its lower end and its width, if that is tiny beside both 1 and the end, but not zero. A tangent
    /// then spares exp or ln at the upper end, and costs no digit.
    fn as_narrow(&self) -> Option<(Self, Self)> {
        let low = Self::point(self.low.clone());
        let width = Self::point(self.high.clone()) - &low;
        let bits = i64::from(self.low.get_exp()?.min(0)) - i64::from(width.high.get_exp()?);
        (bits * 2 > i64::from(self.precision())).then_some((low, width))
    }

    /// The image under a rising function that is rounded as asked. For a point one call
    /// suffices, since the value lies below the next number up.
    fn image(&self, function: fn(&mut Float, Round) -> Ordering) -> Self {
        let (mut low, mut high) = (self.low.clone(), self.high.clone());
        let was_rounded = function(&mut low, Round::Down) != Ordering::Equal;
        if self.low == self.high && was_rounded {
            high.clone_from(&low);
            high.next_up();
        } else {
            function(&mut high, Round::Up);
        }
        Self { low: defined(low, Round::Down), high: defined(high, Round::Up) }
    }
}

impl Outward for Interval {
    fn rational(precision: u32, value: &Rational) -> Self {
        outward!(precision, value, value)
    }

    fn float(precision: u32, value: f64) -> Self {
        outward!(precision, value, value)
    }

    fn precision(&self) -> u32 {
        self.low.prec()
    }

    fn ends(&self) -> [Float; 2] {
        [self.low.clone(), self.high.clone()]
    }

    fn lower_end(&self) -> Self {
        Self::point(self.low.clone())
    }

    fn is_positive(&self) -> bool {
        self.low > 0
    }

    fn is_at_most_zero(&self) -> bool {
        self.high <= 0
    }

    fn exp(&self) -> Self {
        let Some((low, width)) = self.as_narrow() else { return self.image(Float::exp_round) };
        // exp(−width) is at least 1 − width.
        let at_low = low.image(Float::exp_round);
        (at_low.clone() / (-width + 1.0)).hull(at_low)
    }

    fn ln(&self) -> Self {
        let Some((low, width)) = self.as_narrow() else { return self.image(Float::ln_round) };
        // It lies below its tangent at the lower end.
        let at_low = low.image(Float::ln_round);
        (width / low + &at_low).hull(at_low)
    }

    fn is_zero(&self) -> bool {
        self.low == 0 && self.high == 0
    }

    /// It allocates nothing for each term.
    fn positive_dot<'a>(precision: u32, terms: impl Iterator<Item = [&'a Self; 2]>) -> Self {
        let [mut low, mut high, mut product] = [(); 3].map(|()| Float::new(precision));
        for [a, b] in terms {
            product.assign_round(&a.low * &b.low, Round::Down);
            low.add_assign_round(&product, Round::Down);
            product.assign_round(&a.high * &b.high, Round::Up);
            high.add_assign_round(&product, Round::Up);
        }
        Self { low: defined(low, Round::Down), high: defined(high, Round::Up) }
    }

    fn min(self, other: Self) -> Self {
        Self { low: self.low.min(&other.low), high: self.high.min(&other.high) }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(&other.low), high: self.high.max(&other.high) }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add<&Self> for Interval {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.low.add_assign_round(&other.low, Round::Down);
        self.high.add_assign_round(&other.high, Round::Up);
        Self { low: defined(self.low, Round::Down), high: defined(self.high, Round::Up) }
    }
}

impl Sub<&Self> for Interval {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        -(-self + other)
    }
}

impl AddAssign for Interval {
    fn add_assign(&mut self, other: Self) {
        *self = other + &*self;
    }
}

impl SubAssign for Interval {
    fn sub_assign(&mut self, other: Self) {
        *self += -other;
    }
}

impl Mul<&Self> for Interval {
    type Output = Self;

    fn mul(mut self, other: &Self) -> Self {
        if self.low < 0 && self.high <= 0 {
            return -(-self * other);
        } else if self.low >= 0 && other.low >= 0 {
            self.low.mul_assign_round(&other.low, Round::Down);
            self.high.mul_assign_round(&other.high, Round::Up);
        } else if self.low >= 0 && other.high <= 0 {
            std::mem::swap(&mut self.low, &mut self.high);
            self.low.mul_assign_round(&other.low, Round::Down);
            self.high.mul_assign_round(&other.high, Round::Up);
        } else {
            let corner = |a: &Float, b: &Float| outward!(self.precision(), a * b, a * b);
            let edge = |a: &Float| corner(a, &other.low).hull(corner(a, &other.high));
            return edge(&self.low).hull(edge(&self.high));
        }
        Self { low: defined(self.low, Round::Down), high: defined(self.high, Round::Up) }
    }
}

impl Div<&Self> for Interval {
    type Output = Self;

    fn div(self, other: &Self) -> Self {
        let inverse = match other.is_positive() {
            true => outward!(self.precision(), other.high.recip_ref(), other.low.recip_ref()),
            false => Self::float(self.precision(), f64::NAN),
        };
        Mul::mul(self, &inverse)
    }
}

/// The same operation for an owned operand and for an `f64` on the right, and for two references.
macro_rules! other_operands {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Interval {
            type Output = Self;
            fn $method(self, other: Self) -> Self { self.$method(&other) }
        }
        impl $operator<f64> for Interval {
            type Output = Self;
            fn $method(self, other: f64) -> Self { self.$method(&Self::float(f64::MANTISSA_DIGITS, other)) }
        }
        impl $operator for &Interval {
            type Output = Interval;
            fn $method(self, other: Self) -> Interval { self.clone().$method(other) }
        }
    )*};
}

other_operands!(Add add, Sub sub, Mul mul, Div div);

#[cfg(test)]
mod tests {
    use super::*;

    const FAR_FINER: u32 = 2000;

    fn encloses(interval: &Interval, truth: &Float) -> bool {
        interval.low <= *truth && *truth <= interval.high
    }

    #[test]
    fn operations_enclose_a_far_more_precise_value() {
        fn holds(bits: u8, a: (i16, u16), b: (i16, u16)) -> bool {
            let [a, b] = [a, b].map(|(above, below)| Rational::from((above, u32::from(below) + 1)));
            let [x, y] = [&a, &b].map(|value| Interval::rational(2 + u32::from(bits), value));
            let large = a.clone().abs() + 1u8;
            let [small, large] = [large.clone().recip(), large]
                .map(|value| Interval::rational(x.precision(), &value));
            let [a, b] = [&a, &b].map(|value| Float::with_val(FAR_FINER, value));
            let size = a.clone().abs() + 1u8;
            let positive = if a < 0 { -x.clone() } else { x.clone() } + 1.0;
            let tight = |interval: &Interval| interval.low.is_finite() && interval.high.is_finite();
            [
                (&x + &y, a.clone() + &b),
                (&x - &y, a.clone() - &b),
                (&x * &y, a.clone() * &b),
                (&y / &positive, b / &size),
                (
                    Interval::positive_dot(x.precision(), [[&positive; 2]; 3].into_iter()),
                    size.clone().square() * 3u8,
                ),
                (Interval::point(x.low.clone()).exp(), Float::with_val(FAR_FINER, x.low.exp_ref())),
                (x.exp(), a.exp()),
                (positive.ln(), size.clone().ln()),
                (large.ln(), size.clone().ln()),
                (small.ln(), -size.clone().ln()),
                (positive.lambda(), size.clone().ln() * size),
            ]
            .iter()
            .all(|(interval, truth)| tight(interval) && encloses(interval, truth))
        }
        let seeded = quickcheck::Gen::from_size_and_seed(100, 1);
        quickcheck::QuickCheck::new().rng(seeded).tests(1000).quickcheck(holds as fn(_, _, _) -> _);
    }

    /// Widths from a whole unit down to the last bit, so with the tangents and without.
    #[test]
    fn exp_and_ln_hold_both_ends_and_little_more() {
        type Both = (fn(&Interval) -> Interval, fn(Float) -> Float);
        let functions: [Both; 2] = [(Outward::exp, Float::exp), (Outward::ln, Float::ln)];
        for (start, halvings) in itertools::iproduct!([1e-30, 0.3, 1.0, 700.5], 0..64) {
            let low = Float::with_val(64, start);
            let interval = Interval { high: (low.clone() >> halvings) + &low, low };
            for (enclosed, exact) in functions {
                let [least, most] =
                    interval.ends().map(|end| exact(Float::with_val(FAR_FINER, end)));
                let result = enclosed(&interval);
                assert!(encloses(&result, &least) && encloses(&result, &most), "{interval:?}");
                assert!(result.high - &most <= (most.abs() + 1u8) >> 60, "{interval:?}");
            }
        }
    }

    #[test]
    fn a_product_spans_its_corners_for_every_pattern_of_signs() {
        let points = [-5, -2, 0, 3, 7];
        let all = || points.into_iter().flat_map(|a| points.map(|b| [a.min(b), a.max(b)]));
        let interval = |ends: [i32; 2]| {
            let [low, high] = ends.map(|end| Float::with_val(64, end));
            Interval { low, high }
        };
        for (a, b) in all().flat_map(|a| all().map(move |b| (a, b))) {
            let mut corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
            corners.sort();
            let product = interval(a) * interval(b);
            assert!(product.low == corners[0] && product.high == corners[3], "{a:?} {b:?}");
        }
    }

    #[test]
    fn a_sign_is_that_of_every_member() {
        let signs = |low: f64, high: f64| {
            let interval = Interval::float(64, low).hull(Interval::float(64, high));
            [interval.is_at_most_zero(), interval.is_positive()]
        };
        assert_eq!([signs(-1.0, 0.0), signs(1e-300, 1.0)], [[true, false], [false, true]]);
        assert_eq!([signs(-1.0, 1e-300), signs(0.0, 1.0)], [[false, false]; 2]);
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
