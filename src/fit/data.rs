//! Measurements, and their residuals.

use crate::Exact;
use std::collections::BTreeMap;

/// A measured property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quantity {
    /// In g/cm³.
    Density,
    /// log10 of the activity of M2O.
    LogActivityM2O,
    /// log10 of the activity of SiO2.
    LogActivitySiO2,
    /// In kJ per mole of oxide.
    GibbsMixing,
    /// In kJ per mole of oxide.
    EnthalpyMixing,
    /// The share of Si with no bridging oxygen. Only the polyhedron level is fitted to Qⁿ.
    Q0,
    /// The share with one.
    Q1,
    /// The share with two.
    Q2,
    /// The share with three.
    Q3,
    /// The share with four.
    Q4,
}

impl Quantity {
    pub(crate) const ALL: [Self; 10] = [
        Self::Density,
        Self::LogActivityM2O,
        Self::LogActivitySiO2,
        Self::GibbsMixing,
        Self::EnthalpyMixing,
        Self::Q0,
        Self::Q1,
        Self::Q2,
        Self::Q3,
        Self::Q4,
    ];

    /// The n of a Qⁿ.
    pub(crate) fn bridges(self) -> Option<usize> {
        self.key().strip_prefix('Q')?.parse().ok()
    }

    /// Its column heading and JSON key.
    pub fn key(self) -> &'static str {
        match self {
            Self::Density => "density_g_cm3",
            Self::LogActivityM2O => "log10_a_M2O",
            Self::LogActivitySiO2 => "log10_a_SiO2",
            Self::GibbsMixing => "gibbs_mixing_kJ_mol",
            Self::EnthalpyMixing => "enthalpy_mixing_kJ_mol",
            Self::Q0 => "Q0",
            Self::Q1 => "Q1",
            Self::Q2 => "Q2",
            Self::Q3 => "Q3",
            Self::Q4 => "Q4",
        }
    }

    /// Far wider than what any melt has. A number outside is in another unit, or no measurement.
    pub(super) fn possible_values(self) -> std::ops::RangeInclusive<f64> {
        match self {
            Self::Density => 0.025..=25.0,
            Self::LogActivityM2O | Self::LogActivitySiO2 => -90.0..=90.0,
            // In J/mol or kJ/mol: the fit's misfit says which unit was probably meant.
            Self::GibbsMixing | Self::EnthalpyMixing => f64::MIN..=f64::MAX,
            // Their sum is held more tightly.
            Self::Q0 | Self::Q1 | Self::Q2 | Self::Q3 | Self::Q4 => -1.0..=2.0,
        }
    }

    /// For a table that gives none: about the scatter between laboratories.
    pub(super) fn usual_uncertainty(self) -> f64 {
        match self {
            Self::Density => 0.02,
            Self::LogActivityM2O | Self::LogActivitySiO2 => 0.15,
            Self::GibbsMixing | Self::EnthalpyMixing => 2.0,
            Self::Q0 | Self::Q1 | Self::Q2 | Self::Q3 | Self::Q4 => 0.03,
        }
    }
}

/// One measured value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The SiO2 mole fraction.
    pub x: Exact,
    /// T in kelvin.
    pub kelvin: Exact,
    /// P in pascal.
    pub pascal: Exact,
    /// What was measured.
    pub quantity: Quantity,
    /// The value, in the unit of [`Quantity::key`].
    pub value: f64,
    /// Its standard uncertainty.
    pub uncertainty: f64,
    /// Who measured it; may be empty.
    pub source: String,
}

impl Measurement {
    /// One that only asks for a prediction, at this x, T and P.
    pub(super) fn wanted(place: &[Exact; 3], quantity: Quantity) -> Self {
        let [x, kelvin, pascal] = place.clone();
        Self { x, kelvin, pascal, quantity, value: 0.0, uncertainty: 1.0, source: String::new() }
    }
}

/// The root mean square residual of the measurements that pass a test, if any does.
pub(crate) fn rms_where(
    measurements: &[Measurement],
    predictions: &[f64],
    test: impl Fn(Quantity) -> bool,
) -> Option<f64> {
    let pairs = measurements.iter().zip(predictions).filter(|(m, _)| test(m.quantity));
    let squares = Vec::from_iter(pairs.map(|(m, prediction)| (prediction - m.value).powi(2)));
    (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

/// The root mean square residual of each quantity.
pub fn rms_residuals(measurements: &[Measurement], predictions: &[f64]) -> BTreeMap<Quantity, f64> {
    let rms = |quantity| {
        Some((quantity, rms_where(measurements, predictions, |measured| measured == quantity)?))
    };
    Quantity::ALL.into_iter().filter_map(rms).collect()
}
