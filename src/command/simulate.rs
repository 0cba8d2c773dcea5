//! `simulate`: Monte Carlo of the lattice model itself.

use super::options::destination::Files;
use super::options::keywords::Keywords;
use super::options::problem::ProblemChoice;
use super::options::values::{parse_duration, parse_entry, parse_whole};
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::*;
use crate::problem::energy::Unit;
use crate::problem::setting::Setting;
use crate::report::text::significant;
use crate::simulate::record::RunValues;
use crate::simulate::{self, Options, Progress, Simulation};
use crate::{Exact, Result, Symmetry};
use std::num::NonZeroU64;

pub(super) struct Sampling {
    options: Options,
    /// Whether the run was given another end beside its number of sweeps.
    has_two_ends: bool,
}

pub(super) fn sampling(given: &mut Keywords) -> Result<Sampling> {
    let usual = Options::default();
    let time_budget = given.parsed("time_budget", parse_duration)?;
    let precision = given.parsed("precision", str::parse::<Exact>)?;
    let options = Options {
        size: given.parsed("size", parse_whole)?.unwrap_or(usual.size),
        seed: given.parsed("seed", parse_whole)?.unwrap_or(usual.seed),
        time_budget: time_budget.unwrap_or(usual.time_budget),
        sweeps: given.parsed("sweeps", parse_whole::<NonZeroU64>)?.map(u64::from),
        precision: precision.as_ref().map_or(usual.precision, Exact::to_f64),
        integrates: true,
    };
    let has_two_ends = options.sweeps.is_some() && (time_budget.is_some() || precision.is_some());
    Ok(Sampling { options, has_two_ends })
}

impl Sampling {
    pub(super) fn options(&self, host: &Host) -> Options {
        if self.has_two_ends {
            let others = message!(TIME_BUDGET_OPTION, " and ", PRECISION_OPTION);
            host.warn(message!(others, " have no effect: ", SWEEPS_OPTION, " ends the run"));
        }
        self.options.clone()
    }
}

pub(crate) struct Request {
    problem: ProblemChoice,
    sampling: Sampling,
    /// Each is `SPECIES=MU`. They replace the composition and the pressure.
    mu: Vec<String>,
    files: Files,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let (problem, mut sampling, mu) = (given.problem()?, sampling(given)?, given.list("mu")?);
    sampling.options.integrates = !given.switch("no_integration")?;
    let replaced = [X_OPTION, Y_OPTION, K_OPTION, PRESSURE_OPTION];
    require!(
        mu.is_empty() || !problem.given.iter().any(|option| replaced.contains(option)),
        message!(
            MU_OPTION,
            " replaces the composition and the pressure; leave out ",
            X_OPTION,
            ", ",
            Y_OPTION,
            ", ",
            K_OPTION,
            " and ",
            PRESSURE_OPTION
        )
    );
    let has_an_aim = sampling.options.integrates || !mu.is_empty();
    require!(has_an_aim, message!(NO_INTEGRATION_OPTION, " needs ", MU_OPTION));
    Ok(Request { problem, sampling, mu, files: given.files(&["snapshot"])? })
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

fn potential(entry: &str) -> Result<(&str, f64)> {
    let (species, value) = parse_entry(entry)?;
    Ok((species, value.parse::<Exact>()?.to_f64()))
}

fn sample(
    request: &Request,
    setting: &Setting,
    options: &Options,
    host: &Host,
) -> Result<Simulation> {
    let progress = host.progress(None);
    let report = |Progress { sweeps, g_error }| {
        progress.describe(match g_error.is_finite() {
            true => format!("{sweeps} sweeps, g to ±{}", significant(g_error, 2)),
            false => format!("{sweeps} sweeps"),
        })
    };
    if request.mu.is_empty() {
        return simulate::simulate(&setting.unapproximated()?, options, report);
    }
    let potentials: Result<Vec<_>> = request.mu.iter().map(|entry| potential(entry)).collect();
    let potentials = potentials.map_err(|error| error.at(MU_OPTION))?;
    let (kelvin, unit) = (setting.conditions.kelvin.as_ref(), setting.energies.unit());
    let name = unit.name();
    require!(kelvin.is_some() || unit == Unit::Thermal, "energies in {name} need a temperature");
    simulate::simulate_at(&setting.energies, &potentials, kelvin, options, report)
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Simulated>> {
    let ProblemChoice { approximation, branch, .. } = request.problem;
    let setting = request.problem.single()?;
    require!(
        (approximation.unwrap_or_default(), branch.unwrap_or_default()) == Default::default(),
        "a simulation has no approximation and no branch; `compare` puts them beside it"
    );
    require!(
        setting.level.symmetry() != Symmetry::Tetrahedral,
        message!("a simulation cannot be held to a symmetry; leave out ", SYMMETRY_OPTION)
    );
    request.problem.warn_unused(&[SYMMETRY_OPTION], "a simulation assumes no symmetry", host);
    let files = request.files.checked("xyz", host)?;
    let options = request.sampling.options(host);
    let mut simulation = sample(request, &setting, &options, host)?;
    let mut remarks = Remarks::from_iter(setting.assumption().filter(|_| request.mu.is_empty()));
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
