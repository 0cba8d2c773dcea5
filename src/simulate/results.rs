//! What a simulation returns.

use super::statistics::observables::Observables;

/// The results of chains that agree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The means.
    pub values: Observables,
    /// They allow for autocorrelation, the integration and the search, but not for the finite size.
    pub standard_errors: Observables,
    /// How many independent samples of the number of central atoms the run is worth.
    pub effective_samples: f64,
}

/// One of the phases that compete at a state.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Whether it was reached on one sublattice, or as a crystal.
    pub ordered: bool,
    /// Whether its own chains agree. A phase that is clearly the higher is left early.
    pub equilibrated: bool,
    /// In kT per central atom, with its standard error.
    pub g: [f64; 2],
    /// The reduced pressure, with its standard error.
    pub k: [f64; 2],
    /// Whether it was reached on the sites of a crystal.
    pub crystal: bool,
    /// Its SiO2 mole fraction, or NaN. Where a crystal competes, each phase has its own.
    pub x: f64,
    /// The part of the central atoms that it holds.
    pub share: f64,
}

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The results, or why the run is not equilibrated.
    pub estimate: Result<Estimate, crate::Message>,
    /// Where several phases were sampled: each. The results are those of the stable one, or of
    /// those that coexist.
    pub phases: Vec<Candidate>,
    /// With the seed, this many sweeps repeat the run.
    pub sweeps: u64,
    /// The last configuration of the first chain, as extended XYZ, if the run got that far.
    pub snapshot: Option<String>,
}
