//! `evaluate`: the constraints, the entropies and g at a user's PMFs.

use super::options::input::{Input, Reading};
use super::options::keywords::{Keywords, required};
use super::options::problem::ProblemChoice;
use super::options::values::parse_tolerance;
use super::{Host, Notice, Reply};
use crate::Result;
use crate::base::message::message;
use crate::base::option::IGNORE_OPTION;
use crate::validate::conformance::evaluate::{Evaluation, FEASIBLE, evaluate};
use crate::validate::conformance::pmf_file;

pub(crate) struct Request {
    file: Input,
    reading: Reading,
    problem: ProblemChoice,
    /// The largest residual of a feasible state.
    allowed: f64,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let file = required(given.input("file")?, "file")?;
    let allowed = given.parsed("abs_tol", parse_tolerance)?.unwrap_or(FEASIBLE);
    Ok(Request { file, reading: given.reading()?, problem: given.problem()?, allowed })
}

#[derive(serde::Serialize)]
pub(crate) struct Evaluated {
    read_as: String,
    #[serde(flatten)]
    evaluation: Evaluation,
    /// How the file was understood.
    pub read: String,
    warnings: Vec<String>,
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Evaluated>> {
    let Request { file, reading, problem, allowed } = request;
    let (flags, source) = (problem.single()?, reading.open(file)?);
    let file = pmf_file::read(&source, &reading.overrides()?, &flags)?;
    let (evaluation, found) =
        evaluate(&file.setting.problem()?, file.setting.branch, &file.pmfs, *allowed)?;
    let mut warnings = [file.warnings, found].concat();
    warnings.extend(file.setting.assumption());
    host.warn_of_all(&warnings);
    for unchecked in &file.unchecked {
        host.tell(Notice::Error, message!(unchecked, "; ", IGNORE_OPTION, " excuses that"));
    }
    let is_sound = evaluation.feasible && evaluation.g.is_some_and(f64::is_finite);
    let holds = reading.objections(host).is_empty() && file.unchecked.is_empty() && is_sound;
    warnings.extend(file.unchecked);
    let warnings = host.worded(&warnings);
    let result = Evaluated { read_as: file.read_as, evaluation, read: file.summary, warnings };
    Ok(Reply { holds, ..result.into() })
}
