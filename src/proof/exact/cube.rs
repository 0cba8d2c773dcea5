//! The cube's counts by a second route, and the rank of its consistency equations.

use super::rank::basis;
use super::{exact, whole};
use crate::model::cube::{Corners, corner_image, corner_position};
use crate::model::lattice::{FACE_DIAGONALS, Isometry, difference, dot};
use crate::{Exact, Model, Result};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// What the cube level of a model is made of.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct CubeCounts {
    /// The admissible states of a cube's eight corners.
    pub cube_configurations: usize,
    /// Their classes under the 48 isometries, as they were generated.
    pub cube_classes: usize,
    /// The same by Burnside's lemma.
    pub cube_classes_by_burnside: Exact,
    /// The rank of the equations that give a face one PMF from both its sides.
    pub consistency_rank: usize,
    /// The states and the classes of each kind of cube, by its occupied corners.
    pub cube_kinds: Vec<(&'static str, [usize; 2])>,
}

/// The states of a cube that an isometry leaves as they are, from the admissibility matrices.
pub(crate) struct FixedCubes<'a> {
    matrices: &'a [Vec<Vec<bool>>; 6],
    /// For each two corners on a face diagonal: its matrix, if it runs from the first to the second.
    diagonals: [[Option<usize>; 8]; 8],
    corner_images: [usize; 8],
    images: &'a [usize],
}

impl<'a> FixedCubes<'a> {
    pub fn new(matrices: &'a [Vec<Vec<bool>>; 6], g: &Isometry, images: &'a [usize]) -> Self {
        let diagonal = |near, far| {
            let step = difference(corner_position(far), corner_position(near));
            FACE_DIAGONALS.iter().position(|(_, known)| *known == step)
        };
        Self {
            matrices,
            diagonals: std::array::from_fn(|near| std::array::from_fn(|far| diagonal(near, far))),
            corner_images: std::array::from_fn(|corner| corner_image(g, corner)),
            images,
        }
    }

    /// Whether a corner agrees with those before it.
    fn fits(&self, corners: &Corners, last: usize) -> bool {
        let state = |corner: usize| corners[corner] as usize;
        let admits = |near: usize, far: usize| {
            let step = difference(corner_position(far), corner_position(near));
            let touches = dot(step, step) == 1 && state(near) > 0 && state(far) > 0;
            let matrix = self.diagonals[near][far].map(|diagonal| &self.matrices[diagonal]);
            !touches
                && matrix.is_none_or(|matrix| matrix[state(near)][state(far)])
                && (self.corner_images[near] != far || self.images[state(near)] == state(far))
        };
        (0..=last).all(|other| admits(other, last) && admits(last, other))
    }

    /// Visits each that has the corners before `next` as they are.
    pub fn each(&self, mut corners: Corners, next: usize, visit: &mut impl FnMut(&Corners)) {
        if next == corners.len() {
            return visit(&corners);
        }
        let is_blocked = (0..3).map(|axis| next ^ 1 << axis).any(|at| at < next && corners[at] > 0);
        for state in 0..if is_blocked { 1 } else { self.images.len() } {
            corners[next] = state as u16;
            if self.fits(&corners, next) {
                self.each(corners, next + 1, visit);
            }
        }
    }
}

fn burnside(model: &Model) -> Exact {
    let (sites, matrices) = (model.sites(), model.admissibility_matrices());
    let fixed = |(g, images): (&Isometry, &Vec<usize>)| {
        let mut count = 0;
        FixedCubes::new(&matrices, g, images).each([0; 8], 0, &mut |_| count += 1);
        count
    };
    let total: i64 = sites.group.par_iter().zip(&sites.images).map(fixed).sum();
    exact(&(whole(total) / whole(sites.group.len() as i64)))
}

/// Counts the cubes of a model, or refuses one that is too large for the cube level.
pub fn cube_counts(model: &Model) -> Result<CubeCounts> {
    let cubes = model.cubes()?;
    let owner = |side: usize| cubes.class_of_side.get(side).copied();
    // A class with two sides has one equation: the first is shown as often as the second.
    let column = |sides: [u16; 6]| {
        let mut entries = BTreeMap::new();
        for side in sides.map(usize::from) {
            let (is_first, is_second) =
                (owner(side + 1) == owner(side), side > 0 && owner(side - 1) == owner(side));
            *entries.entry(cubes.class_of_side[side]).or_insert(0) +=
                i64::from(is_first) - i64::from(is_second);
        }
        entries.retain(|_, entry| *entry != 0);
        (entries.len(), entries)
    };
    let columns: BTreeSet<_> = cubes.classes.iter().map(|class| column(class.sides)).collect();
    let rational = |(_, entries): (usize, BTreeMap<usize, i64>)| {
        entries.into_iter().map(|(row, entry)| (row, whole(entry))).collect()
    };
    let kinds = cubes.counts();
    Ok(CubeCounts {
        cube_configurations: kinds.iter().map(|(_, counts)| counts[0]).sum(),
        cube_classes: kinds.iter().map(|(_, counts)| counts[1]).sum(),
        cube_classes_by_burnside: burnside(model),
        consistency_rank: basis(columns.into_iter().map(rational)).len(),
        cube_kinds: kinds.into(),
    })
}
