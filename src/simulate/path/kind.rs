//! The kinds of phase, and the fields that lead each one around its transition.

use crate::simulate::sampler::activities::with_fields;
use nalgebra::DVector;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PhaseKind {
    Disordered,
    /// On one sublattice, and with one hand.
    Sublattice,
    /// On the sites of a crystal, which has this many positions and orientations on the torus.
    Crystal {
        images: usize,
    },
}

impl PhaseKind {
    /// The copies of the phase that symmetry makes, if its path's fields pick one of them.
    pub fn images(self) -> Option<f64> {
        match self {
            Self::Disordered => None,
            Self::Sublattice => Some(4.0),
            Self::Crystal { images } => Some(images as f64),
        }
    }

    pub fn is_crystal(self) -> bool {
        matches!(self, Self::Crystal { .. })
    }

    /// The direction in which this many potentials fall while those fields are switched on.
    pub fn fields(self, length: usize) -> Option<DVector<f64>> {
        let mut direction = with_fields(&DVector::zeros(length), -1.0);
        if self.is_crystal() {
            // A crystal may have both hands.
            direction[length - 1] = 0.0;
        }
        self.images().map(|_| direction)
    }
}
