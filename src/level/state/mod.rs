//! What every level returns.

mod bounds;
mod level_minimum;
mod minimum;
mod potentials;
#[cfg(feature = "thermo")]
mod response;
mod solution;
mod stationary;

pub use crate::problem::approximation::Order;
pub use bounds::Bounds;
pub(crate) use level_minimum::LevelMinimum;
pub use minimum::Residuals;
pub(crate) use minimum::{Minimum, Refiner, Summary};
#[cfg(feature = "thermo")]
pub(crate) use response::{Change, Response, Sensitivity};
pub use solution::Solution;
pub(crate) use stationary::CLOSE_PACKED;
pub use stationary::{Phase, State};
