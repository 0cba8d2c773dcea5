//! The order in which causes are tried: the sharper a prediction, the sooner.

use super::evidence::is_enough;
use super::formula::Terms;
use super::patterns::Split;
use super::weights::{self, Evaluation};
use super::{known, normalization, of_classes, of_conditions, of_energies};
use crate::validate::cause::{Cause, CauseKind};
use crate::validate::trial::Trial;
use crate::validate::trial::answer::{Answer, Quantity};
use itertools::Itertools;
use rayon::prelude::*;

#[derive(Default)]
pub(crate) struct Diagnosis {
    pub cause: Option<Cause>,
    /// What is certain, with a cause or without.
    pub known: Vec<String>,
}

/// Each g beside the formula at its own state; `None` if a failing state is not feasible.
fn evaluations(trials: &[&Trial], vacancies: f64) -> Option<Vec<Evaluation>> {
    let mut all = Vec::new();
    for trial in trials {
        let given = trial.given(Quantity::G);
        match Terms::at_answer(trial, vacancies) {
            Some(terms) => {
                all.push(Evaluation { terms, given, tolerance: trial.allowed(Quantity::G, given) })
            }
            None if trial.passes() => {}
            None => return None,
        }
    }
    Some(all)
}

fn normalized(trials: &[&Trial]) -> Option<Cause> {
    let candidates = |trial: &Trial, has_own: bool| {
        let own =
            has_own.then(|| Terms::at_answer(trial, 1.0)).flatten().map(|terms| terms.answer());
        Vec::from_iter(trial.solution.minima().iter().map(Answer::from).chain(own))
    };
    // A solver that minimizes g in other terms ends at states of its own.
    [false, true].into_iter().find_map(|has_own| {
        normalization::cause(
            trials.iter().map(|trial| (*trial, candidates(trial, has_own))).collect(),
        )
    })
}

fn replayed(trials: &[&Trial]) -> Option<Cause> {
    let model = trials[0].problem().model();
    let mut all = of_conditions::hypotheses(trials);
    all.extend(of_classes::hypotheses(model, trials));
    all.extend(of_energies::hypotheses(model, trials));
    all.par_iter().with_max_len(1).find_map_first(|hypothesis| hypothesis.confirmed(trials))
}

fn miscounted_vacancies(trials: &[&Trial]) -> Option<Cause> {
    let with_vacancies = trials.iter().filter(|trial| trial.given(Quantity::Theta) < 1.0);
    is_enough(with_vacancies.map(|trial| trial.evidence()), weights::TERMS_IN_THETA.len())
        .then_some(())?;
    [(0.5, "half"), (2.0, "twice")].into_iter().find_map(|(factor, times)| {
        let is_explained = weights::is_right_but_for_theta(&evaluations(trials, factor)?);
        let message = format!(
            "the diagonals have {times} as many vacant ends as θ says; see M₀ of Eq. (105)"
        );
        is_explained.then(|| CauseKind::Entropy.because(message))
    })
}

/// A cause that predicts the digits of answers which are all finite.
fn of_digits(trials: &[&Trial], at_states: &[Evaluation]) -> Option<Cause> {
    let is_in_doubt = at_states.is_empty() || !at_states.iter().all(Evaluation::is_right);
    normalized(trials)
        .or_else(|| weights::of_one_term(at_states))
        .or_else(|| replayed(trials))
        .or_else(|| weights::of_several_terms(at_states))
        .or_else(|| is_in_doubt.then(|| miscounted_vacancies(trials))?)
}

pub(crate) fn diagnose(trials: &[Trial]) -> Diagnosis {
    // A false hypothesis falls at the first failing trial, and a fit is safest on mild ones.
    let ordered =
        trials.iter().sorted_by_key(|trial| (trial.passes(), trial.is_extreme())).collect_vec();
    let (passing, failing) = ordered.iter().partition(|trial| trial.passes());
    let split = Split { failing, passing };
    if split.failing.is_empty() {
        return Diagnosis::default();
    }
    let mut known = known::statements(&split);
    let cause = split
        .crash()
        .or_else(|| split.local_minimum())
        .or_else(|| split.underflow())
        .or_else(|| split.not_a_number());
    if cause.is_some() {
        return Diagnosis { cause, known };
    }

    let (numeric, lost): (Vec<&Trial>, Vec<&Trial>) =
        ordered.iter().partition(|trial| trial.has_numbers());
    let has_wrong_numbers = numeric.iter().any(|trial| !trial.passes());
    let at_states = evaluations(&numeric, 1.0).unwrap_or_default();
    match has_wrong_numbers.then(|| of_digits(&numeric, &at_states)).flatten() {
        Some(cause) if lost.is_empty() => return Diagnosis { cause: Some(cause), known },
        Some(Cause { message, .. }) => {
            let count = lost.len();
            known.push(format!(
                "{count} problems got no number, but every number fits this: {message}"
            ));
            return Diagnosis { cause: None, known };
        }
        None => {}
    }

    let has_whole_states = lost.is_empty()
        && !at_states.is_empty()
        && numeric.iter().all(|trial| trial.quantities().eq(Quantity::all()));
    let is_formula_right = at_states.iter().all(Evaluation::is_right);
    if has_whole_states {
        let verdict =
            if is_formula_right { "right at every state" } else { "wrong even at the states" };
        known.push(format!("g is {verdict} that the solver gives"));
    }
    let cause = split
        .root_of_decic()
        .or_else(|| split.misplaced_energy(has_whole_states && !is_formula_right))
        .or_else(|| split.floor())
        .or_else(|| split.lost_digits())
        .or_else(|| (has_whole_states && is_formula_right).then(|| split.wrong_state())?);
    Diagnosis { cause, known }
}
