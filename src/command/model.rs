//! `model`: exact counts, classes and matrices.

use super::options::keywords::Keywords;
use super::options::problem::ModelChoice;
use super::{Host, Reply};
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::APPROXIMATION_OPTION;
use crate::base::record::{Named, name_of};
use crate::model::lattice::FACE_DIAGONALS;
use crate::model::{DiagonalClass, SiteClass};
use crate::problem::approximation::Level;
use crate::validate::counts::Counts;
use crate::validate::reproduce::bond_angle;
use crate::{Approximation, Exact, Model, Result, Symmetry};
use serde::Serialize;

pub(crate) struct Request {
    pub model: ModelChoice,
    pub approximation: Approximation,
    /// Whether to list the diagonal classes, and the matrices.
    pub classes: bool,
    pub matrices: bool,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let (model, approximation) = (given.model()?, given.approximation()?.unwrap_or_default());
    let (classes, matrices) = (given.switch("classes")?, given.switch("matrices")?);
    Ok(Request { model, approximation, classes, matrices })
}

#[derive(Serialize)]
pub(crate) struct Described {
    #[serde(flatten)]
    pub counts: Counts,
    symmetry: Symmetry,
    pub site_class_table: Vec<SiteRow>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    configurations: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diagonal_class_table: Vec<DiagonalRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrices: Option<Matrices>,
}

#[derive(Serialize)]
pub(crate) struct SiteRow {
    pub name: String,
    pub representative: String,
    pub size: usize,
    kind: Option<String>,
    pub contents: Named<usize>,
    /// Between its two bonds, in degrees.
    #[serde(skip)]
    pub angle: Option<usize>,
}

#[derive(Serialize)]
pub(crate) struct DiagonalRow {
    pub ends: [String; 2],
    pub size: usize,
    pub overlapping: bool,
}

#[derive(Serialize)]
struct Labelled<T> {
    /// For each axis.
    labels: Vec<Vec<String>>,
    values: T,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Matrices {
    #[serde(rename = "admissibility")]
    admissibility: Labelled<[Vec<Vec<bool>>; 6]>,
    m: Labelled<Vec<Vec<usize>>>,
    l: Labelled<Vec<Vec<usize>>>,
    upsilon: Labelled<Vec<Vec<Exact>>>,
}

fn matrices(model: &Model) -> Matrices {
    let states = model.configurations().to_vec();
    let rows = Vec::from_iter(model.rows().iter().map(|row| states[row.representative].clone()));
    let classes = Vec::from_iter(model.site_classes().iter().map(|class| class.name.clone()));
    let species = model.species().iter().map(|species| species.name.clone()).collect();
    let diagonals = FACE_DIAGONALS.map(|(name, _)| name.into()).into();
    Matrices {
        admissibility: Labelled {
            labels: vec![diagonals, states.clone(), states],
            values: model.admissibility_matrices(),
        },
        m: Labelled {
            labels: vec![rows.clone(), model.diagonal_names().collect()],
            values: model.marginalization_matrix(),
        },
        upsilon: Labelled {
            labels: vec![species, classes[1..].into()],
            values: model.balance_matrix(),
        },
        l: Labelled { labels: vec![rows, classes], values: model.site_matrix() },
    }
}

/// The model with the classes of the chosen symmetry.
pub(crate) fn load(choice: &ModelChoice) -> Result<Model> {
    let symmetry = choice.symmetry.unwrap_or_default();
    require!(
        symmetry != Symmetry::None,
        "without a symmetry there are no classes to count; choose cubic or tetrahedral"
    );
    Ok(choice.load()?.orbits(symmetry).clone())
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Described>> {
    let (model, symmetry) = (load(&request.model)?, request.model.symmetry.unwrap_or_default());
    let level = Level::new(request.approximation, Symmetry::Cubic)?;
    if level.has_diagonal_classes() {
        Level::new(request.approximation, symmetry)?;
    } else {
        let name = name_of(request.approximation);
        host.warn(message!(
            APPROXIMATION_OPTION,
            " {name} has no effect: that level has no classes of its own"
        ));
    }
    let site = |(index, class): (usize, &SiteClass)| SiteRow {
        name: class.name.clone(),
        representative: model.configurations()[class.members[0]].clone(),
        size: class.members.len(),
        kind: class.kind.clone(),
        contents: model.by_species(class.contents.clone()),
        angle: bond_angle(&model, index),
    };
    let diagonal = |(index, class): (usize, &DiagonalClass)| DiagonalRow {
        ends: model.ends(index).map(String::from),
        size: class.members.len(),
        overlapping: class.overlapping,
    };
    let diagonals = model.diagonal_classes().iter().enumerate().filter(|_| request.classes);
    let described = Described {
        counts: Counts::new(&model, level)?,
        symmetry,
        site_class_table: model.site_classes().iter().enumerate().map(site).collect(),
        configurations: if request.classes { model.configurations().into() } else { Vec::new() },
        diagonal_class_table: diagonals.map(diagonal).collect(),
        matrices: request.matrices.then(|| matrices(&model)),
    };
    Ok(described.into())
}
