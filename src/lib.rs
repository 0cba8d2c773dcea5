//! The face-to-diagonal reduction of the Kramers-Wannier approximation, for particles on a cubic
//! lattice with nearest neighbour exclusion, and its application to silicate melts.
//!
//! Solve a problem, prove its minimum, save the proof, and verify the file:
//!
//! ```
//! use nnecvm::{Problem, certificate::Certificate};
//!
//! let problem = Problem::silicate().energies_file("examples/melt.toml").x(0.6).k(1e-4).build()?;
//! let state = problem.solve()?;
//! # let folder = tempfile::tempdir().unwrap();
//! # std::env::set_current_dir(&folder).unwrap();
//! problem.certify()?.save("proof.json")?;
//! let proof = Certificate::read("proof.json".as_ref())?.verify()?;
//! assert!(proof.lower.to_f64() <= state.g && state.g <= proof.upper.to_f64());
//! # Ok::<(), nnecvm::Error>(())
//! ```
//!
//! [`ProblemBuilder`] has the other parts of a problem, and [`validate::Check`] judges your own results.
//!
//! With `default-features = false`, the crate solves and proves, and does nothing else.
//!
//! | Feature | Adds |
//! |---|---|
//! | `thermo` | [`thermo`]: a melt's density, activities and stability |
//! | `simulate` | [`simulate`]: Monte Carlo of the lattice model |
//! | `fit` | [`fit`]: energies from measurements |
//! | `validate` | [`validate`]: judging your own results |
//! | `cli`, the default | all of these, and the command |
//!
//! Equation numbers are those of I. G. Vladimirov, *Face-to-diagonal reduction of Kramers-Wannier
//! approximation for cubic lattice particle systems with nearest neighbour exclusion*.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The unit tests share their random problems with the others, which name the crate so.
#[cfg(test)]
extern crate self as nnecvm;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/common/random.rs"]
mod random;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

// Each module imports only from those before it.
mod base;

pub mod model;

mod problem;

mod level;
#[cfg(feature = "simulate")]
pub mod simulate;

mod proof;

#[cfg(feature = "thermo")]
pub mod thermo;

#[cfg(feature = "tables")]
mod table;

#[cfg(feature = "fit")]
pub mod fit;
#[cfg(feature = "validate")]
pub mod validate;

#[cfg(feature = "validate")]
mod report;

#[cfg(feature = "cli")]
mod command;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use base::caveat::Caveat;
pub use base::error::{Error, Result};
pub use base::limits;
pub use base::message::Message;
pub use base::number::Exact;
pub use base::option::{OptionName, Spelling};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::call;
pub use model::Model;
pub use model::lattice::Symmetry;
pub use problem::approximation::{Approximation, Branch};
pub use problem::builder::ProblemBuilder;
pub use problem::energy::Energies;
pub use problem::{Composition, Conditions, Problem, functional};
pub use proof::proved::solve;
pub use proof::{check as certificate, exact, search as certify};
#[cfg(fuzzing)]
pub use validate::conformance::fuzzing;

/// The version of this crate, which every result of the command states.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The local minima of a problem. `docs/solver.md` explains the search.
pub mod solve {
    pub use crate::level::solve::{
        Bounds, Multipliers, Order, PaperOutcome, PaperRun, Phase, Pmfs, Residuals, Solution,
        State, solve_as_in_paper,
    };
    pub use crate::proof::proved::{solve, sweep};
}

/// Any number of correct digits, with MPFR.
pub mod precise {
    pub use crate::level::precise::{Evidence, PreciseMinimum, minimum};
    pub use crate::proof::decic::{PreciseDecic, decic, decic_from_factor};
}
