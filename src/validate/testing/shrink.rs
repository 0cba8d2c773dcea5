//! From a failing problem to one with the fewest energies and the roundest numbers.

use super::examination::Examination;
use crate::Result;
use crate::base::number::round_to_digits;
use crate::validate::diagnosis::MOST_BLAMED;
use crate::validate::trial::question::{PHYSICAL, Question, is_energy};
use crate::validate::trial::{Exercise, Trial};
use itertools::Itertools;

/// Above those of the fixed and the random problems.
const FIRST_ID: usize = 100_001;
/// The asks that dropping energies must leave for rounding.
const FOR_ROUNDING: usize = 8 + MOST_BLAMED;

/// Smaller is simpler: the number of energies, and then that of all digits.
pub(super) fn size(question: &Question) -> (usize, usize) {
    let digits = |(_, value): (&str, f64)| {
        (1..17).take_while(|n| round_to_digits(value, *n) != value).count() + 1
    };
    (question.energies().count(), question.columns().map(digits).sum())
}

/// Rounder numbers for a column, the roundest first, up to the one that it has.
fn rounder(column: &str, value: f64) -> Vec<f64> {
    let favourites = match column {
        "x" => vec![0.5, 0.1],
        _ if is_energy(column) => vec![value.signum()],
        _ => vec![10f64.powi(value.log10().round() as i32)],
    };
    let digits = (1..=2).map(|digits| round_to_digits(value, digits));
    let all = favourites.into_iter().chain(digits).dedup();
    all.take_while(|other| *other != value).collect()
}

struct Shrinker<'a, 'b> {
    examination: &'a mut Examination<'b>,
    smallest: Trial,
}

impl Shrinker<'_, '_> {
    /// Takes the problem if it fails as the first one did: by a wrong answer, or by none.
    fn try_one(&mut self, question: Question) -> Result<bool> {
        let examination = &mut *self.examination;
        let known = examination.trials.iter().find(|trial| *trial.question() == question).cloned();
        let trial = match known {
            Some(trial) => trial,
            None if examination.asked >= examination.budget => return Ok(false),
            None => {
                let (energies, _) = size(self.smallest.question());
                (examination.progress)(format!("shrinking a failure with {energies} energies"));
                let (id, purpose) =
                    (FIRST_ID + examination.asked, "a step of the shrinking".into());
                examination.ask(Exercise { id, purpose, question })?.clone()
            }
        };
        // Each further hang would take the whole time limit.
        if trial.response.as_ref().is_err_and(|fault| fault.is_hang) {
            examination.budget = examination.asked;
        }
        let is_taken = !trial.passes() && trial.response.is_ok() == self.smallest.response.is_ok();
        if is_taken {
            self.smallest = trial;
        }
        Ok(is_taken)
    }

    /// Tries to do without all these energies, and else without either half of them.
    fn drop_energies(&mut self, columns: &[String], are_needed: bool) -> Result<bool> {
        if self.examination.asked + FOR_ROUNDING >= self.examination.budget || columns.is_empty() {
            return Ok(false);
        }
        let without =
            self.smallest.question().keeping(|column| !columns.iter().any(|other| other == column));
        if !are_needed && self.try_one(without)? {
            return Ok(true);
        }
        if columns.len() > 1 {
            let (first, second) = columns.split_at(columns.len() / 2);
            // With the first half gone, dropping the second is what has just been tried.
            let is_gone = self.drop_energies(first, false)?;
            self.drop_energies(second, is_gone)?;
        }
        Ok(false)
    }

    fn drop_temperature(&mut self) -> Result<()> {
        let (question, k) = (self.smallest.question(), self.smallest.k());
        if question.is_physical() {
            let mut reduced =
                Question::from_iter([("x", question.get("x")), ("k", round_to_digits(k, 2))]);
            for (column, energy) in question.energies() {
                reduced.set(column, round_to_digits(energy * question.unit(), 2));
            }
            self.try_one(reduced)?;
        }
        Ok(())
    }

    /// A second bug at an edge of the domain would otherwise pass for part of one in the energies.
    fn try_edges_without_energies(&mut self) -> Result<()> {
        let is_at_edge = |trial: &&Trial| {
            trial.is_extreme() || [0.0, 1.0].contains(&trial.x()) || trial.question().is_physical()
        };
        let failing =
            self.examination.trials.iter().filter(|trial| !trial.passes()).filter(is_at_edge);
        let bare = failing
            .map(|trial| trial.question().keeping(|column| !is_energy(column)))
            .collect_vec();
        bare.into_iter().try_for_each(|question| self.try_one(question).map(drop))
    }

    fn round(&mut self) -> Result<()> {
        let original = self.smallest.question().clone();
        for (column, value) in original.columns().filter(|(column, _)| *column != PHYSICAL[2]) {
            for other in rounder(column, value) {
                if self.examination.asked + MOST_BLAMED >= self.examination.budget {
                    return Ok(());
                }
                let mut question = self.smallest.question().clone();
                question.set(column, other);
                if self.try_one(question)? {
                    break;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn shrink(examination: &mut Examination, start: Trial) -> Result<Trial> {
    if start.response.as_ref().is_err_and(|fault| fault.is_hang) {
        return Ok(start);
    }
    let original = start.question().clone();
    let mut shrinker = Shrinker { examination, smallest: start };
    shrinker.drop_temperature()?;
    // What had to stay may go once the rest has changed.
    loop {
        let before = shrinker.smallest.question().clone();
        shrinker.drop_energies(
            &before.energies().map(|(column, _)| column.into()).collect_vec(),
            false,
        )?;
        shrinker.round()?;
        if size(shrinker.smallest.question()) >= size(&before) {
            break;
        }
    }
    // Whether the energies that are left are the only guilty ones shows in the first problem without them.
    let smallest = shrinker.smallest.clone();
    for (guilty, _) in smallest.question().energies().take(MOST_BLAMED) {
        shrinker.try_one(original.keeping(|column| column != guilty))?;
    }
    if smallest.response.is_ok() && smallest.question().energies().next().is_some() {
        shrinker.try_edges_without_energies()?;
    }
    Ok(smallest)
}
