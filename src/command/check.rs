//! `check`: a table of results, or answers to the suite, against ours.

use super::options::destination::Outputs;
use super::options::input::{Input, Reading, paths};
use super::options::problem::ProblemChoice;
use super::{Host, Reply};
use crate::Result;
use crate::base::option::K_OPTION;
use crate::report::junit;
use crate::validate::conformance::{self, Judgement, Tolerance};
use std::path::PathBuf;

pub(crate) struct Request {
    pub table: Input,
    pub reading: Reading,
    pub problem: ProblemChoice,
    pub tolerance: Tolerance,
    pub junit: Option<PathBuf>,
}

pub(crate) fn run(
    Request { table, reading, problem, tolerance, junit }: &Request,
    host: &dyn Host,
) -> Result<Reply<Judgement>> {
    let source = reading.open(table)?;
    let files = Outputs::new(junit, "xml", &[problem.paths(), paths([table])].concat(), host)?;
    let setting = problem.single()?;
    let judgement = conformance::check(&source, &reading.overrides()?, &setting, *tolerance)?;
    host.warn(&judgement.warnings);
    if !judgement.is_solved {
        let is_suite = !judgement.stages.is_empty();
        problem.warn_unused(
            |flag| is_suite || flag != K_OPTION,
            "this file poses its own problems",
            host,
        );
    }
    let objections = reading.objections(&judgement.omissions, judgement.skipped, host);
    if junit.is_some() {
        files.write(junit::xml(&judgement, &source.name, &objections))?;
    }
    Ok(Reply { holds: judgement.failed == 0 && objections.is_empty(), ..judgement.into() })
}
