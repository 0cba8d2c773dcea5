//! `check`: a table of results, or answers to the suite, against ours.

use super::options::destination::Files;
use super::options::input::{Input, Reading};
use super::options::keywords::{Keywords, required};
use super::options::problem::ProblemChoice;
use super::options::values::parse_tolerance;
use super::{Host, Reply};
use crate::Result;
use crate::base::message::message;
use crate::base::option::{ALLOW_EMPTY_OPTION, K_OPTION, STAGES_OPTION};
use crate::report::junit;
use crate::validate::conformance::{self, Criteria, Judgement, Tolerance};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) struct Request {
    table: Input,
    reading: Reading,
    problem: ProblemChoice,
    criteria: Criteria,
    files: Files,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    Ok(Request {
        table: required(given.input("table")?, "table")?,
        reading: given.reading()?,
        problem: given.problem()?,
        criteria: Criteria {
            tolerance: Tolerance {
                absolute: given.parsed("abs_tol", parse_tolerance)?,
                relative: given.parsed("rel_tol", parse_tolerance)?,
                usual: given.parsed("usual_tol", parse_tolerance)?,
                is_single: given.switch("single_precision")?,
            },
            allows_empty: given.switch("allow_empty")?,
            stages: given.list("stages")?,
        },
        files: given.files(&["junit"])?,
    })
}

/// Says in the JUnit file that there are no verdicts, so that an older report cannot pass for this
/// run's. It replaces nothing but such a report, and none of the `inputs`.
pub fn report_unfinished(junit: &Path, cause: &str, inputs: Vec<PathBuf>) {
    const OPENING_BYTES: u64 = 1024;
    let is_report = || {
        let mut opening = Vec::new();
        std::fs::File::open(junit).ok()?.take(OPENING_BYTES).read_to_end(&mut opening).ok()?;
        Some(String::from_utf8_lossy(&opening).contains("<testsuite"))
    };
    if !junit.exists() || (junit.is_file() && is_report() == Some(true)) {
        let files = Files { out: Some(junit.into()), inputs, ..Files::default() };
        let outputs = files.checked("xml", &Host::new(&()));
        // The check itself says what is wrong with a path.
        drop(outputs.and_then(|outputs| outputs.write_unless_stream(junit::unfinished(cause))));
    }
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Judgement>> {
    let Request { table, reading, problem, criteria, files } = request;
    let source = reading.open(table)?;
    let files = files.checked("xml", host)?;
    let setting = problem.single()?;
    let mut judgement = conformance::check(&source, &reading.overrides()?, &setting, criteria)?;
    host.warn_of_all(&judgement.warnings);
    if !judgement.is_solved {
        // A table about the decic can take its K from the option.
        let mut unused = problem.given.clone();
        unused.retain(|option| *option != K_OPTION || !judgement.stages.is_empty());
        problem.warn_unused(&unused, "this file poses its own problems", host);
    }
    if judgement.stages.is_empty() && !criteria.stages.is_empty() {
        host.warn(message!(STAGES_OPTION, " has no effect: this is a table of results"));
    }
    if !judgement.stages.is_empty() && criteria.allows_empty {
        host.warn(message!(ALLOW_EMPTY_OPTION, " has no effect: a stage is answered whole"));
    }
    judgement.spell(host.spelling());
    let objections = reading.objections(host);
    if files.file.is_some() {
        files.write(junit::xml(&judgement, &source.name, &objections))?;
    }
    Ok(Reply { holds: judgement.holds() && objections.is_empty(), ..judgement.into() })
}
