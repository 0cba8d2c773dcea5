//! The polyhedra of a model: the central atoms that one shared ligand joins.

use super::Model;
use super::geometry::{SUBDIVISION, Slot};
use super::lattice::{FACE_DIAGONALS, Vector, difference, dot, reversed};
use std::collections::BTreeSet;

/// One of the central atoms around a shared ligand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    /// Its site, seen from the first vertex.
    pub offset: Vector,
    /// The ligand, seen from here.
    pub slot: usize,
}

/// The sites that must be bonded to one shared ligand together, such as the four of an SiO4.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    pub species: usize,
    /// Each but the first is a face diagonal away from an earlier one.
    pub vertices: Vec<Vertex>,
}

impl Polyhedron {
    /// Follows a ligand along the diagonals, to every site that can reach it too.
    fn around(slots: &[Slot], first: usize) -> Self {
        let species = slots[first].species;
        let mut vertices = vec![Vertex { offset: [0; 3], slot: first }];
        let mut next = 0;
        while let Some(&Vertex { offset, slot }) = vertices.get(next) {
            for step in FACE_DIAGONALS.into_iter().flat_map(|(_, step)| [step, reversed(step)]) {
                let seen = difference(slots[slot].position, step.map(|c| c * SUBDIVISION));
                let same =
                    slots.iter().position(|slot| (slot.species, slot.position) == (species, seen));
                if let Some(slot) =
                    same.filter(|slot| vertices.iter().all(|vertex| vertex.slot != *slot))
                {
                    vertices.push(Vertex { offset: difference(offset, reversed(step)), slot });
                }
            }
            next += 1;
        }
        Self { species, vertices }
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.vertices.iter().map(|vertex| vertex.slot)
    }

    /// The face diagonals among its vertices.
    pub fn diagonals(&self) -> usize {
        let offsets = || self.vertices.iter().map(|vertex| vertex.offset);
        let steps = offsets().flat_map(|a| offsets().map(move |b| difference(a, b)));
        steps.filter(|step| dot(*step, *step) == 2).count() / 2
    }

    /// The weight of the region that makes Kikuchi's clusters count the ligand once.
    pub fn weight(&self) -> usize {
        1 + self.diagonals() - self.vertices.len()
    }

    pub fn is_tetrahedron(&self) -> bool {
        (self.vertices.len(), self.diagonals()) == (4, 6)
    }
}

impl Model {
    /// The polyhedra that belong to one lattice site. A ligand that no diagonal shares has none.
    pub(crate) fn polyhedra(&self) -> Vec<Polyhedron> {
        let (slots, mut seen, mut polyhedra) = (self.slots(), BTreeSet::new(), Vec::new());
        for slot in (0..slots.len()).filter(|&slot| slots[slot].shared) {
            if !seen.contains(&slot) {
                let polyhedron = Polyhedron::around(slots, slot);
                seen.extend(polyhedron.slots());
                polyhedra.push(polyhedron);
            }
        }
        polyhedra.retain(|polyhedron| polyhedron.vertices.len() > 1);
        polyhedra
    }

    /// The same, gathered into those that the model's own group takes into each other.
    pub(crate) fn polyhedron_orbits(&self) -> Vec<Vec<Polyhedron>> {
        let (sites, mut orbits) = (self.sites(), Vec::<Vec<Polyhedron>>::new());
        let images: Vec<_> = sites.group.iter().map(|g| sites.geometry.slot_images(g)).collect();
        for polyhedron in self.polyhedra() {
            let first = polyhedron.vertices[0].slot;
            let holds_image = |orbit: &&mut Vec<Polyhedron>| {
                orbit[0].slots().any(|slot| images.iter().any(|image| image[first] == slot))
            };
            match orbits.iter_mut().find(holds_image) {
                Some(orbit) => orbit.push(polyhedron),
                None => orbits.push(vec![polyhedron]),
            }
        }
        orbits
    }
}
