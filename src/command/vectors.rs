//! `vectors`: the conformance suite.

use super::options::destination::{make_folder, write_in};
use super::options::keyword;
use super::{Host, Reply};
use crate::base::error::require;
use crate::base::record::Named;
use crate::report::result::{csv, pretty};
use crate::report::text::row;
use crate::validate::conformance::proofs::prove;
use crate::validate::conformance::suite::{Case, FORMAT, SCHEMA, STAGES, Stage};
use crate::{Approximation, Model, Result};
use serde::Serialize;
use std::path::PathBuf;

const MODEL: &str = "silicate";

/// Write the conformance suite
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm vectors --out suite")]
#[serde(default)]
pub(crate) struct Request {
    /// The folder for vectors.json, vectors.schema.json and vectors.csv
    #[arg(long, value_name = "DIR", required = true)]
    #[serde(deserialize_with = "keyword::path")]
    out: Option<PathBuf>,

    /// Only the stages that test this approximation [default: all]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    approximation: Option<Approximation>,

    /// Also prove every digit of the stages `minima` and `lower-symmetry`, and write the proofs
    #[arg(long)]
    certificates: bool,
}

#[derive(Serialize)]
pub(crate) struct Written {
    format: u32,
    folder: Option<String>,
    /// How many, by stage.
    cases: Named<usize>,
    /// The files, within the folder.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    certificates: Vec<String>,
    #[serde(skip)]
    pub suite: Suite,
}

/// The content of the JSON file.
#[derive(Serialize)]
pub(crate) struct Suite {
    format: u32,
    model: &'static str,
    stages: Vec<StageCases>,
}

#[derive(Serialize)]
struct StageCases {
    stage: &'static str,
    about: &'static str,
    cases: Vec<Case>,
}

impl Suite {
    fn csv(&self) -> String {
        let mut rows = vec![row!["format", "stage", "key", "quantity", "value", "established"]];
        for StageCases { stage, cases, .. } in &self.stages {
            for Case { key, quantity, value, established } in cases {
                rows.push(row![FORMAT, stage, key, quantity, value, established]);
            }
        }
        csv(rows)
    }
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Written>> {
    let Request { out, approximation, certificates } = request;
    let is_wanted = |stage: &&Stage| approximation.is_none_or(|only| only == stage.approximation());
    let wanted = Vec::from_iter(STAGES.iter().filter(is_wanted));
    require!(!wanted.is_empty(), "the suite has no stage for that approximation");
    require!(out.is_some() || !certificates, "certificates need a folder to be written to");
    if let Some(folder) = out {
        make_folder(folder)?;
    }
    let mut proofs = Vec::new();
    let (model, mut stages) = (Model::built_in(MODEL)?, Vec::new());
    for stage in wanted {
        let mut cases = (stage.cases)(&model)?;
        if let Some(folder) = out.as_ref().filter(|_| *certificates) {
            for ((key, problem), number) in stage.minimized()?.iter().zip(1..) {
                let file = format!("{}-{number}.json", stage.name);
                let of_problem = cases.iter_mut().filter(|case| case.key == *key).collect();
                if let Some(certificate) = prove(problem, of_problem, &file)? {
                    write_in(folder, &file, &certificate.to_json(), host)?;
                    proofs.push(file);
                }
            }
        }
        stages.push(StageCases { stage: stage.name, about: stage.about, cases });
    }
    let cases = stages.iter().map(|stage| (stage.stage.into(), stage.cases.len())).collect();
    let suite = Suite { format: FORMAT, model: MODEL, stages };
    if let Some(folder) = out {
        write_in(folder, "vectors.json", &pretty(&suite), host)?;
        write_in(folder, "vectors.schema.json", SCHEMA, host)?;
        write_in(folder, "vectors.csv", &suite.csv(), host)?;
    }
    let folder = out.as_ref().map(|path| path.display().to_string());
    Ok(Written { format: FORMAT, folder, cases, certificates: proofs, suite }.into())
}
