//! The paper, other implementations and the approximations, each held against a reference.

mod check;
#[cfg(feature = "cli")]
pub(crate) mod compare;
pub(crate) mod conformance;
#[cfg(feature = "cli")]
pub(crate) mod counts;
#[cfg(feature = "cli")]
pub(crate) mod reproduce;

pub use check::Check;
pub use conformance::{JudgedRow, Judgement, StageCount, Verdict};
