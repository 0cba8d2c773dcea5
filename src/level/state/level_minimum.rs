//! A minimum in the variables of the level that found it.

use super::minimum::Minimum;
use crate::level::cube::CubeMinimum;
use crate::level::face::descent::FeasiblePoint;
use crate::level::general::Point;
use crate::level::polyhedron::PolyhedronMinimum;

/// It dereferences to what every level can say of a minimum.
#[derive(Debug)]
pub(crate) enum LevelMinimum {
    /// At the face level with a symmetry, or at the edge level.
    Face(FeasiblePoint),
    Polyhedron(PolyhedronMinimum),
    Cube(CubeMinimum),
    General(Point),
}

impl LevelMinimum {
    /// The point of the face level's solver, if that found it.
    pub fn feasible_point(&self) -> Option<&FeasiblePoint> {
        match self {
            Self::Face(point) => Some(point),
            Self::Polyhedron(minimum) => Some(&minimum.point),
            Self::Cube(_) | Self::General(_) => None,
        }
    }
}

impl std::ops::Deref for LevelMinimum {
    type Target = dyn Minimum;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Face(minimum) => minimum,
            Self::Polyhedron(minimum) => minimum,
            Self::Cube(minimum) => minimum,
            Self::General(minimum) => minimum,
        }
    }
}
