//! The states of a cube's eight corners, and their classes under its 48 isometries.
//!
//! Under exclusion a cube is empty, or occupied within one of its two tetrahedra, or occupied at
//! the two ends of a body diagonal. See `proofs/cube.md`.

use super::geometry::SUBDIVISION;
use super::lattice::{Isometry, MAIN_DIAGONAL, Vector, reversed};
use super::tables::Tables;
use crate::{Result, limits};
use itertools::Itertools;
use once_cell::race::OnceBox;
use std::cmp::Ordering;
use std::sync::Arc;

/// The configuration at each corner. Corner c lies at (c & 1, c >> 1 & 1, c >> 2).
pub(crate) type Corners = [u16; 8];
/// The other corners of corner 0's tetrahedron, and the corner opposite to it.
pub(crate) const TETRAHEDRON: [usize; 3] = [3, 5, 6];
pub(crate) const OPPOSITE: usize = 7;

/// The cube's centre, as a ligand's position from corner 0.
pub(crate) const CENTRE: Vector = [SUBDIVISION / 2; 3];

pub(crate) fn corner_position(corner: usize) -> Vector {
    [0, 1, 2].map(|axis| (corner >> axis & 1) as i32)
}

/// Where an isometry about the cube's centre takes a corner.
pub(crate) fn corner_image(isometry: &Isometry, corner: usize) -> usize {
    let image = isometry.apply(corner_position(corner).map(|coordinate| 2 * coordinate - 1));
    (0..3).map(|axis| usize::from(image[axis] > 0) << axis).sum()
}

#[derive(Clone, Debug)]
pub(crate) struct CubeClass {
    /// The member that is greatest, corner by corner. So corner 0 is occupied.
    pub corners: Corners,
    pub size: u8,
    /// The side that each of its six faces shows.
    pub sides: [u16; 6],
}

/// A face diagonal of the cube, with a permutation that takes it to the main one and the cube
/// to itself.
#[derive(Debug)]
struct Diagonal {
    ends: [usize; 2],
    images: Vec<usize>,
}

/// A *side* is a class of faces as one cube sees them. A diagonal class has two, unless the mirror
/// in the face leaves it as it is. Side 0 is the empty face.
#[derive(Debug)]
pub(crate) struct Cubes {
    /// All but the empty cube.
    pub classes: Vec<CubeClass>,
    /// The diagonal class of each side.
    pub class_of_side: Vec<usize>,
    side_of_pair: Vec<Vec<Option<u16>>>,
    faces: Vec<[Diagonal; 2]>,
    whole: OnceBox<Arc<Incidence>>,
}

/// Some of the cube classes, with their sides numbered anew.
#[derive(Debug)]
pub(crate) struct Incidence {
    pub cubes: Vec<CubeClass>,
    /// By side: the cubes that show it, and how often.
    pub holders: Vec<Vec<(u32, u8)>>,
}

impl Incidence {
    fn new(classes: &[CubeClass], renumbered: &[Option<u16>]) -> Self {
        let kept = |class: &CubeClass| {
            let sides = class.sides.iter().filter_map(|&side| renumbered[side as usize]);
            Some(CubeClass { sides: sides.collect_array()?, ..*class })
        };
        let cubes: Vec<CubeClass> = classes.iter().filter_map(kept).collect();
        let mut holders: Vec<Vec<(u32, u8)>> =
            vec![Vec::new(); renumbered.iter().flatten().count()];
        for (cube, index) in cubes.iter().zip(0..) {
            for side in cube.sides {
                match holders[side as usize].last_mut() {
                    Some((last, count)) if *last == index => *count += 1,
                    _ => holders[side as usize].push((index, 1)),
                }
            }
        }
        Self { cubes, holders }
    }
}

/// The sides' diagonal classes, and the side of each pair on the main diagonal.
fn sides(model: &Tables) -> (Vec<usize>, Vec<Vec<Option<u16>>>) {
    let (sites, count) = (&model.sites, model.sites.names.len());
    let upright =
        || sites.group.iter().zip(&sites.images).filter(|(g, _)| g.apply([0, 0, 1]) == [0, 0, 1]);
    let (mut class_of_side, mut side_of_pair) = (Vec::new(), vec![vec![None; count]; count]);
    for (class, members) in model.diagonal_classes.iter().map(|class| &class.members).enumerate() {
        for &[near, far] in members {
            if side_of_pair[near][far].is_some() {
                continue;
            }
            let side = Some(class_of_side.len() as u16);
            for (g, images) in upright() {
                match g.apply(MAIN_DIAGONAL) {
                    MAIN_DIAGONAL => side_of_pair[images[near]][images[far]] = side,
                    step if step == reversed(MAIN_DIAGONAL) => {
                        side_of_pair[images[far]][images[near]] = side
                    }
                    _ => {}
                }
            }
            class_of_side.push(class);
        }
    }
    (class_of_side, side_of_pair)
}

fn faces(model: &Tables) -> Vec<[Diagonal; 2]> {
    let sites = &model.sites;
    let diagonal = |ends: [usize; 2]| {
        let carries = |g| ends.map(|end| corner_image(g, end)) == [0, TETRAHEDRON[0]];
        let carrier = sites.group.iter().position(carries).expect("a cube's diagonals are alike");
        Diagonal { ends, images: sites.images[carrier].clone() }
    };
    let face = |(axis, level): (usize, i32)| {
        let corners =
            Vec::from_iter((0..8).filter(|&corner| corner_position(corner)[axis] == level));
        [[corners[0], corners[3]], [corners[1], corners[2]]].map(diagonal)
    };
    (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]).map(face).collect()
}

/// An isometry as it acts on a cube: where each corner's state comes from, and its image.
struct Action<'a> {
    sources: [usize; 8],
    images: &'a [usize],
}

/// The size of the class, if no isometry gives a greater member.
fn size_if_greatest(corners: &Corners, actions: &[Action]) -> Option<u8> {
    let mut keeping = 0;
    for Action { sources, images } in actions {
        let image = sources.iter().map(|&source| images[corners[source] as usize] as u16);
        match image.cmp(corners.iter().copied()) {
            Ordering::Greater => return None,
            Ordering::Equal => keeping += 1,
            Ordering::Less => {}
        }
    }
    Some(actions.len() as u8 / keeping)
}

impl Cubes {
    pub(super) fn new(model: &Tables) -> Result<Self> {
        let (count, limit) = (model.diagonal_classes.len(), limits::CUBE_DIAGONAL_CLASSES);
        limits::at_most(count, limit, "diagonal classes for the cube level")?;
        let (class_of_side, side_of_pair) = sides(model);
        let (faces, whole) = (faces(model), OnceBox::new());
        let unfilled = Self { classes: Vec::new(), class_of_side, side_of_pair, faces, whole };
        Ok(Self { classes: unfilled.enumerate(model)?, ..unfilled })
    }

    /// The cubes whose sides all have a number. Problems that keep every side number them alike,
    /// and share one table.
    pub fn incidence(&self, renumbered: &[Option<u16>]) -> Arc<Incidence> {
        let build = || Arc::new(Incidence::new(&self.classes, renumbered));
        match renumbered.iter().all(Option::is_some) {
            true => self.whole.get_or_init(|| Box::new(build())).clone(),
            false => build(),
        }
    }

    fn side_of(&self, Diagonal { ends, images }: &Diagonal, corners: &Corners) -> Option<u16> {
        let [near, far] = ends.map(|end| images[corners[end] as usize]);
        self.side_of_pair[near][far]
    }

    /// The side of one face; `None` if its corners are inadmissible.
    pub fn side(&self, face: usize, corners: &Corners) -> Option<u16> {
        match self.faces[face].each_ref().map(|diagonal| self.side_of(diagonal, corners)) {
            [Some(0), side] | [side, Some(0)] => side,
            _ => None,
        }
    }

    /// The three faces that meet at a corner.
    pub fn faces_at(corner: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| 2 * axis + (corner >> axis & 1))
    }

    /// Each cube has an image with its greatest state at corner 0. Only those are generated.
    fn enumerate(&self, model: &Tables) -> Result<Vec<CubeClass>> {
        let (sites, states) = (&model.sites, 0..model.sites.names.len() as u16);
        let action = |(g, images): (&Isometry, _)| {
            let sources = std::array::from_fn(|corner| {
                (0..8).position(|source| corner_image(g, source) == corner).unwrap_or(0)
            });
            Action { sources, images }
        };
        let actions: Vec<Action> =
            sites.group.iter().zip(sites.images.iter().map(Vec::as_slice)).map(action).collect();
        let greatest_image = |corner: usize, state: u16| {
            let to_first = actions.iter().filter(|action| action.sources[0] == corner);
            to_first.map(|action| action.images[state as usize] as u16).max().unwrap_or(0)
        };
        let greatest: Vec<Vec<u16>> = (0..8)
            .map(|corner| states.clone().map(|state| greatest_image(corner, state)).collect())
            .collect();
        // The cubes with one more corner decided. A diagonal's ends are in ascending order.
        let extended = |corners: Corners, corner: usize| {
            let decided: Vec<&Diagonal> =
                self.faces.iter().flatten().filter(|diagonal| diagonal.ends[1] == corner).collect();
            let allowed =
                states.clone().filter(|&state| greatest[corner][state as usize] <= corners[0]);
            let with = allowed.map(|state| {
                std::array::from_fn(|other| if other == corner { state } else { corners[other] })
            });
            Vec::from_iter(with.filter(|corners| {
                decided.iter().all(|diagonal| self.side_of(diagonal, corners).is_some())
            }))
        };

        let mut classes = Vec::new();
        for first in states.clone().skip(1).filter(|&state| greatest[0][state as usize] == state) {
            let alone: Corners = std::array::from_fn(|corner| if corner == 0 { first } else { 0 });
            let across =
                extended(alone, OPPOSITE).into_iter().filter(|corners| corners[OPPOSITE] > 0);
            let [second, third, fourth] = TETRAHEDRON;
            let within = extended(alone, second)
                .into_iter()
                .flat_map(|two| extended(two, third))
                .flat_map(|three| extended(three, fourth));
            for corners in within.chain(across) {
                let Some(size) = size_if_greatest(&corners, &actions) else { continue };
                if let Some(sides) =
                    (0..6).filter_map(|face| self.side(face, &corners)).collect_array()
                {
                    limits::at_most(classes.len() + 1, limits::CUBE_CLASSES, "cube classes")?;
                    classes.push(CubeClass { corners, size, sides });
                }
            }
        }
        Ok(classes)
    }

    /// The states and the classes of each kind of cube, the empty one first.
    pub fn counts(&self) -> [(&'static str, [usize; 2]); 6] {
        let mut counts = ["empty", "one", "face_diagonal", "body_diagonal", "three", "four"]
            .map(|kind| (kind, [0; 2]));
        counts[0].1 = [1, 1];
        for CubeClass { corners, size, .. } in &self.classes {
            let occupied = corners.iter().filter(|state| **state > 0).count();
            let [states, classes] =
                &mut counts[occupied + usize::from(occupied > 2 || corners[OPPOSITE] > 0)].1;
            (*states, *classes) = (*states + usize::from(*size), *classes + 1);
        }
        counts
    }
}
