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
use crate::{Composition, Conditions, Energies, Exact, Problem, Result, limits};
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

/// Samples the lattice model at a problem's composition and pressure. Its approximation and its
/// symmetry play no part.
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
    let potentials = given.into_iter().map(Option::unwrap_or_default).collect();
    sample(&problem, None, potentials, options, &mut report)
}
