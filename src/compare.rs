//! Each approximation beside the lattice model that it approximates.

use crate::record::{self, Record, fields};
use crate::simulate::{Observables, Options, Simulation, simulate};
use crate::solve::State;
use crate::thermo::Structure;
use crate::{Approximation, Branch, Problem, Result, Symmetry, solve};
use serde_json::{Value, json};

pub(crate) const SIMULATION: &str = "simulation";
/// The numbers of each level that are held against the simulation.
pub(crate) const COMPARED: [&str; 3] = ["g", "occupancy", "energy"];

/// One way to an approximate answer.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub name: &'static str,
    approximation: Approximation,
    symmetry: Symmetry,
}

/// The levels to compare: all, or those of one approximation. The search without symmetry is slow,
/// so it must be asked for.
pub(crate) fn levels(only: Option<Approximation>, symmetry: Option<Symmetry>) -> Vec<Level> {
    let level = |name, approximation, symmetry| Level { name, approximation, symmetry };
    let mut levels = vec![
        level("edge", Approximation::Edge, Symmetry::Cubic),
        level("face", Approximation::Face, Symmetry::Cubic),
        level("tetrahedral", Approximation::Face, Symmetry::Tetrahedral),
        level("cube", Approximation::Cube, Symmetry::Cubic),
    ];
    levels.extend(
        (symmetry == Some(Symmetry::None))
            .then(|| level("none", Approximation::Face, Symmetry::None)),
    );
    let wanted = only.map(|approximation| (approximation, symmetry.unwrap_or_default()));
    levels.retain(|level| wanted.is_none_or(|own| own == (level.approximation, level.symmetry)));
    levels
}

impl Level {
    fn state(self, problem: &Problem, branch: Branch) -> Result<State> {
        let plain = Problem::new(
            &problem.energies,
            problem.composition.clone(),
            problem.conditions.clone(),
        )?;
        let own = plain.with_symmetry(self.symmetry)?.with_approximation(self.approximation)?;
        solve(&own)?.on_branch(branch).cloned()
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
        let states =
            levels.iter().map(|level| (level.name, level.state(problem, branch))).collect();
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
