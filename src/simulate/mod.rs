//! Monte Carlo of the lattice model itself, with no approximation. See `docs/simulation.md`.

mod agreement;
mod control;
#[cfg(test)]
mod enumeration;
mod estimate;
mod ladder;
mod moves;
mod observables;
mod rules;
mod run;
mod search;
mod snapshot;
mod system;
mod torus;

pub use control::{Options, Progress};
pub use observables::Observables;

use crate::error::require;
use crate::{Composition, Conditions, Energies, Exact, Problem, Result, limits, units};
use control::{Clock, Halt};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rules::{MOST_MEMBERS, Rules};
use run::Run;
use search::Goal;
use std::time::{Duration, Instant};
use system::System;

/// The first guess at the potentials comes from a lattice of at most this side.
const SEARCH_SIDE: usize = 12;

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

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The results, or why the run is not equilibrated.
    pub estimate: std::result::Result<Estimate, String>,
    /// With the seed, this many sweeps repeat the run.
    pub sweeps: u64,
    /// The last configuration of the first chain, as extended XYZ, if the run got that far.
    pub snapshot: Option<String>,
}

fn check_size(size: usize, rules: &Rules) -> Result<()> {
    limits::at_most(size, limits::LATTICE_SIDE, "sites along an edge")?;
    let span = rules.clusters.iter().map(|cluster| cluster.span).fold(1, usize::max);
    let smallest = (span + 2).next_multiple_of(2);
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
        return Ok(Simulation { estimate: Err(reason), sweeps: 0, snapshot: None });
    }
    let (system, mut generator) =
        (System::new(model, &rules, options.size), Xoshiro256PlusPlus::seed_from_u64(options.seed));
    let top = goal.map_or(Ok(potentials.into()), |goal| {
        goal.ascend(
            &System::new(model, &rules, options.size.min(SEARCH_SIDE)),
            &mut ladder::rng_from(&mut generator),
            &clock,
        )
    });
    let physical = problem.physical().map(|_| &problem.energies);
    let mut run = Run {
        system: &system,
        goal,
        physical,
        options,
        clock: &clock,
        generator,
        ladder: None,
        sweeps: 0,
        outcome: None,
    };
    if let Err(Halt::Failed(error)) = top.and_then(|top| run.from(top, report)) {
        return Err(error);
    }
    let estimate = run
        .outcome
        .ok_or("the run was too short to compare its chains".into())
        .and_then(|outcome| {
            let [values, standard_errors] = outcome.results;
            Ok(Estimate { values, standard_errors, effective_samples: outcome.verdict? })
        });
    let snapshot = run.ladder.map(|ladder| {
        snapshot::xyz(&system, ladder.top_replica(), &problem.energies, estimate.is_ok())
    });
    Ok(Simulation { estimate, sweeps: run.sweeps, snapshot })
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
