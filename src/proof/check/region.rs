//! Boxes of class shares, and their narrowing by linear equations, in exact arithmetic.

use crate::Exact;
use crate::base::linear::System;
use rug::float::Round;
use rug::{Float, Rational};

/// The lowest and the highest share of each site class. The vacancy's share is τ.
pub(crate) type Region = Vec<[f64; 2]>;

/// Equations that every feasible state obeys: the terms of each, and its right side.
pub(crate) struct Narrowing(Vec<(Vec<(usize, Rational)>, Rational)>);

pub(super) fn exactly(end: f64) -> Rational {
    Rational::from_f64(end).expect("ends are finite")
}

fn outward(value: &Rational, direction: Round) -> f64 {
    Float::with_val_round(f64::MANTISSA_DIGITS, value, direction).0.to_f64_round(direction)
}

impl Narrowing {
    pub fn new(balance: &System, combinations: &[Vec<Exact>]) -> Self {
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
        Self(combinations.iter().map(equation).collect())
    }

    /// Every share, and τ, lies in [0, 1].
    pub fn whole_domain(&self, classes: usize) -> Option<Region> {
        self.narrowed(vec![[0.0, 1.0]; classes])
    }

    /// The two halves of a region, narrowed. Together they hold all its feasible states.
    pub fn split(&self, region: &Region, class: usize, at: f64) -> [Option<Region>; 2] {
        let [low, high] = region[class];
        [[low, at], [at, high]].map(|half| {
            let mut part = region.clone();
            part[class] = half;
            self.narrowed(part)
        })
    }

    /// `None` if no point of the region obeys the equations.
    fn narrowed(&self, mut region: Region) -> Option<Region> {
        for (terms, right_side) in &self.0 {
            let range = |(j, factor): &(usize, Rational)| {
                let [a, b] = region[*j].map(|end| exactly(end) * factor);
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
                region[*j][0] = region[*j][0].max(outward(&low, Round::Down));
                region[*j][1] = region[*j][1].min(outward(&high, Round::Up));
            }
        }
        Some(region)
    }
}
