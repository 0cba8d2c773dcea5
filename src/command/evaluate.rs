//! `evaluate`: the constraints, the entropies and g at a user's PMFs.

use super::options::input::Input;
use super::options::keyword;
use super::options::problem::{ProblemOptions, required};
use super::options::reading::TableOptions;
use super::options::values::AllowedError;
use super::{Host, Notice, Reply};
use crate::Result;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::validate::conformance::evaluate::{Evaluation, FEASIBLE, evaluate};
use crate::validate::conformance::pmf_file;
use clap::ValueHint::FilePath;

/// Evaluate the constraints, the entropies and g at your own PMFs
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm evaluate pmfs.csv --model hard-core --k 0.5")]
#[serde(default)]
pub(crate) struct Request {
    /// The PMFs: a list, matrices, or the JSON of `solve`
    #[arg(required = true, value_name = "FILE", value_hint = FilePath)]
    file: Option<Input>,

    /// The largest residual of a feasible state [default: 1e-9]
    #[arg(long, value_name = "ERROR")]
    #[serde(deserialize_with = "keyword::value")]
    abs_tol: Option<AllowedError>,

    #[command(flatten)]
    #[serde(flatten)]
    reading: TableOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: ProblemOptions,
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
    let Request { file, reading, problem, abs_tol } = request;
    let allowed = abs_tol.map_or(FEASIBLE, |AllowedError(error)| error);
    let (flags, source) = (problem.single()?, reading.open(required(file, OptionName::File)?)?);
    let file = pmf_file::read(&source, &reading.overrides(), &flags)?;
    let (evaluation, found) =
        evaluate(&file.setting.problem()?, file.setting.branch, &file.pmfs, allowed)?;
    let mut warnings = [file.warnings, found].concat();
    warnings.extend(file.setting.assumption());
    host.warn_of_all(&warnings);
    for unchecked in &file.unchecked {
        host.tell(Notice::Error, message!(unchecked, "; ", OptionName::Ignore, " excuses that"));
    }
    let is_sound = evaluation.feasible && evaluation.g.is_some_and(f64::is_finite);
    let holds = reading.objections(host).is_empty() && file.unchecked.is_empty() && is_sound;
    warnings.extend(file.unchecked);
    let warnings = host.worded(&warnings);
    let result = Evaluated { read_as: file.read_as, evaluation, read: file.summary, warnings };
    Ok(Reply { holds, ..result.into() })
}
