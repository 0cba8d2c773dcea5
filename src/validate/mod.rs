//! The paper, other implementations and the approximations, each held against a reference.

mod check;
pub(crate) mod compare;
pub(crate) mod conformance;
pub(crate) mod counts;
pub(crate) mod reproduce;

pub use check::Check;
pub use conformance::{JudgedRow, Judgement, StageCount, Verdict};
