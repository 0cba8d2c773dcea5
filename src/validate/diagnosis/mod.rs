//! The cause of a solver's failures. `docs/testing.md` explains the method.

pub(crate) mod decic;
mod evidence;
pub(crate) mod formula;
mod hypothesis;
mod known;
mod normalization;
mod of_classes;
mod of_conditions;
mod of_energies;
mod patterns;
mod replay;
mod search;
pub(crate) mod weights;

pub(crate) use patterns::MOST_BLAMED;
pub(crate) use search::diagnose;
