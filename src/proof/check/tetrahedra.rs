//! The polyhedron level's tetrahedra, from the model's slots. See `proofs/polyhedron-bound.md`.

use super::outward::Outward;
use crate::base::error::require;
use crate::model::SUBDIVISION;
use crate::{Model, Result};

/// The atoms around one shared ligand.
pub(super) const CORNERS: usize = 4;
/// The weight of Λ(b), for the bonds of each kind.
pub(super) const CORNER_WEIGHT: f64 = 8.0;
/// C(4, n).
pub(super) const ARRANGEMENTS: [f64; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
/// A tetrahedron with n bridging corners has this many edges with 0, 1 and 2 bridging ends.
pub(super) const EDGES: [[usize; 3]; 5] = [[6, 0, 0], [3, 3, 0], [1, 4, 1], [0, 3, 3], [0, 0, 6]];

/// The face level has none, and so every number here is zero.
pub(super) struct Tetrahedra {
    /// The shared ligand, by index among the species.
    pub species: Option<usize>,
    /// By site class: the bonds of one member to such ligands. A bridging atom has two.
    pub bonds: Vec<usize>,
    /// By row of M: whether its pairs are edges of a tetrahedron.
    pub is_edge: Vec<bool>,
}

impl Tetrahedra {
    pub fn none(model: &Model) -> Self {
        let (classes, rows) = (model.site_classes().len(), model.rows().len());
        Self { species: None, bonds: vec![0; classes], is_edge: vec![false; rows] }
    }

    /// Refuses a model whose shared ligands are not tetrahedra of one species that meet at corners.
    pub fn of(model: &Model) -> Result<Self> {
        let Some(species) = model.slots().iter().find(|slot| slot.shared).map(|slot| slot.species)
        else {
            return Ok(Self::none(model));
        };
        let covers = |species: usize, holds: bool, cause: &str| -> Result<()> {
            let name = &model.species()[species].name;
            require!(
                holds,
                "the polyhedron approximation's bound does not cover the ligand {name}: {cause}"
            );
            Ok(())
        };
        for slot in model.slots().iter().filter(|slot| slot.shared) {
            let is_central = slot.position.iter().all(|part| 2 * part.abs() == SUBDIVISION);
            let is_tetrahedron =
                is_central && model.species()[slot.species].coordination == CORNERS;
            covers(slot.species, is_tetrahedron, "it is not at the centre of four atoms")?;
            covers(slot.species, slot.species == species, "it is a second shared species")?;
        }
        let places = |state: usize| {
            let slots = model.sites().ligands[state].iter().map(|&slot| &model.slots()[slot]);
            slots.filter(|slot| slot.shared).map(|slot| slot.position)
        };
        // The far end of the diagonal (1, 1, 0) touches the two cubes that lie toward it.
        let on_diagonal = |state: usize| places(state).filter(|[x, y, _]| *x > 0 && *y > 0).count();
        for state in 0..model.configurations().len() {
            covers(species, places(state).count() <= 2, "an atom is bonded to more than two")?;
            covers(species, on_diagonal(state) <= 1, "two tetrahedra can share an edge")?;
        }
        let classes = model.site_classes().iter();
        Ok(Self {
            species: Some(species),
            bonds: classes.map(|class| places(class.members[0]).count()).collect(),
            is_edge: model.rows().iter().map(|row| on_diagonal(row.representative) > 0).collect(),
        })
    }

    /// f: the part of a class's configurations whose pairs are edges.
    pub fn edge_part(&self, class: usize) -> f64 {
        self.bonds[class] as f64 / CORNERS as f64
    }

    /// How many ends of a pair bridge, if it is an edge.
    pub fn sort(&self, model: &Model, rows: [usize; 2]) -> Option<usize> {
        let bridges = rows.iter().filter(|&&row| self.bonds[model.rows()[row].class] > 1);
        self.is_edge[rows[0]].then(|| bridges.count())
    }
}

/// Φ, from the sums over the ordered pairs of each sort.
pub(super) fn partition_function<I: Outward>([plain, mixed, bridged]: [I; 3]) -> I {
    let sums = [plain, mixed / 2.0, bridged];
    let number = |value: f64| I::float(sums[0].precision(), value);
    let term = |n: usize| {
        let factors = (0..3).flat_map(|sort| std::iter::repeat_n(&sums[sort], EDGES[n][sort]));
        factors.fold(number(ARRANGEMENTS[n]), |product, sum| product * sum)
    };
    (0..=CORNERS).fold(number(0.0), |total, n| total + term(n))
}
