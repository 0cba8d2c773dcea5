//! Kikuchi's cube approximation, reduced to tetrahedra. See `docs/levels.md#the-cube-level`.

mod descent;
mod entropy;
mod functional;
mod newton;
mod point;
mod refine;
#[cfg(feature = "thermo")]
mod response;
mod search;
mod solver;
mod start;
mod support;
#[cfg(test)]
pub(crate) mod unreduced;

pub(crate) use search::CubeMinimum;
pub(crate) use solver::minima;
