//! The parts that several requests share.

pub(crate) mod destination;
mod frame;
pub(crate) mod grid;
pub(crate) mod input;
pub(crate) mod keyword;
pub(crate) mod problem;
pub(crate) mod proof;
pub(crate) mod range;
pub(crate) mod reading;
pub(crate) mod values;
