//! A model's classes under a lower symmetry, and its pairs on all six diagonals.

use super::lattice::{FACE_DIAGONALS, Isometry, MAIN_DIAGONAL, Symmetry, Vector, hand};
use super::{Model, Tables};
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
        let Tables { name, definition, species, sites, forbidden, .. } = &*self.0;
        let build = || {
            Tables::new(
                name.clone(),
                definition.clone(),
                species.clone(),
                sites.tetrahedral(),
                forbidden.clone(),
            )
        };
        match symmetry {
            Symmetry::Tetrahedral => {
                self.1.tetrahedral.get_or_init(|| Box::new(Self(Arc::new(build()), Arc::default())))
            }
            Symmetry::Cubic | Symmetry::None => self,
        }
    }

    /// For each diagonal class of `orbits`, the class of this model that holds it.
    pub(crate) fn diagonal_parents(&self, orbits: &Self) -> Vec<usize> {
        let parent = |class: &super::DiagonalClass| self.class_of_pair(class.members[0]);
        orbits
            .diagonal_classes()
            .iter()
            .map(|class| parent(class).expect("the same pairs are admissible"))
            .collect()
    }

    /// For each site class of `orbits`, the class of this model that holds it.
    pub(crate) fn site_parents(&self, orbits: &Self) -> Vec<usize> {
        orbits.site_classes().iter().map(|class| self.sites().class_of[class.members[0]]).collect()
    }

    pub(crate) fn twins(&self, orbits: &Self) -> Twins {
        let mirror = self.sites().permutation(Isometry::MIRROR);
        Twins {
            classes: orbits
                .site_classes()
                .iter()
                .map(|class| orbits.sites().class_of[mirror[class.members[0]]])
                .collect(),
            rows: orbits
                .rows()
                .iter()
                .map(|row| orbits.0.row_of[mirror[row.representative]])
                .collect(),
        }
    }

    /// The row of M in which each configuration counts, seen along this step.
    pub(crate) fn rows_along(&self, step: Vector) -> Vec<usize> {
        self.sites()
            .carrier(step, MAIN_DIAGONAL)
            .iter()
            .map(|&image| self.0.row_of[image])
            .collect()
    }

    /// Every admissible pair but two vacancies, diagonal by diagonal and row by row.
    pub(crate) fn pairs(&self) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for (diagonal, (_, step)) in FACE_DIAGONALS.into_iter().enumerate() {
            let images = self.sites().carrier(step, MAIN_DIAGONAL);
            for (near, &image) in images.iter().enumerate() {
                let classes = images
                    .iter()
                    .map(|&far| self.class_of_pair([image, far]).filter(|class| *class > 0));
                pairs.extend(classes.enumerate().filter_map(|(far, class)| {
                    Some(Pair { diagonal, ends: [near, far], class: class? })
                }));
            }
        }
        pairs
    }

    /// The mean hand of the ligands that have one, under these weights of the configurations.
    pub(crate) fn mean_hand(&self, weights: &[f64]) -> Option<f64> {
        let (mut sum, mut count) = (0.0, 0.0);
        for (state, weight) in weights.iter().enumerate() {
            for sign in self.bonds(state).into_iter().map(hand) {
                sum += weight * f64::from(sign);
                count += weight * f64::from(sign.abs());
            }
        }
        (count > 0.0).then(|| sum / count)
    }
}
