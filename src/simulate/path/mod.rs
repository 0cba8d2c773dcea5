//! The way from the empty lattice to the wanted state, and the replica exchange along it.

pub(super) mod effort;
pub(super) mod goal;
pub(super) mod kind;
pub(super) mod ladder;
pub(super) mod phase;
pub(super) mod plan;
pub(super) mod search;
pub(super) mod starts;
