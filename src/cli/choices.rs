//! The library's enums as the values of flags.

use crate::command::solve::Method;
use crate::{Approximation, Branch, Symmetry};
use clap::builder::PossibleValue;

macro_rules! choices {
    ($kind:ty: $($variant:ident $name:literal $help:literal),+ $(,)?) => {
        impl clap::ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($name).help($help)),+
                })
            }
        }
    };
}

choices!(Approximation:
    Face "face" "Kramers-Wannier, reduced to diagonals: the paper's",
    Edge "edge" "Bethe-Peierls, reduced to sites: it sees no diagonal rule or energy",
    Cube "cube" "Kikuchi's cube, reduced to tetrahedra; no proof",
    Polyhedron "polyhedron" "The face level with each Si counted once: the nearest to the lattice model; no proof",
);

choices!(Branch:
    Global "global" "The lowest minimum: the paper's",
    Interior "interior" "The lowest minimum that is not close-packed",
    Disordered "disordered" "At the polyhedron level: both sublattices are filled alike",
    Ordered "ordered" "At the polyhedron level: one sublattice is empty",
);

choices!(Symmetry:
    Cubic "cubic" "Isotropic states: the paper's",
    Tetrahedral "tetrahedral" "States that may prefer one hand",
    None "none" "All states of Eq. (74), with six diagonals; no proof",
);

choices!(Method:
    Global "global" "Search for all local minima",
    Paper "paper" "The paper's three nested Newton loops",
);
