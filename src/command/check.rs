//! `check`: a table of results, or answers to the suite, against ours.

use super::options::destination::Destination;
use super::options::input::{Input, Reading, paths};
use super::options::problem::ProblemChoice;
use super::{Host, Response};
use crate::Result;
use crate::base::option::K_OPTION;
use crate::report::junit;
use crate::thermo::record::{Record, fields};
use crate::validate::conformance::{self, Judgement, Tolerance};
use std::path::PathBuf;

pub(crate) struct Request {
    pub table: Input,
    pub reading: Reading,
    pub problem: ProblemChoice,
    pub tolerance: Tolerance,
    pub junit: Option<PathBuf>,
}

pub(crate) struct Checked {
    pub judgement: Judgement,
    /// What a strict reading fails on.
    objections: Vec<String>,
}

impl Response for Checked {
    fn holds(&self) -> bool {
        self.judgement.failed == 0 && self.objections.is_empty()
    }

    fn into_record(self) -> Record {
        fields(self.judgement)
    }
}

pub(crate) fn run(
    Request { table, reading, problem, tolerance, junit }: &Request,
    host: &dyn Host,
) -> Result<Checked> {
    let source = reading.open(table)?;
    let junit = Destination::optional(
        junit.as_ref(),
        "xml",
        &[problem.paths(), paths([table])].concat(),
        host,
    )?;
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
    if let Some(junit) = junit {
        junit.write(&junit::xml(&judgement, &source.name, &objections))?;
    }
    Ok(Checked { judgement, objections })
}
