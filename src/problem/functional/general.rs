//! The formulas for any site PMF and six diagonal PMFs, Sections IV to X.
//!
//! A site PMF has the vacancy first. A pair PMF is a square matrix, row by row; the six diagonals
//! are in the order of [`crate::model::lattice::FACE_DIAGONALS`].

use super::{Real, SITE_WEIGHT, check_length, entropy, exclusion_information, sum};
use crate::Result;
use crate::base::error::require;

fn side<R>(matrix: &[R]) -> Result<usize> {
    let side = matrix.len().isqrt();
    require!(side > 0 && side * side == matrix.len(), "{} entries make no square", matrix.len());
    Ok(side)
}

/// Eq. (13): the edge PMF, which exclusion fixes from the site PMF.
pub fn edge_pmf<R: Real>(site: &[R]) -> Result<Vec<R>> {
    require!(site.first().is_some_and(|vacancy| *vacancy >= 0.5), "S₀ must be at least 1/2");
    let entry = |(u, v)| match (u, v) {
        (0, 0) => site[0].clone() * 2.0 - 1.0,
        (0, other) | (other, 0) => R::clone(&site[other]),
        _ => site[0].constant(0.0),
    };
    Ok((0..site.len()).flat_map(|u| (0..site.len()).map(move |v| (u, v))).map(entry).collect())
}

/// Eq. (16): the edge-to-site reduction of the edge entropy.
pub fn edge_entropy<R: Real>(site: &[R]) -> Result<R> {
    Ok(entropy(site)? * 2.0 - exclusion_information(&site[0], &site[0])?)
}

/// Eqs. (44) to (50): the probability of the face `[a, b, c, d]`, from the PMFs of its
/// diagonals (a, d) and (b, c).
pub fn face_probability<R: Real>(down: &[R], up: &[R], face: [usize; 4]) -> Result<R> {
    let states = side(down)?;
    check_length(up, down.len(), "entries for the second diagonal")?;
    require!(face.iter().all(|state| *state < states), "a state must be below {states}");
    Ok(match face {
        [0, 0, 0, 0] => down[0].clone() + up[0].clone() - 1.0,
        [a, 0, 0, d] => down[a * states + d].clone(),
        [0, b, c, 0] => up[b * states + c].clone(),
        _ => down[0].constant(0.0),
    })
}

/// Eq. (51): the face-to-diagonal reduction of a face entropy.
pub fn face_entropy<R: Real>(down: &[R], up: &[R]) -> Result<R> {
    Ok(entropy(down)? + entropy(up)? - exclusion_information(&down[0], &up[0])?)
}

/// Eq. (67): the Kramers-Wannier entropy per lattice site, reduced to diagonals.
pub fn entropy_density<R: Real>(site: &[R], diagonals: &[Vec<R>; 6]) -> Result<R> {
    for diagonal in diagonals {
        check_length(diagonal, site.len().saturating_pow(2), "entries for each diagonal")?;
    }
    let faces = sum(diagonals.chunks(2).map(|face| face_entropy(&face[0], &face[1])))?;
    Ok(faces - entropy(site)? * SITE_WEIGHT + exclusion_information(&site[0], &site[0])? * 9.0)
}

/// The Bethe-Peierls entropy per lattice site, 3·H(edge) − 5·H(site), reduced by Eq. (16).
pub fn edge_entropy_density<R: Real>(site: &[R]) -> Result<R> {
    Ok(edge_entropy(site)? * 3.0 - entropy(site)? * 5.0)
}

/// Eq. (70): the internal energy per lattice site.
pub fn energy_density<R: Real>(energies: &[Vec<R>; 6], diagonals: &[Vec<R>; 6]) -> Result<R> {
    sum(energies.iter().zip(diagonals).map(|(energy, pmf)| {
        check_length(energy, pmf.len(), "energies for each diagonal")?;
        sum(energy.iter().zip(pmf).map(|(u, p)| Ok(u.clone() * p.clone())))
    }))
}

/// Eq. (72): the energy matrix of any diagonal, from an energy for each site configuration.
pub fn diagonal_energies_from_sites<R: Real>(site: &[R]) -> Vec<R> {
    site.iter().flat_map(|u| site.iter().map(|y| (u.clone() + y.clone()) / 12.0)).collect()
}
