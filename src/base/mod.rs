//! Errors, limits, exact numbers, units, linear systems and text.

pub(crate) mod arithmetic;
pub(crate) mod caveat;
pub(crate) mod cholesky;
pub(crate) mod document;
pub(crate) mod error;
mod foreign_numbers;
pub(crate) mod interrupt;
pub mod limits;
pub(crate) mod linear;
pub(crate) mod message;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod option;
#[cfg(feature = "tables")]
pub(crate) mod record;
pub(crate) mod text;
pub(crate) mod units;
