//! What a fitted set of energies records of its data.

use crate::problem::approximation::{Branch, Level};
use crate::{Exact, Model};

pub(crate) const RANGE_KEYS: [&str; 3] = ["x", "T_K", "P_Pa"];
/// The entry of `[provenance]` that lists the quantities that were fitted.
pub(crate) const CALIBRATED_KEY: &str = "calibrated";
/// It lists this too, if the fit meets the measured slopes of the density.
#[cfg(feature = "thermo")]
pub(crate) const EXPANSION_KEY: &str = "thermal_expansion_per_K";
pub(crate) const MODEL_KEY: &str = "model";
/// A pressure that differs by this much is another one. It changes a melt's density by about
/// 0.1%, and log10 of an activity by 0.01.
#[cfg(feature = "thermo")]
pub(crate) const FAR_PRESSURE_PA: f64 = 1e7;
const SYMMETRY_KEY: &str = "symmetry";

/// Where a fitted set came from, and where it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calibration {
    pub provenance: Vec<(String, String)>,
    /// The fitted range of each of [`RANGE_KEYS`].
    pub ranges: [Option<[Exact; 2]>; 3],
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
    fn entry(&self, key: &str) -> Option<&str> {
        self.provenance.iter().find(|(name, _)| name == key).map(|(_, text)| text.as_str())
    }

    /// The quantities that the fit has a residual of.
    pub fn measured(&self) -> Vec<&str> {
        self.provenance.iter().filter_map(|(key, _)| key.strip_prefix("rms_")).collect()
    }

    /// The quantities that the fit vouches for. A file that does not list them has their residuals.
    #[cfg(feature = "thermo")]
    pub fn quantities(&self) -> Vec<&str> {
        match self.entry(CALIBRATED_KEY) {
            Some(listed) => listed.split_terminator(',').map(str::trim).collect(),
            None => self.measured(),
        }
    }

    pub fn is_fitted(&self) -> bool {
        self.entry(CALIBRATED_KEY).is_some() || !self.measured().is_empty()
    }

    /// Whether the fit was of this model. Only a built-in one is known by more than its name.
    pub fn is_of(&self, model: &Model) -> bool {
        self.entry(MODEL_KEY).is_none_or(|name| match Model::built_in(name) {
            Ok(fitted) => fitted == *model,
            Err(_) => name == model.name(),
        })
    }

    /// From now on the fit vouches for nothing.
    pub fn end(&mut self) {
        if self.is_fitted() {
            self.provenance.retain(|(key, _)| key != CALIBRATED_KEY);
            self.provenance.push((CALIBRATED_KEY.into(), String::new()));
            self.uncertainty = None;
        }
    }

    /// The lowest and the highest that were fitted, in pascal.
    #[cfg(feature = "thermo")]
    pub fn pressures(&self) -> Option<[f64; 2]> {
        self.ranges[2].as_ref().map(|range| range.each_ref().map(Exact::to_f64))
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

    /// Records the level of a fit. The paper's goes without saying.
    #[cfg(feature = "fit")]
    pub fn set_level(&mut self, level: Level, branch: Branch) {
        self.choice =
            (level.approximation() != crate::Approximation::Face).then_some((level, branch));
        self.provenance.retain(|(key, _)| key != SYMMETRY_KEY);
        if level == Level::Tetrahedral {
            self.provenance.push((SYMMETRY_KEY.into(), "tetrahedral".into()));
        }
    }
}
