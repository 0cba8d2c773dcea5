//! Polynomials and truncated power series with rational coefficients.

use super::whole;
use num_rational::BigRational;
use num_traits::Zero;

/// Coefficients from the constant up, with no zeros at the top.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial(Vec<BigRational>);

impl Polynomial {
    pub fn new(coefficients: impl IntoIterator<Item = BigRational>) -> Self {
        let mut coefficients: Vec<_> = coefficients.into_iter().collect();
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn integers(coefficients: &[i64]) -> Self {
        Self::new(coefficients.iter().copied().map(whole))
    }

    pub fn coefficient(&self, power: usize) -> BigRational {
        self.0.get(power).cloned().unwrap_or_default()
    }

    pub fn leading(&self) -> Option<&BigRational> {
        self.0.last()
    }

    pub fn at(&self, x: &BigRational) -> BigRational {
        self.0.iter().rev().fold(BigRational::zero(), |sum, coefficient| sum * x + coefficient)
    }

    /// `self` + `factor`·`other`.
    pub fn plus(&self, factor: &BigRational, other: &Self) -> Self {
        let length = self.0.len().max(other.0.len());
        Self::new(
            (0..length).map(|power| self.coefficient(power) + factor * other.coefficient(power)),
        )
    }

    /// The product, up to and including the power `order`.
    pub fn times(&self, other: &Self, order: usize) -> Self {
        let term = |n: usize| {
            self.0.iter().take(n + 1).enumerate().map(|(i, a)| a * other.coefficient(n - i)).sum()
        };
        Self::new((0..=order).map(term))
    }

    pub fn derivative(&self) -> Self {
        Self::new((1..self.0.len()).map(|power| &self.0[power] * whole(power as i64)))
    }

    /// The quotient and the remainder. The divisor must not be zero.
    pub fn divided(&self, divisor: &Self) -> (Self, Self) {
        let (mut rest, degree) = (self.0.clone(), divisor.0.len() - 1);
        let mut quotient = Vec::new();
        for shift in (0..rest.len().saturating_sub(degree)).rev() {
            let factor = &rest[shift + degree] / &divisor.0[degree];
            (0..=degree).for_each(|power| rest[shift + power] -= &factor * &divisor.0[power]);
            quotient.insert(0, factor);
        }
        (Self::new(quotient), Self::new(rest))
    }

    /// The series of the logarithm, for a constant term of 1.
    pub fn ln(&self, order: usize) -> Self {
        let mut log = vec![BigRational::zero()];
        for n in 1..=order {
            let earlier: BigRational =
                (1..n).map(|i| &log[i] * whole(i as i64) * self.coefficient(n - i)).sum();
            log.push(self.coefficient(n) - earlier / whole(n as i64));
        }
        Self::new(log)
    }

    /// The series of `self`(`inner`), for an `inner` with no constant term.
    pub fn of(&self, inner: &Self, order: usize) -> Self {
        let one = Self::integers(&[1]);
        self.0.iter().rev().fold(Self::default(), |sum, coefficient| {
            sum.times(inner, order).plus(coefficient, &one)
        })
    }
}
