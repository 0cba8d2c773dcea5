//! What the levels' solvers share.

pub(crate) mod basis;
pub(crate) mod damped;
pub(crate) mod newton;
