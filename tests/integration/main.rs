//! All tests of the public interface, in one program: each further one would be linked apart.

#[path = "../common/mod.rs"]
mod common;

mod caveats;
mod certificate;
mod cli;
mod coexistence;
mod compositions;
mod conformance;
mod cube;
mod enclosures;
mod excess;
mod fit;
mod functional;
mod input;
mod library;
mod melts;
mod model;
mod output;
mod planted;
mod polyhedron;
mod posed;
mod potentials;
mod proved;
mod simulation;
mod solver;
mod suite;
mod symmetry;
mod tables;
mod testing;
mod thermo;
mod uncertainty;
mod unchecked;
mod withheld;
mod workbooks;
