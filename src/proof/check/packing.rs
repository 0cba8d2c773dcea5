//! Enclosures of the decic's root and of h. See `proofs/decic.md`.

use super::interval::Interval;
use crate::problem::functional::{Packing, root};
use rug::Float;

/// v and h(t), at t = 1 + τ.
pub(crate) struct Enclosure {
    pub volume: Interval,
    pub h: Interval,
}

/// ∂H/∂v = 0, with the unknown ln z = ln(v − 2t).
pub(crate) struct Equation {
    pub tau: Interval,
    pub k: Interval,
    /// y, for each central atom. At the face level it is zero.
    pub tetrahedra: Interval,
}

impl Equation {
    /// v − 2, without cancellation.
    fn excess(&self, log_z: &Interval) -> Interval {
        log_z.exp() + &self.tau * 2.0
    }

    /// The logarithm of 2v − y, the places that no tetrahedron fills.
    fn log_room(&self, excess: &Interval) -> Interval {
        (excess * 2.0 + 4.0 - &self.tetrahedra).ln()
    }

    fn left_side(&self, log_z: &Float) -> Interval {
        let log_z = Interval::point(log_z.clone());
        let excess = self.excess(&log_z);
        let lattice =
            log_z * 3.0 - excess.ln() * 9.0 + (&excess + 1.0).ln() * 7.0 - (&excess + 2.0).ln();
        lattice + (self.log_room(&excess) - (excess * 2.0 + 4.0).ln()) * 6.0 + &self.k
    }

    /// Tetrahedra move the root up from the face level's.
    fn guess(&self) -> Float {
        let start = Packing::at_log_tau(&self.tau.high.clone().ln(), &self.k.high).log_z;
        if self.tetrahedra.is_zero() {
            return start;
        }
        let bracket = (start.clone() - 1u8, (40u8 / self.k.high.clone() + 40u8).ln());
        let step = Float::with_val(start.prec(), 1) >> (start.prec() / 3);
        root(start, bracket, |log_z| {
            let [here, next] = [log_z, &(step.clone() + log_z)].map(|at| self.left_side(at).high);
            (here.clone(), (next - here) / &step)
        })
    }

    /// Encloses the root to about `bits` bits; `None` if the arguments' precision cannot show that.
    pub fn enclose(&self, bits: u32) -> Option<Enclosure> {
        if !self.tau.is_zero() {
            return self.enclose_near(self.guess(), bits);
        }
        let number = |value: f64| Interval::float(self.tau.precision(), value);
        let room = (number(4.0) - &self.tetrahedra).lambda() - number(4.0).lambda();
        let h = (&self.k - &number(2.0).ln()) * 2.0 + room * 3.0;
        Some(Enclosure { h, volume: number(2.0) })
    }

    /// The guess at ln z is not trusted. The equation has one root, so a change of sign encloses it.
    pub fn enclose_near(&self, guess: Float, bits: u32) -> Option<Enclosure> {
        let margin = Float::with_val(self.tau.precision(), 1) >> bits;
        let (below, above) = (guess.clone() - &margin, guess + &margin);
        let brackets_root =
            self.tau.low > 0 && self.left_side(&below).high < 0 && self.left_side(&above).low > 0;
        if !brackets_root {
            return None;
        }
        let log_z = Interval::point(below).hull(Interval::point(above));
        let excess = self.excess(&log_z);
        let h = excess.ln() * 18.0
            - (&excess + 1.0).ln() * 7.0
            - log_z * (&self.tau + 1.0) * 6.0
            - self.log_room(&excess) * &self.tetrahedra * 3.0;
        Some(Enclosure { volume: excess + 2.0, h })
    }
}
