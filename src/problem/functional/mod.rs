//! The paper's formulas, written once for `f64` and for MPFR.
//!
//! Energies are in kT. A function returns an error where an argument is no probability or has
//! the wrong length. It does not test the constraints; `nnecvm evaluate` does.

mod general;
mod isotropic;
mod packing;
mod real;

pub use general::*;
pub use isotropic::*;
pub(crate) use packing::{DILUTE, Packing, dilute_estimate, root};
pub use packing::{DecicRoot, decic_root};
pub use real::Real;
pub(crate) use real::{log_add, log_sum};

use crate::Result;
use crate::base::error::{bad_input, require};

/// The weight of the diagonal entropy in g, Eq. (117).
pub(crate) const PAIR_WEIGHT: f64 = 6.0;
/// The weight of the site entropy, which has the other sign.
pub(crate) const SITE_WEIGHT: f64 = 11.0;
/// How far a probability may stray outside [0, 1] through the rounding of its parts.
const ROUNDING: f64 = 1e-12;

/// Eq. (17): Λ(p) = p ln p, with Λ(0) = 0.
pub fn lambda<R: Real>(p: &R) -> Result<R> {
    require!(*p >= -ROUNDING && *p <= 1.0 + ROUNDING, "{} is not a probability", p.rounded());
    Ok(if *p > 0.0 { p.clone() * p.clone().ln() } else { p.constant(0.0) })
}

/// Eq. (19): Φ(p, q), the information between two exclusive events that fail with
/// probabilities p and q. Eq. (18) is φ(p) = Φ(p, p).
pub fn exclusion_information<R: Real>(p: &R, q: &R) -> Result<R> {
    let neither = p.clone() + q.clone() - 1.0;
    require!(
        neither >= -ROUNDING,
        "exclusive events need p + q ≥ 1, not {}",
        neither.rounded() + 1.0
    );
    Ok(lambda(&neither)? - lambda(p)? - lambda(q)?)
}

/// Eqs. (14), (15), (26) and (30): the Shannon entropy of a PMF of any cluster.
pub fn entropy<R: Real>(pmf: &[R]) -> Result<R> {
    Ok(-sum(pmf.iter().map(lambda))?)
}

fn sum<R: Real>(mut terms: impl Iterator<Item = Result<R>>) -> Result<R> {
    let first = terms.next().ok_or_else(|| bad_input!("a PMF must not be empty"))??;
    terms.try_fold(first, |total, term| Ok(total + term?))
}

fn check_length<R>(values: &[R], expected: usize, what: &str) -> Result<()> {
    require!(values.len() == expected, "expected {expected} {what}, got {}", values.len());
    Ok(())
}

/// Eqs. (74) and (108): g = (K + U − ĥ)/(1 − S₀), from the densities per lattice site.
pub fn gibbs_estimate<R: Real>(k: &R, energy: &R, entropy: &R, site_vacancy: &R) -> Result<R> {
    require!(*site_vacancy < 1.0, "g is per occupied site, so S₀ must be below 1");
    let g = (k.clone() + energy.clone() - entropy.clone()) / (-site_vacancy.clone() + 1.0);
    require!(g.rounded().is_finite(), "K, the energy and the entropy must be finite");
    Ok(g)
}

/// Section XVI.C: ΔG/RT per mole of oxide, from ĝ at x, at pure SiO2 and at pure M2O.
pub fn gibbs_energy_of_mixing<R: Real>(x: &R, mixture: &R, silica: &R, metal_oxide: &R) -> R {
    (x.clone() + 1.0) * mixture.clone() - x.clone() * silica.clone() * 2.0
        + (x.clone() - 1.0) * metal_oxide.clone()
}

/// Section XVI.D: the mass density, from the masses of O, Si and M, in mass per volume of a cell.
pub fn mass_density<R: Real>(x: &R, occupancy: &R, masses: &[R; 3], cell_volume: &R) -> R {
    let [oxygen, silicon, metal] = masses.clone();
    let cations = x.clone() * silicon + (-x.clone() + 1.0) * metal * 2.0;
    occupancy.clone() * (oxygen + cations / (x.clone() + 1.0)) / cell_volume.clone()
}
