//! Intervals of `f64`, which decide most leaves far sooner than MPFR.
//!
//! They rest on IEEE 754 alone. Its four operations round to the nearest number, so the true result
//! lies between that number's two neighbours. exp and ln are series, with bounds on their remainders
//! and their rounding, since the system's library states none.

use super::outward::Outward;
use crate::base::number::nearest_f64;
use rug::{Float, Rational};
use std::f64::consts::{LN_2, SQRT_2};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i32 = f64::MAX_EXP - 1;

/// Neither end is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Doubles {
    pub low: f64,
    pub high: f64,
}

const WHOLE_LINE: Doubles = Doubles { low: f64::NEG_INFINITY, high: f64::INFINITY };
/// `LN_2` is the nearest number, and lies below.
const LOG_TWO: Doubles = Doubles { low: LN_2, high: LN_2.next_up() };

/// From two ends that were each rounded to the nearest. Each moves by at least the distance to its
/// neighbours, which takes fewer instructions than finding them.
fn widened(low: f64, high: f64) -> Doubles {
    let spacing = |end: f64| end.abs() * f64::EPSILON + f64::MIN_POSITIVE;
    let (low, high) = (low - spacing(low), high + spacing(high));
    if low <= high { Doubles { low, high } } else { WHOLE_LINE }
}

fn point(value: f64) -> Doubles {
    if value.is_finite() { Doubles { low: value, high: value } } else { WHOLE_LINE }
}

/// Encloses Σ xᵏ/divisors[k] and the rest of its series, for |x| < 0.35.
///
/// With at most 14 terms, the divisions and Horner's rule miss by less than 28·2⁻⁵³·Σ|terms|
/// (Higham, Accuracy and Stability of Numerical Algorithms, 2nd ed., Eq. 5.3). In both series below,
/// that sum is below 1.2, the rest below 1e-17, and the slope between 0 and 1.
fn series<const N: usize>(divisors: [f64; N], x: Doubles) -> Doubles {
    const ERROR: f64 = 4e-15;
    let at_low = divisors.iter().rev().fold(0.0, |sum, divisor| sum * x.low + 1.0 / divisor);
    point(at_low)
        + Doubles { low: -ERROR, high: ERROR }
        + Doubles { low: 0.0, high: (point(x.high) - x.low).high }
}

/// exp x = 2ⁿ(1 + r(1 + r/2! + r²/3! + …)), with |r| < 0.35.
fn exp_of(x: f64) -> Doubles {
    const LARGEST: f64 = 700.0;
    const FACTORIALS: [f64; 14] = [
        1.,
        2.,
        6.,
        24.,
        120.,
        720.,
        5040.,
        40320.,
        362880.,
        3628800.,
        39916800.,
        479001600.,
        6227020800.,
        87178291200.,
    ];
    if x < -LARGEST {
        return Doubles { low: 0.0, high: 1e-300 };
    } else if x > LARGEST {
        return Doubles { low: 1e300, high: f64::INFINITY };
    }
    let n = (x / LN_2).round();
    let r = point(x) - LOG_TWO * n;
    (r * series(FACTORIALS, r) + 1.0)
        * f64::from_bits(((n as i32 + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}

/// ln x = n ln 2 + 2s(1 + s²(1/3 + s²/5 + …)), where x = 2ⁿ(1 + s)/(1 − s) and s² < 0.03.
/// x must be positive.
fn ln_of(x: f64) -> Doubles {
    const ODD_NUMBERS: [f64; 11] = [3., 5., 7., 9., 11., 13., 15., 17., 19., 21., 23.];
    if !x.is_normal() {
        return WHOLE_LINE;
    }
    let exponent = (x.to_bits() >> FRACTION_BITS) as i32 - EXPONENT_BIAS;
    let fraction = f64::from_bits(1f64.to_bits() + x.to_bits() % (1 << FRACTION_BITS));
    let (n, near_one) =
        if fraction > SQRT_2 { (exponent + 1, fraction / 2.0) } else { (exponent, fraction) };
    let s = (point(near_one) - 1.0) / (point(near_one) + 1.0);
    let square = s * s;
    LOG_TWO * f64::from(n) + s * (square * series(ODD_NUMBERS, square) + 1.0) * 2.0
}

impl Doubles {
    /// The image under a rising function.
    fn image(&self, function: fn(f64) -> Self) -> Self {
        let at_low = function(self.low);
        if self.low == self.high {
            at_low
        } else {
            Self { low: at_low.low, high: function(self.high).high }
        }
    }

    fn is_finite(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

impl Outward for Doubles {
    fn rational(_: u32, value: &Rational) -> Self {
        let rounded = nearest_f64(value);
        let fits = value.numer().significant_bits() <= f64::MANTISSA_DIGITS
            && value.denom().is_power_of_two();
        if *value == 0 || (fits && rounded.is_normal()) {
            point(rounded)
        } else if rounded.is_normal() {
            widened(rounded, rounded)
        } else {
            WHOLE_LINE
        }
    }

    fn float(_: u32, value: f64) -> Self {
        point(value)
    }

    fn precision(&self) -> u32 {
        f64::MANTISSA_DIGITS
    }

    fn ends(&self) -> [Float; 2] {
        [self.low, self.high].map(|end| Float::with_val(f64::MANTISSA_DIGITS, end))
    }

    fn lower_end(&self) -> Self {
        point(self.low)
    }

    fn is_zero(&self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }

    fn is_positive(&self) -> bool {
        self.low > 0.0
    }

    fn is_at_most_zero(&self) -> bool {
        self.high <= 0.0
    }

    fn exp(&self) -> Self {
        self.image(exp_of)
    }

    fn ln(&self) -> Self {
        if self.is_positive() { self.image(ln_of) } else { WHOLE_LINE }
    }

    fn min(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.min(other.high) }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn positive_dot<'a>(_: u32, terms: impl Iterator<Item = [&'a Self; 2]>) -> Self {
        terms.fold(point(0.0), |sum, [a, b]| sum + widened(a.low * b.low, a.high * b.high))
    }
}

impl Neg for Doubles {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Doubles {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = Self { low: self.low + other.low, high: self.high + other.high };
        // A sum that rounds to 0 is exactly 0.
        if sum.is_zero() { sum } else { widened(sum.low, sum.high) }
    }
}

impl Sub for Doubles {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Doubles {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if !self.is_finite() || !other.is_finite() {
            return WHOLE_LINE;
        } else if self.is_zero() || other.is_zero() {
            return point(0.0);
        }
        let [a, b, c, d] = [
            self.low * other.low,
            self.low * other.high,
            self.high * other.low,
            self.high * other.high,
        ];
        // None is NaN, so the care that `f64::min` takes is not needed.
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let most = |a: f64, b: f64| if a > b { a } else { b };
        widened(least(least(a, b), least(c, d)), most(most(a, b), most(c, d)))
    }
}

impl Div for Doubles {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.is_positive() {
            self * widened(1.0 / other.high, 1.0 / other.low)
        } else {
            WHOLE_LINE
        }
    }
}

impl AddAssign for Doubles {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Doubles {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// The same operation for a reference and for an `f64` on the right.
macro_rules! other_operands {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<&Doubles> for Doubles {
            type Output = Self;
            fn $method(self, other: &Self) -> Self { self.$method(*other) }
        }
        impl $operator<f64> for Doubles {
            type Output = Self;
            fn $method(self, other: f64) -> Self { self.$method(point(other)) }
        }
    )*};
}

other_operands!(Add add, Sub sub, Mul mul, Div div);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    const FAR_FINER: u32 = 2400;

    fn exactly(value: f64) -> Float {
        Float::with_val(FAR_FINER, value)
    }

    /// A point or an interval of any size and sign, with a number in it.
    fn sample(rng: &mut Rng) -> (Doubles, Float) {
        let reach = rng.pick(&[0.3, 3.0, 20.0, 320.0]);
        let mut number = || match rng.pick(&[0, 1, 1, 1, 1, 1]) {
            0 => {
                rng.pick(&[0.0, 1.0, -1.0, SQRT_2, 700.0, -700.0, 710.0, -750.0, f64::MAX, 5e-324])
            }
            _ => rng.pick(&[-1.0, 1.0]) * 10f64.powf(rng.uniform(-reach, reach).min(308.0)),
        };
        let (inside, other) = (number(), number());
        let end = rng.pick(&[inside, inside.next_down(), other]);
        (Doubles { low: inside.min(end), high: inside.max(end) }, exactly(inside))
    }

    /// Arb's test: the result holds that of any members of the operands.
    #[test]
    fn every_operation_encloses_what_mpfr_gives() {
        let mut rng = Rng::new(1);
        for _ in 0..crate::random::repetitions(4000, 400_000) {
            let ((x, a), (y, b)) = (sample(&mut rng), sample(&mut rng));
            let rough = |value: &Float| Float::with_val(200, value);
            let third = a.to_rational().unwrap() / 3u8;
            let mut cases = vec![
                (x + y, a.clone() + &b),
                (x - y, a.clone() - &b),
                (x * y, a.clone() * &b),
                (x / y, a.clone() / &b),
                (Outward::min(x, y), a.clone().min(&b)),
                (Outward::max(x, y), a.clone().max(&b)),
                (x.hull(y), a.clone()),
                (x.hull(y), b.clone()),
                (x.exp(), rough(&a).exp()),
                (x.ln(), rough(&a).ln()),
                (Doubles::rational(0, &third), a.clone() / 3u8),
                (Doubles::rational(0, &(third * 3u8 + 1u8)), a.clone() + 1u8),
            ];
            if x.low >= 0.0 && y.low >= 0.0 {
                cases.push((
                    Doubles::positive_dot(0, [[&x, &y]; 3].into_iter()),
                    a.clone() * &b * 3u8,
                ));
            }
            for (index, (interval, truth)) in cases.into_iter().enumerate() {
                let holds =
                    interval == WHOLE_LINE || (interval.low <= truth && truth <= interval.high);
                assert!(holds, "case {index} of {x:?} and {y:?} gives {interval:?}");
            }
        }
    }

    #[test]
    fn widening_passes_both_neighbours() {
        let powers = (-1074..1024).map(|exponent: i32| (exactly(1.0) << exponent).to_f64());
        for power in powers.chain([0.0, f64::MAX]) {
            for size in [power.next_down(), power, power.next_up(), 1.5 * power] {
                for end in [size, -size] {
                    let Doubles { low, high } = widened(end, end);
                    assert!(low <= end.next_down() && end.next_up() <= high, "{end:e}");
                }
            }
        }
    }

    #[test]
    fn a_series_holds_over_the_whole_of_its_argument() {
        // (exp x − 1)/x, with the 14 terms of `exp_of`.
        let divisors: [f64; 14] =
            std::array::from_fn(|k| (1..=k as u64 + 1).product::<u64>() as f64);
        let sum = series(divisors, Doubles { low: 0.1, high: 0.3 });
        for x in [0.1, 0.3] {
            let truth = exactly(x).exp_m1() / x;
            assert!(sum.low <= truth && truth <= sum.high && sum.high < 1.3, "{sum:?}");
        }
    }

    #[test]
    fn a_sign_is_that_of_every_member() {
        let signs = |low, high| {
            let interval = Doubles { low, high };
            [interval.is_at_most_zero(), interval.is_positive()]
        };
        assert_eq!([signs(-1.0, 0.0), signs(1e-300, 1.0)], [[true, false], [false, true]]);
        assert_eq!([signs(-1.0, 1e-300), signs(0.0, 1.0)], [[false, false]; 2]);
    }

    #[test]
    fn not_even_zero_hides_an_undefined_factor() {
        let unbounded = Doubles { low: 1.0, high: f64::INFINITY };
        for factor in [point(-1.0).ln(), unbounded, -unbounded] {
            assert_eq!([factor * 0.0, point(0.0) * factor], [WHOLE_LINE; 2]);
        }
    }

    #[test]
    fn ordinary_results_are_narrow() {
        assert!(LOG_TWO.low < exactly(2.0).ln() && exactly(2.0).ln() < LOG_TWO.high);
        for x in (1..400).map(|step| point(f64::from(step) * 0.0731)) {
            for result in [x.exp(), (-x).exp(), (x + 2.0).ln(), x * x / (x + 1.0)] {
                assert!(result.high - result.low < 5e-14 * result.low, "{x:?}: {result:?}");
            }
        }
    }
}
