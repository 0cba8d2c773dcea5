//! Judging other implementations: their tables, their PMFs, and their answers to a staged suite.

pub(crate) mod answers;
mod causes;
mod digits;
#[cfg(feature = "cli")]
pub(crate) mod evaluate;
mod explanation;
#[cfg(fuzzing)]
pub mod fuzzing;
pub(crate) mod gases;
mod judge;
pub(crate) mod judgement;
#[cfg(feature = "cli")]
pub(crate) mod pmf_file;
#[cfg(feature = "cli")]
pub(crate) mod proofs;
mod reference;
#[cfg(feature = "cli")]
pub(crate) mod refutation;
mod stage_cause;
pub(crate) mod suite;
pub(crate) mod table;

pub(crate) use judgement::{Criteria, Tolerance, check_tolerance};
pub use judgement::{JudgedRow, Judgement, StageCount, Verdict};
