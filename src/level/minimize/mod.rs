//! What the levels' solvers share.

pub(crate) mod basis;
#[cfg(feature = "thermo")]
pub(crate) mod damped;
pub(crate) mod newton;
