//! `fit`: energies from measurements.

use super::options::destination::{Outputs, Plot};
use super::options::input::{Input, Reading, paths};
use super::options::problem::ModelChoice;
use super::{Host, Reply};
use crate::base::error::{require, unknown};
use crate::base::record::Named;
use crate::fit::{self, FittedParameter, Measured, Measurement, Options};
use crate::report::chart::svg;
use crate::report::pictures::fit_charts;
use crate::{Approximation, Branch, Caveat, Result};
use serde::Serialize;
use std::path::PathBuf;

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

#[derive(Serialize)]
struct Residual {
    x: f64,
    #[serde(rename = "T_K")]
    kelvin: f64,
    quantity: &'static str,
    measured: f64,
    model: f64,
    source: String,
}

#[derive(Serialize)]
pub(crate) struct Residuals {
    /// That of each quantity, and as `qn` that of all shares of Qⁿ together.
    pub rms: Named<f64>,
    residuals: Vec<Residual>,
}

impl Residuals {
    fn new(measurements: &[Measurement], predictions: &[f64]) -> Self {
        let each = fit::rms_residuals(measurements, predictions).into_iter();
        let mut rms = Named::from_iter(each.map(|(quantity, rms)| (quantity.key().into(), rms)));
        let of_shares = fit::rms_where(measurements, predictions, |of| of.bridges().is_some());
        rms.extend(of_shares.map(|rms| ("qn".into(), rms)));
        let residual = |(m, &model): (&Measurement, &f64)| Residual {
            x: m.x.to_f64(),
            kelvin: m.kelvin.to_f64(),
            quantity: m.quantity.key(),
            measured: m.value,
            model,
            source: m.source.clone(),
        };
        Self { rms, residuals: measurements.iter().zip(predictions).map(residual).collect() }
    }
}

#[derive(Serialize)]
pub(crate) struct Fitted {
    pub rms: Named<f64>,
    chi_square: f64,
    converged: bool,
    pub parameters: Vec<FittedParameter>,
    pub correlations: Vec<Vec<f64>>,
    residuals: Vec<Residual>,
    pub left_out: Residuals,
    /// How the tables were understood.
    pub read: String,
    skipped: usize,
    pub caveats: Vec<Caveat>,
    warnings: Vec<String>,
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

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Fitted>> {
    require!(!request.data.is_empty(), "a fit needs at least one table");
    let options = options(request)?;
    let mut inputs = paths(request.data.iter().chain(&request.model.model));
    // The result may replace the start, to continue a fit; the plot may not.
    let files = Outputs::new(&request.out, "toml", &inputs, host)?;
    inputs.extend(paths(&request.energies));
    let files = files.with_plot(&request.plot, &inputs, host)?;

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
    let (progress, mut steps) = (host.progress(None), 0);
    let fit = fit::fit(&measurements, &options, |cost| {
        steps += 1;
        progress.describe(format!("step {steps}, cost {cost:.2}"));
    })?;
    drop(progress);
    let file = files.write(fit.energies.to_toml())?;
    let figure = files.draw(|| svg(&fit_charts(&measurements, &fit), 2))?;

    let left_out = Residuals::new(&unseen, &fit::predict(&fit.energies, &unseen)?);
    let Residuals { rms, residuals } = Residuals::new(&measurements, &fit.predictions);
    host.warn(&fit.warnings);
    let objections = request.reading.objections(&omissions, skipped, host);
    let result = Fitted {
        rms,
        chi_square: fit.chi_square,
        converged: fit.converged,
        parameters: fit.parameters,
        correlations: fit.correlations,
        residuals,
        left_out,
        read: summary,
        skipped,
        caveats: fit.caveats,
        warnings: [omissions, fit.warnings].concat(),
    };
    Ok(Reply { result, holds: fit.converged && objections.is_empty(), figure, file })
}
