//! The paper's face level with a symmetry, and the edge level, which is a special case of it.

pub(crate) mod block;
pub(crate) mod descent;
mod elimination;
mod group;
pub(crate) mod minimum;
pub(crate) mod newton;
mod paper;
pub(crate) mod penalty;
pub(crate) mod point;
pub(crate) mod refine;
#[cfg(feature = "thermo")]
mod response;
pub(crate) mod restoration;
pub(crate) mod search;
mod solver;
pub(crate) mod starts;
pub(crate) mod support;
pub(crate) mod terms;
pub(crate) mod tetrahedron;
mod trust;

pub use minimum::Multipliers;
pub(crate) use paper::compare_paper_scheme;
pub use paper::{PaperOutcome, PaperRun};
pub(crate) use solver::{close_packing_remarks, follow, minima};
