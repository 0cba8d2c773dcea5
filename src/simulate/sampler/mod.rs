//! The lattice, its configurations, and the moves between them.

pub(super) mod activities;
pub(super) mod bounds;
pub(super) mod cluster;
#[cfg(test)]
mod enumeration;
pub(super) mod molecules;
pub(super) mod moments;
pub(super) mod moves;
pub(super) mod replica;
pub(super) mod rules;
pub(super) mod snapshot;
pub(super) mod system;
pub(super) mod torus;
