//! The levels: each is an approximation, with a symmetry that it can have.

use crate::base::error::{bad_input, require};
use crate::{Result, Symmetry};

/// The level of the cluster variation method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Approximation {
    /// Kramers-Wannier, reduced to diagonals: the paper's
    #[default]
    Face,
    /// Bethe-Peierls, reduced to sites: it sees no diagonal rule or energy
    Edge,
    /// Kikuchi's cube, reduced to tetrahedra; no proof
    Cube,
    /// The face level with each shared ligand counted once: the nearest to the lattice model
    Polyhedron,
}

impl Approximation {
    pub(crate) const ALL: [Self; 4] = [Self::Face, Self::Edge, Self::Cube, Self::Polyhedron];
}

/// How the central atoms fill the two sublattices, at the polyhedron level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Order {
    /// Both alike.
    Disordered,
    /// One is empty.
    Ordered,
}

/// Which minimum is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Branch {
    /// The lowest minimum: the paper's
    #[default]
    Global,
    /// The lowest minimum that is not close-packed
    Interior,
    /// At the polyhedron level, the lowest minimum that fills both sublattices alike
    Disordered,
    /// At the polyhedron level, the lowest minimum on one sublattice
    Ordered,
}

impl Branch {
    pub(crate) const ALL: [Self; 4] =
        [Self::Global, Self::Interior, Self::Disordered, Self::Ordered];

    pub(crate) fn order(self) -> Option<Order> {
        match self {
            Self::Disordered => Some(Order::Disordered),
            Self::Ordered => Some(Order::Ordered),
            Self::Global | Self::Interior => None,
        }
    }

    /// The same, or the global one if the level has no such branch.
    pub(crate) fn nearest_at(self, level: Level) -> Self {
        if self.order().is_none() || level.has_orders() { self } else { Self::Global }
    }

    pub(crate) fn check_at(self, level: Level) -> Result<()> {
        require!(
            self.nearest_at(level) == self,
            "the branches `disordered` and `ordered` belong to the polyhedron approximation"
        );
        Ok(())
    }
}

/// The valid combinations of an [`Approximation`] and a [`Symmetry`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Edge,
    Face,
    Tetrahedral,
    Cube,
    /// On one of its branches, or on both.
    Polyhedron(Option<Order>),
    /// Eq. (74), without symmetry.
    General,
}

impl Level {
    pub const ALL: [Self; 6] = [
        Self::Edge,
        Self::Face,
        Self::Tetrahedral,
        Self::Cube,
        Self::Polyhedron(None),
        Self::General,
    ];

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
            Self::Polyhedron(_) => Approximation::Polyhedron,
        }
    }

    pub fn symmetry(self) -> Symmetry {
        match self {
            Self::Tetrahedral | Self::Polyhedron(Some(Order::Ordered)) => Symmetry::Tetrahedral,
            Self::General => Symmetry::None,
            _ => Symmetry::Cubic,
        }
    }

    /// Whether it minimizes the paper's own g, Eq. (74), and so shares that formula's faults.
    pub fn is_of_the_paper(self) -> bool {
        self.approximation() == Approximation::Face
    }

    /// Whether it has the branches `disordered` and `ordered`.
    pub fn has_orders(self) -> bool {
        matches!(self, Self::Polyhedron(_))
    }

    /// Whether Qⁿ is one of its variables, and not an estimate from pairs.
    pub fn has_tetrahedra(self) -> bool {
        matches!(self, Self::Cube | Self::Polyhedron(_))
    }

    /// Whether it has a probability for each class of diagonal pairs.
    pub fn has_diagonal_classes(self) -> bool {
        !matches!(self, Self::Edge | Self::General)
    }

    /// Whether every composition has a minimum, which moves smoothly and is quickly found.
    /// The composition can then also be left free.
    #[cfg(feature = "thermo")]
    pub fn has_smooth_curve(self) -> bool {
        self != Self::Cube
    }

    /// Whether its minima can be followed to a nearby problem.
    pub fn can_follow(self) -> bool {
        !matches!(self, Self::Cube | Self::General)
    }

    /// Says why its minimum cannot be proved, if it cannot.
    pub fn check_provable(self) -> Result<()> {
        let reason = match self {
            Self::Face | Self::Tetrahedral | Self::Polyhedron(_) => return Ok(()),
            Self::Edge => "the edge approximation is convex, and has no certificates",
            Self::Cube => {
                "the cube level has no certificates: its lowest minimum can be false, so a proof \
                 of it would mislead"
            }
            Self::General => {
                "there is no certificate without a symmetry; choose cubic or tetrahedral"
            }
        };
        Err(bad_input!("{reason}"))
    }

    /// The level that searches no more than this branch, where that is a search of its own.
    pub fn narrowed(self, branch: Branch) -> Self {
        if self == Self::Polyhedron(None) { Self::Polyhedron(branch.order()) } else { self }
    }

    /// Its key in a comparison.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edge => "edge",
            Self::Face => "face",
            Self::Tetrahedral => "tetrahedral",
            Self::Cube => "cube",
            Self::Polyhedron(_) => "polyhedron",
            Self::General => "none",
        }
    }
}
