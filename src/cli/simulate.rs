//! `simulate`.

use super::destination::Destination;
use super::output::{Outcome, progress, show, tell, warn};
use super::problem::{ProblemFlags, parse_duration, parse_whole};
use crate::caveat::Remarks;
use crate::energy::Unit;
use crate::error::{bad_input, excerpt, require};
use crate::record::{self, Record, fields};
use crate::report::text::{significant, table};
use crate::setting::Setting;
use crate::simulate::{self, Options, Progress, Simulation};
use crate::{Approximation, Branch, Exact, Result, Symmetry};
use serde_json::{Value, json};
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Sampling")]
pub(super) struct SamplingFlags {
    /// L, the sites along an edge of the periodic lattice: even, from 4 to 64
    #[arg(long, default_value_t = 12, value_parser = parse_whole::<usize>, value_name = "L")]
    size: usize,
    /// With the number of sweeps, this fixes the output
    #[arg(long, default_value_t = 0, value_parser = parse_whole::<u64>)]
    seed: u64,
    /// Stop after this many seconds (or as in 5m, 2h), for each state [default: 60]
    #[arg(long, value_parser = parse_duration, value_name = "TIME")]
    time_budget: Option<Duration>,
    /// Stop sooner, once g has this standard error [default: 0.001]
    #[arg(long, value_name = "ERROR")]
    precision: Option<Exact>,
    /// Run this many sweeps instead, however long they take
    #[arg(long, value_name = "N", value_parser = parse_whole::<NonZeroU64>)]
    sweeps: Option<NonZeroU64>,
}

impl SamplingFlags {
    pub fn options(&self) -> Options {
        if self.sweeps.is_some() && (self.time_budget.is_some() || self.precision.is_some()) {
            tell("warning", "--time-budget and --precision have no effect: --sweeps ends the run");
        }
        let usual = Options::default();
        Options {
            size: self.size,
            seed: self.seed,
            time_budget: self.time_budget.unwrap_or(usual.time_budget),
            sweeps: self.sweeps.map(u64::from),
            precision: self.precision.as_ref().map_or(usual.precision, Exact::to_f64),
            integrates: true,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct SimulateArgs {
    /// Chemical potentials in kT per particle, in place of composition and pressure: O=-5,Si=8
    #[arg(long, value_delimiter = ',', value_name = "SPECIES=MU", conflicts_with_all = ["x", "y", "k", "pressure"])]
    mu: Vec<String>,
    /// With --mu: leave out K, and spend all the time on the state itself
    #[arg(long, requires = "mu")]
    no_integration: bool,
    /// Write the last configuration as extended XYZ
    #[arg(long, value_name = "FILE.xyz")]
    snapshot: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

fn potential(entry: &str) -> Result<(&str, f64)> {
    let (species, value) = entry
        .split_once('=')
        .ok_or_else(|| bad_input!("`{}` is not SPECIES=VALUE", excerpt(entry)))?;
    Ok((species.trim(), value.parse::<Exact>()?.to_f64()))
}

fn run(args: &SimulateArgs, setting: &Setting, options: &Options) -> Result<Simulation> {
    let bar = progress(None);
    let report = |Progress { sweeps, g_error }| {
        let error = if g_error.is_finite() {
            format!(", g to ±{}", significant(g_error, 2))
        } else {
            String::new()
        };
        bar.set_message(format!("{sweeps} sweeps{error}"));
    };
    if args.mu.is_empty() {
        return simulate::simulate(&setting.unapproximated()?, options, report);
    }
    let potentials = args
        .mu
        .iter()
        .map(|entry| potential(entry))
        .collect::<Result<Vec<_>>>()
        .map_err(|error| error.at("--mu"))?;
    let (kelvin, unit) = (setting.conditions.kelvin.as_ref(), setting.energies.0.unit);
    require!(
        kelvin.is_some() || unit == Unit::Thermal,
        "energies in {} need a temperature",
        unit.name()
    );
    simulate::simulate_at(&setting.energies, &potentials, kelvin, options, report)
}

/// A row for each number: its name, its value to the digits that count, and its error.
fn rows(name: &str, value: &Value, error: &Value) -> Vec<Vec<String>> {
    match (value, error.as_f64()) {
        (Value::Object(values), _) => values
            .iter()
            .flat_map(|(key, value)| rows(&format!("{name} {key}"), value, &error[key]))
            .collect(),
        (Value::Array(values), _) => values
            .iter()
            .enumerate()
            .flat_map(|(n, value)| rows(&format!("Q{n}"), value, &error[n]))
            .collect(),
        (_, Some(error)) => {
            let value = value.as_f64().unwrap_or(f64::NAN);
            let digits =
                (value.abs().log10().floor() - error.log10().floor() + 2.0).clamp(1.0, 10.0);
            let digits = if digits.is_nan() { 1 } else { digits as usize };
            vec![vec![name.trim().into(), significant(value, digits), significant(error, 2)]]
        }
        _ => Vec::new(),
    }
}

fn competing(phases: &[Value]) -> String {
    let row = |phase: &Value| {
        let shown = |key: &str| {
            rows("", &phase[key][0], &phase[key][1])
                .concat()
                .into_iter()
                .skip(1)
                .collect::<Vec<_>>()
                .join(" ± ")
        };
        let name = if phase["ordered"] == true { "ordered" } else { "disordered" };
        vec![
            name.into(),
            shown("g"),
            shown("k"),
            if phase["equilibrated"] == true { "yes" } else { "no" }.into(),
        ]
    };
    format!("\n{}", table(&["competing phase", "g", "k", "settled"], phases.iter().map(row)))
}

fn describe(report: &Record) -> String {
    let head = format!(
        "{0}×{0}×{0} sites, seed {1}, {2} sweeps",
        report["size"], report["seed"], report["sweeps"]
    );
    let phases =
        report.get("phases").and_then(Value::as_array).map_or(String::new(), |all| competing(all));
    if report["equilibrated"] == false {
        return format!("{head}: not equilibrated, so there is no result\n{phases}");
    }
    let errors = &report["standard_errors"];
    let all = report
        .iter()
        .filter(|(key, _)| errors.get(key).is_some())
        .flat_map(|(key, value)| rows(key, value, &errors[key]));
    format!(
        "{head}: equilibrated\n\n{}{phases}",
        table(&["quantity", "value", "standard error"], all)
    )
}

pub(super) fn simulate(args: &SimulateArgs, json: bool) -> Outcome {
    let setting = args.problem.single()?;
    require!(
        (args.problem.approximation.unwrap_or_default(), args.problem.branch.unwrap_or_default())
            == (Approximation::Face, Branch::Global),
        "a simulation has no approximation and no branch; `compare` puts them beside it"
    );
    require!(
        setting.level.symmetry() != Symmetry::Tetrahedral,
        "a simulation cannot be held to a symmetry; leave out --symmetry"
    );
    args.problem.warn_unused(|flag| flag == "--symmetry", "a simulation assumes no symmetry");
    let snapshot = Destination::optional(args.snapshot.as_ref(), "xyz", &args.problem.paths())?;
    let options = Options { integrates: !args.no_integration, ..args.sampling.options() };
    let simulation = run(args, &setting, &options)?;
    let mut remarks = Remarks::from_iter(setting.assumption().filter(|_| args.mu.is_empty()));
    remarks.merge(crate::thermo::other_level_remarks(&setting.energies));
    match (snapshot, &simulation.snapshot) {
        (Some(file), Some(text)) => file.write(text)?,
        (Some(_), None) => remarks.advise("the run ended before it had a configuration to write"),
        (None, _) => {}
    }
    warn(&remarks.advice);
    if let Err(reason) = &simulation.estimate {
        tell("error", format!("the run is not equilibrated: {reason}"));
    }
    let mut report = fields(
        json!({"model": setting.model().name(), "size": options.size, "seed": options.seed}),
    );
    report.extend(
        setting.conditions.kelvin.iter().map(|kelvin| ("T_K".into(), kelvin.to_f64().into())),
    );
    report.extend(
        record::simulation(setting.model(), &simulation).into_iter().chain(fields(&remarks)),
    );
    show(json, &report, || describe(&report))?;
    Ok(simulation.estimate.is_ok())
}
