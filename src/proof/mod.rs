//! Exact identities, the trusted checker of certificates, and the search that writes them.
//! The first two use no solver.

pub mod check;
pub(crate) mod decic;
pub mod exact;
pub mod search;
