//! `fit`: energies from measurements.

use super::options::destination::{Destination, Plot, write_if_any};
use super::options::input::{Input, Reading, paths};
use super::options::problem::ModelChoice;
use super::{Host, Response};
use crate::base::error::{require, unknown};
use crate::fit::{self, Fit, Measured, Measurement, Options, Quantity};
use crate::report::chart::svg;
use crate::report::pictures::fit_charts;
use crate::thermo::record::{Record, fields};
use crate::{Approximation, Branch, Result};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) struct Request {
    pub data: Vec<Input>,
    pub reading: Reading,
    pub model: ModelChoice,
    pub modifier: String,
    /// The start, which also fixes all that is not free.
    pub energies: Option<Input>,
    pub parameters: Vec<String>,
    pub approximation: Option<Approximation>,
    pub branch: Option<Branch>,
    /// The beginnings of the sources whose rows are predicted, and not fitted.
    pub leave_out: Vec<String>,
    pub out: Option<PathBuf>,
    pub plot: Option<Plot>,
}

/// Measurements beside the model's values for them.
pub(crate) struct Residuals {
    measurements: Vec<Measurement>,
    predictions: Vec<f64>,
}

impl Residuals {
    /// That of each quantity, and as `qn` that of all shares of Qⁿ together.
    pub fn rms(&self) -> Record {
        let Self { measurements, predictions } = self;
        let pooled = |m: &Measurement| Measurement {
            quantity: m.quantity.bridges().map_or(m.quantity, |_| Quantity::Q0),
            ..m.clone()
        };
        let qn = fit::rms_residuals(&Vec::from_iter(measurements.iter().map(pooled)), predictions)
            .remove(&Quantity::Q0);
        let each = fit::rms_residuals(measurements, predictions)
            .into_iter()
            .map(|(quantity, rms)| (quantity.key(), rms));
        each.chain(qn.map(|rms| ("qn", rms))).map(|(key, rms)| (key.into(), json!(rms))).collect()
    }

    fn rows(&self) -> Value {
        let row = |(m, model): (&Measurement, &f64)| json!({"x": m.x.to_f64(), "T_K": m.kelvin.to_f64(), "quantity": m.quantity.key(), "measured": m.value, "model": model, "source": m.source});
        self.measurements.iter().zip(&self.predictions).map(row).collect()
    }
}

pub(crate) struct Fitted {
    pub fit: Fit,
    pub fitted: Residuals,
    pub left_out: Residuals,
    /// How the tables were understood.
    pub read: String,
    pub figure: Option<String>,
    skipped: usize,
    omissions: Vec<String>,
    /// What a strict reading fails on.
    objections: Vec<String>,
}

impl Response for Fitted {
    fn holds(&self) -> bool {
        self.fit.converged && self.objections.is_empty()
    }

    fn into_record(self) -> Record {
        let Self { fit, fitted, left_out, read, skipped, omissions, .. } = self;
        let warnings = [omissions, fit.warnings].concat();
        fields(json!({
            "rms": fitted.rms(),
            "chi_square": fit.chi_square,
            "converged": fit.converged,
            "parameters": fit.parameters,
            "correlations": fit.correlations,
            "residuals": fitted.rows(),
            "left_out": {"rms": left_out.rms(), "residuals": left_out.rows()},
            "read": read,
            "skipped": skipped,
            "caveats": fit.caveats,
            "warnings": warnings,
        }))
    }
}

fn read_all(request: &Request, options: &Options) -> Result<Measured> {
    let (overrides, mut all) = (request.reading.overrides()?, Measured::default());
    for source in request.reading.open_all(&request.data)? {
        all.join(options.measured(&source, &overrides)?);
    }
    overrides.check_used(&all.headings)?;
    Ok(all)
}

fn options(request: &Request) -> Result<Options> {
    let model = request.model.load()?;
    let mut options = Options::new(&model, &request.modifier)?;
    if let Some(start) = &request.energies {
        options.start = start.energies(&model)?.with_modifier(&request.modifier)?;
    }
    if let Some(approximation) = request.approximation {
        options = options.with_approximation(approximation)?;
    }
    if let Some(branch) = request.branch {
        options = options.with_branch(branch)?;
    }
    options.symmetry = request.model.symmetry.unwrap_or_default();
    options.parameters = request.parameters.clone();
    options.data_name = Vec::from_iter(request.data.iter().map(Input::short_name)).join(", ");
    Ok(options)
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Fitted> {
    require!(!request.data.is_empty(), "a fit needs at least one table");
    let options = options(request)?;
    let mut inputs = paths(request.data.iter().chain(&request.model.model));
    // The result may replace the start, to continue a fit; the plot may not.
    let out = Destination::optional(request.out.as_ref(), "toml", &inputs, host)?;
    inputs.extend(paths(&request.energies));
    let plot = Destination::of_plot(&request.plot, &inputs, host)?;
    Destination::check_apart(out.as_ref(), plot.as_ref())?;

    let Measured { measurements: all, summary, omissions, skipped, .. } =
        read_all(request, &options)?;
    host.warn(&omissions);
    if let Some(absent) =
        request.leave_out.iter().find(|name| !all.iter().any(|m| m.source.starts_with(*name)))
    {
        return Err(unknown("source", absent, all.iter().map(|m| &m.source)));
    }
    let (unseen, measurements): (Vec<_>, Vec<_>) = all
        .into_iter()
        .partition(|m| request.leave_out.iter().any(|name| m.source.starts_with(name)));
    let (progress, steps) = (host.progress(None), AtomicUsize::new(1));
    let fit = fit::fit(&measurements, &options, |cost| {
        progress
            .describe(format!("step {}, cost {cost:.2}", steps.fetch_add(1, Ordering::Relaxed)));
    })?;
    drop(progress);
    write_if_any(out, Some(&fit.energies.to_toml()))?;
    let figure = request.plot.as_ref().map(|_| svg(&fit_charts(&measurements, &fit), 2));
    write_if_any(plot, figure.as_deref())?;

    let left_out =
        Residuals { predictions: fit::predict(&fit.energies, &unseen)?, measurements: unseen };
    let fitted = Residuals { measurements, predictions: fit.predictions.clone() };
    host.warn(&fit.warnings);
    let objections = request.reading.objections(&omissions, skipped, host);
    Ok(Fitted { fit, fitted, left_out, read: summary, figure, skipped, omissions, objections })
}
