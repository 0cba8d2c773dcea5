//! The two stages of a search: a gap in `f64`, and then digits in MPFR.

use super::branch::{point_of, state_beside};
use super::digits::Digits;
use super::hints::Relaxer;
use super::precise::PreciseRelaxer;
use super::tree::Tree;
use super::witness;
use crate::base::number::power_of_ten;
use crate::level::face::descent::{Termination, descend};
use crate::level::face::support::Support;
use crate::level::solve::State;
use crate::proof::check::format::Claim;
use crate::proof::check::region::Region;
use crate::proof::check::witness::Witness;
use crate::proof::check::{self, Theorem, enclosure};
use crate::{Error, Exact, Problem, Result, limits};
use rug::{Float, Rational};
use std::sync::Arc;

/// The part of the gap that the claim uses, and the part that the search's estimates must reach.
const CLAIMED_PART: (i32, i32) = (19, 20);
const REACHED_PART: f64 = 0.85;
/// A relaxation is held in its box by a penalty, so its τ can be this part too low.
const NEARLY_INSIDE: f64 = 0.01;

/// The witness's g may be in doubt by this many of the claim's last places.
const ROUGH_STEPS: u8 = 50;

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Nodes in the tree.
    pub nodes: usize,
    /// The estimated distance between the bounds.
    pub gap: f64,
}

/// The best state known, as an exact witness with its verified g.
pub(super) struct Incumbent {
    pub state: State,
    pub witness: Witness,
    upper: Exact,
}

impl Incumbent {
    fn new(
        theorem: &Theorem,
        state: State,
        witness: Option<Witness>,
        grid: &Rational,
    ) -> Result<Self> {
        let failed =
            || Error::NotConverged("no exactly feasible state was found beside the minimum".into());
        let witness = witness.ok_or_else(failed)?;
        let is_narrow =
            |[low, high]: &[Float; 2]| high.clone() - low < Rational::from(grid * ROUGH_STEPS);
        let [_, high] = check::witness::value(theorem, &witness, &Rational::new(), is_narrow)?;
        let upper = high.to_rational().ok_or_else(failed)?;
        Ok(Self { state, witness, upper: Exact((upper / grid).ceil() * grid) })
    }

    pub fn beside(theorem: &Theorem, state: State, grid: &Rational) -> Result<Self> {
        let witness = witness::rough(&state);
        Self::new(theorem, state, witness, grid)
    }
}

/// What the stages of one search share.
pub(super) struct Search<'a> {
    pub problem: &'a Problem,
    pub theorem: &'a Theorem,
    pub support: &'a Arc<Support>,
    pub relaxer: &'a Relaxer<'a>,
    pub domain: Region,
    pub tree: Tree<'a>,
    pub best: Incumbent,
    /// The θ of a state below the best, from which g falls toward a close packing that the level
    /// excludes. The search stops at one.
    pub false_valley: Option<f64>,
    /// Whether it may go on from this many leaves.
    pub has_budget: &'a dyn Fn(usize) -> bool,
    pub report: &'a mut dyn FnMut(Progress),
}

/// The claim's last place, for this gap.
pub(super) fn grid(gap: f64) -> Rational {
    power_of_ten(gap.log10().floor().min(-6.0) as i32 - 3)
}

impl Search<'_> {
    /// Reports the gap, and says whether the budget and the file's size allow another round.
    fn may_go_on(&mut self, origin: f64, bytes_per_number: usize) -> Result<bool> {
        crate::base::interrupt::check()?;
        let (nodes, gap) = (self.tree.nodes(), (origin - self.tree.bound()).max(0.0));
        (self.report)(Progress { nodes, gap });
        let numbers = self.support.rows.len() + 3 * self.support.classes.len();
        Ok(nodes * (bytes_per_number * numbers + 256) < limits::CERTIFICATE_BYTES
            && (self.has_budget)(nodes.div_ceil(2)))
    }

    /// Searches in `f64` until the gap is reached, and returns whether it is. A box is closed once
    /// its bound is `clearance` above the target.
    fn close_gap(&mut self, gap: f64, clearance: f64) -> Result<bool> {
        let target = |best: &Incumbent| best.upper.to_f64() - REACHED_PART * gap;
        while self.may_go_on(self.best.upper.to_f64(), 16)?
            && let Some(lowest) = self.tree.lowest(target(&self.best))
        {
            let (point, g) = (lowest.point.clone(), self.best.state.g);
            let residuals = point.residuals(self.support);
            if residuals.largest() < 1e-6 && point.value(self.support, &residuals).g < g - gap / 2.0
            {
                let tau = point.log_shares[0].exp();
                match descend(self.support.clone(), point, &[]) {
                    Termination::Minimum(lower) if lower.g < g - gap / 10.0 => {
                        let state = state_beside(&self.best.state, lower);
                        self.best = Incumbent::beside(self.theorem, state, &grid(gap))?;
                    }
                    Termination::Known if self.domain[0][0] <= tau * (1.0 + NEARLY_INSIDE) => {
                        self.false_valley = Some(1.0 / (1.0 + tau));
                        break;
                    }
                    _ => {}
                }
            }
            self.tree.grow(self.relaxer, target(&self.best), target(&self.best) + clearance);
        }
        Ok(self.tree.bound() >= target(&self.best))
    }

    /// The claim of bounds that are at most `gap` apart, or as near as the budget allows.
    pub fn bounds(&mut self, gap: &Exact) -> Result<(Claim, bool)> {
        let is_complete = self.close_gap(gap.to_f64(), 0.0)?;
        let upper = self.best.upper.clone();
        let reached = (upper.to_f64() - self.tree.bound()) * 1.001 + gap.to_f64();
        let proved = match is_complete {
            true => gap.0.clone() * Rational::from(CLAIMED_PART),
            false => Exact::from_f64(reached)?.0,
        };
        let grid = grid(gap.to_f64());
        let lower = Exact(((&upper.0 - proved) / &grid).ceil() * &grid);
        Ok((Claim { lower, upper, theta_max: None, enclosures: None }, is_complete))
    }

    /// The claim of enclosures. `f64` hands over at `gap`, and `minima` may be the least within it.
    pub fn enclosures(
        &mut self,
        digits: Digits,
        gap: f64,
        minima: &[State],
    ) -> Result<(Claim, bool)> {
        self.close_gap(gap, 2.0 * gap)?;
        let (theorem, grid) = (self.theorem, grid(digits.gap()));
        let best = &self.best.state;
        let is_other =
            |state: &State| point_of(state).point.potentials != point_of(best).point.potentials;
        let contenders =
            minima.iter().filter(|state| (state.g - best.g).abs() < gap && is_other(state));
        for state in Vec::from_iter(contenders.chain([best]).cloned()) {
            let witness = witness::precise(&state, theorem.precision, digits.of_witness());
            let refined = Incumbent::new(theorem, state, witness, &grid).ok();
            if let Some(better) = refined.filter(|refined| refined.upper < self.best.upper) {
                self.best = better;
            }
        }
        let upper = self.best.upper.clone();
        let (domain, width) = (&self.domain, digits.box_width());
        let relaxer =
            PreciseRelaxer::new(self.problem, theorem, self.relaxer, domain, &upper.0, width);
        // An estimate in `f64` may be too high by a small part of the gap.
        self.tree.hand_over(&relaxer, upper.to_f64() + gap / 2.0, digits.gap());
        while self.may_go_on(0.0, digits.of_witness())? && self.tree.lowest(digits.gap()).is_some()
        {
            self.tree.grow(&relaxer, digits.gap(), digits.gap());
        }
        let proved = Exact::from_f64(digits.gap() - 1.001 * self.tree.bound().min(0.0))?;
        let lower = Exact(((&upper.0 - proved.0) / &grid).floor() * &grid);
        let hull =
            enclosure::hull(theorem, &self.tree.remaining(), [lower.clone(), upper.clone()])?;
        let claim = Claim { lower, upper, theta_max: None, enclosures: Some(digits.rounded(hull)) };
        Ok((claim, self.tree.lowest(digits.gap()).is_none()))
    }
}
