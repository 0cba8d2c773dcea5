//! `check`: a table of results, or answers to the suite, against ours.

use super::options::destination::{Files, make_folder};
use super::options::input::{self, Input, Precision};
use super::options::keyword;
use super::options::problem::{EnsembleOptions, required};
use super::options::proof::ProofOptions;
use super::options::reading::TableOptions;
use super::options::values::AllowedError;
use super::{Host, Reply};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::report::junit;
use crate::validate::check::check;
use crate::validate::conformance::refutation::refutation;
use crate::validate::conformance::{Criteria, Judgement, Tolerance};
use crate::{Error, Result};
use clap::ValueHint::FilePath;
use std::io::Read;
use std::path::{Path, PathBuf};

/// For values that a function has just returned, unless the user gives a tolerance.
const TOLERANCE_OF_COMPUTED: f64 = 1e-8;

/// Judge a table of your results, or your answers to the conformance suite
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm check results.csv --k 1e-4 --junit report.xml")]
#[serde(default)]
pub(crate) struct Request {
    /// A table of results, or answers to the conformance suite
    #[arg(required = true, value_name = "TABLE", value_hint = FilePath)]
    table: Option<Input>,

    /// Allow this absolute error, whatever the digits printed
    #[arg(long, value_name = "ERROR")]
    #[serde(deserialize_with = "keyword::value")]
    abs_tol: Option<AllowedError>,

    /// Allow this relative error; the two add up
    #[arg(long, value_name = "ERROR")]
    #[serde(deserialize_with = "keyword::value")]
    rel_tol: Option<AllowedError>,

    /// Skip an empty cell, which otherwise fails
    #[arg(long)]
    allow_empty: bool,

    /// The stages of the suite that must be answered, as in matrices,decic; or paper, or all
    /// [default: paper, its nine isotropic ones]
    #[arg(long, value_name = "STAGE", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::names")]
    stages: Vec<String>,

    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    #[serde(deserialize_with = "keyword::path")]
    junit: Option<PathBuf>,

    /// Write a certificate for each row that has a wrong value into this folder
    #[arg(long, value_name = "DIR")]
    #[serde(deserialize_with = "keyword::path")]
    proofs: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    proof: ProofOptions,

    #[command(flatten)]
    #[serde(flatten)]
    reading: TableOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: EnsembleOptions,
}

impl Request {
    fn criteria(&self, precision: Precision) -> Criteria {
        let tolerance = Tolerance {
            absolute: self.abs_tol.map(|AllowedError(error)| error),
            relative: self.rel_tol.map(|AllowedError(error)| error),
            usual: (precision == Precision::Computed).then_some(TOLERANCE_OF_COMPUTED),
            is_single: precision == Precision::Single,
        };
        Criteria {
            tolerance,
            allows_empty: self.allow_empty,
            skips_proofs: self.proof.no_proof,
            stages: self.stages.clone(),
        }
    }

    /// Each is named after its line, or its problem of the suite.
    fn write_proofs(&self, folder: &Path, judgement: &mut Judgement, host: &Host) -> Result<()> {
        make_folder(folder)?;
        let progress = host.progress(Some(judgement.rows.len()));
        for row in &mut judgement.rows {
            match refutation(row) {
                Some(Ok(certificate)) => {
                    let stem =
                        row.line.map_or(row.name.replace(' ', "-"), |line| format!("line-{line}"));
                    let files = Files { out: Some(folder.join(stem + ".json")), ..self.files() };
                    row.certificate = files.out_name();
                    files.checked("json", host)?.write(certificate.to_json())?;
                }
                Some(Err(Error::Interrupted)) => return Err(Error::Interrupted),
                Some(Err(error)) => host.warn(message!(
                    OptionName::Proofs,
                    " has no certificate for ",
                    &row.name,
                    ": ",
                    &error
                )),
                None => {}
            }
            progress.advance(1);
        }
        Ok(())
    }

    fn files(&self) -> Files {
        let inputs = input::paths(self.problem.inputs().chain(&self.table));
        Files { out: self.junit.clone(), inputs, ..Files::default() }
    }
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
    let Request { reading, problem, .. } = request;
    let table = required(&request.table, OptionName::Table)?;
    let criteria = &request.criteria(table.precision());
    let source = reading.open(table)?;
    let files = request.files().checked("xml", host)?;
    let setting = problem.single()?;
    let mut judgement = check(&source, &reading.overrides(), &setting, criteria)?;
    host.warn_of_all(&judgement.warnings);
    if !judgement.is_solved {
        // A table about the decic can take its K from the option.
        let mut unused = problem.given();
        unused.retain(|option| *option != OptionName::K || !judgement.stages.is_empty());
        problem.warn_unused(&unused, "this file poses its own problems", host);
    }
    if judgement.stages.is_empty() && !criteria.stages.is_empty() {
        host.warn(message!(OptionName::Stages, " has no effect: this is a table of results"));
    }
    if !judgement.stages.is_empty() && criteria.allows_empty {
        host.warn(message!(OptionName::AllowEmpty, " has no effect: a stage is answered whole"));
    }
    if let Some(folder) = &request.proofs {
        request.write_proofs(folder, &mut judgement, host)?;
    }
    judgement.spell(host.spelling());
    let objections = reading.objections(host);
    if files.file.is_some() {
        files.write(junit::xml(&judgement, &source.name, &objections))?;
    }
    Ok(Reply { holds: judgement.holds() && objections.is_empty(), ..judgement.into() })
}
