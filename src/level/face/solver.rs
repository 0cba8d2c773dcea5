//! The face and edge levels, as the rest of the crate sees them.

use super::descent::{FeasiblePoint, stationarity};
use super::minimum::Pairs;
use super::refine::Equations;
use super::search::{self, Found};
use super::support::Support;
use super::terms::{ClosePacking, Terms};
use super::tetrahedron::qn;
use crate::base::caveat::{Caveat, Remarks};
use crate::base::linear::largest;
use crate::base::message::message;
use crate::base::option::OptionName;
#[cfg(feature = "thermo")]
use crate::level::state::Sensitivity;
use crate::level::state::{LevelMinimum, Minimum, Refiner, Residuals, Solution, State};
use crate::problem::functional::PAIR_WEIGHT;
use crate::{Error, Problem, Result};
use rug::Rational;
use std::sync::Arc;

pub(crate) fn close_packing_remarks(is_close_packed: bool) -> Remarks {
    let mut remarks = Remarks::default();
    if is_close_packed {
        remarks.advise_on(
            Caveat::ClosePacked,
            message!(
                "this state is close-packed (θ = 1), where the approximation adds a false entropy \
                 of ln 2 per lattice site; `solve` with ",
                OptionName::Branch,
                " interior gives the lowest other minimum"
            ),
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
        State::new(problem, self.summary(problem), self.is_close_packed(), LevelMinimum::Face(self))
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

    #[cfg(feature = "thermo")]
    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<Sensitivity<'a>> {
        Some(super::response::sensitivity(self, problem))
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

pub(crate) fn minima(problem: &Problem, terms: impl Terms + 'static) -> Result<Solution> {
    Ok(solution(problem, search::cold(problem, Arc::new(terms))?))
}

pub(crate) fn follow(
    problem: &Problem,
    terms: impl Terms + 'static,
    nearby: &[State],
    before: &[State],
) -> Option<Solution> {
    let [nearby, before] = [nearby, before].map(|states| {
        Vec::from_iter(states.iter().filter_map(|state| state.minimum.feasible_point()))
    });
    Some(solution(problem, search::warm(problem, Arc::new(terms), &nearby, &before)?))
}
