//! Kikuchi's cube approximation, reduced to tetrahedra. See `docs/cube.md`.

mod descent;
mod entropy;
mod functional;
mod newton;
mod point;
mod refine;
mod response;
mod search;
mod start;
mod support;
#[cfg(test)]
pub(crate) mod unreduced;

pub(crate) use refine::refine;
pub(crate) use response::Sensitivity;
pub(crate) use search::Minimum;

use crate::caveat::{Caveat, Remarks};
use crate::model::cube::CENTRE;
use crate::solve::{Detail, Phase, Solution, State};
use crate::{Model, Problem, Result};
use descent::Aim;
use point::Stage;
use search::Search;
use std::sync::Arc;
use support::Support;

const FINAL: Aim = Aim { tolerance: 1e-9, depth: 48.0, most_steps: 120, has_to_sink: false };
/// With fewer vacancies than this, a state is called close-packed.
const CLOSE_PACKED: f64 = 1e-9;
/// Above this share of Q³, or above a tenth of it with less Q², the cube's bias shows.
const MUCH_Q3: f64 = 0.05;

impl Minimum {
    /// The shares of Si with 0 to 4 bridging oxygens, in a binary silicate that has any Si.
    pub fn qn(&self, model: &Model) -> Option<[f64; 5]> {
        model.is_binary_silicate().then_some(())?;
        let sites = model.sites();
        let holds_centre = |state: u16| {
            let mut slots = sites.ligands[state as usize].iter().map(|&slot| &model.slots()[slot]);
            slots.any(|slot| slot.species == 1 && slot.position == CENTRE)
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

    pub fn remarks(&self, model: &Model) -> Remarks {
        let mut remarks = Remarks::default();
        if self.is_unphysical {
            let text = "this state has more entropy than its cubes allow, so it is false";
            remarks.advise_on(Caveat::Unphysical, text);
        }
        if let Some(k) = self.end_of_branch {
            let text = format!(
                "the fluid branch ends just above K = {k:.3e}; this is its last state, with g taken \
                 at your K, so it is no minimum; `simulate` gives the lattice model's answer"
            );
            remarks.advise_on(Caveat::BranchEnded, text);
        }
        let is_biased = |[_, _, two, three, _]: [f64; 5]| {
            three > MUCH_Q3 || (three > MUCH_Q3 / 10.0 && three > two)
        };
        if self.qn(model).is_some_and(is_biased) {
            remarks.fault(Caveat::ExcessQ3, "the cube level favours Q³, so `qn` is far off here");
        }
        remarks
    }
}

fn state(problem: &Arc<Problem>, minimum: Minimum) -> State {
    let point = &minimum.point;
    let mut fractions = vec![0.0; problem.model().site_classes().len()];
    for ((class, _), share) in point.support().sites.iter().zip(&point.value.shares) {
        fractions[*class] = *share;
    }
    let (occupancy, tau) = (point.value.voids.volume().recip(), fractions[0]);
    State {
        g: point.g(),
        theta: (1.0 + tau).recip(),
        occupancy,
        phase: Phase::of(occupancy, tau < CLOSE_PACKED),
        site_fractions: fractions.split_off(1),
        problem: problem.clone(),
        detail: Detail::Cube(Arc::new(minimum)),
    }
}

pub(crate) fn solve(problem: &Problem) -> Result<Solution> {
    let (support, by_class) = (Arc::new(Support::new(problem)?), problem.diagonal_energies());
    let energies = support.unknowns.iter().map(|unknown| by_class[unknown.class]).collect();
    let search = Search {
        model: problem.model(),
        cubes: problem.model().cubes()?,
        goal: Stage { support, energies, k: problem.k.to_f64() },
        purpose: problem.purpose,
    };
    let problem = Arc::new(problem.clone());
    let states = search.minima()?.into_iter().map(|minimum| state(&problem, minimum));
    Ok(Solution::of_minima(states.collect(), 0))
}
