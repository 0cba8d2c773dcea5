//! What a fit records of its data, and which quantities it vouches for.

use super::data::rms_residuals;
use super::{Measurement, Options, Quantity};
use crate::problem::energy::{
    CALIBRATED_KEY, Calibration, EXPANSION_KEY, FAR_PRESSURE_PA, MODEL_KEY, Parameters,
};
use crate::{Energies, Exact, VERSION};
use itertools::Itertools;

/// A slope takes one laboratory's densities of one melt over this many kelvin.
const SHORTEST_SLOPE: f64 = 50.0;
const FEWEST_SLOPES: usize = 3;
/// The model meets the slopes if its RMS error is within this part of their own RMS.
const SLOPE_TOLERANCE: f64 = 0.1;

/// Densities scatter between laboratories by more than they change with T, so a fit can meet them
/// and still miss the thermal expansion.
fn meets_density_slopes(measurements: &[Measurement], predictions: &[f64]) -> bool {
    let pairs = measurements.iter().zip(predictions);
    let mut densities = Vec::from_iter(pairs.filter(|(m, _)| m.quantity == Quantity::Density));
    let melt = |m: &Measurement| (m.source.clone(), m.x.clone(), m.pascal.clone());
    densities.sort_by_key(|(m, _)| (melt(m), m.kelvin.clone()));
    let (mut count, mut measured, mut missed) = (0, 0.0, 0.0);
    for series in densities.chunk_by(|(a, _), (b, _)| melt(a) == melt(b)) {
        let [(cold, cold_model), (hot, hot_model)] = [series[0], series[series.len() - 1]];
        let span = hot.kelvin.to_f64() - cold.kelvin.to_f64();
        if span >= SHORTEST_SLOPE {
            let slope = (hot.value - cold.value) / span;
            count += 1;
            measured += slope.powi(2);
            missed += ((hot_model - cold_model) / span - slope).powi(2);
        }
    }
    count >= FEWEST_SLOPES && missed <= SLOPE_TOLERANCE.powi(2) * measured
}

/// The quantities of this fit alone, whatever its start was fitted to.
fn calibrated(measurements: &[Measurement], predictions: &[f64]) -> Vec<&'static str> {
    let lowest = measurements.iter().map(|m| m.pascal.to_f64()).fold(f64::INFINITY, f64::min);
    // A result takes the liquids of `[reference]` to hold at the lowest pressure.
    let holds = |m: &&Measurement| {
        let refers = m.quantity != Quantity::Density && m.quantity.bridges().is_none();
        !refers || m.pascal.to_f64() <= lowest + FAR_PRESSURE_PA
    };
    let quantities = measurements.iter().filter(holds).map(|m| m.quantity).sorted().dedup();
    let expansion = meets_density_slopes(measurements, predictions).then_some(EXPANSION_KEY);
    quantities.map(Quantity::key).chain(expansion).collect()
}

/// The fitted energies, with the record of their fit in place of their start's.
pub(super) fn recorded(
    fitted: &Energies,
    options: &Options,
    parameters: &[&str],
    measurements: &[Measurement],
    predictions: &[f64],
) -> Energies {
    let range = |of: fn(&Measurement) -> &Exact| {
        let (low, high) = measurements.iter().map(of).minmax().into_option()?;
        Some([low.clone(), high.clone()])
    };
    let sources = measurements.iter().map(|m| &m.source).filter(|source| !source.is_empty());
    let mut provenance = vec![
        ("fitted_by".into(), format!("nnecvm {VERSION}")),
        (MODEL_KEY.into(), options.start.model().name().into()),
        ("data".into(), options.data_name.clone()),
        ("sources".into(), sources.sorted().dedup().join("; ")),
        ("parameters".into(), parameters.join(",")),
        (CALIBRATED_KEY.into(), calibrated(measurements, predictions).join(",")),
    ];
    if let Some([x, kelvin]) = &options.critical_point {
        provenance.push(("critical_point".into(), format!("{x},{kelvin}K")));
    }
    for (quantity, rms) in rms_residuals(measurements, predictions) {
        let count = measurements.iter().filter(|m| m.quantity == quantity).count();
        provenance
            .push((format!("rms_{}", quantity.key()), format!("{rms:.4} over {count} values")));
    }
    let mut calibration = Calibration {
        provenance,
        ranges: [range(|m| &m.x), range(|m| &m.kelvin), range(|m| &m.pascal)],
        choice: None,
        uncertainty: fitted.calibration().uncertainty.clone(),
    };
    calibration.set_level(fitted.calibration().level(), fitted.branch());
    Parameters { calibration, ..fitted.parameters() }.into()
}
