//! The cube level, as the rest of the crate sees it.

use super::point::{Point, Stage};
use super::refine::refine;
use super::search::{CubeMinimum, Search};
use super::support::Support;
use crate::base::caveat::{Caveat, Remarks};
use crate::base::linear::largest;
use crate::level::Effort;
#[cfg(feature = "thermo")]
use crate::level::state::Sensitivity;
use crate::level::state::{
    CLOSE_PACKED, LevelMinimum, Minimum, Refiner, Residuals, Solution, State,
};
use crate::model::cube::CENTRE;
use crate::{Problem, Result, limits};
use rug::Rational;
use std::iter::zip;
use std::sync::Arc;

/// Above this share of Q³, or above a tenth of it with less Q², the cube's bias shows.
const MUCH_Q3: f64 = 0.05;

impl Minimum for CubeMinimum {
    fn link_masses(&self, problem: &Problem) -> Vec<f64> {
        let Point { stage, value, .. } = &self.point;
        stage.support.by_link(problem.links.len(), |index| value.logs[index].exp())
    }

    /// Each error counts by the mass that it belongs to, since an empty class meets no equation.
    fn residuals(&self) -> Residuals {
        let (point, owners) = (&self.point, self.point.support().owners.iter().copied());
        let weighted = |(error, of): (f64, usize)| error * point.value.logs[of].exp().min(1.0);
        Residuals {
            marginalization: largest(zip(point.excesses(), owners).map(weighted)),
            balance: point.basis.error(&point.log_shares),
            stationarity: largest(zip(point.reduced_gradient(), 0..).map(weighted)),
        }
    }

    fn slope(&self, fractions: &[Rational]) -> f64 {
        self.point.basis.slope(fractions, |site| self.point.multipliers[site])
    }

    #[cfg(feature = "thermo")]
    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<Sensitivity<'a>> {
        super::response::sensitivity(&self.point, problem.links.len())
    }

    fn refiner<'a>(&'a self, problem: &'a Problem, digits: usize) -> Result<Refiner<'a>> {
        limits::at_most(digits, limits::CUBE_DIGITS, "digits at the cube level")?;
        let refine = |bits, offset| refine(problem, &self.point, bits, offset);
        Ok(Refiner { refine: Box::new(refine), is_quick: false })
    }

    fn is_unphysical(&self) -> Option<bool> {
        Some(self.is_unphysical)
    }

    fn qn(&self, problem: &Problem) -> Option<[f64; 5]> {
        let model = problem.model();
        if !model.is_binary_silicate() {
            return None;
        }
        let sites = model.sites();
        let holds_centre = |state: u16| {
            model.ligands(state.into()).any(|slot| slot.species == 1 && slot.position == CENTRE)
        };
        let is_bridging =
            |state: &&u16| sites.classes[sites.class_of[**state as usize]].contents[1] == 2;
        let mut shares = [0.0; 5];
        let cubes = self.point.support().incidence.cubes.iter().zip(&self.point.value.cubes);
        for (cube, mass) in cubes.filter(|(cube, _)| holds_centre(cube.corners[0])) {
            shares[cube.corners.iter().filter(is_bridging).count()] += mass;
        }
        let total: f64 = shares.iter().sum();
        (total > 0.0).then(|| shares.map(|share| share / total))
    }

    fn remarks(&self, problem: &Problem) -> Remarks {
        let mut remarks = Remarks::default();
        if self.is_unphysical {
            let text = "this state has more entropy than its cubes allow, so it is false";
            remarks.advise_on(Caveat::Unphysical, text);
        }
        let is_biased = |[_, _, two, three, _]: [f64; 5]| {
            three > MUCH_Q3 || (three > MUCH_Q3 / 10.0 && three > two)
        };
        if self.qn(problem).is_some_and(is_biased) {
            remarks.fault(Caveat::ExcessQ3, "the cube level favours Q³, so `qn` is far off here");
        }
        remarks
    }
}

pub(crate) fn minima(problem: &Problem, effort: Effort) -> Result<Solution> {
    let support = Arc::new(Support::new(problem)?);
    let by_class = Vec::from_iter(std::iter::once(0.0).chain(problem.link_energies()));
    let energies = support.unknowns.iter().map(|unknown| by_class[unknown.class]).collect();
    let goal = Stage { support, energies, k: problem.k.to_f64() };
    let (model, cell_energy) = (problem.model(), problem.cell_energy());
    let search = Search { model, cubes: model.cubes()?, goal, effort, cell_energy };
    let problem = Arc::new(problem.clone());
    let state = |minimum: CubeMinimum| {
        let point = &minimum.point;
        let summary = point.support().summary(&problem, point.g(), &point.value);
        let is_close_packed = summary.theta > 1.0 - CLOSE_PACKED;
        State::new(&problem, summary, is_close_packed, LevelMinimum::Cube(minimum))
    };
    Ok(Solution::new(search.minima()?.into_iter().map(state).collect(), 0))
}
