//! From samples to results, their errors, and whether they can be trusted.

pub(super) mod agreement;
pub(super) mod estimate;
pub(super) mod expansion;
mod mixture;
pub(super) mod observables;
pub(super) mod resamples;
pub(super) mod reweighting;
