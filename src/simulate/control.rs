//! How long a run goes on.

use crate::Error;
use crate::base::interrupt;
use std::time::{Duration, Instant};

/// How to sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// L: even, from 4 to [`crate::limits::LATTICE_SIDE`]. Default: 12.
    pub size: usize,
    /// Default: 0.
    pub seed: u64,
    /// Run this many sweeps, or up to 2% more, however long they take and however precise they are.
    pub sweeps: Option<u64>,
    /// Otherwise the run ends after this time. Default: a minute.
    pub time_budget: Duration,
    /// It ends sooner once g at the state's own K has a standard error below this. Default: 0.001.
    pub precision: f64,
    /// Whether K is found, which takes most of the time. Only given potentials can do without.
    pub integrates: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: 12,
            seed: 0,
            sweeps: None,
            time_budget: Duration::from_secs(60),
            precision: 1e-3,
            integrates: true,
        }
    }
}

impl Options {
    /// Whether a run may end after these sweeps, with this error in its result.
    pub(super) fn is_met(&self, sweeps: u64, error: Option<f64>) -> bool {
        match self.sweeps {
            Some(wanted) => sweeps >= wanted,
            None => error.is_some_and(|error| error < self.precision),
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// So far.
    pub sweeps: u64,
    /// The standard error of g; NaN while there is none.
    pub g_error: f64,
}

/// Why a run ends early.
pub(crate) enum Halt {
    OutOfTime,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) struct Clock {
    started: Instant,
    budget: Duration,
}

impl Clock {
    pub fn start(budget: Duration) -> Self {
        Self { started: Instant::now(), budget }
    }

    pub fn check(&self) -> std::result::Result<(), Halt> {
        let is_over = self.started.elapsed() >= self.budget || interrupt::is_requested();
        if is_over { Err(Halt::OutOfTime) } else { Ok(()) }
    }
}
