//! The polyhedron level: the face level, with each shared ligand counted once, and with a second
//! branch on one sublattice. It is not in the paper; `proofs/polyhedron.md` derives it.
//!
//! It gives the face level's solver other [terms](super::face::terms), and has no solver of its own.

mod crystals;
mod ligands;
mod minimum;
mod solver;
mod terms;
#[cfg(test)]
mod tests;
mod volume;

#[cfg(feature = "cli")]
pub(crate) use ligands::SharedLigand;
#[cfg(feature = "cli")]
pub(crate) use ligands::shared_ligands;
pub(crate) use minimum::PolyhedronMinimum;
pub(crate) use solver::{follow, minima};
