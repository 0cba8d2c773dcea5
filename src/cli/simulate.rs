//! `simulate`.

use super::output::{Outcome, Terminal, show};
use super::problem::ProblemFlags;
use crate::Exact;
use crate::base::record::fields;
use crate::command::options::values::{parse_duration, parse_whole};
use crate::command::simulate::{self, Sampling, Simulated};
use crate::report::text::{significant, table};
use crate::simulate::Candidate;
use serde_json::Value;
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

impl From<SamplingFlags> for Sampling {
    fn from(SamplingFlags { size, seed, time_budget, precision, sweeps }: SamplingFlags) -> Self {
        Self { size: Some(size), seed: Some(seed), time_budget, precision, sweeps }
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

/// A value to the digits that count, and its error.
fn measured(value: f64, error: f64) -> [String; 2] {
    let digits = (value.abs().log10().floor() - error.log10().floor() + 2.0).clamp(1.0, 10.0);
    [significant(value, if digits.is_nan() { 1 } else { digits as usize }), significant(error, 2)]
}

/// A row for each number: its name, its value and its error.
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
            let [value, error] = measured(value.as_f64().unwrap_or(f64::NAN), error);
            vec![vec![name.trim().into(), value, error]]
        }
        _ => Vec::new(),
    }
}

fn competing(phases: &[Candidate]) -> String {
    let row = |phase: &Candidate| {
        let name = match (phase.crystal, phase.ordered) {
            (true, _) => "crystal",
            (_, true) => "ordered",
            _ => "disordered",
        };
        let [g, k] = [phase.g, phase.k].map(|[value, error]| measured(value, error).join(" ± "));
        let [x, share] = [phase.x, phase.share]
            .map(|value| if value.is_nan() { "-".into() } else { format!("{value:.3}") });
        vec![name.into(), g, k, x, share, if phase.equilibrated { "yes" } else { "no" }.into()]
    };
    let header = ["competing phase", "g", "k", "x", "share", "settled"];
    if phases.is_empty() {
        String::new()
    } else {
        format!("\n{}", table(&header, phases.iter().map(row)))
    }
}

fn describe(Simulated { size, seed, run, .. }: Simulated) -> String {
    let head = format!("{size}×{size}×{size} sites, seed {seed}, {} sweeps", run.sweeps);
    let phases = competing(&run.phases);
    if !run.equilibrated {
        return format!("{head}: not equilibrated, so there is no result\n{phases}");
    }
    let [values, errors] = [run.values, run.standard_errors].map(fields);
    let all = values
        .iter()
        .flat_map(|(key, value)| rows(key, value, errors.get(key).unwrap_or(&Value::Null)));
    format!(
        "{head}: equilibrated\n\n{}{phases}",
        table(&["quantity", "value", "standard error"], all)
    )
}

pub(super) fn simulate(args: SimulateArgs, json: bool) -> Outcome {
    let SimulateArgs { mu, no_integration, snapshot, sampling, problem } = args;
    let request = simulate::Request {
        problem: problem.into(),
        sampling: sampling.into(),
        mu,
        no_integration,
        snapshot,
    };
    show(json, simulate::run(&request, &Terminal)?, describe)
}
