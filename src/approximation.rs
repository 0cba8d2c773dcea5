//! The levels: each is an approximation, with a symmetry that it can have.

use crate::error::bad_input;
use crate::{Result, Symmetry};

/// The level of the cluster variation method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Approximation {
    /// Kramers-Wannier, reduced to diagonals: the paper's
    #[default]
    Face,
    /// Bethe-Peierls, reduced to sites: it sees no diagonal rule or energy
    Edge,
    /// Kikuchi's cube, reduced to tetrahedra: the nearest to the lattice model
    Cube,
}

/// The valid combinations of an [`Approximation`] and a [`Symmetry`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Edge,
    Face,
    Tetrahedral,
    Cube,
    /// Eq. (74), without symmetry.
    General,
}

impl Level {
    pub const ALL: [Self; 5] =
        [Self::Edge, Self::Face, Self::Tetrahedral, Self::Cube, Self::General];

    pub fn new(approximation: Approximation, symmetry: Symmetry) -> Result<Self> {
        let is_it =
            |level: &Self| (level.approximation(), level.symmetry()) == (approximation, symmetry);
        let level = Self::ALL.into_iter().find(is_it);
        level.ok_or_else(|| {
            bad_input!("a symmetry other than cubic is for the face approximation only")
        })
    }

    pub fn approximation(self) -> Approximation {
        match self {
            Self::Edge => Approximation::Edge,
            Self::Face | Self::Tetrahedral | Self::General => Approximation::Face,
            Self::Cube => Approximation::Cube,
        }
    }

    pub fn symmetry(self) -> Symmetry {
        match self {
            Self::Tetrahedral => Symmetry::Tetrahedral,
            Self::General => Symmetry::None,
            _ => Symmetry::Cubic,
        }
    }

    /// Its key in a comparison.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edge => "edge",
            Self::Face => "face",
            Self::Tetrahedral => "tetrahedral",
            Self::Cube => "cube",
            Self::General => "none",
        }
    }
}
