//! `evaluate`: the constraints, the entropies and g at a user's PMFs.

use super::options::input::{Input, Reading};
use super::options::problem::ProblemChoice;
use super::{Host, Reply};
use crate::Result;
use crate::validate::conformance::evaluate::{Evaluation, evaluate};
use crate::validate::conformance::pmf_file;

pub(crate) struct Request {
    pub file: Input,
    pub reading: Reading,
    pub problem: ProblemChoice,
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

pub(crate) fn run(
    Request { file, reading, problem }: &Request,
    host: &dyn Host,
) -> Result<Reply<Evaluated>> {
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
