//! The paper, recomputed: its claims, our cross-checks, and the data of its figures.

pub(crate) mod accuracy;
mod claims;
mod cross_checks;
pub(crate) mod figures;
mod isotropy;
mod outside;

pub(crate) use claims::{bond_angle, paper_claims};
pub(crate) use cross_checks::cross_checks;
pub(crate) use isotropy::isotropy_checks;
pub(crate) use outside::outside_checks;

use crate::problem::examples::simple_problem;
use crate::{Problem, Result};
use itertools::Itertools;
use std::fmt::Display;

/// A statement, the value that its source gives, and ours.
#[derive(serde::Serialize)]
pub(crate) struct Claim {
    pub claim: String,
    pub paper: String,
    pub computed: String,
    pub holds: bool,
}

impl Claim {
    fn equal(claim: impl Into<String>, paper: impl ToString, computed: impl ToString) -> Self {
        let (paper, computed) = (paper.to_string(), computed.to_string());
        Self { claim: claim.into(), holds: paper == computed, paper, computed }
    }

    fn list(claim: &str, paper: &str, ours: impl IntoIterator<Item = impl Display>) -> Self {
        Self::equal(claim, paper, listed(ours))
    }

    fn holds(claim: &str, holds: bool) -> Self {
        Self::equal(claim, true, holds)
    }

    fn judged(claim: &str, paper: &str, computed: String, holds: bool) -> Self {
        Self { claim: claim.into(), paper: paper.into(), computed, holds }
    }

    /// An identity, by the size of its error.
    fn identity(claim: &str, error: f64, tolerance: f64) -> Self {
        let error = error.abs();
        Self::judged(claim, "equal", format!("differ by {error:.0e}"), error <= tolerance)
    }
}

fn listed(values: impl IntoIterator<Item = impl Display>) -> String {
    values.into_iter().join(", ")
}

/// The energies of the worked example, in kT: on each Si-O-M, and on each contact.
pub(crate) const EXAMPLE_ENERGIES: [&str; 2] = ["-3", "0.6"];
pub(crate) const EXAMPLE_K: &str = "1e-4";

fn example(x: &str) -> Result<Problem> {
    simple_problem([EXAMPLE_ENERGIES[0], EXAMPLE_ENERGIES[1], x, EXAMPLE_K])
}
