//! The fast path: all local minima in `f64`. `docs/solver.md` explains the method.

pub(crate) mod basis;
pub(crate) mod descent;
mod elimination;
pub(crate) mod general;
#[cfg(test)]
mod identities;
pub(crate) mod newton;
mod paper;
pub(crate) mod point;
pub(crate) mod pull;
pub(crate) mod response;
mod search;
pub(crate) mod starts;
mod state;
pub(crate) mod support;
mod sweep;
pub(crate) mod symmetric;
mod symmetric_response;
mod trust;

pub(crate) use paper::compare_paper_scheme;
pub use paper::{PaperOutcome, PaperRun, solve_as_in_paper};
pub(crate) use state::Detail;
pub use state::{Multipliers, Phase, Pmfs, Residuals, State};
pub use sweep::sweep;
pub(crate) use sweep::{anchors, is_near};

use crate::caveat::Remarks;
use crate::{Approximation, Error, Problem, Result, Symmetry, interrupt};
use search::Search;
use std::sync::Arc;

/// Minima closer than this in g are reported as tied.
const TIE: f64 = 1e-8;

/// Which minimum is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Branch {
    /// The lowest minimum: the paper's
    #[default]
    Global,
    /// The lowest minimum that is not close-packed
    Interior,
}

impl Branch {
    pub(crate) fn admits(self, state: &State) -> bool {
        state.is_unphysical() != Some(true)
            && (self == Self::Global || state.phase != Phase::ClosePacked)
    }
}

/// The local minima that were found for one problem. There is at least one.
#[derive(Clone, Debug)]
pub struct Solution {
    minima: Vec<State>,
    failed_starts: usize,
}

impl Solution {
    fn new(problem: &Problem, search: Search) -> Result<Self> {
        let (problem, (minima, failed_starts)) = (Arc::new(problem.clone()), search.finish()?);
        let minima = minima.into_iter().map(|located| State::new(problem.clone(), located));
        Ok(Self { minima: minima.collect(), failed_starts })
    }

    /// From at least one minimum, lowest first.
    pub(crate) fn of_minima(minima: Vec<State>, failed_starts: usize) -> Self {
        Self { minima, failed_starts }
    }

    /// The points of the symmetric solver, if that found the minima.
    pub(crate) fn located(&self) -> impl Iterator<Item = &descent::Located> {
        self.minima.iter().filter_map(State::located)
    }

    /// The minima that these lead to in a nearby problem; `None` if one is lost on the way.
    pub(crate) fn followed<'a>(
        problem: &Problem,
        nearby: impl Iterator<Item = &'a descent::Located>,
    ) -> Option<Self> {
        interrupt::check().ok()?;
        Self::new(problem, Search::warm(problem, nearby)?).ok()
    }

    /// All of them, lowest first. At the cube level, the unphysical ones come last.
    pub fn minima(&self) -> &[State] {
        &self.minima
    }

    /// The first of them.
    pub fn lowest(&self) -> &State {
        &self.minima[0]
    }

    /// The lowest on a branch.
    pub fn on_branch(&self, branch: Branch) -> Result<&State> {
        let state = self.minima.iter().find(|state| branch.admits(state));
        state.ok_or_else(|| {
            Error::NoSuchMinimum("every minimum that was found is close-packed".into())
        })
    }

    /// What a user should know before relying on one of the minima.
    pub fn warnings(&self, state: &State) -> Vec<String> {
        self.remarks(state).warnings
    }

    pub(crate) fn remarks(&self, state: &State) -> Remarks {
        let mut remarks = state.remarks();
        if self.minima.iter().filter(|other| (other.g - state.g).abs() < TIE).count() > 1 {
            remarks.advise(format!(
                "another minimum lies within {TIE:e} in g; `--digits` orders them"
            ));
        }
        if self.failed_starts > 0 {
            let count = self.failed_starts;
            let remedy = if state.located().is_some() { "; `certify` can confirm g" } else { "" };
            remarks.advise(format!("{count} of the starts reached no minimum{remedy}"));
        }
        remarks
    }
}

/// Finds the local minima of g on the closed domain. The result is the same on every run.
///
/// The search uses a fixed set of starts and proves nothing; [`crate::certify`] does.
pub fn solve(problem: &Problem) -> Result<Solution> {
    interrupt::check()?;
    match problem.symmetry {
        _ if problem.approximation == Approximation::Cube => crate::cube::solve(problem),
        Symmetry::None => general::solve(problem),
        _ => Solution::new(problem, Search::cold(problem)?),
    }
}
