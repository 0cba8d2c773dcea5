//! The ground floor: errors, limits, exact numbers, units, linear systems and file readers.

pub(crate) mod caveat;
pub(crate) mod cholesky;
pub(crate) mod error;
pub(crate) mod input;
pub(crate) mod interrupt;
pub mod limits;
pub(crate) mod linear;
pub(crate) mod number;
pub(crate) mod units;
