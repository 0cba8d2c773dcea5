//! `nnecvm test`, as a call.

use super::examination::{Examination, Solver};
use super::inputs::Inputs;
use super::outcome::{Failure, TestOutcome, TestedProblem};
use super::problems;
use super::shrink::{shrink, size};
use crate::base::error::{excerpt, require};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::validate::diagnosis::diagnose;
use crate::validate::trial::answer::{Answer, Fault, Response};
use crate::validate::trial::question::{PHYSICAL, Question, column_of, is_energy, term_of};
use crate::validate::trial::{Exercise, Trial, USUAL_TOLERANCE, check_tolerance};
use crate::{Result, limits};
use itertools::Itertools;
use std::panic::{AssertUnwindSafe, catch_unwind};

const USUAL_RANDOM: usize = 30;
/// The rows for shrinking and for asking again. With all inputs, that makes 150 in all.
const SPARE_ROWS: usize = 56;

/// Runs a solver on problems that catch the usual bugs, shrinks a failure, and names its cause.
///
/// ```
/// use nnecvm::validate::{CauseKind, Question, Test};
///
/// // This stands for your solver. It has a bug: its g is per site, and not per oxygen.
/// let solver = |question: &Question| {
///     let state = question.problem().and_then(|problem| problem.solve()).unwrap();
///     state.g * state.occupancy
/// };
/// let outcome = Test::new().function(solver)?;
/// assert!(!outcome.holds());
/// assert_eq!(outcome.cause.unwrap().kind, CauseKind::Normalization);
/// # Ok::<(), nnecvm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Test {
    inputs: Vec<String>,
    seed: u64,
    random: usize,
    tolerance: f64,
    only: Option<Question>,
}

impl Default for Test {
    fn default() -> Self {
        Self {
            inputs: vec!["site".into()],
            seed: 0,
            random: USUAL_RANDOM,
            tolerance: USUAL_TOLERANCE,
            only: None,
        }
    }
}

struct Function<F>(F);

impl<F: FnMut(&Question) -> Answer> Solver for Function<F> {
    fn answer(&mut self, rows: &[(usize, Question)]) -> Result<Vec<Response>> {
        let answer = |(_, question): &(usize, Question)| {
            catch_unwind(AssertUnwindSafe(|| self.0(question))).map_err(|payload| {
                let text = payload.downcast_ref::<String>().map(String::as_str);
                let text = text.or(payload.downcast_ref::<&str>().copied());
                Fault { stderr: text.unwrap_or_default().into(), ..Fault::new("panicked") }
            })
        };
        Ok(rows.iter().map(answer).collect())
    }
}

/// A user's own problem, with its columns in our spelling and order.
fn own_exercise(given: &Question, inputs: &Inputs) -> Result<Exercise> {
    require!(
        inputs.has_temperature || !given.is_physical(),
        message!("a temperature needs ", OptionName::Inputs, " temperature")
    );
    let conditions =
        if given.is_physical() { [&["x"], &PHYSICAL[..]].concat() } else { vec!["x", "k"] };
    let mut question = Question::default();
    for column in &conditions {
        require!(given.has(column), "`{column}` is missing");
        question.set(column, given.get(column));
    }
    for (column, value) in given.columns().filter(|(column, _)| !conditions.contains(column)) {
        require!(
            is_energy(column),
            "`{}` is neither an energy nor one of {}",
            excerpt(column),
            conditions.join(", ")
        );
        let column = column_of(&inputs.model, &term_of(&inputs.model, column)?);
        require!(!question.has(&column), "`{column}` is given twice");
        require!(
            inputs.takes(&column),
            message!("`{column}` is not among the ", OptionName::Inputs)
        );
        question.set(&column, value);
    }
    question.problem()?;
    Ok(Exercise {
        id: 1,
        purpose: "the problem that was given".into(),
        question: question.trimmed(),
    })
}

impl Test {
    /// A test with the six site energies.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the solver takes: any of `site`, `contact`, `shared`, `temperature`, `overlaps` and
    /// `classes`, and further energies such as `contact.BO-BO`.
    pub fn inputs(self, inputs: &[impl ToString]) -> Self {
        Self { inputs: inputs.iter().map(ToString::to_string).collect(), ..self }
    }

    /// That of the random problems. It is 0 unless given.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of random problems, in place of 30.
    pub fn random(self, count: usize) -> Self {
        Self { random: count, ..self }
    }

    /// The error allowed in a g of size 1 or less, in place of 1e-8. The state gets its square root.
    pub fn abs_tol(self, error: f64) -> Self {
        Self { tolerance: error, ..self }
    }

    /// Asks this problem alone, as to repeat a failure.
    pub fn problem(self, problem: Question) -> Self {
        Self { only: Some(problem), ..self }
    }

    /// Tests a function that returns g, or an [`Answer`]. A panic counts as a crash.
    pub fn function<A: Into<Answer>>(
        &self,
        mut solver: impl FnMut(&Question) -> A,
    ) -> Result<TestOutcome> {
        self.run(&mut Function(|question: &Question| solver(question).into()), &|_| {})
    }

    fn exercises(&self, inputs: &Inputs) -> Result<Vec<Exercise>> {
        if let Some(given) = &self.only {
            return Ok(vec![
                own_exercise(given, inputs).map_err(|error| error.at(OptionName::Problem))?,
            ]);
        }
        limits::at_most(self.random, limits::RANDOM_PROBLEMS, "random problems")?;
        Ok([problems::fixed(inputs)?, problems::random(inputs, self.seed, self.random)].concat())
    }

    pub(crate) fn run(
        &self,
        solver: &mut dyn Solver,
        progress: &dyn Fn(String),
    ) -> Result<TestOutcome> {
        check_tolerance(self.tolerance)?;
        let inputs = Inputs::parse(&self.inputs).map_err(|error| error.at(OptionName::Inputs))?;
        let exercises = self.exercises(&inputs)?;
        let total = exercises.len();
        let budget = if self.only.is_some() { total } else { total + SPARE_ROWS };
        let (tolerance, trials) = (self.tolerance, Vec::new());
        let mut examination =
            Examination { solver, inputs: &inputs, tolerance, progress, budget, asked: 0, trials };
        examination.ask_all(exercises)?;

        let tested = |trial: &Trial| {
            let Exercise { id, purpose, .. } = trial.exercise.clone();
            TestedProblem { id, purpose, judged: trial.row() }
        };
        let problems = examination.trials.iter().map(tested).collect_vec();
        let failing = examination.trials.iter().filter(|trial| !trial.passes());
        let failed = failing.clone().count();
        // What is no answer at all comes first, since it may hide other faults.
        let start =
            failing.min_by_key(|trial| (trial.response.is_ok(), size(trial.question()))).cloned();
        let smallest = match start {
            Some(start) if self.only.is_some() => Some(Failure::new(&start, &start)),
            Some(start) => Some(Failure::new(&shrink(&mut examination, start.clone())?, &start)),
            None => None,
        };
        progress("looking for the cause".into());
        let diagnosis = diagnose(&examination.trials);
        crate::base::interrupt::check()?;
        let checked = examination.trials.iter().flat_map(Trial::quantities).sorted().dedup();
        Ok(TestOutcome {
            passed: problems.len() - failed,
            failed,
            not_asked: total - problems.len(),
            asked: examination.asked,
            inputs: self.inputs.clone(),
            seed: self.seed,
            checked: checked.map(|quantity| quantity.name()).collect(),
            unchecked: examination.solver.unchecked(),
            smallest,
            cause: diagnosis.cause,
            known: diagnosis.known,
            problems,
        })
    }
}
