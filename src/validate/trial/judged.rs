//! A solver's response beside our own minima.

use super::answer::{Answer, Quantity, Response};
use super::question::Question;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::level::solve::{Solution, State};
use crate::proof::proved::solve;
use crate::validate::conformance::judgement::{JudgedRow, Verdict};
use crate::{Branch, Problem, Result};
use itertools::Itertools;

/// The error allowed in g, unless the user gives another.
pub(crate) const USUAL_TOLERANCE: f64 = 1e-8;
/// A prediction must account for all but this part of a value's error.
pub(crate) const UNEXPLAINED: f64 = 1e-4;

pub(crate) fn check_tolerance(tolerance: f64) -> Result<()> {
    // Below this our own g could be what is wrong, and above it the state would hardly be tested.
    const RANGE: std::ops::RangeInclusive<f64> = 1e-11..=1e-2;
    let (least, most) = RANGE.into_inner();
    require!(
        RANGE.contains(&tolerance),
        message!(OptionName::AbsTol, " must be from {least:e} to {most:e} here")
    );
    Ok(())
}

/// A question with its identifier, and with the mistake that it is there for.
#[derive(Clone, Debug)]
pub(crate) struct Exercise {
    pub id: usize,
    pub purpose: String,
    pub question: Question,
}

#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub exercise: Exercise,
    pub solution: Solution,
    pub response: Response,
    /// The lowest minimum. Among tied ones, it is the nearest to the answer.
    pub expected: Answer,
    /// That of a g of size 1 or less.
    tolerance: f64,
}

/// The candidate that lies nearest to an answer.
pub(crate) fn nearest<'a>(
    answer: &Answer,
    candidates: impl Iterator<Item = &'a State>,
) -> Option<&'a State> {
    let distance = |state: &State| answer.distance(&state.into());
    candidates.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

impl Trial {
    pub fn new(
        exercise: Exercise,
        response: Response,
        tolerance: f64,
        wants_proof: bool,
    ) -> Result<Self> {
        let solution = solve(&exercise.question.problem()?.with_proof(wants_proof))?;
        let expected = solution.lowest().into();
        let mut trial = Self { exercise, solution, response, expected, tolerance };
        let highest = trial.expected.g() + trial.allowed(Quantity::G, trial.expected.g());
        let tied = trial.solution.minima().iter().filter(|state| state.g <= highest);
        if let Some(state) = trial.answer().and_then(|answer| nearest(answer, tied)) {
            trial.expected = state.into();
        }
        Ok(trial)
    }

    pub fn question(&self) -> &Question {
        &self.exercise.question
    }

    pub fn problem(&self) -> &Problem {
        self.solution.lowest().problem()
    }

    pub fn x(&self) -> f64 {
        self.question().get("x")
    }

    pub fn k(&self) -> f64 {
        self.problem().reduced_pressure().to_f64()
    }

    pub fn answer(&self) -> Option<&Answer> {
        self.response.as_ref().ok()
    }

    /// NaN if it was not given.
    pub fn given(&self, quantity: Quantity) -> f64 {
        self.answer().map_or(f64::NAN, |answer| answer.value(quantity))
    }

    pub fn error(&self, quantity: Quantity) -> f64 {
        self.given(quantity) - self.expected.value(quantity)
    }

    /// g is flat at its minimum, so a search that has g to ε has the state only to √ε.
    pub fn allowed(&self, quantity: Quantity, value: f64) -> f64 {
        match quantity {
            Quantity::G => self.tolerance * value.abs().max(1.0),
            Quantity::Occupancy => self.tolerance.sqrt() * value.abs(),
            Quantity::Theta | Quantity::SiteFraction(_) => self.tolerance.sqrt(),
        }
    }

    pub fn is_right(&self, quantity: Quantity) -> bool {
        self.error(quantity).abs() <= self.allowed(quantity, self.expected.value(quantity))
    }

    pub fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.answer().into_iter().flat_map(Answer::values).map(|(quantity, _)| quantity)
    }

    pub fn wrong(&self) -> impl Iterator<Item = Quantity> {
        self.quantities().filter(|quantity| !self.is_right(*quantity))
    }

    pub fn passes(&self) -> bool {
        self.response.is_ok() && self.wrong().next().is_none()
    }

    /// Whether there is an answer, and all of it is finite.
    pub fn has_numbers(&self) -> bool {
        self.answer().is_some_and(|answer| answer.values().all(|(_, value)| value.is_finite()))
    }

    /// By how much a prediction may miss the given value.
    pub fn leeway(&self, quantity: Quantity) -> f64 {
        let allowed = self.allowed(quantity, self.given(quantity));
        2.0 * allowed + UNEXPLAINED * self.error(quantity).abs().min(self.given(quantity).abs())
    }

    pub fn agrees(&self, quantity: Quantity, predicted: f64) -> bool {
        (self.given(quantity) - predicted).abs() <= self.leeway(quantity)
    }

    pub fn is_predicted_by(&self, prediction: &Answer) -> bool {
        let agrees = |quantity| self.agrees(quantity, prediction.value(quantity));
        self.has_numbers() && self.quantities().all(agrees)
    }

    /// The digits of its error that a prediction has to match.
    pub fn evidence(&self) -> f64 {
        let digits = |quantity| (self.error(quantity).abs() / self.leeway(quantity)).log10();
        self.wrong().map(digits).fold(0.0, f64::max).min(-UNEXPLAINED.log10())
    }

    /// Whether it has a trace of an oxide, or an extreme K or energy.
    pub fn is_extreme(&self) -> bool {
        let minor_oxide = self.x().min(1.0 - self.x());
        let is_large = |(_, energy): (&str, f64)| (energy * self.question().unit()).abs() > 10.0;
        (0.0 < minor_oxide && minor_oxide < 1e-3)
            || !(1e-5..=10.0).contains(&self.k())
            || self.question().energies().any(is_large)
    }

    pub fn row(&self) -> JudgedRow {
        let verdict = |quantity: Quantity| {
            let expected = self.expected.value(quantity);
            Verdict::of_number(
                quantity.name(),
                self.given(quantity),
                expected,
                self.allowed(quantity, expected),
            )
        };
        let values = match &self.response {
            Ok(_) => self.quantities().map(verdict).collect_vec(),
            Err(fault) => {
                let cause = format!("the solver {}", fault.what);
                vec![Verdict::missing("g", self.expected.g().into(), cause)]
            }
        };
        JudgedRow::new(format!("problem {}", self.exercise.id), None, values)
            .about(self.solution.lowest(), Branch::Global)
    }
}
