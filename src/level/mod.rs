//! The ways to an approximate answer. `docs/contributing.md` says how to add one.

pub(crate) mod cube;
pub(crate) mod face;
pub(crate) mod general;
pub(crate) mod minimize;
pub(crate) mod polyhedron;
pub(crate) mod precise;
pub mod solve;
pub(crate) mod state;

use crate::{Caveat, Problem, Result};
use state::{Solution, State};

/// What a level gives. Each of its states holds a [`Minimum`](state::Minimum), which gives
/// the derivatives, the refinement in MPFR, and the level's own keys and caveats.
pub(crate) trait Solver: Sync {
    /// Searches from scratch.
    fn minima(&self, problem: &Problem, effort: Effort) -> Result<Solution>;

    /// The minima that those of a nearby problem lead to; `None` if one is lost on the way.
    /// `before` is empty, or holds the same minima one equal step earlier.
    fn follow(&self, _: &Problem, _nearby: &[State], _before: &[State]) -> Option<Solution> {
        None
    }

    /// Why the level cannot do this; `None` if it can.
    fn lacks(&self, ability: Ability) -> Option<&'static str>;

    /// Its faults that show in G(x), and not in any one state.
    fn faults(&self) -> &'static [Caveat] {
        &[]
    }
}

/// How widely to search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    Full,
    /// For one of the many samples of a curve, or for a diagnosis. A narrower search will do.
    Sample,
    /// For a pure oxide that others are measured from. A false minimum is better than none.
    Reference,
}

/// What not every level has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ability {
    /// [`Solver::follow`], on which a fit rests too.
    Following,
    /// A minimum at every composition, which moves smoothly and is quickly found.
    SmoothCurve,
    Certificate,
    /// Qⁿ as a variable, and not as an estimate from pairs.
    Tetrahedra,
}
