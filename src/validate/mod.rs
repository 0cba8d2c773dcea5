//! The paper, other implementations and the approximations, each held against a reference.

pub(crate) mod compare;
pub(crate) mod conformance;
pub(crate) mod counts;
pub(crate) mod reproduce;
