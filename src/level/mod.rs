//! The ways to an approximate answer. `docs/contributing.md` says how to add one.

pub(crate) mod cube;
pub(crate) mod face;
pub(crate) mod general;
pub(crate) mod minimize;
pub(crate) mod polyhedron;
pub(crate) mod precise;
pub mod solve;
pub(crate) mod state;

use crate::problem::approximation::Level;
use crate::{Branch, Caveat, Problem, Result};
pub(crate) use state::Ability;
use state::{Solution, State};

/// What a level gives. Each of its states holds a [`Minimum`](state::Minimum), which gives
/// the derivatives, the refinement in MPFR, and the level's own keys and caveats.
pub(crate) struct Solver {
    /// Searches from scratch.
    pub minima: fn(&Problem, Effort) -> Result<Solution>,
    /// From the minima of a nearby problem, and the same one equal step earlier if those are
    /// known: the minima that they lead to. `None` if one is lost on the way.
    pub follow: fn(&Problem, &[State], &[State]) -> Option<Solution>,
    pub abilities: &'static [Ability],
    /// What users are told, if they ask for something that the level lacks.
    pub excuses: &'static [(Ability, &'static str)],
    /// Where a fit starts and what it frees, or why the level cannot be fitted.
    pub fit: std::result::Result<FitDefaults, &'static str>,
    /// Its faults that show in G(x), and not in any one state.
    pub faults: &'static [Caveat],
    /// The levels whose results users take for this one's, each with what `check` then says.
    pub confusions: &'static [(Level, &'static str)],
}

const WITH_THE_PAPERS_LEVEL: (Level, &str) = (Level::Face, "it is the face approximation's");

/// How widely to search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    Full,
    /// For one of the many samples of a curve, or for a diagnosis. A narrower search will do.
    Sample,
    /// For a pure oxide that others are measured from. A false minimum is better than none.
    Reference,
}

pub(crate) struct FitDefaults {
    /// An energy file.
    pub start: &'static str,
    pub branch: Branch,
    /// The energies to free. Each later set is tried in addition to those before it.
    pub sets: &'static [&'static [(&'static str, NeededData)]],
    /// Whether a second start, with a weaker Si-O-M bond, can reach a better optimum.
    pub tries_free_oxygen: bool,
}

/// What data must be given, for a parameter to be free by default.
#[derive(Clone, Copy)]
pub(crate) enum NeededData {
    Any,
    Density,
    /// Only activities and mixing energies show the balance of free, bridging and other oxygen.
    Chemistry,
    /// Those, or Qⁿ.
    Speciation,
    /// Those, or densities.
    Packing,
}
