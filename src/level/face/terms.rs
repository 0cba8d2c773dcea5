//! The terms of g in which the levels on this solver differ.

use crate::problem::functional::{PAIR_WEIGHT, Packing, Real};
use rug::Float;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The part of g that holds the volume, at its least over the volume, as a function of the shares.
/// Entries for the same classes add up.
pub(crate) struct VolumeTerm<R> {
    pub value: R,
    /// v, the lattice sites per central atom.
    pub volume: R,
    /// ∂v/∂K.
    #[cfg(feature = "thermo")]
    pub volume_by_k: R,
    /// For each class that it depends on: the derivatives of the term and of v by its share.
    pub slopes: Vec<(usize, [R; 2])>,
    /// For classes j and k: the derivative by ℓ of k, of the term's slope for j.
    pub curvature: Vec<([usize; 2], R)>,
}

/// A row whose pairs are edges of a tetrahedron, and so belong to a [block](super::block).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bond {
    /// The kind of tetrahedron.
    pub kind: usize,
    pub is_bridging: bool,
}

/// The weight of Λ(b) for the bonds of each kind: a tetrahedron's corner lies on three edges.
pub(crate) const CORNER_WEIGHT: f64 = 8.0;

/// What θ = 1 is to a level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ClosePacking {
    /// A minimum of its own.
    Minimum,
    /// A false minimum. A descent that heads for it is given up.
    Excluded,
    /// A limit that no finite pressure reaches.
    Limit,
}

/// In `f64` or in MPFR.
pub(crate) trait Formulas<R: Real> {
    /// `classes` are those of a support, by index in the model.
    fn volume_term(&self, classes: &[usize], log_shares: &[R], k: &R) -> VolumeTerm<R>;

    /// θ, where the vacancy's share does not give it.
    fn theta(&self, _occupancy: &R) -> Option<R> {
        None
    }
}

pub(crate) trait Terms:
    Formulas<f64> + Formulas<Float> + Debug + Send + Sync + UnwindSafe + RefUnwindSafe
{
    fn close_packing(&self) -> ClosePacking;

    /// Of a row of M.
    fn bond(&self, _row: usize) -> Option<Bond> {
        None
    }

    /// What the level adds to the factor of p ln p, as a class vanishes with all but `staying`.
    fn trace_weight(&self, _class: usize, _staying: &[usize]) -> f64 {
        0.0
    }
}

#[derive(Debug)]
pub(crate) struct Face;

#[derive(Debug)]
pub(crate) struct Edge;

impl<R: Real> From<&Packing<R>> for VolumeTerm<R> {
    fn from(packing: &Packing<R>) -> Self {
        Self {
            value: packing.h.clone(),
            volume: packing.volume.clone(),
            #[cfg(feature = "thermo")]
            volume_by_k: packing.log_z.clone().exp() * packing.log_z_by_k.clone(),
            slopes: Vec::new(),
            curvature: Vec::new(),
        }
    }
}

impl<R: Real> Formulas<R> for Face {
    fn volume_term(&self, classes: &[usize], log_shares: &[R], k: &R) -> VolumeTerm<R> {
        if classes[0] != 0 {
            return (&Packing::at_log_tau(&k.constant(f64::NEG_INFINITY), k)).into();
        }
        let packing = Packing::at_log_tau(&log_shares[0], k);
        let slopes = [packing.log_z.clone() + 1.0, packing.log_z_by_k.clone()];
        VolumeTerm {
            slopes: vec![(0, slopes.map(|slope| slope * -PAIR_WEIGHT))],
            curvature: vec![([0, 0], packing.log_z_by_log_tau.clone() * -PAIR_WEIGHT)],
            ..(&packing).into()
        }
    }
}

impl Terms for Face {
    fn close_packing(&self) -> ClosePacking {
        ClosePacking::Minimum
    }
}

impl<R: Real> Formulas<R> for Edge {
    fn volume_term(&self, _: &[usize], _: &[R], k: &R) -> VolumeTerm<R> {
        (&Packing::edge(k)).into()
    }

    /// From two edges that meet at a corner.
    fn theta(&self, occupancy: &R) -> Option<R> {
        Some((-occupancy.clone() + 1.0) / (occupancy.clone() * -3.0 + 2.0))
    }
}

impl Terms for Edge {
    fn close_packing(&self) -> ClosePacking {
        ClosePacking::Limit
    }
}
