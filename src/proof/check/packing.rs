//! Enclosures of the decic's root and of h. See `proofs/decic.md`.

use super::interval::Interval;
use crate::problem::functional::Packing;
use rug::Float;

/// v and h(t), at t = 1 + τ.
pub(crate) struct Enclosure {
    pub volume: Interval,
    pub h: Interval,
}

/// Encloses the root to about `bits` bits; `None` if the arguments' precision cannot show that.
pub(crate) fn enclose(tau: &Interval, k: &Interval, bits: u32) -> Option<Enclosure> {
    if tau.is_zero() {
        let volume = Interval::float(tau.precision(), 2.0);
        return Some(Enclosure { h: (k - &volume.ln()) * 2.0, volume });
    }
    enclose_near(Packing::at_log_tau(&tau.high.clone().ln(), &k.high).log_z, tau, k, bits)
}

/// The guess at ln z is not trusted. The equation has one root, so a change of sign encloses it.
pub(super) fn enclose_near(
    guess: Float,
    tau: &Interval,
    k: &Interval,
    bits: u32,
) -> Option<Enclosure> {
    let gap = tau * 2.0;
    let equation = |log_z: &Interval| {
        let y = log_z.exp() + &gap;
        log_z * 3.0 - y.ln() * 9.0 + (&y + 1.0).ln() * 7.0 - (y + 2.0).ln() + k
    };
    let margin = Float::with_val(tau.precision(), 1) >> bits;
    let (below, above) =
        (Interval::point(guess.clone() - &margin), Interval::point(guess + &margin));
    let brackets_root = tau.low > 0 && equation(&below).high < 0 && equation(&above).low > 0;
    if !brackets_root {
        return None;
    }
    let log_z = below.hull(above);
    let y = log_z.exp() + &gap;
    let h = y.ln() * 18.0 - (&y + 1.0).ln() * 7.0 - log_z * (gap + 2.0) * 3.0;
    Some(Enclosure { volume: y + 2.0, h })
}
