//! `fit`: energies from measurements.

use super::options::destination::{Files, Plot};
use super::options::input::{self, Input};
use super::options::keyword;
use super::options::problem::{ModelOptions, required};
use super::options::reading::TableOptions;
use super::options::values::{CriticalPoint, Kelvin};
use super::{Host, Reply};
use crate::base::error::{require, unknown};
use crate::base::option::OptionName;
use crate::base::record::Named;
use crate::fit::{self, FittedParameter, Measured, Measurement, Options};
use crate::report::chart::svg;
use crate::report::pictures::fit_charts;
use crate::{Approximation, Branch, Caveat, Result, Symmetry};
use clap::ValueHint::FilePath;
use serde::Serialize;
use std::path::PathBuf;

/// Calibrate energies against measurements
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Example:\n  nnecvm fit densities.csv --modifier Na --out fitted.toml --plot fit.svg"
)]
#[serde(default)]
pub(crate) struct Request {
    /// Tables with x_SiO2, T_K, and densities, activities, mixing energies or Qⁿ
    #[arg(required = true, value_name = "DATA", value_hint = FilePath)]
    data: Vec<Input>,

    /// The metal M: Li, Na, K, Rb or Cs
    #[arg(long, value_name = "METAL", required = true)]
    modifier: Option<String>,

    /// Where to write the energy file
    #[arg(long, value_name = "FILE", required = true)]
    #[serde(deserialize_with = "keyword::path")]
    out: Option<PathBuf>,

    /// The free parameters, as in cell_volume,site.NBO.h,contact.all.s [default: a set that suits
    /// the data]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::names")]
    parameters: Vec<String>,

    /// Energies in kJ/mol to start from, which also fix all that is not free
    #[arg(long, value_name = "NAME|FILE", value_hint = FilePath)]
    energies: Option<Input>,

    /// The level to fit: face, or polyhedron, which also takes Qⁿ [default: that of the energies,
    /// or polyhedron]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    approximation: Option<Approximation>,

    /// At the polyhedron level, the branch of the melt [default: that of the energies, or
    /// disordered]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    branch: Option<Branch>,

    /// Where a miscibility gap is to close, as in 0.92,1110K
    #[arg(long, value_name = "X,T")]
    #[serde(deserialize_with = "keyword::value")]
    critical_point: Option<CriticalPoint>,

    /// Leave out the rows whose source starts with this, and report how well they are predicted
    #[arg(long, value_name = "SOURCE")]
    #[serde(deserialize_with = "keyword::texts")]
    leave_out: Vec<String>,

    /// Draw the data, the model and the residuals
    #[arg(long, value_name = "FILE.svg", value_hint = FilePath)]
    plot: Option<Plot>,

    #[command(flatten)]
    #[serde(flatten)]
    reading: TableOptions,

    #[command(flatten)]
    #[serde(flatten)]
    model: ModelOptions,
}

impl Request {
    fn options(&self) -> Result<Options> {
        require!(!self.data.is_empty(), "a fit needs at least one table");
        let (model, modifier) =
            (self.model.load()?, required(&self.modifier, OptionName::Modifier)?);
        let mut options = Options::new(&model, modifier)?;
        if let Some(start) = &self.energies {
            options.start = start.energies(&model)?.with_modifier(modifier)?;
        }
        options.symmetry = self.model.symmetry.unwrap_or_default();
        // Only the face level has a lower symmetry.
        let implied = (options.symmetry != Symmetry::Cubic).then_some(Approximation::Face);
        if let Some(approximation) = self.approximation.or(implied) {
            options = options.with_approximation(approximation)?;
        }
        if let Some(branch) = self.branch {
            options = options.with_branch(branch)?;
        }
        if let Some(CriticalPoint { share, temperature: Kelvin(kelvin) }) = &self.critical_point {
            let x = share.mole_fraction(options.start.named_modifier())?;
            options.critical_point = Some([x, kelvin.clone()]);
        }
        options.parameters = self.parameters.clone();
        options.data_name = Vec::from_iter(self.data.iter().map(Input::short_name)).join(", ");
        Ok(options)
    }

    fn files(&self) -> Files {
        Files {
            out: self.out.clone(),
            plot: self.plot.clone(),
            inputs: input::paths(self.data.iter().chain(&self.model.model).chain(&self.energies)),
            // The result may replace the start, to continue a fit.
            replaceable: input::paths(&self.energies).pop(),
        }
    }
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
    let (Request { data, reading, leave_out, .. }, options) = (request, &request.options()?);
    let files = request.files().checked("toml", host)?;
    let (overrides, mut read) = (reading.overrides(), Measured::default());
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
