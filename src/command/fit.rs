//! `fit`: energies from measurements.

use super::options::destination::Files;
use super::options::input::{Input, Reading};
use super::options::keywords::{Keywords, required};
use super::{Host, Reply};
use crate::base::error::{bad_input, require, unknown};
use crate::base::option::CRITICAL_POINT_OPTION;
use crate::base::record::Named;
use crate::base::units;
use crate::fit::{self, FittedParameter, Measured, Measurement, Options};
use crate::problem::silicate::share::parse_x;
use crate::report::chart::svg;
use crate::report::pictures::fit_charts;
use crate::{Approximation, Branch, Caveat, Exact, Result, Symmetry};
use serde::Serialize;
use std::path::PathBuf;

pub(crate) struct Request {
    data: Vec<Input>,
    reading: Reading,
    options: Options,
    /// The beginnings of the sources whose rows are predicted, and not fitted.
    leave_out: Vec<String>,
    files: Files,
}

fn critical_point(parts: &[String], options: &Options) -> Result<Option<[Exact; 2]>> {
    match parts {
        [] => Ok(None),
        [x, temperature] => {
            let x = parse_x(x, options.start.named_modifier())?;
            Ok(Some([x, units::parse_temperature(temperature)?]))
        }
        _ => Err(bad_input!("give x and the temperature, as in 0.92,1110K")),
    }
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let (data, reading, choice) = (given.inputs("data")?, given.reading()?, given.model()?);
    require!(!data.is_empty(), "a fit needs at least one table");
    let (model, modifier) = (choice.load()?, required(given.text("modifier")?, "modifier")?);
    let (mut options, start) = (Options::new(&model, &modifier)?, given.input("energies")?);
    if let Some(start) = &start {
        options.start = start.energies(&model)?.with_modifier(&modifier)?;
    }
    options.symmetry = choice.symmetry.unwrap_or_default();
    // Only the face level has a lower symmetry.
    let implied = (options.symmetry != Symmetry::Cubic).then_some(Approximation::Face);
    if let Some(approximation) = given.approximation()?.or(implied) {
        options = options.with_approximation(approximation)?;
    }
    if let Some(branch) = given.choice("branch", &Branch::ALL)? {
        options = options.with_branch(branch)?;
    }
    options.critical_point = critical_point(&given.list("critical_point")?, &options)
        .map_err(|error| error.at(CRITICAL_POINT_OPTION))?;
    options.parameters = given.list("parameters")?;
    options.data_name = Vec::from_iter(data.iter().map(Input::short_name)).join(", ");
    // The result may replace the start, to continue a fit.
    let replaceable = start.as_ref().and_then(Input::path).map(PathBuf::from);
    let files = Files { replaceable, ..given.files(&["out", "plot"])? };
    Ok(Request { data, reading, options, leave_out: given.texts("leave_out")?, files })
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
        let of_shares =
            fit::rms_where(measurements, predictions, |quantity| quantity.bridges().is_some());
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

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Fitted>> {
    let Request { data, reading, options, leave_out, files } = request;
    let files = files.checked("toml", host)?;
    let (overrides, mut read) = (reading.overrides()?, Measured::default());
    for source in reading.open_all(data)? {
        read.join(options.measured(&source, &overrides)?);
    }
    let Measured { measurements: all, headings, summary, warnings, skipped } = read;
    overrides.check_used(&headings)?;
    host.warn_of_all(&warnings);
    let is_from = |m: &Measurement, name: &String| m.source.starts_with(name);
    if let Some(absent) = leave_out.iter().find(|name| !all.iter().any(|m| is_from(m, name))) {
        return Err(unknown("source", absent, all.iter().map(|m| &m.source)));
    }
    let (unseen, measurements): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|m| leave_out.iter().any(|name| is_from(m, name)));
    let (progress, mut steps) = (host.progress(None), 0);
    let fit = fit::fit(&measurements, options, |cost| {
        steps += 1;
        progress.describe(format!("step {steps}, cost {cost:.2}"));
    })?;
    drop(progress);
    let file = files.write(fit.energies.to_toml())?;
    let figure = files.draw(|| svg(&fit_charts(&measurements, &fit), 2))?;

    let left_out = Residuals::new(&unseen, &fit::predict(&fit.energies, &unseen)?);
    let Residuals { rms, residuals } = Residuals::new(&measurements, &fit.predictions);
    host.warn_of_all(&fit.warnings);
    if reading.strict && skipped > 0 {
        host.warn(format!("empty cells were skipped: {skipped}"));
    }
    let objections = reading.objections(host);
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
        warnings: host.worded(&[warnings, fit.warnings].concat()),
    };
    Ok(Reply { result, holds: fit.converged && objections.is_empty(), figure, file })
}
