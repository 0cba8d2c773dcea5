//! Eq. (74) as it stands: six diagonals, all site configurations, and no symmetry.

mod anisotropy;
mod descent;
mod graph;
mod hessian;
mod newton;
mod point;
#[cfg(feature = "thermo")]
mod response;
mod search;

pub use point::Pmfs;
pub(crate) use point::Point;
pub(crate) use search::minima;
