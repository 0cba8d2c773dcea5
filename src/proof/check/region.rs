//! Boxes of class shares, and their narrowing by linear equations, in exact arithmetic.

use super::memo::Memo;
use crate::Exact;
use crate::base::linear::System;
use rug::float::Round;
use rug::{Assign, Float, Integer, Rational};
use std::sync::Arc;

/// The lowest and the highest share of each site class. The vacancy's share is τ.
pub(crate) type Region = Arc<[[Rational; 2]]>;

pub(crate) struct Narrowing {
    /// Equations that every feasible state obeys, in whole numbers: the terms of each, and its
    /// right side.
    equations: Vec<(Vec<(usize, Integer)>, Integer)>,
    /// What a narrowed end is rounded to: this many bits, or else an `f64`.
    bits: Option<u32>,
    splits: Memo<(Region, usize, Rational), [Option<Region>; 2]>,
}

pub(super) fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Integer {
    let widened = |all: Integer, value: &Rational| {
        if all.is_divisible(value.denom()) { all } else { all.lcm(value.denom()) }
    };
    values.into_iter().fold(Integer::from(1), widened)
}

/// The numerator of a value over a multiple of its denominator.
pub(super) fn over(value: &Rational, denominator: &Integer) -> Integer {
    Integer::from(denominator.div_exact_ref(value.denom())) * value.numer()
}

/// A region's ends over one denominator, so that sums of them need no reducing.
struct WholeEnds {
    denominator: Integer,
    numerators: Vec<[Integer; 2]>,
}

impl WholeEnds {
    fn of(region: &[[Rational; 2]]) -> Self {
        // The further bits leave room for most ends that narrowing gives.
        let denominator = common_denominator(region.as_flattened()) << f64::MANTISSA_DIGITS;
        let numerators =
            region.iter().map(|ends| ends.each_ref().map(|end| over(end, &denominator))).collect();
        Self { denominator, numerators }
    }

    fn update(&mut self, region: &[[Rational; 2]], class: usize) {
        match region[class].iter().all(|end| self.denominator.is_divisible(end.denom())) {
            true => {
                self.numerators[class] =
                    region[class].each_ref().map(|end| over(end, &self.denominator))
            }
            false => *self = Self::of(region),
        }
    }
}

impl Narrowing {
    pub fn new(balance: &System, combinations: &[Vec<Exact>], bits: Option<u32>) -> Self {
        let equation = |factors: &Vec<Exact>| {
            let entry = |j: usize| -> Rational {
                balance
                    .rows
                    .iter()
                    .zip(factors)
                    .map(|(row, factor)| Rational::from(&row[j] * &factor.0))
                    .sum()
            };
            let row = Vec::from_iter((0..=balance.unknowns).map(entry));
            let denominator = common_denominator(&row);
            let whole = |j: usize| over(&row[j], &denominator);
            let terms =
                (0..balance.unknowns).map(|j| (j, whole(j))).filter(|(_, entry)| *entry != 0);
            (terms.collect(), whole(balance.unknowns))
        };
        let equations = combinations.iter().map(equation).collect();
        Self { equations, bits, splits: Memo::default() }
    }

    /// A quotient, rounded once.
    fn outward(&self, above: &Integer, below: &Integer, direction: Round) -> Rational {
        let bits = self.bits.unwrap_or(f64::MANTISSA_DIGITS);
        let above = Float::with_val(above.significant_bits().max(bits), above);
        let rounded = Float::with_val_round(bits, &above / below, direction).0;
        let exact = match self.bits {
            Some(_) => rounded.to_rational(),
            None => Rational::from_f64(rounded.to_f64_round(direction)),
        };
        exact.expect("the value lies in [0, 1]")
    }

    /// Every share lies in [0, 1], and τ in [`least_tau`, 1].
    pub fn whole_domain(&self, classes: usize, least_tau: Rational) -> Option<Region> {
        let mut region = vec![[0.into(), 1.into()]; classes];
        region[0][0] = least_tau;
        self.narrowed(region)
    }

    /// The two halves of a region, narrowed. Together they hold all its feasible states.
    pub fn split(&self, region: &Region, class: usize, at: &Rational) -> [Option<Region>; 2] {
        let [low, high] = &region[class];
        let narrowed = |half: [&Rational; 2]| {
            let mut part = region.to_vec();
            part[class] = half.map(Rational::clone);
            self.narrowed(part)
        };
        let halves = || [[low, at], [at, high]].map(narrowed);
        self.splits.get((region.clone(), class, at.clone()), halves)
    }

    /// `None` if no point of the region obeys the equations.
    fn narrowed(&self, mut region: Vec<[Rational; 2]>) -> Option<Region> {
        let mut whole = WholeEnds::of(&region);
        let [mut slack, mut excess, mut spread] = [(); 3].map(|()| Integer::new());
        for (terms, right_side) in &self.equations {
            // How far the left side can fall below the right, and rise above it.
            slack.assign(right_side * &whole.denominator);
            excess.assign(-&slack);
            for (j, factor) in terms {
                let [low, high] = &whole.numerators[*j];
                let (least, most) = if *factor > 0 { (low, high) } else { (high, low) };
                slack -= least * factor;
                excess += most * factor;
            }
            if slack < 0 || excess < 0 {
                return None;
            }
            let mut changed = Vec::new();
            for (j, factor) in terms {
                let ([low, high], size) = (&whole.numerators[*j], factor.as_abs());
                spread.assign(high - low);
                spread *= &*size;
                let (rise, fall) = if *factor > 0 { (&slack, &excess) } else { (&excess, &slack) };
                if spread <= *rise && spread <= *fall {
                    continue;
                }
                let below = Integer::from(&*size * &whole.denominator);
                let [old_low, old_high] = &mut region[*j];
                if spread > *fall {
                    let above = Integer::from(high * &*size) - fall;
                    *old_low =
                        self.outward(&above, &below, Round::Down).max(std::mem::take(old_low));
                }
                if spread > *rise {
                    let above = Integer::from(low * &*size) + rise;
                    *old_high =
                        self.outward(&above, &below, Round::Up).min(std::mem::take(old_high));
                }
                changed.push(*j);
            }
            changed.into_iter().for_each(|j| whole.update(&region, j));
        }
        Some(region.into())
    }
}

/// The τ of a claim's `theta_max`. Without one, the claim covers close packing.
pub(crate) fn least_tau(theta_max: Option<&Exact>) -> Rational {
    theta_max.map_or(0.into(), |theta| theta.0.clone().recip() - 1u8)
}
