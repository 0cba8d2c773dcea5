//! Monte Carlo of the lattice model itself, with no approximation. See `docs/simulation.md`.

mod agreement;
mod anneal;
mod bath;
mod cluster;
mod control;
#[cfg(test)]
mod enumeration;
mod estimate;
mod ladder;
mod molecules;
mod moments;
mod moves;
mod observables;
mod path;
mod phase;
mod replica;
mod reweighting;
mod rules;
mod run;
mod search;
mod snapshot;
mod starts;
mod system;
mod torus;

pub use control::{Options, Progress};
pub use observables::Observables;

use crate::error::require;
use crate::{Composition, Conditions, Energies, Exact, Problem, Result, limits, units};
use cluster::MOST_MEMBERS;
use control::{Clock, Halt};
use moves::Rng;
use nalgebra::DVector;
use phase::{Context, Outcome, Phase};
use rules::Rules;
use run::Run;
use search::Goal;
use starts::{Starter, Starts};
use std::time::{Duration, Instant};
use system::System;

/// Below this K·L³, the mean number of molecules, a gas is thin. It is then sampled with at least
/// the second number, and reweighted.
const THIN_MOLECULES: f64 = 1.5;
const SAMPLED_MOLECULES: f64 = 0.5;

/// The results of chains that agree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The means.
    pub values: Observables,
    /// They allow for autocorrelation, the integration and the search, but not for the finite size.
    pub standard_errors: Observables,
    /// How many independent samples of the number of central atoms the run is worth.
    pub effective_samples: f64,
}

/// One of the phases that compete at a state.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Whether it was reached on one sublattice.
    pub ordered: bool,
    /// Whether its own chains agree. A phase that is clearly the higher is left early.
    pub equilibrated: bool,
    /// In kT per central atom, with its standard error.
    pub g: [f64; 2],
    /// The reduced pressure, with its standard error.
    pub k: [f64; 2],
}

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The results, or why the run is not equilibrated.
    pub estimate: std::result::Result<Estimate, String>,
    /// Where two phases were sampled: both. The results are those of the stable one.
    pub phases: Vec<Candidate>,
    /// With the seed, this many sweeps repeat the run.
    pub sweeps: u64,
    /// The last configuration of the first chain, as extended XYZ, if the run got that far.
    pub snapshot: Option<String>,
}

fn check_size(size: usize, rules: &Rules) -> Result<()> {
    limits::at_most(size, limits::LATTICE_SIDE, "sites along an edge")?;
    let smallest = rules.smallest_side();
    require!(
        size >= smallest && size.is_multiple_of(2),
        "the size must be even, for the two sublattices, and at least {smallest}"
    );
    rules.clusters.iter().try_for_each(|cluster| {
        limits::at_most(cluster.members.len(), MOST_MEMBERS, "sites on one ligand")
    })
}

/// Samples at the goal's composition and pressure or, without one, at these potentials.
fn sample(
    problem: &Problem,
    goal: Option<&Goal>,
    potentials: Vec<f64>,
    options: &Options,
    report: &mut dyn FnMut(Progress),
) -> Result<Simulation> {
    let budget = if options.sweeps.is_some() { Duration::MAX } else { options.time_budget };
    let (clock, model) = (Clock { started: Instant::now(), budget }, problem.model());
    let rules = Rules::new(
        problem,
        &goal.map_or(Vec::from_iter(0..model.site_classes().len()), |goal| goal.classes.clone()),
    );
    check_size(options.size, &rules)?;
    if let Some(state) = rules.unreachable() {
        let reason = format!(
            "no move can make the state {} here, since shared ligands come one at a time",
            model.configurations()[state]
        );
        return Ok(Simulation {
            estimate: Err(reason),
            phases: Vec::new(),
            sweeps: 0,
            snapshot: None,
        });
    }
    let (system, mut rng) = (System::new(model, &rules, options.size), Rng::new(options.seed));
    let thin = goal.filter(|goal| goal.k * system.sites() < THIN_MOLECULES);
    let thin =
        thin.map(|goal| Goal { k: goal.k.max(SAMPLED_MOLECULES / system.sites()), ..goal.clone() });
    let starter = Starter { system: &system, clock: &clock, integrates: options.integrates };
    let starts = match &thin {
        Some(thin) => starter.thin(thin, &mut rng),
        None => starter.dense(
            goal,
            &DVector::from(potentials).resize_vertically(system.layout.empty, 0.0),
            &mut rng,
        ),
    };
    let sampled_goal = thin.as_ref().or(goal);
    let context =
        Context { system: &system, problem, goal, sampled_goal, options, networks: Vec::new() };
    let mut run = Run { context, phases: Vec::new(), sweeps: 0 };
    let ending = starts.and_then(|Starts { ladders, networks }| {
        run.context.networks = networks;
        run.phases = ladders
            .into_iter()
            .map(|(has_fields, ladder)| Phase::new(has_fields, ladder))
            .collect();
        run.sample(&clock, report)
    });
    run.conclude();
    match ending {
        Err(Halt::Failed(error)) => Err(error),
        _ => Ok(finished(&run)),
    }
}

fn finished(run: &Run) -> Simulation {
    let estimate =
        run.answer().and_then(|Outcome { results: [values, standard_errors], verdict, .. }| {
            Ok(Estimate { values, standard_errors, effective_samples: verdict? })
        });
    let candidate = |phase: &Phase| {
        let outcome = phase.outcome.as_ref().filter(|own| own.is_near && run.phases.len() > 1)?;
        let [g, k] = [|own: &Observables| own.g, |own: &Observables| own.k]
            .map(|of| outcome.results.each_ref().map(of));
        Some(Candidate { ordered: phase.has_fields, equilibrated: outcome.verdict.is_ok(), g, k })
    };
    let Context { system, problem, .. } = run.context;
    let shown = run.lowest().map(|(phase, _)| phase).or(run.phases.first());
    let snapshot = shown.and_then(|phase| phase.ladder.top_replicas().next());
    Simulation {
        snapshot: snapshot
            .map(|replica| snapshot::xyz(system, replica, &problem.energies, estimate.is_ok())),
        phases: run.phases.iter().filter_map(candidate).collect(),
        sweeps: run.sweeps,
        estimate,
    }
}

/// Samples the lattice model at a problem's composition and pressure. Its approximation and its
/// symmetry play no part.
pub fn simulate(
    problem: &Problem,
    options: &Options,
    mut report: impl FnMut(Progress),
) -> Result<Simulation> {
    require!(problem.fixed_theta.is_none(), "a simulation cannot hold θ fixed");
    require!(options.integrates, "a given pressure needs the integration");
    let problem =
        Problem::new(&problem.energies, problem.composition.clone(), problem.conditions.clone())?;
    sample(&problem, Some(&Goal::new(&problem)?), Vec::new(), options, &mut report)
}

/// Samples the lattice model at chemical potentials, in kT per particle. A ligand that is not
/// named has 0. Energies in physical units need the temperature, in kelvin.
pub fn simulate_at(
    energies: &Energies,
    potentials: &[(&str, f64)],
    kelvin: Option<&Exact>,
    options: &Options,
    mut report: impl FnMut(Progress),
) -> Result<Simulation> {
    let (model, mut given) = (energies.model(), vec![None; energies.model().species().len()]);
    for (name, potential) in potentials {
        let species = model.species_named(name)?;
        require!(potential.is_finite(), "the potential of {name} must be finite");
        require!(given[species].replace(*potential).is_none(), "{name} is given twice");
    }
    require!(given[0].is_some(), "the potential of {} is missing", model.species()[0].name);
    // Only the energies of this problem are used.
    let conditions = kelvin.map_or(Conditions::Reduced(1.into()), |kelvin| Conditions::Physical {
        kelvin: kelvin.clone(),
        pascal: units::STANDARD_PRESSURE_PA.into(),
    });
    let problem = Problem::new(energies, Composition(vec![1.into(); given.len()]), conditions)?;
    sample(
        &problem,
        None,
        given.into_iter().map(Option::unwrap_or_default).collect(),
        options,
        &mut report,
    )
}
