//! `simulate`: Monte Carlo of the lattice model itself.

use super::options::destination::Files;
use super::options::input::{self};
use super::options::keyword;
use super::options::problem::{EnsembleOptions, SystemOptions};
use super::options::values::{TimeSpan, Whole};
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::problem::setting::Setting;
use crate::report::text::significant;
use crate::simulate::record::RunValues;
use crate::simulate::{self, Options, Progress, Simulation};
use crate::{Exact, Result, Symmetry};
use std::num::NonZeroU64;
use std::path::PathBuf;

#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Sampling")]
#[serde(default)]
pub(super) struct SamplingOptions {
    /// L, the sites along an edge of the periodic lattice: even, from 4 to 64 [default: 12]
    #[arg(long, value_name = "L")]
    #[serde(deserialize_with = "keyword::value")]
    size: Option<Whole<usize>>,

    /// With the number of sweeps, this fixes the output [default: 0]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    seed: Option<Whole<u64>>,

    /// Stop after this many seconds (or as in 5m, 2h), for each state [default: 60]
    #[arg(long, value_name = "TIME")]
    #[serde(deserialize_with = "keyword::value")]
    time_budget: Option<TimeSpan>,

    /// Stop sooner, once g has this standard error [default: 0.001]
    #[arg(long, value_name = "ERROR")]
    #[serde(deserialize_with = "keyword::value")]
    precision: Option<Exact>,

    /// Run this many sweeps instead, however long they take
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    sweeps: Option<Whole<NonZeroU64>>,
}

impl SamplingOptions {
    pub(super) fn options(&self, host: &Host) -> Options {
        if self.sweeps.is_some() && (self.time_budget.is_some() || self.precision.is_some()) {
            let others = message!(OptionName::TimeBudget, " and ", OptionName::Precision);
            host.warn(message!(others, " have no effect: ", OptionName::Sweeps, " ends the run"));
        }
        let usual = Options::default();
        Options {
            size: self.size.map_or(usual.size, |Whole(size)| size),
            seed: self.seed.map_or(usual.seed, |Whole(seed)| seed),
            time_budget: self.time_budget.map_or(usual.time_budget, |TimeSpan(time)| time),
            sweeps: self.sweeps.map(|Whole(sweeps)| sweeps.get()),
            precision: self.precision.as_ref().map_or(usual.precision, Exact::to_f64),
            integrates: true,
        }
    }
}

/// Sample the lattice model itself, by Monte Carlo
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Examples:\n  nnecvm simulate --model hard-core --k 0.1 --precision 0.02 --snapshot state.xyz\n  nnecvm simulate --mu O=-5,Si=8 --size 8 --sweeps 1000"
)]
#[serde(default)]
pub(crate) struct Request {
    /// With --mu: leave out K, and spend all the time on the state itself
    #[arg(long)]
    no_integration: bool,

    /// Write the last configuration as extended XYZ
    #[arg(long, value_name = "FILE.xyz")]
    #[serde(deserialize_with = "keyword::path")]
    snapshot: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    sampling: SamplingOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: EnsembleOptions,
}

impl Request {
    fn check(&self) -> Result<()> {
        let has_an_aim = !self.no_integration || self.problem.has_potentials();
        require!(has_an_aim, message!(OptionName::NoIntegration, " needs ", OptionName::Mu));
        Ok(())
    }

    fn files(&self) -> Files {
        let inputs = input::paths(self.problem.inputs());
        Files { out: self.snapshot.clone(), inputs, ..Files::default() }
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Simulated {
    model: String,
    pub size: usize,
    pub seed: u64,
    #[serde(rename = "T_K", skip_serializing_if = "Option::is_none")]
    kelvin: Option<f64>,
    #[serde(flatten)]
    pub run: RunValues,
    #[serde(flatten)]
    remarks: Remarks,
}

fn sample(setting: &Setting, options: &Options, host: &Host) -> Result<Simulation> {
    let progress = host.progress(None);
    let report = |Progress { sweeps, g_error }| {
        progress.describe(match g_error.is_finite() {
            true => format!("{sweeps} sweeps, g to ±{}", significant(g_error, 2)),
            false => format!("{sweeps} sweeps"),
        })
    };
    simulate::simulate(&setting.unapproximated()?, options, report)
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Simulated>> {
    request.check()?;
    let SystemOptions { approximation, branch, .. } = request.problem.system;
    let setting = request.problem.single()?;
    require!(
        (approximation.unwrap_or_default(), branch.unwrap_or_default()) == Default::default(),
        "a simulation has no approximation and no branch; `compare` puts them beside it"
    );
    require!(
        setting.level.symmetry() != Symmetry::Tetrahedral,
        message!("a simulation cannot be held to a symmetry; leave out ", OptionName::Symmetry)
    );
    request.problem.warn_unused(&[OptionName::Symmetry], "a simulation assumes no symmetry", host);
    let files = request.files().checked("xyz", host)?;
    let options = Options { integrates: !request.no_integration, ..request.sampling.options(host) };
    let mut simulation = sample(&setting, &options, host)?;
    let mut remarks = Remarks::from_iter(setting.assumption());
    remarks.merge(crate::thermo::other_level_remarks(&setting.energies));
    if let Some(text) = simulation.snapshot.take() {
        files.write(text)?;
    } else if files.file.is_some() {
        remarks.advise("the run ended before it had a configuration to write");
    }
    host.report(&mut remarks);
    if let Err(reason) = &simulation.estimate {
        host.tell(Notice::Error, format!("the run is not equilibrated: {reason}"));
    }
    let result = Simulated {
        model: setting.model().name().into(),
        size: options.size,
        seed: options.seed,
        kelvin: setting.conditions.kelvin.as_ref().map(Exact::to_f64),
        run: RunValues::new(&setting.energies, simulation),
        remarks,
    };
    Ok(Reply { holds: result.run.equilibrated, ..result.into() })
}
