//! What every level returns.

mod minimum;
mod solution;
mod stationary;

pub use minimum::Residuals;
pub(crate) use minimum::{Change, Minimum, Refiner, Response, Sensitivity, Summary};
pub use solution::{Branch, Solution};
pub use stationary::{Phase, State};
