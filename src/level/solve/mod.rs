//! The fast path: all local minima in `f64`. `docs/solver.md` explains the method.

mod choice;
#[cfg(test)]
mod identities;
mod sweep;

pub use super::face::{Multipliers, PaperOutcome, PaperRun};
pub use super::general::Pmfs;
pub use super::state::{Order, Phase, Residuals, Solution, State};
#[cfg(feature = "fit")]
pub(crate) use choice::follow;
#[cfg(feature = "thermo")]
pub(crate) use choice::solve_with;
pub use choice::{solve, solve_as_in_paper};
pub use sweep::sweep;
#[cfg(feature = "thermo")]
pub(crate) use sweep::sweep_with;
