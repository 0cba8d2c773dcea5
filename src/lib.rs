//! The face-to-diagonal reduction of the Kramers-Wannier approximation, for particles on a cubic
//! lattice with nearest neighbour exclusion, and its application to silicate melts.
//!
//! ```
//! use nnecvm::{Composition, Conditions, Energies, Model, Problem, certify, solve};
//!
//! let model = Model::built_in("silicate")?;
//! let energies = Energies::parse(&model, "unit = 'kT'\n[contact]\nall = 0.6", "example")?;
//! let silica = Composition::silica_fraction(&"1".parse()?)?;
//! let problem = Problem::new(&energies, silica, Conditions::Reduced("1e-4".parse()?))?;
//! let g = solve(&problem)?.lowest().g;
//! let proof = certify::certify(&problem, &Default::default(), |_| {})?.proof;
//! assert!(proof.lower.to_f64() <= g && g <= proof.upper.to_f64());
//! assert_eq!(format!("{g:.6}"), "6.178801");
//! # Ok::<(), nnecvm::Error>(())
//! ```
//!
//! Equation numbers are those of I. G. Vladimirov, *Face-to-diagonal reduction of Kramers-Wannier
//! approximation for cubic lattice particle systems with nearest neighbour exclusion*.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Much of the crate serves the commands alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The unit tests share their random problems with the others, which name the crate so.
#[cfg(test)]
extern crate self as nnecvm;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/common/random.rs"]
mod random;

// Each module imports only from those before it.
mod base;

pub mod model;

mod problem;

mod level;
pub mod simulate;

mod proof;

pub mod thermo;

mod table;

pub mod fit;
mod validate;

#[cfg(feature = "cli")]
mod report;

#[cfg(feature = "cli")]
mod command;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use base::caveat::Caveat;
pub use base::error::{Error, Result};
pub use base::limits;
pub use base::number::Exact;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::call;
pub use level::solve::{self, Branch, solve};
pub use model::Model;
pub use model::lattice::Symmetry;
pub use problem::approximation::Approximation;
pub use problem::energy::Energies;
pub use problem::{Composition, Conditions, Problem, functional};
pub use proof::{check as certificate, exact, search as certify};
#[cfg(fuzzing)]
pub use validate::conformance::fuzzing;

/// The cubic lattice and its symmetry groups.
pub mod lattice {
    pub use crate::model::lattice::*;
}

/// Any number of correct digits, with MPFR.
pub mod precise {
    pub use crate::level::precise::{Evidence, PreciseMinimum, minimum};
    pub use crate::proof::decic::{PreciseDecic, decic, decic_from_factor};
}
