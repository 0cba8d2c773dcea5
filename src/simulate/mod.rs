//! Monte Carlo of the lattice model itself, with no approximation. See `docs/simulation.md`.

mod coexistence;
mod context;
mod control;
mod crystal;
mod path;
#[cfg(feature = "cli")]
pub(crate) mod record;
mod results;
mod run;
mod sampler;
mod statistics;

pub use control::{Options, Progress};
pub use results::{Candidate, Estimate, Simulation};
pub use statistics::observables::Observables;

use crate::base::error::require;
use crate::base::message::message;
use crate::base::units;
use crate::problem::potentials::Potentials;
use crate::{Conditions, Energies, Exact, Problem, Result, limits};
use context::Context;
use control::Clock;
use nalgebra::DVector;
use path::goal::Goal;
use sampler::cluster::MOST_MEMBERS;
use sampler::rules::Rules;
use sampler::system::System;
use std::time::Duration;

fn check_size(size: usize, rules: &Rules) -> Result<()> {
    limits::at_most(size, limits::LATTICE_SIDE, "sites along an edge")?;
    let smallest = rules.shortest_period().next_multiple_of(2);
    require!(
        size >= smallest && size.is_multiple_of(2),
        "the size must be even, for the two sublattices, and at least {smallest}"
    );
    limits::at_most(rules.largest_cluster(), MOST_MEMBERS, "sites on one ligand")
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
    let (clock, model) = (&Clock::start(budget), problem.model());
    let rules = Rules::new(problem, goal.map(|goal| goal.classes.as_slice()));
    check_size(options.size, &rules)?;
    if let Some(state) = rules.unreachable() {
        let state = &model.configurations()[state];
        let estimate = Err(message!(
            "no move can make the state {state} here, since shared ligands come one at a time"
        ));
        return Ok(Simulation { estimate, phases: Vec::new(), sweeps: 0, snapshot: None });
    }
    let system = &System::new(model, &rules, options.size);
    let context = Context { system, problem, goal, options, clock, networks: Vec::new() };
    let with_fields = DVector::from(potentials).resize_vertically(system.layout.empty, 0.0);
    run::run(context, &with_fields, report)
}

/// Samples the lattice model at a problem's composition and pressure, or at the chemical potentials
/// that those were found from. Its approximation and its symmetry play no part.
///
/// ```
/// use nnecvm::simulate::{Options, simulate};
///
/// let gas = nnecvm::Problem::of(&nnecvm::Model::built_in("hard-core")?).k(0.05).build()?;
/// let mut options = Options::default();
/// (options.size, options.sweeps) = (6, Some(2000));
/// let estimate = simulate(&gas, &options, |_| {})?.estimate.unwrap();
/// assert!((estimate.values.occupancy - gas.solve()?.occupancy).abs() < 0.002);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn simulate(
    problem: &Problem,
    options: &Options,
    mut report: impl FnMut(Progress),
) -> Result<Simulation> {
    require!(problem.fixed_theta.is_none(), "a simulation cannot hold θ fixed");
    let potentials = problem.asked_potentials();
    let problem =
        Problem::new(&problem.energies, problem.composition.clone(), problem.conditions.clone())?;
    if let Some(Potentials(given)) = potentials {
        return sample(
            &problem,
            None,
            given.iter().map(Exact::to_f64).collect(),
            options,
            &mut report,
        );
    }
    require!(options.integrates, "a given pressure needs the integration");
    let mut simulation =
        sample(&problem, Some(&Goal::new(&problem)?), Vec::new(), options, &mut report)?;
    // An absent species is kept out by its classes, and not by its potential.
    for Estimate { values, .. } in simulation.estimate.iter_mut() {
        let potentials = values.potentials.iter_mut().zip(&problem.composition.0);
        potentials.filter(|(_, y)| y.0 == 0).for_each(|(mu, _)| *mu = f64::NEG_INFINITY);
    }
    Ok(simulation)
}

/// Samples the lattice model at chemical potentials, in kT per particle. A ligand that is not
/// named has 0. Energies in physical units need the temperature, in kelvin.
pub fn simulate_at(
    energies: &Energies,
    potentials: &[(&str, f64)],
    kelvin: Option<&Exact>,
    options: &Options,
    report: impl FnMut(Progress),
) -> Result<Simulation> {
    let mut given = Vec::new();
    for (name, potential) in potentials {
        require!(potential.is_finite(), "the potential of {name} must be finite");
        given.push((name.to_string(), Exact::from_f64(*potential)?));
    }
    let conditions = kelvin.map_or(Conditions::Reduced(1.into()), |kelvin| Conditions::Physical {
        kelvin: kelvin.clone(),
        pascal: units::STANDARD_PRESSURE_PA.into(),
    });
    let potentials = Potentials::new(energies.model(), &given)?;
    simulate(&Problem::open(energies, potentials, conditions)?, options, report)
}
