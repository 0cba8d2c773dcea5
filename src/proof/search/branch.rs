//! The states that a certificate covers, and their minima as the search sees them.

use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::search::cold;
use crate::level::state::{LevelMinimum, State};
use crate::{Branch, Error, Exact, Problem, Result};

/// The places between the melt and the false valley at which the barrier is looked for.
const SAMPLES: usize = 8;

/// The problem on the one branch that its level can certify.
pub(crate) fn on_branch(problem: &Problem, branch: Branch) -> Result<Problem> {
    problem.level.check_provable()?;
    require!(problem.fixed_theta.is_none(), "certificates are for problems with θ free");
    if problem.level.has_orders() {
        require!(
            branch == Branch::Disordered,
            message!(
                "at the polyhedron level, a certificate covers the disordered branch only; give ",
                OptionName::Branch,
                " disordered"
            )
        );
    } else {
        require!(
            branch == Branch::Global,
            message!("a certificate bounds the global minimum; leave out ", OptionName::Branch)
        );
    }
    problem.clone().with_level(problem.level.narrowed(branch))
}

/// The solver's point behind a state.
pub(super) fn point_of(state: &State) -> &FeasiblePoint {
    state.minimum.feasible_point().expect("a level with certificates uses the face level's solver")
}

/// The state of another minimum of the same problem.
pub(super) fn state_beside(state: &State, point: FeasiblePoint) -> State {
    match &*state.minimum {
        LevelMinimum::Polyhedron(minimum) => minimum.at(point).into_state(&state.problem),
        _ => point.into_state(&state.problem),
    }
}

/// A θ near the top of the barrier between the melt and a lower state at `valley`, from which g
/// falls toward close packing. Any θ gives a true claim, so the profile need not be exact.
pub(super) fn barrier(melt: &State, valley: f64) -> Result<Exact> {
    let height = |theta: &Exact| {
        let mut fixed = melt.problem().clone();
        fixed.fixed_theta = Some(theta.clone());
        let found = cold(&fixed, point_of(melt).support.terms.clone()).ok()?;
        found.minima.iter().map(|minimum| minimum.g).reduce(f64::min)
    };
    let top_before = |end: f64| {
        let step = (end - melt.theta) / (SAMPLES + 1) as f64;
        let scale = 10i64.pow((1.0 - step.abs().log10().floor()).clamp(3.0, 9.0) as u32);
        let sample = |index: usize| {
            let theta = melt.theta + step * index as f64;
            let theta = Exact::ratio((theta * scale as f64).round() as i64, scale);
            Some((height(&theta).filter(|g| step > 0.0 && *g > melt.g)?, theta))
        };
        (1..=SAMPLES).filter_map(sample).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    // Other shares may undercut the melt only a little beyond its θ.
    let ends = [1.0, 1e-1, 1e-2, 1e-3].map(|part| melt.theta + part * (valley - melt.theta));
    if let Some((_, theta)) = ends.into_iter().find_map(top_before) {
        return Ok(theta);
    }
    let (theta, g) = (melt.theta, melt.g);
    Err(Error::NotConverged(match height(&Exact::from_f64(theta)?).filter(|lower| *lower < g) {
        Some(lower) => message!(
            "the minimum with g = {g:.6} is only local: at its own θ of {theta:.4}, other shares \
             give {lower:.6} and lead into the false valley of close packing, so no `theta_max` \
             parts the two"
        ),
        None => message!(
            "no barrier was found between the minimum at θ = {theta:.4} and the false valley of \
             close packing"
        ),
    }))
}
