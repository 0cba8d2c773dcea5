//! Exact identities, the trusted checker of certificates, and the search that writes them.
//! The first two use no solver.

mod account;
pub mod check;
pub(crate) mod decic;
pub mod exact;
pub(crate) mod proved;
pub mod search;
