//! `evaluate`: the constraints, the entropies and g at a user's PMFs.

use super::options::input::{Input, Reading};
use super::options::keywords::{Keywords, required};
use super::options::problem::ProblemChoice;
use super::{Host, Reply};
use crate::Result;
use crate::validate::conformance::evaluate::{Evaluation, evaluate};
use crate::validate::conformance::pmf_file;

pub(crate) struct Request {
    file: Input,
    reading: Reading,
    problem: ProblemChoice,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let file = required(given.input("file")?, "file")?;
    Ok(Request { file, reading: given.reading()?, problem: given.problem()? })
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

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Evaluated>> {
    let Request { file, reading, problem } = request;
    let (setting, source) = (problem.single()?, reading.open(file)?);
    let mut file = pmf_file::read(&source, &reading.overrides()?, &setting)?;
    let (evaluation, found) = evaluate(&file.setting.problem()?, setting.branch, &file.pmfs)?;
    let mut warnings = [file.omissions.clone(), file.warnings, found].concat();
    warnings.extend(file.setting.assumption());
    host.warn(&warnings);
    file.omissions.extend((!evaluation.feasible).then(|| "the state is infeasible".into()));
    let objections = reading.objections(&file.omissions, 0, host);
    let holds = objections.is_empty() && evaluation.g.is_some_and(f64::is_finite);
    let result = Evaluated { read_as: file.read_as, evaluation, read: file.summary, warnings };
    Ok(Reply { holds, ..result.into() })
}
