//! Judging other implementations: their tables, their PMFs, and their answers to a staged suite.

pub(crate) mod answers;
mod causes;
mod digits;
#[cfg(feature = "cli")]
pub(crate) mod evaluate;
#[cfg(fuzzing)]
pub mod fuzzing;
mod judge;
mod judgement;
#[cfg(feature = "cli")]
pub(crate) mod pmf_file;
#[cfg(feature = "cli")]
pub(crate) mod proofs;
mod reference;
pub(crate) mod suite;
pub(crate) mod table;

pub(crate) use judgement::{Criteria, Tolerance, check_tolerance};
pub use judgement::{JudgedRow, Judgement, StageCount, Verdict};

use crate::Result;
use crate::problem::setting::Setting;
use crate::table::columns::Overrides;
use crate::table::read::Source;

/// Judges a table of results, or answers to the suite, whichever the file holds.
pub(crate) fn check(
    source: &Source,
    overrides: &Overrides,
    flags: &Setting,
    criteria: &Criteria,
) -> Result<Judgement> {
    criteria.tolerance.check()?;
    match answers::read(source, overrides)? {
        Some(answers) => answers::check(answers, criteria).map_err(|error| error.at(&source.name)),
        None => table::check(source, overrides, flags, criteria),
    }
}
