//! `model`: exact counts, classes and matrices.

use super::options::keyword;
use super::options::problem::ModelOptions;
use super::{Host, Reply};
use crate::base::error::require;
use crate::base::message::message;
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::record::Named;
use crate::model::lattice::FACE_DIAGONALS;
use crate::model::{DiagonalClass, SiteClass};
use crate::problem::approximation::Level;
use crate::validate::counts::Counts;
use crate::validate::reproduce::bond_angle;
use crate::{Approximation, Exact, Model, Result, Symmetry};
use serde::Serialize;

/// Print a model's site classes, counts and ranks
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm model --model silicate-steric --classes")]
#[serde(default)]
pub(crate) struct Request {
    /// List every diagonal class, with a representative
    #[arg(long)]
    classes: bool,

    /// Print the model's file, as a start for your own
    #[arg(long, conflicts_with_all = ["classes", "matrices"])]
    #[serde(skip)]
    pub definition: bool,

    /// With --json: also give the admissibility matrices, M, L and Υ, with the names of their rows
    /// and columns
    #[arg(long)]
    pub matrices: bool,

    /// With cube, also count the states and classes of a cube; with polyhedron, the shared ligands
    /// [default: face]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    pub approximation: Option<Approximation>,

    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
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
pub(crate) fn load(choice: &ModelOptions) -> Result<Model> {
    let symmetry = choice.symmetry.unwrap_or_default();
    require!(
        symmetry != Symmetry::None,
        "without a symmetry there are no classes to count; choose cubic or tetrahedral"
    );
    Ok(choice.load()?.orbits(symmetry).clone())
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Described>> {
    let (model, symmetry) = (load(&request.model)?, request.model.symmetry.unwrap_or_default());
    let approximation = request.approximation.unwrap_or_default();
    let level = Level::new(approximation, Symmetry::Cubic)?;
    if level.has_diagonal_classes() {
        Level::new(approximation, symmetry)?;
    } else {
        let name = name_of(approximation);
        host.warn(message!(
            OptionName::Approximation,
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
