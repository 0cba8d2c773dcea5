//! Calibration of energies against measured densities, activities and mixing energies.

mod data;
mod objective;
mod parameter;
mod prediction;

pub use data::{Measurement, Quantity, parse_measurements, read_measurements};

use crate::energy::{Calibration, Parameters, Unit};
use crate::error::require;
use crate::solve::Phase;
use crate::{Energies, Error, Exact, Model, Result, limits};
use nalgebra::{DMatrix, DVector};
use objective::{Evaluation, Objective};
use parameter::{CELL_VOLUME, Parameter, Part, apply};
use prediction::{Plan, wants_melt};
use std::collections::BTreeMap;

/// A parameter is not fixed if the data leave more than this part of its prior's width.
const UNFIXED: f64 = 1.0 / 3.0;
/// Significant digits of the values in the fitted energies.
const WRITTEN_DIGITS: usize = 7;

/// Free by default, with the cell volume if there are densities.
const USUAL_PARAMETERS: [&str; 12] = [
    "site.NBO.h",
    "site.NBO.s",
    "contact.BO-BO.h",
    "contact.BO-NBO.h",
    "contact.BO-NBO.s",
    "contact.NBO-NBO.h",
    "contact.NBO-NBO.s",
    "contact.FO-NBO.h",
    "contact.FO-NBO.s",
    "contact.BO-FO.h",
    "shared.BO-NBO.h",
    "shared.BO-NBO.s",
];
/// Free too where data refer to pure liquid M2O, which the model makes a gas.
const REFERENCE_PARAMETERS: [&str; 2] = ["reference.M2O.h", "reference.M2O.s"];

/// What to fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The starting values, and the values of all that is not free. In kJ/mol, with a cell volume.
    pub start: Energies,
    /// The free parameters; if empty, a set that suits the kinds of data.
    pub parameters: Vec<String>,
    /// Recorded in the fitted energies, as where the data came from.
    pub data_name: String,
}

impl Options {
    /// A generic start for an alkali silicate with this metal.
    pub fn new(model: &Model, modifier: &str) -> Result<Self> {
        require!(
            model.is_binary_silicate(),
            "a fit needs a binary silicate model, not `{}`",
            model.name()
        );
        let start = Energies::parse(model, include_str!("start.toml"), "the default start")?;
        Ok(Self {
            start: start.with_modifier(modifier)?,
            parameters: Vec::new(),
            data_name: String::new(),
        })
    }
}

/// One fitted parameter.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FittedParameter {
    /// As in [`Options::parameters`].
    pub name: String,
    /// The best value.
    pub value: f64,
    /// From the stated uncertainties, scaled up where the residuals exceed them.
    pub standard_error: f64,
    /// Of the two numbers above.
    pub unit: &'static str,
    /// False if the data leave more than a third of the prior's width.
    pub fixed_by_data: bool,
}

/// The result of a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// With their provenance and fitted range.
    pub energies: Energies,
    /// The free parameters.
    pub parameters: Vec<FittedParameter>,
    /// Between the parameters, in their order.
    pub correlations: Vec<Vec<f64>>,
    /// The model's value for each measurement.
    pub predictions: Vec<f64>,
    /// The root mean square residual of each quantity.
    pub rms: BTreeMap<Quantity, f64>,
    /// The sum of the squared residuals, in units of their uncertainties.
    pub chi_square: f64,
    /// Whether the search settled, with a melt as the lowest minimum at every measurement.
    pub converged: bool,
    /// What limits the result.
    pub warnings: Vec<String>,
}

/// The root mean square residual of each quantity.
pub fn rms_residuals(measurements: &[Measurement], predictions: &[f64]) -> BTreeMap<Quantity, f64> {
    let rms = |quantity: Quantity| {
        let pairs = measurements.iter().zip(predictions).filter(|(m, _)| m.quantity == quantity);
        let squares: Vec<f64> =
            pairs.map(|(m, prediction)| (prediction - m.value).powi(2)).collect();
        (!squares.is_empty())
            .then(|| (quantity, (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()))
    };
    Quantity::ALL.into_iter().filter_map(rms).collect()
}

/// The value of each measurement in the lowest melt that these energies give.
pub fn predict(energies: &Energies, measurements: &[Measurement]) -> Result<Vec<f64>> {
    Ok(Plan::new(measurements, energies)
        .predict(energies, &[], None)?
        .values
        .iter()
        .map(|value| value[0])
        .collect())
}

fn default_parameters(measurements: &[Measurement]) -> Vec<String> {
    let volume =
        measurements.iter().any(|m| m.quantity == Quantity::Density).then_some(CELL_VOLUME);
    let refers = measurements
        .iter()
        .any(|m| !matches!(m.quantity, Quantity::Density | Quantity::LogActivitySiO2));
    let reference = REFERENCE_PARAMETERS.into_iter().filter(|_| refers);
    volume.into_iter().chain(USUAL_PARAMETERS).chain(reference).map(String::from).collect()
}

/// The starting values, with the cell volume scaled so that the densities are right on average.
fn starting_values(
    options: &Options,
    parameters: &[Parameter],
    measurements: &[Measurement],
) -> Result<Vec<f64>> {
    let densities: Vec<_> =
        measurements.iter().filter(|m| m.quantity == Quantity::Density).cloned().collect();
    let predicted = predict(&options.start, &densities)?;
    let mut ratios: Vec<f64> =
        predicted.iter().zip(&densities).map(|(model, m)| model / m.value).collect();
    ratios.sort_by(f64::total_cmp);
    let scale = |parameter: &Parameter| {
        ratios.get(ratios.len() / 2).filter(|_| parameter.part == Part::Volume)
    };
    Ok(parameters.iter().map(|p| p.value_in(&options.start) * scale(p).unwrap_or(&1.0)).collect())
}

fn calibration(options: &Options, measurements: &[Measurement], fit: &Fit) -> Calibration {
    let range = |of: fn(&Measurement) -> &Exact| {
        Some([
            measurements.iter().map(of).min()?.clone(),
            measurements.iter().map(of).max()?.clone(),
        ])
    };
    let mut sources: Vec<&str> =
        measurements.iter().map(|m| m.source.as_str()).filter(|s| !s.is_empty()).collect();
    sources.sort_unstable();
    sources.dedup();
    let mut provenance = vec![
        ("fitted_by".into(), format!("nnecvm {}", env!("CARGO_PKG_VERSION"))),
        ("model".into(), options.start.model().name().into()),
        ("data".into(), options.data_name.clone()),
        ("sources".into(), sources.join("; ")),
        (
            "parameters".into(),
            fit.parameters.iter().map(|p| p.name.as_str()).collect::<Vec<_>>().join(","),
        ),
    ];
    for (quantity, rms) in &fit.rms {
        let count = measurements.iter().filter(|m| m.quantity == *quantity).count();
        provenance
            .push((format!("rms_{}", quantity.key()), format!("{rms:.4} over {count} values")));
    }
    Calibration {
        provenance,
        ranges: [range(|m| &m.x), range(|m| &m.kelvin), range(|m| &m.pascal)],
    }
}

fn summarize(objective: &Objective, best: &Evaluation, settled: bool) -> Result<Fit> {
    let Objective { plan, base, parameters, .. } = objective;
    let (measured, count) = (plan.measurements.len(), parameters.len());
    let values = objective.values(&best.unknowns);
    let energies = apply(base, parameters, &values, WRITTEN_DIGITS)?;
    let written = plan.predict(&energies, &[], None)?;
    let predictions: Vec<f64> = written.values.iter().map(|value| value[0]).collect();
    let chi_square = best.rows.view((0, 0), (measured, 1)).norm_squared();
    let scatter = (chi_square / measured.saturating_sub(count).max(1) as f64).max(1.0);
    let jacobian = best.rows.view((0, 1), (measured, count));
    let covariance =
        (jacobian.tr_mul(&jacobian) / scatter + DMatrix::identity(count, count)).try_inverse();
    let covariance =
        covariance.ok_or_else(|| Error::NotConverged("the fit's covariance is singular".into()))?;
    let errors = covariance.diagonal().map(f64::sqrt);
    let fitted = |(j, parameter): (usize, &Parameter)| FittedParameter {
        name: parameter.name.clone(),
        value: parameter.value_in(&energies),
        standard_error: errors[j] * parameter.width(),
        unit: parameter.unit(),
        fixed_by_data: errors[j] < UNFIXED,
    };
    let parameters: Vec<FittedParameter> = parameters.iter().enumerate().map(fitted).collect();

    let mut warnings = Vec::new();
    let unfixed: Vec<&str> =
        parameters.iter().filter(|p| !p.fixed_by_data).map(|p| p.name.as_str()).collect();
    if !unfixed.is_empty() {
        warnings.push(format!(
            "the data cannot fix {}; the starting values still count in these",
            unfixed.join(", ")
        ));
    }
    let other = written
        .solutions
        .iter()
        .filter(|s| wants_melt(s) && s.lowest().phase != Phase::Melt)
        .count();
    if other > 0 {
        warnings.push(format!(
            "the lowest minimum is no melt at {other} of the {} states that the data need",
            plan.places.len()
        ));
    }
    if !settled {
        warnings.push(
            "the search was still moving when it stopped; run it again from the result".into(),
        );
    }
    Ok(Fit {
        correlations: (0..count)
            .map(|j| (0..count).map(|k| covariance[(j, k)] / (errors[j] * errors[k])).collect())
            .collect(),
        rms: rms_residuals(plan.measurements, &predictions),
        converged: settled && other == 0,
        energies,
        parameters,
        predictions,
        chi_square,
        warnings,
    })
}

/// Fits by weighted least squares, with exact gradients. `report` gets the cost after each step.
///
/// A weak prior holds each parameter near its start where the data do not, and a penalty keeps
/// the melt the lowest minimum at every measurement.
pub fn fit(
    measurements: &[Measurement],
    options: &Options,
    mut report: impl FnMut(f64),
) -> Result<Fit> {
    require!(!measurements.is_empty(), "there are no measurements to fit");
    limits::at_most(measurements.len(), limits::MEASUREMENTS, "measurements")?;
    let base = &options.start;
    require!(
        base.0.unit == Unit::KilojoulePerMole,
        "a fit starts from energies in kJ/mol, not {}",
        base.0.unit.name()
    );
    let names = if options.parameters.is_empty() {
        default_parameters(measurements)
    } else {
        options.parameters.clone()
    };
    let parameters = Parameter::parse_all(base, &names)?;
    let centre = starting_values(options, &parameters, measurements)?;
    let plan = Plan::new(measurements, &apply(base, &parameters, &centre, WRITTEN_DIGITS)?);
    let objective = Objective { plan: &plan, base, parameters: &parameters, centre: &centre };
    let (best, settled) = objective.minimize(&DVector::zeros(parameters.len()), &mut report)?;
    let mut fit = summarize(&objective, &best, settled)?;
    fit.energies = Parameters {
        calibration: calibration(options, measurements, &fit),
        ..fit.energies.parameters()
    }
    .into();
    Ok(fit)
}
