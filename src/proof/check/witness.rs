//! The upper bound: g at a state that is exactly feasible.

use super::interval::Interval;
use super::tetrahedra::{ARRANGEMENTS, CORNER_WEIGHT, EDGES};
use super::theorem::{Theorem, ensure};
use crate::Result;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use rayon::prelude::*;
use rug::Rational;

pub(crate) struct Witness {
    /// δ·E, by diagonal class.
    pub masses: Vec<Rational>,
    /// Q₀ to Q₄.
    pub tetrahedra: [Rational; 5],
}

/// Δ of `proofs/polyhedron.md`, but for the term that h holds.
fn tetrahedra_term(
    theorem: &Theorem,
    Witness { masses, tetrahedra }: &Witness,
) -> Result<Interval> {
    ensure(tetrahedra.iter().all(|count| *count >= 0), "the witness has a negative Qⁿ")?;
    let mut edges: [Rational; 3] = Default::default();
    for (class, mass) in theorem.model.diagonal_classes().iter().zip(masses) {
        if let Some(sort) = theorem.tetrahedra.sort(&theorem.model, class.rows) {
            edges[sort] += mass;
        }
    }
    for (sort, mass) in edges.iter().enumerate() {
        let held: Rational = (0..5).map(|n| Rational::from(&tetrahedra[n] * EDGES[n][sort])).sum();
        ensure(held / 6u8 == *mass, "the witness's tetrahedra do not have its pairs as edges")?;
    }
    let lambda = |value: Rational| theorem.enclosed(&value).lambda();
    let [plain, mixed, bridged] = edges;
    let half = mixed / 2u8;
    let corners = lambda(plain.clone() + &half) + lambda(bridged.clone() + &half);
    let pairs = lambda(plain) + lambda(half) * 2.0 + lambda(bridged);
    let whole =
        |n: usize| (theorem.enclosed(&tetrahedra[n]) / ARRANGEMENTS[n]).lambda() * ARRANGEMENTS[n];
    Ok((0..5).fold(corners * CORNER_WEIGHT - pairs * PAIR_WEIGHT, |sum, n| sum + whole(n)))
}

/// Encloses the witness's g. Its τ must be at least `least_tau`.
pub(crate) fn value(
    theorem: &Theorem,
    witness: &Witness,
    least_tau: &Rational,
) -> Result<Interval> {
    let masses = &witness.masses;
    let (model, enclose) = (&theorem.model, |value: &Rational| theorem.enclosed(value));
    ensure(masses.iter().all(|mass| *mass >= 0), "the witness has a negative probability")?;
    let mut marginals = vec![[Rational::new(), Rational::new()]; model.configurations().len()];
    for (class, mass) in model.diagonal_classes().iter().zip(masses) {
        let probability = Rational::from(mass / class.members.len());
        for &[near, far] in &class.members {
            marginals[near][0] += &probability;
            marginals[far][1] += &probability;
        }
    }
    let pairs = |index: usize| {
        let (size, mass) = (model.diagonal_classes()[index].members.len(), &masses[index]);
        let entropy = enclose(&Rational::from(mass / size)).lambda() * size as f64;
        (entropy + enclose(mass) * enclose(&theorem.energies[index])) * PAIR_WEIGHT
    };
    let terms: Vec<Interval> = (0..masses.len()).into_par_iter().map(pairs).collect();
    let mut g = terms.into_iter().fold(theorem.number(0.0), |sum, term| sum + term);
    let mut shares = Vec::new();
    for (index, class) in model.site_classes().iter().enumerate() {
        let probability = &marginals[class.members[0]][0];
        let alike =
            class.members.iter().flat_map(|&state| &marginals[state]).all(|p| p == probability);
        ensure(alike, "the witness breaks the marginalization equations")?;
        if index > 0 {
            g -= enclose(probability).lambda() * (SITE_WEIGHT * class.members.len() as f64);
        }
        shares.push(Rational::from(probability * class.members.len()));
    }
    for row in &theorem.balance.rows {
        let total: Rational = row.iter().zip(&shares).map(|(a, p)| Rational::from(a * p)).sum();
        ensure(total == row[shares.len()], "the witness breaks the balance equations")?;
    }
    ensure(shares[0] >= *least_tau, "the witness has a θ above `theta_max`")?;
    Ok(g + tetrahedra_term(theorem, witness)? + theorem.packing(&shares[0])?.h)
}
