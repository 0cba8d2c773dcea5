//! Ligand positions, their names, and the rules that two ends of a diagonal must obey.

use super::lattice::{Isometry, Vector, difference, dot};
use crate::base::error::{excerpt, require, unknown};
use crate::{Exact, Result};
use itertools::Itertools;
use std::collections::BTreeSet;

/// Positions are held in twelfths of a lattice step, which covers halves, thirds and quarters.
pub(crate) const SUBDIVISION: i32 = 12;

/// One place that a ligand of one species can take around its central atom.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slot {
    pub species: usize,
    pub position: Vector,
    pub name: String,
    pub shared: bool,
}

/// An occupied site configuration: its slots, in ascending order.
pub(crate) type Ligands = Vec<usize>;

#[derive(Clone, Default, Debug)]
pub(crate) struct Geometry {
    pub central: String,
    pub slots: Vec<Slot>,
    /// Two species and a squared distance at which they may not lie.
    pub exclusions: BTreeSet<(usize, usize, i32)>,
}

fn position_name(position: Vector) -> String {
    let sizes: Vec<i32> = position.iter().map(|c| c.abs()).filter(|size| *size != 0).collect();
    let sign = |coordinate: i32| ['-', '0', '+'][(coordinate.signum() + 1) as usize];
    let on_axes = position.iter().zip(['x', 'y', 'z']).filter(|(coordinate, _)| **coordinate != 0);
    if sizes.len() <= 1 {
        on_axes.flat_map(|(coordinate, axis)| [sign(*coordinate), axis]).collect()
    } else if sizes.iter().all(|size| *size == sizes[0]) {
        let signs: String = position.map(sign).iter().collect();
        // A leading zero would read as part of the species' name.
        if position[0] == 0 { format!("_{signs}") } else { signs }
    } else {
        let parts = position.map(|c| Exact::ratio(c.into(), SUBDIVISION.into()).0.to_string());
        format!("({})", parts.join("_"))
    }
}

impl Geometry {
    pub fn add_ligand(
        &mut self,
        group: &[Isometry],
        (species, name): (usize, &str),
        position: Vector,
        shared: bool,
    ) {
        let orbit: BTreeSet<Vector> = group.iter().map(|g| g.apply(position)).collect();
        let slot = |position| Slot {
            species,
            position,
            name: name.to_owned() + &position_name(position),
            shared,
        };
        self.slots.extend(orbit.into_iter().map(slot).sorted_by(|a, b| a.name.cmp(&b.name)));
    }

    fn slot_at(&self, species: usize, position: Vector) -> Option<usize> {
        self.slots.iter().position(|slot| slot.species == species && slot.position == position)
    }

    pub fn slot_images(&self, isometry: &Isometry) -> Vec<usize> {
        let image = |slot: &Slot| self.slot_at(slot.species, isometry.apply(slot.position));
        self.slots.iter().map(|slot| image(slot).expect("slots are whole orbits")).collect()
    }

    pub fn name(&self, ligands: &Ligands) -> String {
        let names: Vec<&str> = ligands.iter().map(|&slot| self.slots[slot].name.as_str()).collect();
        if names.is_empty() { self.central.clone() } else { names.join(".") }
    }

    pub fn parse(&self, name: &str) -> Result<Ligands> {
        if name.trim() == self.central {
            return Ok(Vec::new());
        }
        let names = || self.slots.iter().map(|slot| &slot.name);
        let slot = |part: &str| {
            let found = names().position(|name| name == part.trim());
            found.ok_or_else(|| unknown("ligand", part, names().chain([&self.central])))
        };
        let mut ligands = name.split('.').map(slot).collect::<Result<Ligands>>()?;
        ligands.sort_unstable();
        require!(ligands.iter().all_unique(), "`{}` names one ligand twice", excerpt(name));
        Ok(ligands)
    }

    /// Whether a ligand at the origin and one of the site at `step` exclude each other.
    pub fn clash(&self, near: usize, far: usize, step: Vector) -> bool {
        let (near, far) = (&self.slots[near], &self.slots[far]);
        let apart =
            difference(difference(near.position, step.map(|c| c * SUBDIVISION)), far.position);
        let one_atom = near.shared && near.species == far.species && apart == [0; 3];
        !one_atom && self.exclusions.contains(&(near.species, far.species, dot(apart, apart)))
    }

    pub fn rules_along(&self, step: Vector) -> DiagonalRules {
        let slots = 0..self.slots.len();
        let seen_from = |offset: Vector| {
            let offset = offset.map(|coordinate| coordinate * SUBDIVISION);
            let same = |slot: &Slot| self.slot_at(slot.species, difference(slot.position, offset));
            self.slots.iter().map(|slot| same(slot).filter(|_| slot.shared)).collect()
        };
        let row = |near| slots.clone().map(|far| self.clash(near, far, step)).collect();
        DiagonalRules {
            clashes: slots.clone().map(row).collect(),
            seen_from_far: seen_from(step),
            seen_from_near: seen_from(step.map(|coordinate| -coordinate)),
        }
    }
}

/// The rules of a model, tabulated by slot for one diagonal.
pub(crate) struct DiagonalRules {
    clashes: Vec<Vec<bool>>,
    /// For a shared ligand that both ends can reach, its slot at the other end.
    seen_from_far: Vec<Option<usize>>,
    seen_from_near: Vec<Option<usize>>,
}

impl DiagonalRules {
    pub fn admits(&self, near: &Ligands, far: &Ligands) -> bool {
        let bonded = |from: &Ligands, seen: &[Option<usize>], to: &Ligands| {
            from.iter().filter_map(|&slot| seen[slot]).all(|slot| to.contains(&slot))
        };
        bonded(near, &self.seen_from_far, far)
            && bonded(far, &self.seen_from_near, near)
            && !near.iter().any(|&a| far.iter().any(|&b| self.clashes[a][b]))
    }

    /// Whether an admissible pair with this near end shares a ligand.
    pub fn overlaps(&self, near: &Ligands) -> bool {
        near.iter().any(|&slot| self.seen_from_far[slot].is_some())
    }
}
