//! The readers of `check` and `evaluate`, for the harnesses in `fuzz/`. Only those builds have it.

use super::{Criteria, answers, evaluate, pmf_file};
use crate::problem::setting::Setting;
use crate::table::columns::Overrides;
use crate::table::read::Source;
use crate::{Energies, Model, Result};
use std::path::Path;

fn flags(model: &str) -> Result<Setting> {
    Setting::new(Energies::zero(&Model::built_in(model)?), Default::default())
}

/// Reads answers to the suite, or else checks a table about the quickly solved hard-core gas.
pub fn results(path: &Path) -> Result<()> {
    let (source, overrides) = (Source::read(path, None)?, Overrides::default());
    if answers::read(&source, &overrides)?.is_some() {
        return Ok(());
    }
    crate::validate::check::check(&source, &overrides, &flags("hard-core")?, &Criteria::default())
        .map(drop)
}

/// Reads and evaluates PMFs of the hard-core gas.
pub fn pmfs(path: &Path) -> Result<()> {
    let file =
        pmf_file::read(&Source::read(path, None)?, &Overrides::default(), &flags("hard-core")?)?;
    evaluate::evaluate(&file.setting.problem()?, Default::default(), &file.pmfs, evaluate::FEASIBLE)
        .map(drop)
}
