//! The ways to an approximate answer. `docs/contributing.md` says how to add one.

pub(crate) mod cube;
pub(crate) mod face;
pub(crate) mod general;
pub(crate) mod minimize;
pub(crate) mod polyhedron;
pub(crate) mod precise;
pub(crate) mod solve;
pub(crate) mod state;

/// How widely to search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    Full,
    /// For one of the many samples of a curve, or for a diagnosis. A narrower search will do.
    Sample,
    /// For a pure oxide that others are measured from. A false minimum is better than none.
    Reference,
}
