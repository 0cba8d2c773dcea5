//! Testing a user's solver on problems that we choose.

mod answer_table;
pub(crate) mod answered;
pub(crate) mod examination;
mod fixed;
mod inputs;
mod outcome;
mod problems;
#[cfg(feature = "cli")]
pub(crate) mod process;
#[cfg(feature = "cli")]
pub(crate) mod program;
mod shrink;
mod states;
mod test;

pub use outcome::{Failure, TestOutcome, TestedProblem};
pub use test::Test;
