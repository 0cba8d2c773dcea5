//! `evaluate`: the constraints, the entropies and g at a user's PMFs.

use super::options::input::{Input, Reading};
use super::options::problem::ProblemChoice;
use super::{Host, Response};
use crate::Result;
use crate::thermo::record::Record;
use crate::validate::conformance::evaluate::evaluate;
use crate::validate::conformance::pmf_file;

pub(crate) struct Request {
    pub file: Input,
    pub reading: Reading,
    pub problem: ProblemChoice,
}

pub(crate) struct Evaluated {
    pub values: Record,
    /// How the file was understood.
    pub read: String,
    warnings: Vec<String>,
    /// What a strict reading fails on.
    objections: Vec<String>,
}

impl Response for Evaluated {
    fn holds(&self) -> bool {
        self.objections.is_empty() && !self.values["g"].is_null()
    }

    fn into_record(mut self) -> Record {
        self.values.insert("read".into(), self.read.into());
        self.values.insert("warnings".into(), self.warnings.into());
        self.values
    }
}

pub(crate) fn run(
    Request { file, reading, problem }: &Request,
    host: &dyn Host,
) -> Result<Evaluated> {
    let (setting, source) = (problem.single()?, reading.open(file)?);
    let mut file = pmf_file::read(&source, &reading.overrides()?, &setting)?;
    let (mut values, found) = evaluate(&file.setting.problem()?, setting.branch, &file.pmfs)?;
    values.shift_insert(0, "read_as".into(), file.read_as.into());
    let mut warnings = [file.omissions.clone(), file.warnings, found].concat();
    warnings.extend(file.setting.assumption());
    host.warn(&warnings);
    file.omissions.extend((values["feasible"] == false).then(|| "the state is infeasible".into()));
    let objections = reading.objections(&file.omissions, 0, host);
    Ok(Evaluated { values, read: file.summary, warnings, objections })
}
