//! A model's classes under a lower symmetry, and its pairs on all six diagonals.

use super::Model;
use super::lattice::{FACE_DIAGONALS, Isometry, MAIN_DIAGONAL, Symmetry, Vector};
use itertools::iproduct;
use std::sync::Arc;

/// One admissible pair on one of the six diagonals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    /// The index in [`FACE_DIAGONALS`].
    pub diagonal: usize,
    pub ends: [usize; 2],
    /// The class of its image on the main diagonal.
    pub class: usize,
}

/// Where a mirror that changes the hand takes each site class and each row of M.
pub(crate) struct Twins {
    pub classes: Vec<usize>,
    pub rows: Vec<usize>,
}

impl Model {
    /// The model whose classes are the orbits of this symmetry. The configurations keep their
    /// numbers. With no symmetry there are no classes to speak of, and these stay the cubic ones.
    pub(crate) fn orbits(&self, symmetry: Symmetry) -> &Self {
        let build = || Box::new(Self(Arc::new(self.0.tetrahedral()), Arc::default()));
        match symmetry {
            Symmetry::Tetrahedral => self.1.tetrahedral.get_or_init(build),
            Symmetry::Cubic | Symmetry::None => self,
        }
    }

    /// For each diagonal class of `orbits`, the class of this model that holds it.
    pub(crate) fn diagonal_parents(&self, orbits: &Self) -> Vec<usize> {
        let parents =
            orbits.diagonal_classes().iter().map(|class| self.class_of_pair(class.members[0]));
        parents.map(|parent| parent.expect("the same pairs are admissible")).collect()
    }

    /// For each site class of `orbits`, the class of this model that holds it.
    pub(crate) fn site_parents(&self, orbits: &Self) -> Vec<usize> {
        orbits.site_classes().iter().map(|class| self.sites().class_of[class.members[0]]).collect()
    }

    pub(crate) fn twins(&self, orbits: &Self) -> Twins {
        let mirror = self.sites().permutation(Isometry::MIRROR);
        let classes = orbits.site_classes().iter().map(|class| mirror[class.members[0]]);
        let rows = orbits.rows().iter().map(|row| mirror[row.representative]);
        Twins {
            classes: classes.map(|image| orbits.sites().class_of[image]).collect(),
            rows: rows.map(|image| orbits.0.row_of[image]).collect(),
        }
    }

    /// The row of M in which each configuration counts, seen along this step.
    pub(crate) fn rows_along(&self, step: Vector) -> Vec<usize> {
        let images = self.sites().carrier(step, MAIN_DIAGONAL);
        images.iter().map(|&image| self.0.row_of[image]).collect()
    }

    /// Every admissible pair but two vacancies, diagonal by diagonal and row by row.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Pair> {
        FACE_DIAGONALS.into_iter().enumerate().flat_map(move |(diagonal, (_, step))| {
            let images = self.sites().carrier(step, MAIN_DIAGONAL);
            iproduct!(0..images.len(), 0..images.len()).filter_map(move |(near, far)| {
                let class = self.class_of_pair([images[near], images[far]])?;
                (class > 0).then_some(Pair { diagonal, ends: [near, far], class })
            })
        })
    }

    /// The mean hand of the ligands that have one, under these weights of the configurations.
    #[cfg(feature = "validate")]
    pub(crate) fn mean_hand(&self, weights: &[f64]) -> Option<f64> {
        let (mut sum, mut count) = (0.0, 0.0);
        for (state, weight) in weights.iter().enumerate() {
            for sign in self.bonds(state).into_iter().map(super::lattice::hand) {
                sum += weight * f64::from(sign);
                count += weight * f64::from(sign.abs());
            }
        }
        (count > 0.0).then(|| sum / count)
    }
}
