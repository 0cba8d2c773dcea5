//! The fast path: all local minima in `f64`. `docs/solver.md` explains the method.

mod choice;
#[cfg(test)]
mod identities;
mod pressure;
mod sweep;

pub use super::face::{Multipliers, PaperOutcome, PaperRun};
pub use super::general::Pmfs;
pub use super::state::{Bounds, Order, Phase, Residuals, Solution, State};
#[cfg(feature = "fit")]
pub(crate) use choice::follow;
pub(crate) use choice::solve;
pub use choice::solve_as_in_paper;
#[cfg(feature = "thermo")]
pub(crate) use choice::solve_with;
pub(crate) use sweep::sweep_with;
