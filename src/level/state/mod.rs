//! What every level returns.

mod level_minimum;
mod minimum;
mod solution;
mod stationary;

pub use crate::problem::approximation::{Branch, Order};
pub(crate) use level_minimum::LevelMinimum;
pub use minimum::Residuals;
pub(crate) use minimum::{Change, Minimum, Refiner, Response, Sensitivity, Summary};
pub use solution::Solution;
pub(crate) use stationary::CLOSE_PACKED;
pub use stationary::{Phase, State};
