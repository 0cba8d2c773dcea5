//! What every level returns.

mod ability;
mod minimum;
mod solution;
mod stationary;

pub use crate::problem::approximation::{Branch, Order};
pub(crate) use ability::Ability;
pub use minimum::Residuals;
pub(crate) use minimum::{Change, Minimum, Refiner, Response, Sensitivity, Summary};
pub use solution::Solution;
pub(crate) use stationary::CLOSE_PACKED;
pub use stationary::{Phase, State};
