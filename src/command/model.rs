//! `model`: exact counts, classes and matrices.

use super::options::problem::ModelChoice;
use super::{Host, Response};
use crate::base::error::require;
use crate::base::option::APPROXIMATION_OPTION;
use crate::level::polyhedron::{SharedLigand, shared_ligands};
use crate::model::lattice::FACE_DIAGONALS;
use crate::model::{PairCounts, SiteClass};
use crate::problem::approximation::Level;
use crate::proof::exact;
use crate::thermo::record::{Record, fields};
use crate::{Approximation, Exact, Model, Result, Symmetry};
use serde_json::{Value, json};

pub(crate) struct Request {
    pub model: ModelChoice,
    pub approximation: Approximation,
    /// Whether to list the diagonal classes, and the matrices.
    pub classes: bool,
    pub matrices: bool,
}

pub(crate) struct Described {
    /// With the classes of the symmetry.
    pub model: Model,
    pub counts: Record,
    symmetry: Symmetry,
    classes: bool,
    matrices: bool,
}

impl Response for Described {
    fn into_record(self) -> Record {
        let Self { model, counts: mut record, symmetry, .. } = self;
        let site = |class: &SiteClass| {
            let contents: Value = model
                .species()
                .iter()
                .map(|species| &species.name)
                .zip(class.contents.clone())
                .collect();
            let representative = &model.configurations()[class.members[0]];
            json!({"name": class.name, "representative": representative, "size": class.members.len(), "kind": class.kind, "contents": contents})
        };
        record.insert("symmetry".into(), json!(symmetry));
        record.insert("site_class_table".into(), model.site_classes().iter().map(site).collect());
        if self.classes {
            let entries = model.diagonal_classes().iter().enumerate().map(|(index, class)| {
                json!({"ends": model.ends(index), "size": class.members.len(), "overlapping": class.overlapping})
            });
            record.insert("configurations".into(), json!(model.configurations()));
            record.insert("diagonal_class_table".into(), entries.collect());
        }
        record.extend(self.matrices.then(|| ("matrices".into(), matrices(&model))));
        record
    }
}

fn matrices(model: &Model) -> Value {
    let states = model.configurations();
    let rows = Vec::from_iter(model.rows().iter().map(|row| &states[row.representative]));
    let pairs =
        Vec::from_iter((0..model.diagonal_classes().len()).map(|i| model.ends(i).join(" ")));
    let classes = Vec::from_iter(model.site_classes().iter().map(|class| &class.name));
    let species = Vec::from_iter(model.species().iter().map(|species| &species.name));
    let diagonals = FACE_DIAGONALS.map(|(name, _)| name);
    json!({
        "admissibility": {"labels": [diagonals, states, states], "values": model.admissibility_matrices()},
        "M": {"labels": [rows, pairs], "values": model.marginalization_matrix()},
        "L": {"labels": [rows, classes], "values": model.site_matrix()},
        "Upsilon": {"labels": [species, classes[1..]], "values": model.balance_matrix()},
    })
}

fn cube_counts(model: &Model) -> Result<Record> {
    let counts = exact::cube_counts(model)?;
    let kind = |(name, [states, classes]): &(&str, [usize; 2])| {
        (name.to_string(), json!({"configurations": states, "classes": classes}))
    };
    let mut record = fields(&counts);
    record["cube_kinds"] = counts.cube_kinds.iter().map(kind).collect::<Record>().into();
    Ok(record)
}

/// What the polyhedron level derives for each shared ligand, beside an exact count of the clusters.
fn ligand_counts(model: &Model) -> Result<Record> {
    let entry = |ligand: SharedLigand| {
        let own = &ligand.polyhedron;
        let sites: Vec<_> = own.vertices.iter().map(|vertex| vertex.offset).collect();
        let counts = json!({
            "atoms": sites.len(),
            "diagonals": own.diagonals(),
            "counted_by_clusters": Exact(exact::counting_number(&sites)).to_f64() as i64,
            "weight": own.weight(),
            "places_per_site": ligand.places,
            "has_qn": ligand.has_qn,
        });
        (model.species()[own.species].name.clone(), counts)
    };
    Ok(shared_ligands(model)?.into_iter().map(entry).collect())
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

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Described> {
    if request.approximation == Approximation::Edge {
        host.tell(
            "warning",
            &format!(
                "{APPROXIMATION_OPTION} edge has no effect: that level has no classes of its own"
            ),
        );
    }
    let (model, symmetry) = (load(&request.model)?, request.model.symmetry.unwrap_or_default());
    let PairCounts { all, one_vacancy, occupied, overlapping } = model.pair_counts();
    let mut counts = fields(json!({
        "model": model.name(),
        "site_configurations": model.configurations().len(),
        "site_classes": model.site_classes().len(),
        "diagonal_configurations": all[0],
        "diagonal_classes": all[1],
        "vacancy_configurations": one_vacancy[0],
        "vacancy_classes": one_vacancy[1],
        "occupied_configurations": occupied[0],
        "occupied_classes": occupied[1],
        "overlapping_configurations": overlapping[0],
        "overlapping_classes": overlapping[1],
        "marginalization_rows": model.rows().len(),
        "marginalization_rank": exact::marginalization_rank(&model),
        "balance_rank": exact::balance_rank(&model),
    }));
    if request.approximation == Approximation::Cube {
        require!(symmetry == Symmetry::Cubic, "the cube level has cubic symmetry only");
        counts.extend(cube_counts(&model)?);
    }
    if request.approximation == Approximation::Polyhedron {
        Level::new(request.approximation, symmetry)?;
        counts.insert("shared_ligands".into(), ligand_counts(&model)?.into());
    }
    Ok(Described { model, counts, symmetry, classes: request.classes, matrices: request.matrices })
}
