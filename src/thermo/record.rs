//! The results of a level under their public keys.

use super::columns::{fraction_column, potential_columns};
use super::withheld::{Property, Withheld};
use super::{Analysis, Properties, Structure, molar};
use crate::base::name::name_of;
use crate::base::record::{Named, Record, fields, named};
use crate::level::solve::{Multipliers, Order, Phase, Pmfs, Residuals, State};
use crate::level::state::LevelMinimum;
use crate::model::lattice::FACE_DIAGONALS;
use crate::problem::potentials::Potentials;
use crate::problem::setting::Setting;
use crate::{Approximation, Branch, Caveat, Exact, Model, Problem, Symmetry};
use itertools::iproduct;
use serde::Serialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// A state in a word or two, as in `ordered melt`.
pub(crate) fn kind(phase: Phase, order: Option<Order>) -> String {
    order.map_or(name_of(phase), |order| format!("{} {}", name_of(order), name_of(phase)))
}

/// How a result was reached.
#[derive(Clone, Serialize)]
pub(crate) struct Heading {
    model: String,
    approximation: Approximation,
    symmetry: Symmetry,
    branch: Branch,
}

impl Heading {
    pub fn of(setting: &Setting) -> Self {
        let Setting { level, branch, .. } = *setting;
        let model = setting.model().name().into();
        Self { model, approximation: level.approximation(), symmetry: level.symmetry(), branch }
    }
}

/// What the user has given, by its columns: potentials and any temperature, or else [`inputs`].
pub(crate) fn given(problem: &Problem) -> Named<f64> {
    let Some(Potentials(potentials)) = problem.asked_potentials() else {
        return inputs(problem);
    };
    let mut given = named(potential_columns(problem.model()), potentials.iter().map(Exact::to_f64));
    given.extend(problem.physical().map(|(kelvin, _)| ("T_K".into(), kelvin.to_f64())));
    given
}

/// The composition and the conditions, by their columns.
pub(crate) fn inputs(problem: &Problem) -> Named<f64> {
    let ligands = problem.model().species()[1..].iter();
    let fractions = problem.composition().fractions()[1..].iter().map(|y| y.to_f64());
    let mut inputs = match problem.silica_fraction() {
        Some(x) => named(["x"], [x.to_f64()]),
        None => named(ligands.map(|species| fraction_column(&species.name)), fractions),
    };
    if let Some((kelvin, pascal)) = problem.physical() {
        inputs.extend(named(["T_K", "P_Pa"], [kelvin.to_f64(), pascal.to_f64()]));
    }
    inputs.insert("k".into(), problem.reduced_pressure().to_f64());
    inputs
}

/// The keys that not every level's results have.
fn keys_of_level(state: &State) -> Record {
    let keys = match &*state.minimum {
        LevelMinimum::Face(_) | LevelMinimum::General(_) => json!({}),
        LevelMinimum::Polyhedron(minimum) => {
            json!({"order": minimum.order, "qn": state.qn(), "hand": minimum.hand(state.problem())})
        }
        LevelMinimum::Cube(_) => json!({"qn": state.qn(), "unphysical": state.is_unphysical()}),
    };
    fields(keys)
}

/// The main numbers of one minimum.
#[derive(Serialize)]
pub(crate) struct StateValues {
    pub g: f64,
    theta: f64,
    pub occupancy: f64,
    phase: Phase,
    entropy: f64,
    pub energy: f64,
    site_fractions: Named<f64>,
    mu: Named<Option<f64>>,
    #[serde(flatten)]
    of_the_level: Record,
    #[serde(skip_serializing_if = "Option::is_none")]
    density_g_cm3: Option<f64>,
}

impl StateValues {
    pub fn of(state: &State) -> Self {
        let problem = state.problem();
        let x = problem.physical().and_then(|_| problem.silica_fraction());
        let mut values = Self {
            g: state.g,
            theta: state.theta,
            occupancy: state.occupancy,
            phase: state.phase,
            entropy: state.entropy(),
            energy: state.energy(),
            site_fractions: problem.model().by_site_class(state.site_fractions.clone()),
            mu: problem.model().by_species(state.chemical_potentials()),
            of_the_level: keys_of_level(state),
            density_g_cm3: x.and_then(|x| molar::density(state, x.to_f64())),
        };
        let withheld = Withheld::by_fit(problem);
        if withheld.reason(Property::Density).is_some() {
            values.density_g_cm3 = Some(f64::NAN);
        }
        if withheld.reason(Property::Tetrahedra).is_some() {
            values.of_the_level.entry("qn").and_modify(|shares| *shares = ().into());
        }
        values
    }
}

/// All that has a column.
#[derive(Serialize)]
pub(crate) struct Summary {
    #[serde(flatten)]
    inputs: Named<f64>,
    #[serde(flatten)]
    state: StateValues,
    #[serde(rename = "gibbs_mixing_RT", skip_serializing_if = "Option::is_none")]
    gibbs_mixing_rt: Option<Option<f64>>,
    #[serde(flatten)]
    structure: Option<Structure>,
    #[serde(flatten)]
    properties: Option<Properties>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    uncalibrated: Vec<&'static str>,
    /// A value that is withheld keeps its key.
    #[serde(flatten)]
    nulls: BTreeMap<&'static str, ()>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    withheld: BTreeMap<&'static str, &'static str>,
}

impl Summary {
    pub fn of(analysis: &Analysis) -> Self {
        Self {
            inputs: inputs(analysis.state.problem()),
            state: StateValues::of(&analysis.state),
            gibbs_mixing_rt: analysis.structure.as_ref().map(|_| analysis.gibbs_mixing_rt),
            structure: analysis.structure.clone(),
            properties: analysis.properties.clone(),
            uncalibrated: analysis.uncalibrated.clone(),
            nulls: analysis.withheld.keys().map(|key| (*key, ())).collect(),
            withheld: analysis.withheld.clone(),
        }
    }
}

/// Whether a state of the face level is a saddle of Eq. (74).
#[derive(Serialize)]
pub(crate) struct Anisotropy {
    anisotropic_saddle: bool,
    /// Where less than cubic symmetry was asked for.
    #[serde(flatten)]
    found: Option<FoundSymmetry>,
}

#[derive(Serialize)]
struct FoundSymmetry {
    symmetry_group: Option<&'static str>,
    symmetry_order: Option<usize>,
    hand: Option<f64>,
}

impl Anisotropy {
    /// The test is dear, so only this adds its caveat.
    pub fn of(state: &State, caveats: &mut BTreeSet<Caveat>) -> Option<Self> {
        let (anisotropic_saddle, problem) = (state.is_anisotropic_saddle()?, state.problem());
        caveats.extend(anisotropic_saddle.then_some(Caveat::AnisotropicSaddle));
        let found = (problem.symmetry() != Symmetry::Cubic).then(|| {
            let (symmetry_group, symmetry_order) = state.symmetry_group().unzip();
            let hand = state.pmfs().and_then(|pmfs| problem.model().mean_hand(&pmfs.site));
            FoundSymmetry { symmetry_group, symmetry_order, hand }
        });
        Some(Self { anisotropic_saddle, found })
    }
}

/// The PMFs, by the classes of the state's symmetry, with the multipliers and the residuals.
#[derive(Serialize)]
pub(crate) struct Details {
    site_pmf: Named<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagonal_pmf: Option<Named<f64>>,
    /// Without symmetry: each pair that occurs, on each diagonal.
    #[serde(skip_serializing_if = "Option::is_none")]
    diagonal_pmfs: Option<Named<Named<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    multipliers: Option<NamedMultipliers>,
    residuals: Residuals,
}

#[derive(Serialize)]
struct NamedMultipliers {
    marginalization: Named<f64>,
    balance: Named<f64>,
}

fn occurring_pairs(model: &Model, matrix: &[f64]) -> Named<f64> {
    let pairs = iproduct!(model.configurations(), model.configurations());
    let occurring = pairs.zip(matrix).filter(|(_, probability)| **probability > 0.0);
    occurring.map(|((near, far), probability)| (format!("{near} {far}"), *probability)).collect()
}

impl Details {
    pub fn of(state: &State) -> Self {
        let (model, symmetry) = (state.problem().orbits(), state.problem().symmetry());
        let multipliers = state.multipliers().map(|Multipliers { marginalization, balance }| {
            let names = model.rows().iter().map(|row| &model.configurations()[row.representative]);
            let present =
                names.zip(marginalization).filter_map(|(row, value)| Some((row.clone(), value?)));
            NamedMultipliers {
                marginalization: present.collect(),
                balance: model.by_species(balance),
            }
        });
        let classes = model.site_classes().iter().map(|class| &class.name);
        let mut details = Self {
            site_pmf: named(classes, state.orbit_pmf()),
            diagonal_pmf: state.class_pmf().map(|pmf| named(model.diagonal_names(), pmf)),
            diagonal_pmfs: None,
            multipliers,
            residuals: state.residuals(),
        };
        if symmetry == Symmetry::None
            && let Some(Pmfs { site, diagonals }) = state.pmfs()
        {
            let pairs = diagonals.iter().map(|matrix| occurring_pairs(model, matrix));
            details.site_pmf = named(model.configurations(), site);
            details.diagonal_pmfs = Some(named(FACE_DIAGONALS.map(|(name, _)| name), pairs));
        }
        details
    }
}
