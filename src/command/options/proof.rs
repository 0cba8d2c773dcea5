//! The option that leaves out the proofs.

use crate::Branch;
use crate::Problem;
use crate::proof::proved::why_none_is_sought;

#[derive(Default, clap::Args, serde::Deserialize)]
#[serde(default)]
pub(crate) struct ProofOptions {
    /// Give the search's minimum without proving it, which is several times as fast
    #[arg(long)]
    pub no_proof: bool,
}

impl ProofOptions {
    pub fn applied(&self, problem: Problem) -> Problem {
        problem.with_proof(!self.no_proof)
    }
}

/// For a state that has no proof.
pub(crate) fn why_unproved(problem: &Problem, branch: Branch) -> &'static str {
    why_none_is_sought(problem, branch)
        .unwrap_or("none was found within the budget; `certify` searches longer")
}
