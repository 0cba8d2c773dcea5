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

// Each group imports only from itself and from the groups before it.
mod base;
pub use base::limits;
use base::{caveat, cholesky, error, input, interrupt, linear, number, units};

mod approximation;
pub mod lattice;
pub mod model;
mod oxides;

mod energy;
pub mod functional;
mod minimize;
mod problem;
mod silicate;
mod state;

pub mod certificate;
pub mod exact;
mod level;
pub mod simulate;

pub mod certify;
pub mod precise;
pub mod solve;

mod columns;
mod record;
mod rounding;
mod setting;
pub mod thermo;

mod compare;
mod conformance;
mod export;
pub mod fit;
mod reproduce;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod report;

pub use approximation::Approximation;
pub use caveat::Caveat;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::call;
#[cfg(fuzzing)]
pub use conformance::fuzzing;
pub use energy::Energies;
pub use error::{Error, Result};
pub use lattice::Symmetry;
pub use model::Model;
pub use number::Exact;
pub use problem::{Composition, Conditions, Problem};
pub use solve::{Branch, solve};
