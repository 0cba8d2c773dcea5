//! `simulate`: Monte Carlo of the lattice model itself.

use super::options::destination::Outputs;
use super::options::problem::ProblemChoice;
use super::options::values::parse_entry;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::*;
use crate::problem::energy::Unit;
use crate::problem::setting::Setting;
use crate::report::text::significant;
use crate::simulate::record::RunValues;
use crate::simulate::{self, Options, Progress, Simulation};
use crate::{Approximation, Branch, Exact, Result, Symmetry};
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

/// What is not given is as in [`Options::default`].
pub(crate) struct Sampling {
    pub size: Option<usize>,
    pub seed: Option<u64>,
    pub time_budget: Option<Duration>,
    pub precision: Option<Exact>,
    pub sweeps: Option<NonZeroU64>,
}

impl Sampling {
    pub(super) fn options(&self, host: &dyn Host) -> Options {
        if self.sweeps.is_some() && (self.time_budget.is_some() || self.precision.is_some()) {
            host.tell(
                "warning",
                &format!("{TIME_BUDGET_OPTION} and {PRECISION_OPTION} have no effect: {SWEEPS_OPTION} ends the run"),
            );
        }
        let usual = Options::default();
        Options {
            size: self.size.unwrap_or(usual.size),
            seed: self.seed.unwrap_or(usual.seed),
            time_budget: self.time_budget.unwrap_or(usual.time_budget),
            sweeps: self.sweeps.map(u64::from),
            precision: self.precision.as_ref().map_or(usual.precision, Exact::to_f64),
            integrates: true,
        }
    }
}

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub sampling: Sampling,
    /// Each is `SPECIES=MU`. They replace the composition and the pressure.
    pub mu: Vec<String>,
    pub no_integration: bool,
    pub snapshot: Option<PathBuf>,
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
    host: &dyn Host,
) -> Result<Simulation> {
    let progress = host.progress(None);
    let report = |Progress { sweeps, g_error }| {
        let error = if g_error.is_finite() {
            format!(", g to ±{}", significant(g_error, 2))
        } else {
            String::new()
        };
        progress.describe(format!("{sweeps} sweeps{error}"));
    };
    if request.mu.is_empty() {
        return simulate::simulate(&setting.unapproximated()?, options, report);
    }
    let potentials = request
        .mu
        .iter()
        .map(|entry| potential(entry))
        .collect::<Result<Vec<_>>>()
        .map_err(|error| error.at(MU_OPTION))?;
    let (kelvin, unit) = (setting.conditions.kelvin.as_ref(), setting.energies.0.unit);
    require!(
        kelvin.is_some() || unit == Unit::Thermal,
        "energies in {} need a temperature",
        unit.name()
    );
    simulate::simulate_at(&setting.energies, &potentials, kelvin, options, report)
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Simulated>> {
    let ProblemChoice { x, y, k, pressure, .. } = &request.problem;
    require!(
        request.mu.is_empty()
            || (y.is_empty() && [x, k, pressure].iter().all(|option| option.is_none())),
        "{MU_OPTION} replaces the composition and the pressure; leave out {X_OPTION}, {Y_OPTION}, {K_OPTION} and {PRESSURE_OPTION}"
    );
    require!(
        !(request.no_integration && request.mu.is_empty()),
        "{NO_INTEGRATION_OPTION} needs {MU_OPTION}"
    );
    let setting = request.problem.single()?;
    require!(
        (
            request.problem.approximation.unwrap_or_default(),
            request.problem.branch.unwrap_or_default()
        ) == (Approximation::Face, Branch::Global),
        "a simulation has no approximation and no branch; `compare` puts them beside it"
    );
    require!(
        setting.level.symmetry() != Symmetry::Tetrahedral,
        "a simulation cannot be held to a symmetry; leave out {SYMMETRY_OPTION}"
    );
    request.problem.warn_unused(
        |flag| flag == SYMMETRY_OPTION,
        "a simulation assumes no symmetry",
        host,
    );
    let files = Outputs::new(&request.snapshot, "xyz", &request.problem.paths(), host)?;
    let options = Options { integrates: !request.no_integration, ..request.sampling.options(host) };
    let mut simulation = sample(request, &setting, &options, host)?;
    let mut remarks = Remarks::from_iter(setting.assumption().filter(|_| request.mu.is_empty()));
    remarks.merge(crate::thermo::other_level_remarks(&setting.energies));
    if let Some(text) = simulation.snapshot.take() {
        files.write(text)?;
    } else if request.snapshot.is_some() {
        remarks.advise("the run ended before it had a configuration to write");
    }
    host.warn(&remarks.advice);
    if let Err(reason) = &simulation.estimate {
        host.tell("error", &format!("the run is not equilibrated: {reason}"));
    }
    let result = Simulated {
        model: setting.model().name().into(),
        size: options.size,
        seed: options.seed,
        kelvin: setting.conditions.kelvin.as_ref().map(Exact::to_f64),
        run: RunValues::new(setting.model(), simulation),
        remarks,
    };
    Ok(Reply { holds: result.run.equilibrated, ..result.into() })
}
