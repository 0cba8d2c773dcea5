//! Calibration of energies against measured densities, activities, mixing energies and Qⁿ.

mod covariance;
mod critical;
mod data;
mod defaults;
#[cfg(feature = "cli")]
pub(crate) mod export;
mod least_squares;
mod local;
mod margin;
mod misfit;
mod objective;
mod options;
mod parameter;
mod prediction;
mod provenance;
mod table;
mod uncertainty;

pub(crate) use data::rms_where;
pub use data::{Measurement, Quantity, rms_residuals};
pub use options::Options;
pub use prediction::predict;
pub(crate) use table::Measured;
pub use uncertainty::standard_deviations;
pub(crate) use uncertainty::{deviated_columns, deviations};

use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::problem::energy::Unit;
use itertools::Itertools;

use crate::level::solve::{Phase, Solution};
use crate::{Branch, Caveat, Energies, Error, Result, limits};
use critical::CriticalPoint;
use margin::Margin;
use nalgebra::DMatrix;
use objective::{Evaluation, Objective, StopReason};
use parameter::{Parameter, WRITTEN_DIGITS, apply};
use prediction::{Plan, wants_melt};
use std::collections::{BTreeMap, BTreeSet};

/// A parameter is not fixed if the data leave more than this part of its prior's width.
const UNFIXED: f64 = 1.0 / 3.0;
/// A second start has found another optimum if its cost is below this part of the first's.
const OTHER_OPTIMUM: f64 = 0.999;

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
    pub warnings: Vec<Message>,
    /// The known faults of the approximation that touch the fitted states.
    pub caveats: Vec<Caveat>,
}

fn summarize(objective: &Objective, best: &Evaluation, ending: StopReason) -> Result<Fit> {
    let Objective { plan, margin, base, parameters, .. } = objective;
    let (measured, count) = (plan.measurements.len(), parameters.len());
    let values = objective.values(&best.unknowns);
    let energies = apply(base, parameters, &values, WRITTEN_DIGITS)?;
    let mut with_uncertainty = energies.parameters();
    with_uncertainty.calibration.uncertainty = Some(covariance::estimate(objective, best)?);
    let written = plan.predict(&energies, &[], &best.prediction.nearby())?;
    let predictions: Vec<f64> = written.values.iter().map(|value| value[0]).collect();
    let chi_square = best.rows.view((0, 0), (measured, 1)).norm_squared();
    let scatter = (chi_square / covariance::degrees_of_freedom(objective)).max(1.0);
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
    let unfixed = parameters.iter().filter(|p| !p.fixed_by_data).map(|p| &p.name).join(", ");
    if !unfixed.is_empty() {
        warnings.push(message!(
            "the data cannot fix {unfixed}; the starting values still count in these"
        ));
    }
    let is_other = |found: &&Solution| wants_melt(found) && found.lowest().phase != Phase::Melt;
    let (other, states) = (written.solutions.iter().filter(is_other).count(), plan.places.len());
    if other > 0 {
        warnings.push(message!(
            "the lowest minimum is no melt at {other} of the {states} states that the data need"
        ));
    }
    let lost = best.penalties.lost();
    if lost > 0 {
        warnings.push(message!(
            "the branch has no minimum at {lost} points of a grid around the data; start from \
             other energies"
        ));
    }
    warnings.extend(misfit::free_oxygen_warning(written.solutions.iter().map(prediction::melt)));
    warnings.extend(
        margin
            .critical_point
            .as_ref()
            .and_then(|point| point.warning(&energies))
            .map(Message::from),
    );
    warnings.extend(ending.complaint().map(Message::from));
    warnings.extend(misfit::warnings(plan.measurements, &predictions, base));
    let states = written.solutions.iter().map(prediction::melt);
    let caveats: BTreeSet<Caveat> = states.flat_map(|state| state.remarks().caveats).collect();
    Ok(Fit {
        correlations: (0..count)
            .map(|j| (0..count).map(|k| covariance[(j, k)] / (errors[j] * errors[k])).collect())
            .collect(),
        rms: rms_residuals(plan.measurements, &predictions),
        converged: ending == StopReason::Settled && other == 0 && lost == 0,
        energies: with_uncertainty.into(),
        parameters,
        predictions,
        chi_square,
        warnings,
        caveats: Vec::from_iter(caveats),
    })
}

/// A fit, with the value of all that it minimized.
struct Attempt {
    fit: Fit,
    cost: f64,
}

/// The second attempt wins if it alone converged, or if its cost is below this part of the first's.
fn preferred(first: Result<Attempt>, second: Result<Attempt>, part: f64) -> Result<Attempt> {
    let rank = |attempt: &Result<Attempt>, scale: f64| {
        let rank = |attempt: &Attempt| (!attempt.fit.converged, attempt.cost * scale);
        attempt.as_ref().map_or((true, f64::INFINITY), rank)
    };
    if rank(&second, 1.0) < rank(&first, part) { second } else { first }
}

fn fit_parameters(
    measurements: &[Measurement],
    base: &Energies,
    margin: &Margin,
    names: &[String],
    report: &mut dyn FnMut(f64),
) -> Result<Attempt> {
    let parameters = Parameter::parse_all(base, names)?;
    let given = parameters.iter().map(|parameter| parameter.value_in(base)).collect();
    let centre = defaults::with_scaled_cell(base, &parameters, given, measurements)?;
    let plan = Plan::new(measurements, &apply(base, &parameters, &centre, WRITTEN_DIGITS)?);

    let objective =
        Objective { plan: &plan, margin, base, parameters: &parameters, centre: &centre };
    let mut from = |start: &[f64]| {
        let (best, ending) = objective.minimize(start, report)?;
        Ok(Attempt { fit: summarize(&objective, &best, ending)?, cost: best.cost() })
    };
    let first = from(&centre);
    let Some(other) = defaults::with_free_oxygen(base, &parameters, &centre) else {
        return first;
    };
    let other = defaults::with_scaled_cell(base, &parameters, other, measurements);
    preferred(first, other.and_then(|start| from(&start)), OTHER_OPTIMUM)
}

/// Fits by weighted least squares, with exact gradients. `report` gets the cost after each step
/// of each search.
///
/// A weak prior holds each parameter near its start where the data do not, and a penalty keeps
/// the melt the lowest minimum at every measurement.
///
/// ```
/// use nnecvm::fit::{Options, fit};
///
/// let model = nnecvm::Model::built_in("silicate")?;
/// let mut options = Options::new(&model, "Na")?;
/// options.start = nnecvm::Energies::shipped(&model, "na2o-melt")?;
/// options.parameters = vec!["cell_volume".into()];
/// let table = "x_SiO2,T_K,density\n0.65,1473,2.25\n0.7,1473,2.24\n0.75,1473,2.23";
/// let (measurements, _warnings) = options.parse_measurements(table, "my table")?;
/// let fitted = fit(&measurements, &options, |_| {})?;
/// assert!((fitted.predictions[1] - 2.24).abs() < 0.01);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn fit(
    measurements: &[Measurement],
    options: &Options,
    mut report: impl FnMut(f64),
) -> Result<Fit> {
    require!(!measurements.is_empty(), "there are no measurements to fit");
    limits::at_most(measurements.len(), limits::MEASUREMENTS, "measurements")?;
    let base = &options.base()?;
    require!(
        base.unit() == Unit::KilojoulePerMole,
        "a fit starts from energies in kJ/mol, not {}",
        base.unit().name()
    );
    let mut margin = match base.branch() {
        Branch::Disordered => Margin::new(measurements, &options.parameters)?,
        _ => Margin::default(),
    };
    let lowest_pressure = measurements.iter().map(|m| m.pascal.clone()).min().unwrap_or_default();
    let critical = options.critical_point.clone().map(|[x, kelvin]| [x, kelvin, lowest_pressure]);
    margin.critical_point = critical.map(CriticalPoint::new).transpose()?;
    let mut attempt =
        |names: &[String]| fit_parameters(measurements, base, &margin, names, &mut report);
    let mut fit = if options.parameters.is_empty() {
        let sets = defaults::parameter_sets(
            defaults::FitDefaults::of(base.calibration().level())?,
            measurements,
        );
        let first = attempt(&sets[0]);
        let better = |best, names: &Vec<String>| {
            preferred(best, attempt(names), defaults::WORTH_MORE_PARAMETERS)
        };
        sets[1..].iter().fold(first, better)?.fit
    } else {
        attempt(&options.parameters)?.fit
    };
    let names = Vec::from_iter(fit.parameters.iter().map(|parameter| parameter.name.as_str()));
    fit.energies =
        provenance::recorded(&fit.energies, options, &names, measurements, &fit.predictions);
    Ok(fit)
}
