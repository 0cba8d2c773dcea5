//! What a wanted number of digits asks of the search.

use super::precise::NEGLIGIBLE_LOSS;
use crate::base::error::require;
use crate::base::number::power_of_ten;
use crate::proof::check::{Enclosures, PRECISION};
use crate::{Exact, Result, limits};
use std::f64::consts::LOG2_10;

/// Bits for the rounding errors of a leaf's many terms.
const GUARD_BITS: u32 = 40;

/// N, for enclosures at most 2·10⁻ᴺ wide.
#[derive(Clone, Copy)]
pub(super) struct Digits(i32);

impl Digits {
    pub fn new(digits: usize) -> Result<Self> {
        require!(digits > 0, "the number of digits must be at least 1");
        limits::at_most(digits, limits::PROVED_DIGITS, "digits to prove")?;
        Ok(Self(digits as i32))
    }

    /// A few boxes may lie side by side, and the occupancy may change faster than τ.
    pub fn box_width(self) -> f64 {
        10f64.powi(-self.0 - 1)
    }

    /// g is flat at a minimum, so a distance r shows in g only as r².
    pub fn gap(self) -> f64 {
        NEGLIGIBLE_LOSS * self.box_width().powi(2)
    }

    /// The digits of the witness's masses.
    pub fn of_witness(self) -> usize {
        self.0 as usize + 12
    }

    /// The precision that resolves the gap beside terms of this size.
    pub fn bits(self, size: f64) -> u32 {
        let digits = ((1.0 + size) / self.gap()).log10();
        ((digits * LOG2_10) as u32 + GUARD_BITS).max(PRECISION)
    }

    /// Outward, to two places more than the digits.
    pub fn rounded(self, all: Enclosures) -> Enclosures {
        let unit = power_of_ten(-self.0 - 2);
        let outward = |[low, high]: [Exact; 2]| {
            [(low.0 / &unit).floor(), (high.0 / &unit).ceil()].map(|end| Exact(end * &unit))
        };
        let fractions = all.site_fractions.into_iter();
        Enclosures {
            g: outward(all.g),
            theta: outward(all.theta),
            occupancy: outward(all.occupancy),
            site_fractions: fractions.map(|(name, ends)| (name, outward(ends))).collect(),
        }
    }

    /// The keys of the enclosures that are wider than asked.
    pub fn too_wide(self, all: &Enclosures) -> Vec<String> {
        let widest = power_of_ten(-self.0) * 2u8;
        let wide = all.all().filter(|(_, [low, high])| high.0.clone() - &low.0 > widest);
        wide.map(|(key, _)| key).collect()
    }
}
