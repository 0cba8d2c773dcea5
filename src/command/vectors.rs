//! `vectors`: the conformance suite.

use super::options::destination::{make_folder, write_in};
use super::{Host, Response};
use crate::base::error::require;
use crate::report::text::{csv, pretty};
use crate::thermo::record::{Record, fields};
use crate::validate::conformance::suite::{Case, FORMAT, SCHEMA, STAGES, Stage};
use crate::{Approximation, Model, Result};
use serde_json::{Value, json};
use std::path::PathBuf;

const MODEL: &str = "silicate";

pub(crate) struct Request {
    /// A folder.
    pub out: Option<PathBuf>,
    pub approximation: Option<Approximation>,
}

pub(crate) struct Suite {
    stages: Vec<(&'static Stage, Vec<Case>)>,
    folder: Option<PathBuf>,
}

impl Suite {
    /// The content of its JSON file.
    pub fn document(&self) -> Record {
        let stage = |(stage, cases): &(&Stage, _)| json!({"stage": stage.name, "about": stage.about, "cases": cases});
        fields(
            json!({"format": FORMAT, "model": MODEL, "stages": self.stages.iter().map(stage).collect::<Value>()}),
        )
    }

    fn csv(&self) -> String {
        let row = |stage: &Stage, case: &Case| {
            [
                &FORMAT.to_string(),
                stage.name,
                &case.key,
                case.quantity,
                &case.value,
                case.established,
            ]
            .map(String::from)
            .into()
        };
        let rows =
            self.stages.iter().flat_map(|(stage, cases)| cases.iter().map(|case| row(stage, case)));
        let header =
            ["format", "stage", "key", "quantity", "value", "established"].map(String::from).into();
        csv(std::iter::once(header).chain(rows))
    }
}

impl Response for Suite {
    fn into_record(self) -> Record {
        let counts: Value =
            self.stages.iter().map(|(stage, cases)| (stage.name, cases.len())).collect();
        let folder = self.folder.map(|own| own.display().to_string());
        fields(json!({"format": FORMAT, "folder": folder, "cases": counts}))
    }
}

pub(crate) fn run(Request { out, approximation }: &Request, host: &dyn Host) -> Result<Suite> {
    let wanted = || {
        STAGES.iter().filter(|stage| approximation.is_none_or(|own| own == stage.approximation()))
    };
    require!(wanted().next().is_some(), "the suite has no stage for that approximation");
    out.as_deref().map(make_folder).transpose()?;
    let model = Model::built_in(MODEL)?;
    let stages = wanted().map(|stage| Ok((stage, stage.cases(&model)?))).collect::<Result<_>>()?;
    let suite = Suite { stages, folder: out.clone() };
    if let Some(folder) = out {
        write_in(folder, "vectors.json", &pretty(&suite.document()), host)?;
        write_in(folder, "vectors.schema.json", SCHEMA, host)?;
        write_in(folder, "vectors.csv", &suite.csv(), host)?;
    }
    Ok(suite)
}
