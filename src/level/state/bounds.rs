//! What is proved of a state.

use crate::Exact;

/// Bounds on the least g of a problem, from a certificate that the checker has verified.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// None of the states in `holds_over` has a g below this.
    pub lower: Exact,
    /// A feasible state has a g of at most this.
    pub upper: Exact,
    /// The states that the lower bound is about.
    pub holds_over: String,
    /// From the chemical potential of one species: the greatest K of those states lies between these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<[Exact; 2]>,
}
