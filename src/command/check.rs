//! `check`: a table of results, or answers to the suite, against ours.

use super::options::destination::Files;
use super::options::input::{Input, Reading};
use super::options::keywords::{Keywords, required};
use super::options::problem::ProblemChoice;
use super::options::values::parse_tolerance;
use super::{Host, Reply};
use crate::Result;
use crate::base::option::K_OPTION;
use crate::report::junit;
use crate::validate::conformance::{self, Judgement, Tolerance};

pub(crate) struct Request {
    table: Input,
    reading: Reading,
    problem: ProblemChoice,
    tolerance: Tolerance,
    files: Files,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    for (other, key) in [("atol", "abs_tol"), ("tolerance", "abs_tol"), ("rtol", "rel_tol")] {
        given.alias(other, key)?;
    }
    Ok(Request {
        table: required(given.input("table")?, "table")?,
        reading: given.reading()?,
        problem: given.problem()?,
        tolerance: Tolerance {
            absolute: given.parsed("abs_tol", parse_tolerance)?,
            relative: given.parsed("rel_tol", parse_tolerance)?,
            usual: given.parsed("usual_tol", parse_tolerance)?,
            is_single: given.switch("single_precision")?,
        },
        files: given.files(&["junit"])?,
    })
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Judgement>> {
    let Request { table, reading, problem, tolerance, files } = request;
    let source = reading.open(table)?;
    let files = files.checked("xml", host)?;
    let setting = problem.single()?;
    let judgement = conformance::check(&source, &reading.overrides()?, &setting, *tolerance)?;
    host.warn(&judgement.warnings);
    if !judgement.is_solved {
        // A table about the decic can take its K from the option.
        let mut unused = problem.given.clone();
        unused.retain(|option| *option != K_OPTION || !judgement.stages.is_empty());
        problem.warn_unused(&unused, "this file poses its own problems", host);
    }
    let objections = reading.objections(&judgement.omissions, judgement.skipped, host);
    if files.file.is_some() {
        files.write(junit::xml(&judgement, &source.name, &objections))?;
    }
    Ok(Reply { holds: judgement.failed == 0 && objections.is_empty(), ..judgement.into() })
}
