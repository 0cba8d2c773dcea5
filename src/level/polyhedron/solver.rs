//! The level as the rest of the crate sees it: a search on each branch, and the minima of both.

use super::minimum::PolyhedronMinimum;
use super::terms::PolyhedronTerms;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::search::{self, Found};
use crate::level::state::{Solution, State};
use crate::level::{Ability::*, Effort, FitDefaults, NeededData, Solver, WITH_THE_PAPERS_LEVEL};
use crate::problem::approximation::{Branch, Level, Order};
use crate::{Problem, Result};
use std::sync::Arc;

/// They were chosen by leaving laboratories out.
const FREE_ENERGIES: [(&str, NeededData); 9] = [
    ("cell_energy.h", NeededData::Density),
    ("cell_energy.s", NeededData::Density),
    ("site.NBO.h", NeededData::Chemistry),
    ("site.NBO.s", NeededData::Chemistry),
    ("contact.BO-NBO.h", NeededData::Packing),
    ("contact.NBO-NBO.h", NeededData::Packing),
    ("contact.FO-NBO.h", NeededData::Chemistry),
    ("shared.BO-NBO.h", NeededData::Speciation),
    ("shared.BO-NBO.s", NeededData::Speciation),
];
/// The densities of the smallest and the largest metals need these too.
const FURTHER_ENERGIES: [(&str, NeededData); 2] =
    [("contact.BO-BO.h", NeededData::Density), ("contact.BO-BO.s", NeededData::Density)];

pub(crate) const POLYHEDRON: Solver = Solver {
    minima,
    follow,
    abilities: &[
        Following,
        SmoothCurve,
        Certificate,
        Tetrahedra,
        SharedLigands,
        Orders,
        DiagonalClasses,
    ],
    excuses: &[],
    fit: Ok(FitDefaults {
        start: include_str!("start.toml"),
        branch: Branch::Disordered,
        sets: &[&FREE_ENERGIES, &FURTHER_ENERGIES],
        tries_free_oxygen: false,
    }),
    faults: &[],
    confusions: &[WITH_THE_PAPERS_LEVEL],
};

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
        let minima = states.iter().filter_map(State::minimum_as::<PolyhedronMinimum>);
        minima.filter(|minimum| minimum.order == self.order).map(|minimum| &minimum.point).collect()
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

fn minima(problem: &Problem, _: Effort) -> Result<Solution> {
    let branches = BranchProblem::all(problem)?;
    let searched = |branch: &BranchProblem| search::cold(&branch.problem, branch.terms.clone());
    let found = branches.iter().map(searched).collect::<Result<_>>()?;
    solution(&branches, found).ok_or_else(|| Branch::Disordered.absence())
}

fn follow(problem: &Problem, nearby: &[State], before: &[State]) -> Option<Solution> {
    let mut branches = BranchProblem::all(problem).ok()?;
    branches.retain(|branch| !branch.points(nearby).is_empty());
    let followed = |branch: &BranchProblem| {
        let [nearby, before] = [nearby, before].map(|states| branch.points(states));
        search::warm(&branch.problem, branch.terms.clone(), &nearby, &before)
    };
    solution(&branches, branches.iter().map(followed).collect::<Option<_>>()?)
}
