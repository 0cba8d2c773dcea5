//! Putting problems to a solver, within a budget.

use super::inputs::Inputs;
use crate::Result;
use crate::base::error::in_order;
use crate::base::interrupt;
use crate::validate::trial::answer::{Fault, Response};
use crate::validate::trial::question::Question;
use crate::validate::trial::{Exercise, Trial};
use itertools::Itertools;
use rayon::prelude::*;

/// Few enough to ask again one by one, and enough to spread the cost of a start.
const BATCH: usize = 8;
/// After so many problems without an answer, no further ones are asked.
const MOST_FAULTS: usize = 3;

/// A user's program or function.
pub(crate) trait Solver {
    /// One response for each row, which has an identifier. All rows have the same columns.
    fn answer(&mut self, rows: &[(usize, Question)]) -> Result<Vec<Response>>;

    /// Whether one problem's fault can take others with it.
    fn shares_faults(&self) -> bool {
        false
    }

    /// The columns of numbers that it gave, and that were not understood.
    fn unchecked(&self) -> Vec<String> {
        Vec::new()
    }
}

pub(super) struct Examination<'a> {
    pub solver: &'a mut dyn Solver,
    pub inputs: &'a Inputs,
    pub tolerance: f64,
    /// It is told what is going on.
    pub progress: &'a dyn Fn(String),
    /// The most rows that may be sent.
    pub budget: usize,
    pub asked: usize,
    pub trials: Vec<Trial>,
}

impl Examination<'_> {
    fn send(&mut self, exercises: &[Exercise]) -> Result<Vec<Response>> {
        interrupt::check()?;
        let row = |exercise: &Exercise| Ok((exercise.id, self.inputs.row(&exercise.question)?));
        let rows = exercises.iter().map(row).collect::<Result<Vec<_>>>()?;
        self.asked += rows.len();
        self.solver.answer(&rows)
    }

    fn record(&mut self, responses: Vec<(Exercise, Response)>) -> Result<()> {
        let tolerance = self.tolerance;
        let judged = responses
            .into_par_iter()
            .map(|(exercise, response)| Trial::new(exercise, response, tolerance, true));
        self.trials.extend(in_order(judged)?);
        Ok(())
    }

    /// Asks one problem by itself.
    pub fn ask(&mut self, exercise: Exercise) -> Result<&Trial> {
        let responses = self.send(std::slice::from_ref(&exercise))?;
        self.record(std::iter::once(exercise).zip(responses).collect())?;
        Ok(&self.trials[self.trials.len() - 1])
    }

    fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.trials.iter().filter_map(|trial| trial.response.as_ref().err())
    }

    fn is_over(&self) -> bool {
        self.faults().count() >= MOST_FAULTS || self.faults().any(|fault| fault.is_hang)
    }

    /// A problem that gets no answer among others is asked again alone, to find whose fault it is.
    fn ask_together(&mut self, batch: &[Exercise]) -> Result<()> {
        let is_in_doubt = batch.len() > 1 && self.solver.shares_faults();
        let responses = batch.iter().cloned().zip(self.send(batch)?);
        let (again, settled): (Vec<_>, Vec<_>) =
            responses.partition(|(_, response)| is_in_doubt && response.is_err());
        self.record(settled)?;
        let (first, faults) = (self.trials.len(), self.faults().count());
        for (exercise, _) in &again {
            if !self.is_over() && self.asked < self.budget {
                _ = self.ask(exercise.clone())?;
            }
        }
        if let Some((exercise, Err(mut fault))) =
            again.into_iter().next().filter(|_| self.faults().count() == faults)
        {
            let ids = batch.iter().map(|exercise| exercise.id).join(", ");
            fault.what +=
                &format!(" when it got the problems {ids} together, but not for one alone");
            let trial = Trial::new(exercise, Err(fault), self.tolerance, true)?;
            self.trials.splice(first..self.trials.len().min(first + 1), [trial]);
        }
        Ok(())
    }

    /// The first goes alone, so that a solver that does not work at all is found out at once.
    pub fn ask_all(&mut self, exercises: Vec<Exercise>) -> Result<()> {
        let header = |exercise: &Exercise| {
            let row = self.inputs.row(&exercise.question)?;
            Ok(row.columns().map(|(column, _)| column).join(","))
        };
        let (total, mut groups) = (exercises.len(), indexmap::IndexMap::<_, Vec<_>>::new());
        for (index, exercise) in exercises.into_iter().enumerate() {
            let header: Result<String> = header(&exercise);
            groups.entry((index == 0, header?)).or_default().push(exercise);
        }
        for batch in groups.values().flat_map(|group| group.chunks(BATCH)) {
            let (done, failed) =
                (self.trials.len(), self.trials.iter().filter(|trial| !trial.passes()).count());
            (self.progress)(format!("{done} of {total} problems done, {failed} failed"));
            self.ask_together(batch)?;
            if self.is_over() {
                break;
            }
        }
        Ok(())
    }
}
