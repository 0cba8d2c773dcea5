//! What the level takes from a model's geometry.

use crate::base::error::require;
use crate::level::face::terms::Bond;
use crate::model::Polyhedron;
use crate::model::lattice::{MAIN_DIAGONAL, difference};
use crate::{Model, Result};
use itertools::iproduct;

/// Shared ligands that the model's group takes into each other: all Si, or those of one hand.
#[derive(Debug)]
pub(crate) struct SharedLigand {
    pub polyhedron: Polyhedron,
    /// Its places for each site of the sublattices that are in use.
    pub places: usize,
    /// By site class: the bonds of one member to such ligands.
    pub bonds: Vec<usize>,
    /// Whether the numbers of tetrahedra with 0 to 4 bridges are variables.
    pub has_qn: bool,
    /// Its slots that the far end of the main diagonal can reach too.
    on_diagonal: Vec<usize>,
}

impl SharedLigand {
    fn new(model: &Model, orbit: &[Polyhedron]) -> Self {
        let slots: Vec<usize> = orbit.iter().flat_map(Polyhedron::slots).collect();
        let bonds_of = |state: usize| {
            model.sites().ligands[state].iter().filter(|slot| slots.contains(slot)).count()
        };
        let edges =
            orbit.iter().flat_map(|Polyhedron { vertices, .. }| iproduct!(vertices, vertices));
        let on_diagonal =
            edges.filter(|(near, far)| difference(far.offset, near.offset) == MAIN_DIAGONAL);
        Self {
            polyhedron: orbit[0].clone(),
            places: orbit.len(),
            bonds: model.site_classes().iter().map(|class| bonds_of(class.members[0])).collect(),
            has_qn: orbit[0].is_tetrahedron(),
            on_diagonal: on_diagonal.map(|(near, _)| near.slot).collect(),
        }
    }

    /// How many such ligands a configuration shares along the main diagonal.
    fn shared_by(&self, model: &Model, state: usize) -> usize {
        model.sites().ligands[state].iter().filter(|slot| self.on_diagonal.contains(slot)).count()
    }
}

/// The shared ligands of a model, under its own group.
pub(crate) fn shared_ligands(model: &Model) -> Result<Vec<SharedLigand>> {
    let orbits = model.polyhedron_orbits();
    let mut ligands: Vec<_> = orbits.iter().map(|orbit| SharedLigand::new(model, orbit)).collect();
    for Polyhedron { species, vertices } in ligands.iter().map(|ligand| &ligand.polyhedron) {
        let species = &model.species()[*species];
        require!(
            species.coordination == vertices.len(),
            "the polyhedron level cannot count the ligand {}: its coordination is {}, but face diagonals join it to {} atoms",
            species.name,
            species.coordination,
            vertices.len()
        );
    }
    // A pair that is an edge of two polyhedra would tie their distributions together.
    let shares_two = |state: usize| {
        ligands.iter().map(|ligand| ligand.shared_by(model, state)).sum::<usize>() > 1
    };
    if (0..model.configurations().len()).any(shares_two) {
        ligands.iter_mut().for_each(|ligand| ligand.has_qn = false);
    }
    Ok(ligands)
}

/// By site class: whether its members are bonded to more than one shared ligand.
pub(super) fn bridging(model: &Model, ligands: &[SharedLigand]) -> Vec<bool> {
    let bonds = |class: usize| ligands.iter().map(|ligand| ligand.bonds[class]).sum::<usize>();
    (0..model.site_classes().len()).map(|class| bonds(class) > 1).collect()
}

/// By row of M: the tetrahedron that its pairs are edges of.
pub(super) fn bonds(model: &Model, ligands: &[SharedLigand]) -> Vec<Option<Bond>> {
    let bridging = bridging(model, ligands);
    let bond = |row: &crate::model::Row| {
        let is_shared = |ligand: &SharedLigand| {
            ligand.has_qn && ligand.shared_by(model, row.representative) > 0
        };
        Some(Bond { kind: ligands.iter().position(is_shared)?, is_bridging: bridging[row.class] })
    };
    model.rows().iter().map(bond).collect()
}
