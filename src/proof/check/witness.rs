//! The upper bound: g at a state that is exactly feasible.

use super::interval::Interval;
use super::theorem::{Theorem, ensure};
use crate::Result;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use rayon::prelude::*;
use rug::Rational;

/// Encloses g for the state whose diagonal classes have these masses δ·E.
pub(crate) fn value(theorem: &Theorem, masses: &[Rational]) -> Result<Interval> {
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
    Ok(g + theorem.packing(&shares[0])?.h)
}
