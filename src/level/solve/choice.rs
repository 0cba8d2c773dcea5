//! The one place that picks a level's solver.

use crate::base::interrupt;
use crate::level::face::terms::{Edge, Face};
use crate::level::face::{PaperRun, compare_paper_scheme};
use crate::level::state::{Solution, State};
use crate::level::{Effort, cube, face, general, polyhedron};
use crate::problem::approximation::Level;
use crate::{Problem, Result};

/// The local minima of g on the closed domain, from a fixed set of starts. It proves nothing.
pub(crate) fn solve(problem: &Problem) -> Result<Solution> {
    solve_with(problem, Effort::Full)
}

pub(crate) fn solve_with(problem: &Problem, effort: Effort) -> Result<Solution> {
    interrupt::check()?;
    match problem.level {
        Level::Edge => face::minima(problem, Edge),
        Level::Face | Level::Tetrahedral => face::minima(problem, Face),
        Level::Cube => cube::minima(problem, effort),
        Level::Polyhedron(_) => polyhedron::minima(problem),
        Level::General => general::minima(problem, effort),
    }
}

/// The minima that those of a nearby problem lead to; `None` if one is lost on the way.
/// `before` holds the same minima one equal step earlier, if they are known.
pub(crate) fn follow(problem: &Problem, nearby: &[State], before: &[State]) -> Option<Solution> {
    interrupt::check().ok()?;
    match problem.level {
        Level::Edge => face::follow(problem, Edge, nearby, before),
        Level::Face | Level::Tetrahedral => face::follow(problem, Face, nearby, before),
        Level::Polyhedron(_) => polyhedron::follow(problem, nearby, before),
        Level::Cube | Level::General => None,
    }
}

/// Runs the paper's scheme from a nearly uniform state, and compares its end with the search's minima.
pub fn solve_as_in_paper(problem: &Problem) -> Result<PaperRun> {
    compare_paper_scheme(problem, || solve(problem))
}
