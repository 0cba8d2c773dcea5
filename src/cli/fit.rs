//! `fit`.

use super::destination::Destination;
use super::output::{Outcome, progress, show, warn};
use super::problem::{ModelFlag, load_energies};
use super::tables::TableFlags;
use crate::error::unknown;
use crate::fit::{self, Fit, Measured, Measurement, Options, Quantity};
use crate::record::Record;
use crate::report::chart::svg;
use crate::report::pictures::fit_charts;
use crate::report::text::{printable_lines, readable, significant, table};
use crate::{Approximation, Branch};
use serde_json::{Value, json};

use std::path::{Path, PathBuf};

/// The readable output names the correlations above this; the JSON has all.
const STRONG_CORRELATION: f64 = 0.95;

#[derive(clap::Args)]
pub(super) struct FitArgs {
    /// Tables with x_SiO2, T_K, and densities, activities, mixing energies or Qⁿ
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// The metal M: Li, Na, K, Rb or Cs
    #[arg(long, value_name = "METAL")]
    modifier: String,
    /// Where to write the energy file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The free parameters, as in cell_volume,site.NBO.h,contact.all.s [default: a set that suits the data]
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    parameters: Vec<String>,
    /// Energies in kJ/mol to start from, which also fix all that is not free
    #[arg(long, value_name = "NAME|FILE")]
    energies: Option<String>,
    /// The level to fit: face, or polyhedron, which also takes Qⁿ [default: that of the energies, or face]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
    /// At the polyhedron level, the branch of the melt [default: that of the energies, or disordered]
    #[arg(long, value_enum)]
    branch: Option<Branch>,
    /// Leave out the rows whose source starts with this, and report how well they are predicted
    #[arg(long, value_name = "SOURCE")]
    leave_out: Vec<String>,
    /// Draw the data, the model and the residuals
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    model: ModelFlag,
}

/// The RMS residual of each quantity, and as `qn` that of all shares of Qⁿ together.
fn rms_by_key(measurements: &[Measurement], predictions: &[f64]) -> Record {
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

fn residuals(measurements: &[Measurement], predictions: &[f64]) -> Value {
    let row = |(m, model): (&Measurement, &f64)| json!({"x": m.x.to_f64(), "T_K": m.kelvin.to_f64(), "quantity": m.quantity.key(), "measured": m.value, "model": model, "source": m.source});
    measurements.iter().zip(predictions).map(row).collect()
}

fn describe(fit: &Fit, rms: &Record, left_out: &Record) -> String {
    let parameters = fit.parameters.iter().map(|p| {
        let remark = if p.fixed_by_data { "" } else { "not fixed by the data" };
        vec![
            p.name.clone(),
            significant(p.value, 6),
            significant(p.standard_error, 2),
            p.unit.into(),
            remark.into(),
        ]
    });
    let rows = |rms: &Record, note: &str| {
        let row = |(key, rms): (&String, &Value)| {
            vec![format!("{key}{note}"), significant(rms.as_f64().unwrap_or(f64::NAN), 3)]
        };
        Vec::from_iter(rms.iter().map(row))
    };
    let pairs = (0..fit.parameters.len()).flat_map(|j| (0..j).map(move |k| (j, k)));
    let strong =
        pairs.filter(|&(j, k)| fit.correlations[j][k].abs() > STRONG_CORRELATION).map(|(j, k)| {
            vec![
                fit.parameters[k].name.clone(),
                fit.parameters[j].name.clone(),
                format!("{:.3}", fit.correlations[j][k]),
            ]
        });
    [
        table(&["parameter", "value", "standard error", "unit", ""], parameters),
        table(&[&format!("correlations beyond ±{STRONG_CORRELATION}"), "", ""], strong),
        table(
            &["quantity", "RMS residual"],
            [rows(rms, ""), rows(left_out, ", left out")].concat(),
        ),
        format!("caveats  {}\n", readable(&json!(fit.caveats))),
    ]
    .join("\n")
}

fn read_all(args: &FitArgs, options: &Options) -> crate::Result<Measured> {
    let (overrides, mut all) = (args.reading.overrides()?, Measured::default());
    for source in args.reading.open_all(&args.data)? {
        all.join(options.measured(&source, &overrides)?);
    }
    overrides.check_used(&all.headings)?;
    Ok(all)
}

pub(super) fn fit(args: &FitArgs, json: bool) -> Outcome {
    let model = args.model.load()?;
    let mut options = Options::new(&model, &args.modifier)?;
    if let Some(start) = &args.energies {
        options.start = load_energies(&model, start)?.with_modifier(&args.modifier)?;
    }
    if let Some(approximation) = args.approximation {
        options = options.with_approximation(approximation)?;
    }
    if let Some(branch) = args.branch {
        options = options.with_branch(branch)?;
    }
    options.symmetry = args.model.symmetry.unwrap_or_default();
    let names = args.data.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    (options.parameters, options.data_name) =
        (args.parameters.clone(), names.collect::<Vec<_>>().join(", "));
    let mut inputs: Vec<&Path> =
        args.data.iter().map(PathBuf::as_path).chain([args.model.path()]).collect();
    // The result may replace the start, to continue a fit; the plot may not.
    let out = Destination::new(&args.out, "toml", &inputs)?;
    inputs.extend(args.energies.iter().map(Path::new));
    let plot = Destination::optional(args.plot.as_ref(), "svg", &inputs)?;
    Destination::check_apart(Some(&out), plot.as_ref())?;

    let Measured { measurements: all, summary, omissions, skipped, .. } = read_all(args, &options)?;
    warn(&omissions);
    if let Some(absent) =
        args.leave_out.iter().find(|name| !all.iter().any(|m| m.source.starts_with(*name)))
    {
        return Err(unknown("source", absent, all.iter().map(|m| &m.source)));
    }
    let (unseen, measurements): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|m| args.leave_out.iter().any(|name| m.source.starts_with(name)));
    let bar = progress(None);
    let fit = fit::fit(&measurements, &options, |cost| {
        bar.inc(1);
        bar.set_message(format!("step {}, cost {cost:.2}", bar.position()));
    })?;
    drop(bar);
    out.write(&fit.energies.to_toml())?;
    if let Some(plot) = plot {
        plot.write(&svg(&fit_charts(&measurements, &fit), 2))?;
    }

    let predicted = fit::predict(&fit.energies, &unseen)?;
    let (rms, left_out) =
        (rms_by_key(&measurements, &fit.predictions), rms_by_key(&unseen, &predicted));
    warn(&fit.warnings);
    let objections = args.reading.objections(&omissions, skipped);
    let warnings = [omissions, fit.warnings.clone()].concat();
    let report = json!({
        "rms": rms,
        "chi_square": fit.chi_square,
        "converged": fit.converged,
        "parameters": fit.parameters,
        "correlations": fit.correlations,
        "residuals": residuals(&measurements, &fit.predictions),
        "left_out": {"rms": left_out, "residuals": residuals(&unseen, &predicted)},
        "read": summary,
        "skipped": skipped,
        "caveats": fit.caveats,
        "warnings": warnings,
    });
    show(json, &report, || printable_lines(&summary) + "\n" + &describe(&fit, &rms, &left_out))?;
    Ok(fit.converged && objections.is_empty())
}
