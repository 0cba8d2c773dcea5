//! The level as the rest of the crate sees it: a search on each branch, and the minima of both.

use super::minimum::PolyhedronMinimum;
use super::terms::PolyhedronTerms;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::search::{self, Found};
use crate::level::state::{CLOSE_PACKED, LevelMinimum, Solution, State};
use crate::problem::approximation::{Branch, Level, Order};
use crate::{Problem, Result};
use std::sync::Arc;

impl PolyhedronMinimum {
    pub fn into_state(self, problem: &Arc<Problem>) -> State {
        let summary = self.point.summary(problem);
        let is_close_packed = summary.theta > 1.0 - CLOSE_PACKED;
        State::new(problem, summary, is_close_packed, LevelMinimum::Polyhedron(self))
    }
}

/// A problem on one branch, with the classes and the terms of that branch.
pub(super) struct BranchProblem {
    pub problem: Arc<Problem>,
    pub terms: Arc<PolyhedronTerms>,
    order: Order,
}

impl BranchProblem {
    /// One for each branch that the problem's level searches.
    pub fn all(problem: &Problem) -> Result<Vec<Self>> {
        let posed = |order: Order| {
            let problem = problem.clone().with_level(Level::Polyhedron(Some(order)))?;
            let terms = Arc::new(PolyhedronTerms::new(problem.orbits(), order)?);
            Ok(Self { problem: Arc::new(problem), terms, order })
        };
        match problem.level {
            Level::Polyhedron(Some(order)) => Ok(vec![posed(order)?]),
            _ => [Order::Disordered, Order::Ordered].into_iter().map(posed).collect(),
        }
    }

    fn state(&self, point: FeasiblePoint) -> State {
        let minimum = PolyhedronMinimum { point, terms: self.terms.clone(), order: self.order };
        minimum.into_state(&self.problem)
    }

    fn points<'a>(&self, states: &'a [State]) -> Vec<&'a FeasiblePoint> {
        let on_branch = states.iter().filter(|state| state.order() == Some(self.order));
        on_branch.filter_map(|state| state.minimum.feasible_point()).collect()
    }
}

/// `None` if no branch has a minimum.
fn solution(branches: &[BranchProblem], found: Vec<Found>) -> Option<Solution> {
    let failed_starts = found.iter().map(|found| found.failed_starts).sum();
    let mut states = Vec::new();
    for (branch, found) in branches.iter().zip(found) {
        states.extend(found.minima.into_iter().map(|point| branch.state(point)));
    }
    states.sort_by(|a, b| a.g.total_cmp(&b.g));
    (!states.is_empty()).then(|| Solution::new(states, failed_starts))
}

pub(crate) fn minima(problem: &Problem) -> Result<Solution> {
    let branches = BranchProblem::all(problem)?;
    let searched = |branch: &BranchProblem| search::cold(&branch.problem, branch.terms.clone());
    let found = branches.iter().map(searched).collect::<Result<_>>()?;
    solution(&branches, found).ok_or_else(|| Branch::Disordered.absence())
}

pub(crate) fn follow(problem: &Problem, nearby: &[State], before: &[State]) -> Option<Solution> {
    let mut branches = BranchProblem::all(problem).ok()?;
    branches.retain(|branch| !branch.points(nearby).is_empty());
    let followed = |branch: &BranchProblem| {
        let [nearby, before] = [nearby, before].map(|states| branch.points(states));
        search::warm(&branch.problem, branch.terms.clone(), &nearby, &before)
    };
    solution(&branches, branches.iter().map(followed).collect::<Option<_>>()?)
}
