//! The face and edge levels, as the rest of the crate sees them.

use super::descent::{FeasiblePoint, stationarity};
use super::minimum::Pairs;
use super::refine::Equations;
use super::response::sensitivity;
use super::search::{self, Found};
use super::support::Support;
use super::terms::{ClosePacking, Edge, Face, Terms};
use super::tetrahedron::qn;
use crate::base::caveat::{Caveat, Remarks};
use crate::base::linear::largest;
use crate::level::WITH_THE_PAPERS_LEVEL;
use crate::problem::approximation::Level;
use crate::problem::functional::PAIR_WEIGHT;
use rug::Rational;

use crate::level::state::{Minimum, Refiner, Residuals, Sensitivity, Solution, State};
use crate::level::{Ability::*, FitDefaults, NeededData, Solver};
use crate::{Branch, Error, Problem, Result};
use std::sync::Arc;

const LEAN_SET: [(&str, NeededData); 9] = [
    ("site.NBO.h", NeededData::Any),
    ("site.NBO.s", NeededData::Any),
    ("contact.BO-NBO.h", NeededData::Any),
    ("contact.NBO-NBO.h", NeededData::Any),
    ("contact.NBO-NBO.s", NeededData::Any),
    ("contact.FO-NBO.h", NeededData::Any),
    ("contact.FO-NBO.s", NeededData::Any),
    ("shared.BO-NBO.h", NeededData::Any),
    ("shared.BO-NBO.s", NeededData::Any),
];
/// A metal much larger or smaller than Na needs these too. Where they gain little they only follow
/// the scatter, and spoil predictions.
const FURTHER_SET: [(&str, NeededData); 4] = [
    ("contact.BO-BO.h", NeededData::Any),
    ("contact.BO-BO.s", NeededData::Any),
    ("contact.BO-NBO.s", NeededData::Any),
    ("contact.BO-FO.h", NeededData::Any),
];

pub(crate) fn close_packing_remarks(is_close_packed: bool) -> Remarks {
    let mut remarks = Remarks::default();
    if is_close_packed {
        remarks.advise_on(
            Caveat::ClosePacked,
            "this state is close-packed (θ = 1), where the approximation adds a false entropy \
             of ln 2 per lattice site; `solve --branch interior` gives the lowest other minimum",
        );
    }
    remarks
}

impl FeasiblePoint {
    fn is_close_packed(&self) -> bool {
        self.support.terms.close_packing() == ClosePacking::Minimum && !self.support.has_vacancy()
    }

    /// The support on which it can be refined.
    pub fn tight_support(&self, problem: &Problem) -> Result<Support> {
        let lost = || Error::NotConverged("the minimum's support is infeasible".into());
        self.support.tightened(problem).ok_or_else(lost)
    }

    pub fn into_state(self, problem: &Arc<Problem>) -> State {
        State::new(problem, self.summary(problem), self.is_close_packed(), self)
    }
}

impl Minimum for FeasiblePoint {
    fn link_masses(&self, problem: &Problem) -> Vec<f64> {
        Pairs::of(self, problem).log_masses.into_iter().map(f64::exp).collect()
    }

    fn residuals(&self) -> Residuals {
        let Self { support, point, .. } = self;
        let residuals = point.residuals(support);
        let in_potentials = stationarity(point, &point.value(support, &residuals));
        Residuals {
            marginalization: largest(residuals.rows.iter().copied()),
            balance: largest(residuals.balance.iter().copied()),
            stationarity: 2.0 * PAIR_WEIGHT * in_potentials,
        }
    }

    fn slope(&self, fractions: &[Rational]) -> f64 {
        let gradient =
            self.point.value(&self.support, &self.point.residuals(&self.support)).gradient;
        self.point.basis.slope(fractions, |j| gradient[j])
    }

    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<Sensitivity<'a>> {
        Some(sensitivity(self, problem))
    }

    fn qn(&self, _: &Problem) -> Option<[f64; 5]> {
        let blocks = self.support.block_pairs(self.point.potentials.as_slice());
        qn(blocks.iter().map(|block| &block.log_sums))
    }

    fn refiner<'a>(&'a self, problem: &'a Problem, _: usize) -> Result<Refiner<'a>> {
        let support = self.tight_support(problem)?;
        let refine = move |bits, offset| {
            let equations = Equations::new(problem, &support, bits);
            Some(equations.state(&equations.solve(self, offset)?))
        };
        Ok(Refiner { refine: Box::new(refine), is_quick: true })
    }

    fn remarks(&self, _: &Problem) -> Remarks {
        close_packing_remarks(self.is_close_packed())
    }
}

fn solution(problem: &Problem, Found { minima, failed_starts }: Found) -> Solution {
    let problem = Arc::new(problem.clone());
    let states = minima.into_iter().map(|minimum| minimum.into_state(&problem));
    Solution::new(states.collect(), failed_starts)
}

fn followed(problem: &Problem, terms: Arc<dyn Terms>, states: [&[State]; 2]) -> Option<Solution> {
    let [nearby, before] =
        states.map(|states| Vec::from_iter(states.iter().filter_map(State::minimum_as)));
    Some(solution(problem, search::warm(problem, terms, &nearby, &before)?))
}

pub(crate) const FACE: Solver = Solver {
    minima: |problem, _| Ok(solution(problem, search::cold(problem, Arc::new(Face))?)),
    follow: |problem, nearby, before| followed(problem, Arc::new(Face), [nearby, before]),
    abilities: &[Following, SmoothCurve, Certificate, DiagonalClasses, PaperFunctional],
    excuses: &[],
    fit: Ok(FitDefaults {
        start: include_str!("start.toml"),
        branch: Branch::Global,
        sets: &[&LEAN_SET, &FURTHER_SET],
        tries_free_oxygen: true,
    }),
    faults: &[Caveat::ClosePacked, Caveat::HenrysLaw, Caveat::FalseGap],
    confusions: &[
        (Level::Edge, "it is the edge approximation's"),
        (
            Level::Tetrahedral,
            "it is the minimum under lower symmetry; pass --symmetry tetrahedral, or none",
        ),
    ],
};

pub(crate) const TETRAHEDRAL: Solver =
    Solver { confusions: &[(Level::Face, "it is the minimum over isotropic states only")], ..FACE };

pub(crate) const EDGE: Solver = Solver {
    minima: |problem, _| Ok(solution(problem, search::cold(problem, Arc::new(Edge))?)),
    follow: |problem, nearby, before| followed(problem, Arc::new(Edge), [nearby, before]),
    abilities: &[Following, SmoothCurve],
    excuses: &[(Certificate, "the edge approximation is convex, and has no certificates")],
    fit: Err("the edge approximation has too few energies for a fit"),
    faults: &[],
    confusions: &[WITH_THE_PAPERS_LEVEL],
};
