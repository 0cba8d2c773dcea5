//! A model's exact counts, and those that an approximation adds.

use crate::base::record::{Named, named};
use crate::level::polyhedron::{SharedLigand, shared_ligands};
use crate::problem::approximation::Level;
use crate::proof::exact::{self, CubeCounts};
use crate::{Approximation, Exact, Model, Result};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Counts {
    model: String,
    site_configurations: usize,
    site_classes: usize,
    #[serde(flatten)]
    pairs: Named<usize>,
    marginalization_rows: usize,
    marginalization_rank: usize,
    balance_rank: usize,
    #[serde(flatten)]
    clusters: Option<Clusters>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Clusters {
    Cubes {
        #[serde(flatten)]
        counts: CubeCounts,
        cube_kinds: Named<CubeKind>,
    },
    Polyhedra {
        shared_ligands: Named<Ligand>,
    },
}

#[derive(Serialize)]
struct CubeKind {
    configurations: usize,
    classes: usize,
}

/// What the polyhedron level derives for a shared ligand, beside an exact count of the clusters.
#[derive(Serialize)]
struct Ligand {
    atoms: usize,
    diagonals: usize,
    counted_by_clusters: i64,
    weight: usize,
    places_per_site: usize,
    has_qn: bool,
}

impl Ligand {
    fn of(SharedLigand { polyhedron, places, has_qn, .. }: &SharedLigand) -> Self {
        let sites: Vec<_> = polyhedron.vertices.iter().map(|vertex| vertex.offset).collect();
        Self {
            atoms: sites.len(),
            diagonals: polyhedron.diagonals(),
            counted_by_clusters: Exact(exact::counting_number(&sites)).to_f64() as i64,
            weight: polyhedron.weight(),
            places_per_site: *places,
            has_qn: *has_qn,
        }
    }
}

fn clusters(model: &Model, level: Level) -> Result<Option<Clusters>> {
    if level.approximation() == Approximation::Polyhedron {
        let entry = |ligand: &SharedLigand| {
            (model.species()[ligand.polyhedron.species].name.clone(), Ligand::of(ligand))
        };
        let shared_ligands = shared_ligands(model)?.iter().map(entry).collect();
        return Ok(Some(Clusters::Polyhedra { shared_ligands }));
    }
    if level != Level::Cube {
        return Ok(None);
    }
    let counts = exact::cube_counts(model)?;
    let kinds = counts.cube_kinds.iter().map(|&(name, [configurations, classes])| {
        (name.into(), CubeKind { configurations, classes })
    });
    Ok(Some(Clusters::Cubes { cube_kinds: kinds.collect(), counts }))
}

impl Counts {
    /// `model` has the classes of the symmetry.
    pub fn new(model: &Model, level: Level) -> Result<Self> {
        let mut pairs = Named::new();
        for (sort, counts) in model.pair_counts() {
            pairs.extend(named(
                ["configurations", "classes"].map(|counted| format!("{sort}_{counted}")),
                counts,
            ));
        }
        Ok(Self {
            model: model.name().into(),
            site_configurations: model.configurations().len(),
            site_classes: model.site_classes().len(),
            pairs,
            marginalization_rows: model.rows().len(),
            marginalization_rank: exact::marginalization_rank(model),
            balance_rank: exact::balance_rank(model),
            clusters: clusters(model, level)?,
        })
    }
}
