//! Wrong weights in the formula. At a given state g is linear in them, so least squares finds them.

use super::evidence::{Equation, is_enough, least_squares, shown};
use super::formula::Terms;
use crate::validate::cause::Cause;
use crate::validate::cause::CauseKind::{self, Energy, Entropy, Pressure};
use crate::validate::trial::UNEXPLAINED;
use itertools::Itertools;
use std::ops::Range;

/// A solver's g at a state whose terms are known.
pub(crate) struct Evaluation {
    pub terms: Terms,
    pub given: f64,
    pub tolerance: f64,
}

impl Evaluation {
    fn error(&self) -> f64 {
        self.given - self.terms.g()
    }

    fn leeway(&self) -> f64 {
        2.0 * self.tolerance + UNEXPLAINED * self.error().abs()
    }

    pub(super) fn is_right(&self) -> bool {
        self.error().abs() <= self.leeway()
    }
}

/// A term, with the weight that it has in g.
type Weighted = (&'static str, f64, fn(&Terms) -> f64);

const ENERGY: [Weighted; 4] = [
    ("the energy of Eq. (84)", 1.0, |at| at.energy),
    ("the energy times θ", 0.0, |at| at.energy * at.theta),
    ("the energy over θ", 0.0, |at| at.energy / at.theta),
    ("the energy per site", 0.0, |at| at.energy * at.occupancy),
];

const PRESSURE: [Weighted; 4] = [
    ("K for each site, in Eq. (108),", 1.0, |at| at.k / at.occupancy),
    ("K for each oxygen", 0.0, |at| at.k),
    ("K/(1 − D₀)", 0.0, |at| at.k / at.chi()),
    ("K·(1 − S₀)", 0.0, |at| at.k * at.occupancy),
];

/// The terms as the paper first writes them.
const ENTROPIES: [Weighted; 5] = [
    ("the site entropy, in Eq. (85),", 11.0, Terms::site_entropy),
    ("the diagonal entropy, in Eq. (85),", -6.0, Terms::pair_entropy),
    ("the information of an edge's ends, in Eq. (85),", -9.0, |at| at.exclusion(at.occupancy)),
    ("the information of a face's diagonals, in Eq. (85),", 3.0, |at| at.exclusion(at.chi())),
    ("the whole entropy", -1.0, Terms::entropy),
];

/// The same in their smallest parts, and what becomes of those if θ or a size is misplaced.
const ENTROPY_PARTS: [Weighted; 19] = [
    ("the conditional site entropy, in Eq. (117),", 11.0, |at| at.conditional_site_entropy),
    ("the conditional diagonal entropy over θ, in Eq. (117),", -6.0, |at| {
        at.conditional_pair_entropy
    }),
    ("Λ(2S₀ − 1)", -9.0, |at| at.lambdas(at.occupancy)[0]),
    ("Λ(S₀)", 7.0, |at| at.lambdas(at.occupancy)[1]),
    ("Λ(1 − S₀)", -11.0, |at| at.lambdas(at.occupancy)[2]),
    ("Λ(2D₀ − 1)", 3.0, |at| at.lambdas(at.chi())[0]),
    ("Λ(D₀)", 0.0, |at| at.lambdas(at.chi())[1]),
    ("Λ(1 − D₀)", 6.0, |at| at.lambdas(at.chi())[2]),
    ("the conditional diagonal entropy, not over θ,", 0.0, |at| {
        at.conditional_pair_entropy * at.theta
    }),
    ("the conditional site entropy over θ", 0.0, |at| at.conditional_site_entropy / at.theta),
    ("ln θ", 0.0, |at| at.theta.ln()),
    ("(ln θ)/θ", 0.0, |at| at.theta.ln() / at.theta),
    ("1/θ", 0.0, |at| at.theta.recip()),
    ("the fraction of Si-O-Si_109", 0.0, |at| at.shares[0]),
    ("the fraction of Si-O-Si_180", 0.0, |at| at.shares[1]),
    ("the fraction of Si-O-M_55", 0.0, |at| at.shares[2]),
    ("the fraction of Si-O-M_125", 0.0, |at| at.shares[3]),
    ("the fraction of M-O-M_90", 0.0, |at| at.shares[4]),
    ("the fraction of M-O-M_180", 0.0, |at| at.shares[5]),
];

const OF_THE_PAPER: Range<usize> = 0..8;
pub(super) const TERMS_IN_THETA: Range<usize> = 10..13;

/// The changes of these terms' weights that give every value, if there are any.
fn changes(terms: &[Weighted], evaluations: &[Evaluation]) -> Option<Vec<f64>> {
    let equation = |evaluation: &Evaluation| Equation {
        factors: terms.iter().map(|(.., value)| value(&evaluation.terms)).collect(),
        target: evaluation.error(),
        leeway: evaluation.leeway(),
    };
    let equations = evaluations.iter().map(equation).collect_vec();
    let changes = least_squares(&equations)?;
    let is_met =
        |equation: &Equation| (equation.at(&changes) - equation.target).abs() <= equation.leeway;
    equations.iter().all(is_met).then_some(changes)
}

fn reweighted(kind: CauseKind, terms: &[Weighted], evaluations: &[Evaluation]) -> Option<Cause> {
    let digits = evaluations.iter().map(|one| (one.error().abs() / one.leeway()).log10());
    is_enough(digits, terms.len()).then_some(())?;
    changes(terms, evaluations)?;
    let mut needed = terms.to_vec();
    for index in (0..terms.len()).rev() {
        let mut fewer = needed.clone();
        fewer.remove(index);
        if !fewer.is_empty() && changes(&fewer, evaluations).is_some() {
            needed = fewer;
        }
    }
    let weights =
        needed.iter().zip(changes(&needed, evaluations)?).map(|((name, right, _), change)| {
            format!("{name} has the weight {} in g, and not {right}", shown(right + change, *right))
        });
    Some(kind.because(weights.collect_vec().join("; ")))
}

/// One term with a wrong weight.
pub(crate) fn of_one_term(evaluations: &[Evaluation]) -> Option<Cause> {
    let groups = [
        (Energy, &ENERGY[..1]),
        (Pressure, &PRESSURE[..1]),
        (Entropy, &ENTROPIES),
        (Entropy, &ENTROPY_PARTS[OF_THE_PAPER]),
    ];
    let mut singles =
        groups.into_iter().flat_map(|(kind, terms)| terms.chunks(1).map(move |one| (kind, one)));
    singles.find_map(|(kind, one)| reweighted(kind, one, evaluations))
}

/// Wrong weights of any terms of one kind.
pub(crate) fn of_several_terms(evaluations: &[Evaluation]) -> Option<Cause> {
    let groups = [
        (Pressure, &PRESSURE[..]),
        (Energy, &ENERGY),
        (Entropy, &ENTROPIES[..4]),
        (Entropy, &ENTROPY_PARTS[TERMS_IN_THETA.end..]),
        (Entropy, &ENTROPY_PARTS),
    ];
    groups.into_iter().find_map(|(kind, terms)| reweighted(kind, terms, evaluations))
}

/// Whether g is right but for terms in θ alone, as it is where the pairs and θ disagree.
pub(super) fn is_right_but_for_theta(evaluations: &[Evaluation]) -> bool {
    changes(&ENTROPY_PARTS[TERMS_IN_THETA], evaluations).is_some()
}
