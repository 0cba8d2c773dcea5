//! Boxes of class shares, and their narrowing by linear equations, in exact arithmetic.

use crate::Exact;
use crate::base::linear::System;
use rug::float::Round;
use rug::{Float, Rational};

/// The lowest and the highest share of each site class. The vacancy's share is τ.
pub(crate) type Region = Vec<[Rational; 2]>;

pub(crate) struct Narrowing {
    /// Equations that every feasible state obeys: the terms of each, and its right side.
    equations: Vec<(Vec<(usize, Rational)>, Rational)>,
    /// What a narrowed end is rounded to: this many bits, or else an `f64`.
    bits: Option<u32>,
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
            let terms =
                (0..balance.unknowns).map(|j| (j, entry(j))).filter(|(_, entry)| *entry != 0);
            (terms.collect(), entry(balance.unknowns))
        };
        Self { equations: combinations.iter().map(equation).collect(), bits }
    }

    fn outward(&self, value: &Rational, direction: Round) -> Rational {
        let bits = self.bits.unwrap_or(f64::MANTISSA_DIGITS);
        let rounded = Float::with_val_round(bits, value, direction).0;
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
        [[low, at], [at, high]].map(|half| {
            let mut part = region.clone();
            part[class] = half.map(Rational::clone);
            self.narrowed(part)
        })
    }

    /// `None` if no point of the region obeys the equations.
    fn narrowed(&self, mut region: Region) -> Option<Region> {
        for (terms, right_side) in &self.equations {
            let range = |(j, factor): &(usize, Rational)| {
                let [a, b] = region[*j].each_ref().map(|end| Rational::from(end * factor));
                if *factor > 0 { [a, b] } else { [b, a] }
            };
            let ranges: Vec<[Rational; 2]> = terms.iter().map(range).collect();
            // How far the left side can fall below the right, and rise above it.
            let slack = ranges.iter().fold(right_side.clone(), |rest, [least, _]| rest - least);
            let excess = ranges.iter().fold(-right_side.clone(), |rest, [_, most]| rest + most);
            if slack < 0 || excess < 0 {
                return None;
            }
            for ((j, factor), [least, most]) in terms.iter().zip(ranges) {
                let spread = Rational::from(&most - &least);
                if spread <= slack && spread <= excess {
                    continue;
                }
                let (a, b) = ((most - &excess) / factor, (least + &slack) / factor);
                let (low, high) = if *factor > 0 { (a, b) } else { (b, a) };
                let [old_low, old_high] = &mut region[*j];
                if low > *old_low {
                    *old_low = self.outward(&low, Round::Down).max(old_low.clone());
                }
                if high < *old_high {
                    *old_high = self.outward(&high, Round::Up).min(old_high.clone());
                }
            }
        }
        Some(region)
    }
}

/// The τ of a claim's `theta_max`. Without one, the claim covers close packing.
pub(crate) fn least_tau(theta_max: Option<&Exact>) -> Rational {
    theta_max.map_or(0.into(), |theta| theta.0.clone().recip() - 1u8)
}
