//! The formulas in class probabilities, Sections XI to XV.
//!
//! Every probability is that of one configuration of its class. Conditional PMFs leave out
//! class 0; all other lists start with it.

use super::{PAIR_WEIGHT, Real, SITE_WEIGHT, check_length, exclusion_information, lambda, sum};
use crate::base::error::require;
use crate::{Model, Result};

/// −Σ size·Λ(p), over the classes from `first` on.
fn class_entropy<R: Real>(sizes: &[usize], first: usize, pmf: &[R]) -> Result<R> {
    check_length(pmf, sizes.len() - first, "class probabilities")?;
    Ok(-sum(sizes[first..].iter().zip(pmf).map(|(size, p)| Ok(lambda(p)? * *size as f64)))?)
}

fn diagonal_sizes(model: &Model) -> Vec<usize> {
    model.diagonal_classes().iter().map(|class| class.members.len()).collect()
}

/// 6 Σ δ·U·p, over the classes from `first` on.
fn class_energy<R: Real>(model: &Model, energies: &[R], first: usize, pmf: &[R]) -> Result<R> {
    let sizes = diagonal_sizes(model);
    check_length(energies, sizes.len(), "class energies")?;
    check_length(pmf, sizes.len() - first, "class probabilities")?;
    let terms = sizes.iter().zip(energies).skip(first).zip(pmf);
    Ok(sum(terms.map(|((size, u), p)| Ok(u.clone() * p.clone() * *size as f64)))? * PAIR_WEIGHT)
}

/// Eq. (84): the internal energy per lattice site.
pub fn isotropic_energy_density<R: Real>(
    model: &Model,
    energies: &[R],
    diagonal: &[R],
) -> Result<R> {
    class_energy(model, energies, 0, diagonal)
}

/// Eqs. (85) to (87): the entropy per lattice site.
pub fn isotropic_entropy_density<R: Real>(model: &Model, site: &[R], diagonal: &[R]) -> Result<R> {
    let site_entropy = class_entropy(&model.class_sizes(), 0, site)?;
    let diagonal_entropy = class_entropy(&diagonal_sizes(model), 0, diagonal)?;
    Ok(exclusion_information(&site[0], &site[0])? * 9.0
        - site_entropy * SITE_WEIGHT
        - exclusion_information(&diagonal[0], &diagonal[0])? * 3.0
        + diagonal_entropy * PAIR_WEIGHT)
}

/// Eqs. (93) and (97): a class PMF, given that class 0 does not occur.
pub fn conditional_pmf<R: Real>(pmf: &[R]) -> Result<Vec<R>> {
    require!(
        pmf.first().is_some_and(|empty| *empty < 1.0),
        "class 0 must have a probability below 1"
    );
    Ok(pmf[1..].iter().map(|p| p.clone() / (-pmf[0].clone() + 1.0)).collect())
}

/// Eqs. (91) and (95): the entropy of an occupancy indicator.
pub fn indicator_entropy<R: Real>(vacancy: &R) -> Result<R> {
    Ok(-lambda(vacancy)? - lambda(&(-vacancy.clone() + 1.0))?)
}

/// Eq. (92): the entropy of a site, given that it is occupied.
pub fn conditional_site_entropy<R: Real>(model: &Model, conditional: &[R]) -> Result<R> {
    class_entropy(&model.class_sizes(), 1, conditional)
}

/// Eq. (96): the entropy of a diagonal, given that an end is occupied.
pub fn conditional_diagonal_entropy<R: Real>(model: &Model, conditional: &[R]) -> Result<R> {
    class_entropy(&diagonal_sizes(model), 1, conditional)
}

/// Eq. (116): ψ(D₀, S₀).
pub fn psi<R: Real>(diagonal_vacancy: &R, site_vacancy: &R) -> Result<R> {
    let (d, s) = (diagonal_vacancy, site_vacancy);
    Ok(exclusion_information(d, d)? * 3.0
        - indicator_entropy(d)? * PAIR_WEIGHT
        - exclusion_information(s, s)? * 9.0
        + indicator_entropy(s)? * SITE_WEIGHT)
}

fn check_theta<R: Real>(theta: &R) -> Result<()> {
    require!(*theta >= 0.5 && *theta <= 1.0, "θ must lie in [1/2, 1], not {}", theta.rounded());
    Ok(())
}

/// Eqs. (110) and (115): g₀(D₀, θ).
pub fn g0<R: Real>(diagonal_vacancy: &R, theta: &R, k: &R) -> Result<R> {
    check_theta(theta)?;
    require!(*diagonal_vacancy < 1.0 && *k > 0.0, "g₀ needs D₀ < 1 and K > 0");
    let occupancy = (-diagonal_vacancy.clone() + 1.0) * theta.clone();
    Ok((psi(diagonal_vacancy, &(-occupancy.clone() + 1.0))? + k.clone()) / occupancy)
}

/// Eqs. (98) and (117): g₁(θ, D̃, S̃), from the two conditional PMFs.
pub fn g1<R: Real>(
    model: &Model,
    energies: &[R],
    theta: &R,
    diagonal: &[R],
    site: &[R],
) -> Result<R> {
    check_theta(theta)?;
    let pairs = class_energy(model, energies, 1, diagonal)?
        - conditional_diagonal_entropy(model, diagonal)? * PAIR_WEIGHT;
    Ok(pairs / theta.clone() + conditional_site_entropy(model, site)? * SITE_WEIGHT)
}

/// The left side of the decic, Eq. (119), as printed. [`super::decic_root`] finds its root.
pub fn decic<R: Real>(chi: &R, theta: &R, k: &R) -> Result<R> {
    check_theta(theta)?;
    let power = |root: R, exponent: usize| {
        (0..exponent).fold(chi.constant(1.0), |product, _| product * (chi.clone() - root.clone()))
    };
    let t = theta.constant(1.0) / theta.clone();
    let weight = theta.clone() * theta.clone() * (-k.clone()).exp() * 64.0;
    Ok(power(chi.constant(0.5), 3) * power(t.clone(), 7) + weight * power(t / 2.0, 9))
}
