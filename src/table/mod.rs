//! A user's table, from its bytes to its meaning.

pub(crate) mod columns;
pub(crate) mod read;
