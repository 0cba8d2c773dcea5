//! Each approximation beside the lattice model that it approximates.

use crate::level::solve::State;
use crate::problem::approximation::Level;
use crate::simulate::{Observables, Options, Simulation, simulate};
use crate::thermo::Structure;
use crate::thermo::record::{self, Record, fields};
use crate::{Approximation, Branch, Problem, Result, Symmetry, solve};
use serde_json::{Value, json};

pub(crate) const SIMULATION: &str = "simulation";
/// The numbers of each level that are held against the simulation.
pub(crate) const COMPARED: [&str; 3] = ["g", "occupancy", "energy"];

/// The levels to compare: all, or one. The search without symmetry is slow, so it must be asked for.
pub(crate) fn levels(
    only: Option<Approximation>,
    symmetry: Option<Symmetry>,
) -> Result<Vec<Level>> {
    let is_wanted = |level: &Level| *level != Level::General || symmetry == Some(Symmetry::None);
    match only {
        Some(approximation) => Ok(vec![Level::new(approximation, symmetry.unwrap_or_default())?]),
        None => Ok(Level::ALL.into_iter().filter(is_wanted).collect()),
    }
}

pub(crate) struct Comparison {
    pub problem: Problem,
    pub states: Vec<(&'static str, Result<State>)>,
    pub simulation: Simulation,
}

fn level_record(state: &State, truth: Option<&Observables>) -> Record {
    let mut record = record::state(state);
    let qn = state.qn().or_else(|| Structure::of(state).ok()?.qn_pair_estimate);
    record.extend(fields(json!({"qn": qn, "caveats": state.remarks().caveats})));
    if let Some(truth) = truth {
        let qn =
            qn.map(|own| Vec::from_iter(own.iter().zip(truth.qn).map(|(own, truth)| own - truth)));
        let errors = json!({"g": state.g - truth.g, "occupancy": state.occupancy - truth.occupancy, "energy": state.energy() - truth.energy, "qn": qn});
        record.insert("errors".into(), errors);
    }
    record
}

impl Comparison {
    pub fn new(
        problem: &Problem,
        levels: &[Level],
        branch: Branch,
        options: &Options,
    ) -> Result<Self> {
        let simulation = simulate(problem, options, |_| {})?;
        let state = |level: Level| {
            solve(&problem.clone().with_level(level)?)?.on_branch(branch.nearest_at(level)).cloned()
        };
        let states = levels.iter().map(|&level| (level.name(), state(level))).collect();
        Ok(Self { problem: problem.clone(), states, simulation })
    }

    /// The inputs, and `levels`. A level that gives no result has a `reason` instead.
    pub fn record(&self) -> Record {
        let truth = self.simulation.estimate.as_ref().ok().map(|estimate| &estimate.values);
        let level = |(name, state): &(&str, Result<State>)| match state {
            Ok(state) => (name.to_string(), level_record(state, truth).into()),
            Err(error) => (name.to_string(), json!({"g": null, "reason": error.to_string()})),
        };
        let mut levels: Record = self.states.iter().map(level).collect();
        levels.insert(
            SIMULATION.into(),
            record::simulation(self.problem.model(), &self.simulation).into(),
        );
        let mut record = record::inputs(&self.problem);
        record.insert("levels".into(), Value::Object(levels));
        record
    }
}
