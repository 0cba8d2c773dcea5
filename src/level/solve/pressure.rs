//! The pressure and the composition that chemical potentials give.
//!
//! With the composition free, a state has the height g − μ·y. That rises with K by the state's
//! volume, and is zero at its own pressure. So the greatest K is the root of the least height.

use super::choice::{follow, solve};
use crate::base::message::message;
use crate::level::state::State;
use crate::problem::functional::root;
use crate::problem::setting::Setting;
use crate::{Composition, Error, Exact, Problem, ProblemBuilder, Result, limits};
use rug::Rational;

/// Every level has its fluid here.
const FIRST_K: f64 = 0.1;
const MOST_SEARCHES: usize = 60;
const MOST_FOLLOWED_STEPS: usize = 16;
/// Heights that count as zero, relative to their terms: after a search, and while following.
const SETTLED: f64 = 1e-13;
const ROUNDING: f64 = 1e-15;
/// The ends of a step in ln K. A condensed state may have no root at all.
const STEP_RANGE: (f64, f64) = (-10.0, 20.0);
/// Bounds on K that differ by this part have met.
const NARROWEST: f64 = 1e-9;
/// A smaller share would give a fraction below [`limits::SMALLEST_FRACTION`].
const NEGLIGIBLE_SHARE: f64 = 1e-90;

/// The K at which a state's height is zero, as long as the state does not change.
fn own_k(state: &State) -> f64 {
    state.problem.k.to_f64() - state.g * state.occupancy
}

/// Where a minimum's height will be zero. This step is exact for an ideal gas and at close packing,
/// and agrees with Newton's to first order.
fn estimated_k(state: &State) -> f64 {
    let k = state.problem.k.to_f64();
    let of_gas = k * (state.occupancy.recip() - 2.0);
    let height = |step: &f64| {
        (state.g + of_gas * step + 2.0 * k * step.exp_m1(), of_gas + 2.0 * k * step.exp())
    };
    k * root(0.0, STEP_RANGE, height).exp()
}

fn greatest_estimate(minima: &[State]) -> f64 {
    let (least, most) = limits::REDUCED_PRESSURE.into_inner();
    minima.iter().map(estimated_k).fold(least, f64::max).min(most)
}

fn on_branch(problem: &Problem, minima: &[State]) -> Vec<State> {
    minima.iter().filter(|state| problem.branch().admits(state)).cloned().collect()
}

/// The root, as far as these minima can be followed toward it.
fn followed_root(open: &Problem, mut minima: Vec<State>) -> Result<f64> {
    for _ in 0..MOST_FOLLOWED_STEPS {
        let next = open.at_total_k(Exact::from_f64(greatest_estimate(&minima))?);
        let found = follow(&next, &minima, &[]).map(|found| on_branch(open, found.minima()));
        let Some(found) = found.filter(|found| !found.is_empty()) else { break };
        minima = found;
        if minima[0].g.abs() <= ROUNDING * minima[0].size_of_terms() {
            break;
        }
    }
    Ok(greatest_estimate(&minima))
}

fn has_ended(k: f64) -> Error {
    Error::NoSuchMinimum(message!(
        "the lowest minimum of this branch ends before it reaches these potentials, below K = {k:.4e}"
    ))
}

/// The lowest minimum of the branch, at the K where its height is zero.
fn state_of_greatest_k(open: &Problem) -> Result<State> {
    let (least, most) = limits::REDUCED_PRESSURE.into_inner();
    let (mut low, mut high, mut k) = (0.0, f64::INFINITY, FIRST_K);
    for _ in 0..MOST_SEARCHES {
        let mut minima = match solve(&open.at_total_k(Exact::from_f64(k)?)) {
            Ok(solution) => on_branch(open, solution.minima()),
            Err(Error::NoSuchMinimum(_)) => Vec::new(),
            Err(error) => return Err(error),
        };
        match minima.first() {
            Some(lowest) if lowest.g.abs() <= SETTLED * lowest.size_of_terms() => {
                return Ok(minima.swap_remove(0));
            }
            Some(lowest) if lowest.g < 0.0 => low = own_k(lowest),
            // A branch ends on its dense side.
            _ => high = k,
        }
        if low > most || (high <= least && !minima.is_empty()) {
            let cause =
                message!("the potentials give a K beyond the limits {least:e} and {most:e}");
            return Err(Error::TooLarge(cause));
        }
        let estimate = if minima.is_empty() { f64::NAN } else { followed_root(open, minima)? };
        k = match estimate >= low * (1.0 - NARROWEST) && estimate < high {
            true => estimate,
            false if low.max(least) >= high * (1.0 - NARROWEST) => return Err(has_ended(high)),
            false if high.is_infinite() => low,
            false => (low.max(high / 16.0) * high).sqrt().max(least),
        };
    }
    Err(Error::NotConverged("no pressure was found for these potentials".into()))
}

/// The fractions of a state, from shares that add up to 1 exactly.
fn composition_of(state: &State) -> Result<Composition> {
    let (model, fractions) = (state.problem.model(), &state.site_fractions);
    let exact = |share: &f64| Exact::from_f64(if *share < NEGLIGIBLE_SHARE { 0.0 } else { *share });
    let mut shares = fractions.iter().map(exact).collect::<Result<Vec<Exact>>>()?;
    let excess = shares.iter().map(|share| &share.0).sum::<Rational>() - 1u8;
    shares.iter_mut().max().into_iter().for_each(|largest| largest.0 -= &excess);
    let mut sums = vec![Exact::default(); model.species().len()];
    for (class, share) in (1..).zip(&shares) {
        sums.iter_mut().zip(model.fractions_of(class)).for_each(|(sum, y)| sum.0 += y * &share.0);
    }
    Ok(Composition(sums))
}

impl Problem {
    /// If its composition is free: the problem at the pressure and the composition that its
    /// potentials give on its branch. Any other stays as it is.
    pub(crate) fn closed(self) -> Result<Self> {
        if self.potentials.is_none() {
            return Ok(self);
        }
        let narrowed = self.clone().with_level(self.level.narrowed(self.branch()))?;
        let state = state_of_greatest_k(&narrowed)?;
        self.closed_at(composition_of(&state)?, own_k(&state))
    }
}

impl Setting {
    /// It wants no proof. Those who give ordinary answers ask for one.
    pub fn problem(&self) -> Result<Problem> {
        self.posed()?.closed()
    }
}

impl ProblemBuilder {
    /// Reads the parts, and checks that they pose a problem. From chemical potentials, it finds the
    /// pressure and the composition.
    pub fn build(&self) -> Result<Problem> {
        Ok(self.setting()?.problem()?.with_proof(true))
    }
}
