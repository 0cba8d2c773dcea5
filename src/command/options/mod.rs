//! The parts that several requests share.

pub(crate) mod destination;
pub(crate) mod grid;
pub(crate) mod input;
pub(crate) mod keywords;
pub(crate) mod problem;
pub(crate) mod values;
