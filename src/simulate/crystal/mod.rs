//! The search for crystals, and where a melt freezes into them.

pub(super) mod anneal;
pub(super) mod candidate;
pub(super) mod cells;
pub(super) mod freezing;
