//! The paper, recomputed: its claims, our cross-checks, and the data of its figures.

pub(crate) mod accuracy;
mod claims;
mod cross_checks;
pub(crate) mod figures;
mod isotropy;

pub(crate) use claims::{bond_angle, paper_claims};
pub(crate) use cross_checks::cross_checks;
pub(crate) use isotropy::isotropy_checks;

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

    fn judged(claim: &str, paper: &str, computed: String, holds: bool) -> Self {
        Self { claim: claim.into(), paper: paper.into(), computed, holds }
    }

    /// An identity, by the size of its error.
    fn identity(claim: &str, error: f64, tolerance: f64) -> Self {
        Self::judged(
            claim,
            "equal",
            format!("differ by {:.0e}", error.abs()),
            error.abs() <= tolerance,
        )
    }
}

fn listed<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(", ")
}

/// The energies of the worked example, in kT: on each Si-O-M, and on each contact.
pub(crate) const EXAMPLE_ENERGIES: [&str; 2] = ["-3", "0.6"];
pub(crate) const EXAMPLE_K: &str = "1e-4";

fn example(model: &crate::Model, x: &str) -> crate::Result<crate::Problem> {
    let energies =
        crate::problem::silicate::simple_energies(model, EXAMPLE_ENERGIES[0], EXAMPLE_ENERGIES[1])?;
    crate::problem::silicate::silicate_problem(&energies, x, EXAMPLE_K)
}
