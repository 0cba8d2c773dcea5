//! Enclosures of the decic's root and of h. See `proofs/decic.md`.

use super::doubles::Doubles;
use super::interval::Interval;
use super::outward::Outward;
use crate::problem::functional::{Packing, root};
use rug::Float;

/// v and h(t), at t = 1 + τ.
#[derive(Clone)]
pub(crate) struct Enclosure<I> {
    pub volume: I,
    pub h: I,
}

/// ∂H/∂v = 0, with the unknown ln z = ln(v − 2t).
pub(crate) struct Equation<I> {
    pub tau: I,
    pub k: I,
    /// y, for each central atom. At the face level it is zero.
    pub tetrahedra: I,
}

impl<I: Outward> Equation<I> {
    /// v − 2, without cancellation.
    fn excess(&self, log_z: &I) -> I {
        log_z.exp() + self.tau.clone() * 2.0
    }

    /// The logarithm of 2v − y, the places that no tetrahedron fills.
    fn log_room(&self, excess: &I) -> I {
        (excess.clone() * 2.0 + 4.0 - &self.tetrahedra).ln()
    }

    fn left_side(&self, log_z: &I) -> I {
        let excess = self.excess(log_z);
        let log = |shift: f64| (excess.clone() + shift).ln();
        let face = log_z.clone() * 3.0 - excess.ln() * 9.0 + log(1.0) * 7.0 - log(2.0) + &self.k;
        if self.tetrahedra.is_zero() {
            return face;
        }
        face + (self.log_room(&excess) - (excess * 2.0 + 4.0).ln()) * 6.0
    }

    fn close_packed(&self) -> Enclosure<I> {
        let number = |value: f64| I::float(self.tau.precision(), value);
        let room = (number(4.0) - &self.tetrahedra).lambda() - number(4.0).lambda();
        let h = (self.k.clone() - number(2.0).ln()) * 2.0 + room * 3.0;
        Enclosure { h, volume: number(2.0) }
    }

    /// The guess at ln z is not trusted. The equation has one root, so a change of sign encloses it.
    pub fn enclose_near(&self, guess: I, bits: u32) -> Option<Enclosure<I>> {
        let margin = I::rational(self.tau.precision(), &(rug::Rational::from(1) >> bits));
        let (below, above) = ((guess.clone() - &margin).lower_end(), (guess + &margin).lower_end());
        let brackets_root = self.tau.is_positive()
            && (-self.left_side(&below)).is_positive()
            && self.left_side(&above).is_positive();
        if !brackets_root {
            return None;
        }
        let log_z = below.hull(above);
        let excess = self.excess(&log_z);
        let mut h = excess.ln() * 18.0
            - (excess.clone() + 1.0).ln() * 7.0
            - log_z * (self.tau.clone() + 1.0) * 6.0;
        if !self.tetrahedra.is_zero() {
            h -= self.log_room(&excess) * &self.tetrahedra * 3.0;
        }
        Some(Enclosure { volume: excess + 2.0, h })
    }
}

impl Equation<Interval> {
    /// Tetrahedra move the root up from the face level's.
    fn guess(&self, bits: u32) -> Float {
        // At the least K, the root moves 2⁵² times as far as τ does.
        const GUARD_BITS: u32 = 63;
        let [tau, k] = [&self.tau, &self.k].map(|x| Float::with_val(bits + GUARD_BITS, &x.high));
        let start = Float::with_val(self.tau.precision(), Packing::at_log_tau(&tau.ln(), &k).log_z);
        if self.tetrahedra.is_zero() {
            return start;
        }
        let bracket = (start.clone() - 1u8, (40u8 / self.k.high.clone() + 40u8).ln());
        let step = Float::with_val(start.prec(), 1) >> (start.prec() / 3);
        root(start, bracket, |log_z| {
            let [here, next] = [log_z.clone(), step.clone() + log_z]
                .map(|at| self.left_side(&Interval::point(at)).high);
            (here.clone(), (next - here) / &step)
        })
    }

    /// Encloses the root to about `bits` bits; `None` if the arguments' precision cannot show that.
    pub fn enclose(&self, bits: u32) -> Option<Enclosure<Interval>> {
        match self.tau.is_zero() {
            true => Some(self.close_packed()),
            false => self.enclose_near(Interval::point(self.guess(bits)), bits),
        }
    }
}

impl Equation<Doubles> {
    /// As narrowly as doubles can, from the face level's root. The flatter the equation is, the
    /// fewer bits they show.
    pub fn enclose(&self) -> Option<Enclosure<Doubles>> {
        const BITS: [u32; 4] = [42, 39, 32, 20];
        if self.tau.is_zero() {
            return Some(self.close_packed());
        }
        let guess = Doubles::float(0, Packing::at_log_tau(&self.tau.high.ln(), &self.k.high).log_z);
        BITS.into_iter().find_map(|bits| self.enclose_near(guess, bits))
    }
}
