//! What a fitted set of energies records of its data.

use crate::Exact;
use crate::problem::approximation::{Approximation, Branch, Level};

pub(crate) const RANGE_KEYS: [&str; 3] = ["x", "T_K", "P_Pa"];
/// The entry of `[provenance]` that lists the quantities that were fitted.
pub(crate) const CALIBRATED_KEY: &str = "calibrated";
const SYMMETRY_KEY: &str = "symmetry";

/// Where a fitted set came from, and where it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calibration {
    pub provenance: Vec<(String, String)>,
    /// The fitted range of each of [`RANGE_KEYS`].
    pub ranges: [Option<[Exact; 2]>; 3],
    /// The metal that the file names, whatever has replaced it since.
    pub metal: Option<&'static str>,
    /// The level and the branch that the energies choose for themselves.
    pub choice: Option<(Level, Branch)>,
    pub uncertainty: Option<Uncertainty>,
}

/// What the standard deviation of a result follows from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Uncertainty {
    /// By parameter: its row of a matrix L, whose L·Lᵀ is the covariance. Zeros at the end are left out.
    pub covariance_factor: Vec<(String, Vec<f64>)>,
    /// By quantity: the scatter between laboratories, at even steps of x from 0 to 1.
    pub scatter: Vec<(String, Vec<f64>)>,
}

impl Calibration {
    /// The quantities that were fitted; none if the energies come from no fit. A file that does
    /// not list them still has the residual of each.
    pub fn quantities(&self) -> Vec<&str> {
        match self.provenance.iter().find(|(key, _)| key == CALIBRATED_KEY) {
            Some((_, listed)) => listed.split(',').map(str::trim).collect(),
            None => {
                self.provenance.iter().filter_map(|(key, _)| key.strip_prefix("rms_")).collect()
            }
        }
    }

    pub fn is_fitted(&self) -> bool {
        !self.quantities().is_empty()
    }

    /// The level at which the energies were fitted.
    pub fn level(&self) -> Level {
        let is_lower = self.provenance.contains(&(SYMMETRY_KEY.into(), "tetrahedral".into()));
        let usual = if is_lower { Level::Tetrahedral } else { Level::Face };
        self.choice.map_or(usual, |(level, _)| level)
    }

    pub fn branch(&self) -> Branch {
        self.choice.map_or(Branch::Global, |(_, branch)| branch)
    }

    /// Records the level of a fit. The paper's goes without saying, so such a file needs no new format.
    pub fn set_level(&mut self, level: Level, branch: Branch) {
        self.choice = (level.approximation() != Approximation::Face).then_some((level, branch));
        self.provenance.retain(|(key, _)| key != SYMMETRY_KEY);
        if level == Level::Tetrahedral {
            self.provenance.push((SYMMETRY_KEY.into(), "tetrahedral".into()));
        }
    }

    /// Whether the data spanned more than one value of a condition in [`RANGE_KEYS`].
    pub fn varied(&self, key: &str) -> bool {
        let mut ranges = RANGE_KEYS.iter().zip(&self.ranges);
        !ranges.any(|(name, range)| *name == key && range.as_ref().is_some_and(|[a, b]| a == b))
    }
}
