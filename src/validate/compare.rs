//! Each approximation beside the lattice model that it approximates.

use crate::base::option::Spelling;
use crate::base::record::Named;
use crate::level::solve::State;
use crate::level::solve::solve;
use crate::problem::approximation::Level;
use crate::simulate::record::{Measured, RunValues};
use crate::simulate::{Options, simulate};
use crate::thermo::Structure;
use crate::thermo::record::{StateValues, given, inputs};
use crate::{Approximation, Branch, Caveat, Message, Problem, Result, Symmetry};
use serde::Serialize;
use std::collections::BTreeSet;

/// The levels to compare: all, or one. The search without symmetry is slow, so it must be asked for.
pub(crate) fn levels(
    only: Option<Approximation>,
    symmetry: Option<Symmetry>,
) -> Result<Vec<Level>> {
    let is_wanted =
        |level: &Level| level.symmetry() != Symmetry::None || symmetry == Some(Symmetry::None);
    match only {
        Some(approximation) => Ok(vec![Level::new(approximation, symmetry.unwrap_or_default())?]),
        None => Ok(Level::ALL.into_iter().filter(is_wanted).collect()),
    }
}

/// The numbers that are compared, or their errors.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Compared {
    pub g: Option<f64>,
    /// Where it is a result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    pub occupancy: Option<f64>,
    pub energy: Option<f64>,
    pub qn: Option<[f64; 5]>,
}

impl From<&Measured> for Compared {
    fn from(&Measured { g, k, occupancy, energy, qn, .. }: &Measured) -> Self {
        Self { g, k, occupancy, energy, qn }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum LevelResult {
    Solved {
        /// The composition and the pressure, where potentials were given in their place.
        #[serde(flatten)]
        found: Named<f64>,
        #[serde(flatten)]
        state: Box<StateValues>,
        qn: Option<[f64; 5]>,
        caveats: BTreeSet<Caveat>,
        /// Its values less the simulation's.
        #[serde(skip_serializing_if = "Option::is_none")]
        errors: Option<Box<Compared>>,
    },
    Failed {
        g: (),
        reason: Message,
    },
    Simulated(Box<RunValues>),
}

impl LevelResult {
    fn solved(state: &State, truth: Compared) -> Self {
        let values = Box::new(StateValues::of(state));
        let qn = state.qn().or_else(|| Structure::of(state).ok()?.qn_pair_estimate);
        let is_found = state.problem().found_from.is_some();
        let found = if is_found { inputs(state.problem()) } else { Named::new() };
        let errors = truth.g.map(|g| Compared {
            g: Some(values.g - g),
            k: found.get("k").zip(truth.k).map(|(k, truth)| k - truth),
            occupancy: truth.occupancy.map(|truth| values.occupancy - truth),
            energy: truth.energy.map(|truth| values.energy - truth),
            qn: qn.zip(truth.qn).map(|(qn, truth)| std::array::from_fn(|n| qn[n] - truth[n])),
        });
        Self::Solved {
            found,
            state: values,
            qn,
            caveats: state.remarks().caveats,
            errors: errors.map(Box::new),
        }
    }

    pub fn values(&self) -> Compared {
        match self {
            Self::Solved { found, state, qn, .. } => Compared {
                g: Some(state.g),
                k: found.get("k").copied(),
                occupancy: Some(state.occupancy),
                energy: Some(state.energy),
                qn: *qn,
            },
            Self::Failed { .. } => Compared::default(),
            Self::Simulated(run) => (&run.values).into(),
        }
    }

    pub fn errors(&self) -> Compared {
        match self {
            Self::Solved { errors: Some(errors), .. } => **errors,
            _ => Compared::default(),
        }
    }

    pub fn standard_errors(&self) -> Compared {
        match self {
            Self::Simulated(run) => (&run.standard_errors).into(),
            _ => Compared::default(),
        }
    }

    /// Why it has no values.
    pub fn reason(&self) -> Option<Message> {
        match self {
            Self::Solved { .. } => None,
            Self::Failed { reason, .. } => Some(reason.clone()),
            Self::Simulated(run) => run.reason.clone(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Comparison {
    #[serde(flatten)]
    pub inputs: Named<f64>,
    /// The simulation is the last.
    pub levels: Named<LevelResult>,
}

impl Comparison {
    /// Whether K is a result.
    pub fn is_at_potentials(&self) -> bool {
        !self.inputs.contains_key("k")
    }

    pub fn spell(&mut self, spelling: Spelling) {
        for level in self.levels.values_mut() {
            if let LevelResult::Failed { reason, .. } = level {
                reason.spell(spelling);
            }
        }
    }

    pub fn new(
        problem: &Problem,
        levels: &[Level],
        branch: Branch,
        options: &Options,
    ) -> Result<Self> {
        let run = RunValues::new(&problem.energies, simulate(problem, options, |_| {})?);
        let mut results = Named::new();
        for &level in levels {
            let closed = problem.clone().with_level(level).and_then(Problem::closed);
            let solution = closed.and_then(|problem| solve(&problem)?.confirmed());
            let state =
                solution.and_then(|found| found.on_branch(branch.nearest_at(level)).cloned());
            let result = match state {
                Ok(state) => LevelResult::solved(&state, (&run.values).into()),
                Err(error) => LevelResult::Failed { g: (), reason: Message::from(&error) },
            };
            results.insert(level.name().into(), result);
        }
        results.insert("simulation".into(), LevelResult::Simulated(Box::new(run)));
        Ok(Self { inputs: given(problem), levels: results })
    }
}
