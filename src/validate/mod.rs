//! The paper, other implementations and the approximations, each held against a reference.

pub(crate) mod cause;
pub(crate) mod check;
#[cfg(feature = "cli")]
pub(crate) mod compare;
pub(crate) mod conformance;
#[cfg(feature = "cli")]
pub(crate) mod counts;
pub(crate) mod diagnosis;
#[cfg(feature = "cli")]
pub(crate) mod reproduce;
pub(crate) mod testing;
pub(crate) mod trial;

pub use cause::{Cause, CauseKind};
pub use check::Check;
pub use conformance::{JudgedRow, Judgement, StageCount, Verdict};
pub use testing::{Failure, Test, TestOutcome, TestedProblem};
pub use trial::answer::Answer;
pub use trial::question::Question;
