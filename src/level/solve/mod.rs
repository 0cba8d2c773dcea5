//! The fast path: all local minima in `f64`. `docs/solver.md` explains the method.

mod choice;
#[cfg(test)]
mod identities;
mod sweep;

pub use super::face::{Multipliers, PaperOutcome, PaperRun};
pub use super::general::Pmfs;
pub use super::state::{Branch, Order, Phase, Residuals, Solution, State};
pub(crate) use choice::{follow, solve_with};
pub use choice::{solve, solve_as_in_paper};
pub use sweep::sweep;
pub(crate) use sweep::sweep_with;
