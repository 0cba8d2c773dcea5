//! What the levels' solvers share.

pub(crate) mod basis;
pub(crate) mod newton;
