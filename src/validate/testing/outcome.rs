//! The result of a test.

use crate::base::record::{Named, named};
use crate::level::solve::Bounds;
use crate::validate::cause::Cause;
use crate::validate::conformance::judgement::JudgedRow;
use crate::validate::trial::Trial;
use crate::validate::trial::answer::Answer;
use crate::validate::trial::question::Question;

/// The simplest problem that was seen to fail.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// Its conditions and energies. An energy that it leaves out adds nothing.
    pub problem: Question,
    /// Our values of the quantities that the solver gives.
    pub expected: Named<f64>,
    /// The solver's.
    pub given: Named<f64>,
    /// What is proved of our g.
    pub proof: Option<Bounds>,
    /// The quantities that differ by more than their tolerance.
    pub wrong: Vec<&'static str>,
    /// Why there is no answer, if there is none.
    pub error: Option<String>,
    /// With an error, the end of the program's standard error, or the function's traceback.
    pub stderr: Option<String>,
    /// The identifier of the problem that it was shrunk from.
    pub shrunk_from: usize,
    /// What that problem is there for.
    pub purpose: String,
    /// The command that repeats the failure of a program.
    pub repeat: Option<String>,
}

impl Failure {
    pub(super) fn new(smallest: &Trial, start: &Trial) -> Self {
        let values = |answer: &Answer| {
            named(
                answer.values().map(|(quantity, _)| quantity.name()),
                answer.values().map(|(_, value)| value),
            )
        };
        let given = smallest.answer().map(values).unwrap_or_default();
        let mut expected = values(&smallest.expected);
        expected.retain(|name, _| given.is_empty() || given.contains_key(name));
        let fault = smallest.response.as_ref().err();
        Self {
            problem: smallest.question().clone(),
            expected,
            given,
            proof: smallest.solution.lowest().proof.clone(),
            wrong: smallest.wrong().map(|quantity| quantity.name()).collect(),
            error: fault.map(|fault| format!("the solver {}", fault.what)),
            stderr: fault.map(|fault| fault.stderr.clone()),
            shrunk_from: start.exercise.id,
            purpose: start.exercise.purpose.clone(),
            repeat: None,
        }
    }
}

/// One problem that was asked, with the verdicts on its values.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct TestedProblem {
    /// As the solver got it. Those below 8000 are the fixed ones of the folder `suite`.
    pub id: usize,
    /// The mistake that it is there for.
    pub purpose: String,
    /// The verdicts.
    #[serde(flatten)]
    pub judged: JudgedRow,
}

/// The result of a [`Test`](super::Test). It displays as the command's report.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
#[must_use]
pub struct TestOutcome {
    /// The problems that passed, without those of the shrinking.
    pub passed: usize,
    /// Those that did not.
    pub failed: usize,
    /// Those that were left out, because the solver had failed to answer others.
    pub not_asked: usize,
    /// The rows that the solver was sent in all.
    pub asked: usize,
    /// The inputs that were tested.
    pub inputs: Vec<String>,
    /// That of the random problems.
    pub seed: u64,
    /// The quantities that the solver gave.
    pub checked: Vec<&'static str>,
    /// Its other columns of numbers, each of which fails the test.
    pub unchecked: Vec<String>,
    /// The simplest failure.
    pub smallest: Option<Failure>,
    /// What explains every failure, if anything does.
    pub cause: Option<Cause>,
    /// What the answers show for certain.
    pub known: Vec<String>,
    /// Every problem, without those of the shrinking.
    pub problems: Vec<TestedProblem>,
}

impl TestOutcome {
    /// Whether every problem was answered, and every value was checked and is right.
    pub fn holds(&self) -> bool {
        self.failed == 0 && self.not_asked == 0 && self.unchecked.is_empty()
    }
}
