//! The one place that picks a level's solver.

use crate::base::error::{bad_input, require};
use crate::base::interrupt;
use crate::level::face::{PaperRun, compare_paper_scheme};
use crate::level::state::{Solution, State};
use crate::level::{Ability, Effort, FitDefaults, Solver, cube, face, general, polyhedron};
use crate::problem::approximation::Level;
use crate::{Caveat, Problem, Result};

impl Level {
    fn solver(self) -> &'static Solver {
        match self {
            Self::Edge => &face::EDGE,
            Self::Face => &face::FACE,
            Self::Tetrahedral => &face::TETRAHEDRAL,
            Self::Cube => &cube::CUBE,
            Self::Polyhedron(_) => &polyhedron::POLYHEDRON,
            Self::General => &general::GENERAL,
        }
    }

    pub fn has(self, ability: Ability) -> bool {
        self.solver().abilities.contains(&ability)
    }

    pub fn require(self, ability: Ability) -> Result<()> {
        let excuse = self.solver().excuses.iter().find(|(lacking, _)| *lacking == ability);
        let excuse = excuse.map_or("this level cannot do that", |(_, text)| text);
        require!(self.has(ability), "{excuse}");
        Ok(())
    }

    pub fn fit_defaults(self) -> Result<&'static FitDefaults> {
        self.solver().fit.as_ref().map_err(|reason| bad_input!("{reason}"))
    }

    pub fn has_fault(self, fault: Caveat) -> bool {
        self.solver().faults.contains(&fault)
    }

    /// The levels whose results users take for this one's, each with what they are told then.
    pub fn confusions(self) -> &'static [(Self, &'static str)] {
        self.solver().confusions
    }
}

/// Finds the local minima of g on the closed domain. The result is the same on every run.
///
/// The search uses a fixed set of starts and proves nothing; [`crate::certify`] does.
pub fn solve(problem: &Problem) -> Result<Solution> {
    solve_with(problem, Effort::Full)
}

pub(crate) fn solve_with(problem: &Problem, effort: Effort) -> Result<Solution> {
    interrupt::check()?;
    (problem.level.solver().minima)(problem, effort)
}

/// See [`Solver::follow`].
pub(crate) fn follow(problem: &Problem, nearby: &[State], before: &[State]) -> Option<Solution> {
    interrupt::check().ok()?;
    (problem.level.solver().follow)(problem, nearby, before)
}

/// Runs the paper's scheme from a nearly uniform state, and compares its end with [`solve`].
pub fn solve_as_in_paper(problem: &Problem) -> Result<PaperRun> {
    compare_paper_scheme(problem, || solve(problem))
}
