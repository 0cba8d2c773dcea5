//! G(x) at one temperature and pressure, and the test of a state against its tangent.

use super::molar::{Molar, enthalpy};
use crate::level::Effort;
use crate::level::solve::{Order, Phase, Solution, State, solve_with, sweep_with};
use crate::proof::proved::proved;
use crate::{Branch, Caveat, Error, Exact, Problem, Result};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// A tangent must be undercut by this much, in RT and relative to 1 + |G|, to count.
pub(super) const UNDERCUT: f64 = 1e-10;
/// A dip between two samples is located only if it may come this near the tangent.
const WORTH_LOCATING: f64 = 0.02;
const BISECTIONS: usize = 20;
/// Two states that still differ by this much after the bisections lie on different branches.
pub(super) const JUMP: f64 = 1e-3;

/// Whether a state of one phase can last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stability {
    /// No other state, and no mixture of two, has a lower Gibbs energy.
    Stable,
    /// One has, but small changes of composition raise G.
    Metastable,
    /// d²G/dx² is negative.
    Unstable,
    /// The verdict is [withheld](super::Analysis::withheld). In JSON this is `null`.
    #[serde(untagged)]
    Withheld,
}

/// What the curve keeps of a state. G is per mole of oxide, in RT.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub x: f64,
    pub gibbs: f64,
    /// H/RT per mole of oxide.
    pub enthalpy: f64,
    /// +∞ for a pure oxide: next to M2O by the approximation's fault, and next to SiO2 as it should.
    pub slope: f64,
    pub curvature: Option<f64>,
    pub phase: Phase,
    pub order: Option<Order>,
    /// The faults of the level that show in it. Only a pure oxide's are looked for.
    pub caveats: BTreeSet<Caveat>,
    /// Whether it is the liquid that an energy file gives, and no state of the model.
    pub is_given: bool,
    pub is_proved: bool,
    /// θ and the site fractions, by which a change of branch is seen.
    pub shares: Vec<f64>,
}

/// Each problem's state on the branch or, where the branch has none, the lowest.
pub(super) fn nearest_on_branch(
    problems: &[Problem],
    branch: Branch,
    effort: Effort,
) -> Vec<Result<State>> {
    let narrowed = |problem: &Problem| problem.clone().with_level(problem.level.narrowed(branch));
    let narrowed = match problems.iter().map(narrowed).collect::<Result<Vec<_>>>() {
        Ok(narrowed) => narrowed,
        Err(error) => return vec![Err(error); problems.len()],
    };
    let state = |(solution, problem): (Result<Solution>, &Problem)| {
        let solution = match solution {
            Err(Error::NoSuchMinimum(_)) if branch.order().is_some() => solve_with(problem, effort),
            other => other,
        }?;
        // Values are counted from a pure oxide, so they are proved only if it is.
        let solution =
            if effort == Effort::Reference { proved(solution, branch)? } else { solution };
        Ok(solution.on_branch(branch).unwrap_or(solution.lowest()).clone())
    };
    sweep_with(&narrowed, effort).into_par_iter().zip(problems).map(state).collect()
}

impl Sample {
    pub fn new(state: &State) -> Result<Self> {
        Molar::new(state).map(|molar| Self::of(&molar))
    }

    pub fn of(molar: &Molar) -> Self {
        let enthalpy = (1.0 + molar.x) * enthalpy(molar.state) + molar.excess.enthalpy;
        Self { enthalpy, curvature: molar.curvature(), ..Self::tangent(molar) }
    }

    pub fn of_pure_oxide(molar: &Molar) -> Self {
        Self { caveats: molar.state.remarks().caveats, ..Self::of(molar) }
    }

    /// The liquid that the energies give in place of this pure oxide, if they give one.
    pub fn given_liquid(&self, problem: &Problem) -> Option<Self> {
        let oxide = [1.0, 0.0].iter().position(|x| *x == self.x)?;
        let [gibbs, enthalpy] = problem.energies.reference(oxide, problem.inverse_temperature())?;
        let (phase, caveats) = (Phase::Melt, BTreeSet::new());
        Some(Self { gibbs, enthalpy, phase, caveats, is_given: true, ..self.clone() })
    }

    /// The lower of this and that liquid.
    pub fn or_given_liquid(self, problem: &Problem) -> Self {
        self.given_liquid(problem).filter(|liquid| liquid.gibbs < self.gibbs).unwrap_or(self)
    }

    /// Whether the branch has no minimum here, so that this is the lowest of another.
    pub fn is_off(&self, branch: Branch) -> bool {
        !self.is_given && !branch.holds(self.phase, self.order)
    }

    /// Without the enthalpy and the curvature, which cost more than all the rest.
    pub fn tangent(molar: &Molar) -> Self {
        let state = molar.state;
        Self {
            x: molar.x,
            gibbs: molar.gibbs(),
            enthalpy: f64::NAN,
            slope: molar.slope().unwrap_or(f64::INFINITY),
            curvature: None,
            phase: state.phase,
            caveats: BTreeSet::new(),
            is_given: false,
            is_proved: state.proof.is_some(),
            order: state.order(),
            shares: state.site_fractions.iter().chain([&state.theta]).copied().collect(),
        }
    }

    /// μ/RT of SiO2 and of M2O. That of an absent oxide is `None`.
    pub fn potentials(&self) -> [Option<f64>; 2] {
        let along_tangent = |pure: f64| match self.slope.is_finite() {
            true => Some(self.gibbs + (pure - self.x) * self.slope),
            false => (self.x == pure).then_some(self.gibbs),
        };
        [1.0, 0.0].map(along_tangent)
    }

    /// How far this lies above the tangent at `other`.
    pub fn above(&self, other: &Self) -> f64 {
        self.gibbs - other.gibbs - other.slope * (self.x - other.x)
    }

    fn is_undercut_by(&self, other: &Self) -> bool {
        other.above(self) < -UNDERCUT * (1.0 + self.gibbs.abs())
    }

    /// Whether a curve turns between two samples, and may come near this state's tangent there.
    fn may_be_undercut_between(&self, [left, right]: &[Self; 2]) -> bool {
        // A convex arc stays above its first tangent.
        let floor = left.above(self) + (left.slope - self.slope) * (right.x - left.x);
        left.slope < self.slope && self.slope < right.slope && floor < WORTH_LOCATING
    }
}

pub(super) fn chord(a: &Sample, b: &Sample) -> f64 {
    (b.gibbs - a.gibbs) / (b.x - a.x)
}

/// The largest difference in θ or a site fraction.
pub(super) fn distance(a: &Sample, b: &Sample) -> f64 {
    let of_order = if a.order == b.order { 0.0 } else { 1.0 };
    a.shares.iter().zip(&b.shares).fold(of_order, |largest, (a, b)| (a - b).abs().max(largest))
}

/// Both pure oxides, even steps, and a few points near each end, where G bends fastest.
pub(super) fn grid(steps: i64) -> Vec<Exact> {
    let ends = [10_000, 1_000, 300, 100]
        .into_iter()
        .flat_map(|n| [Exact::ratio(1, n), Exact::ratio(n - 1, n)]);
    let mut grid: Vec<Exact> =
        (0..=steps).map(|step| Exact::ratio(step, steps)).chain(ends).collect();
    grid.sort();
    grid.dedup();
    grid
}

#[derive(Clone)]
pub(super) struct Curve<'a> {
    pub problem: &'a Problem,
    pub branch: Branch,
    /// Ascending, from x = 0 to x = 1.
    pub samples: Vec<Sample>,
}

impl Curve<'_> {
    /// The model's own states of SiO2 and of M2O.
    pub fn pure_oxides(&self) -> [&Sample; 2] {
        [&self.samples[self.samples.len() - 1], &self.samples[0]]
    }

    pub fn at(&self, x: f64) -> Result<Sample> {
        let problem = self.problem.with_silica_fraction(&Exact::from_f64(x)?);
        Sample::new(&nearest_on_branch(&[problem], self.branch, Effort::Sample).remove(0)?)
    }

    /// Narrows two samples to the place where `is_like_first` stops holding.
    pub fn bisect(
        &self,
        ends: &[Sample; 2],
        is_like_first: impl Fn(&Sample, &[Sample; 2]) -> bool,
    ) -> Result<[Sample; 2]> {
        let mut ends = ends.clone();
        for _ in 0..BISECTIONS {
            let middle = self.at((ends[0].x + ends[1].x) / 2.0)?;
            let side = usize::from(!is_like_first(&middle, &ends));
            ends[side] = middle;
        }
        Ok(ends)
    }

    /// Where d²G/dx² passes through zero between two samples, if it does.
    pub fn spinodal(&self, ends: &[Sample; 2]) -> Result<Option<Sample>> {
        let convex = |sample: &Sample| sample.curvature.map(|curvature| curvature > 0.0);
        if convex(&ends[0]).zip(convex(&ends[1])).is_none_or(|(first, second)| first == second) {
            return Ok(None);
        }
        let [first, second] =
            self.bisect(ends, |middle, [first, _]| convex(middle) == convex(first))?;
        (distance(&first, &second) < JUMP).then(|| self.at((first.x + second.x) / 2.0)).transpose()
    }

    /// Where G has this slope, between a sample with a smaller one and a sample with a larger.
    pub fn touch(&self, left: &Sample, right: &Sample, slope: f64) -> Result<Sample> {
        let (mut low, mut high) = (left.x, right.x);
        let mut here = if slope - left.slope < right.slope - slope { left } else { right }.clone();
        let secant = (right.slope - left.slope) / (right.x - left.x);
        for _ in 0..40 {
            let newton = here.x + (slope - here.slope) / here.curvature.unwrap_or(secant);
            if (newton - here.x).abs() < 1e-11 || high - low < 1e-11 {
                break;
            }
            here =
                self.at(if newton > low && newton < high { newton } else { (low + high) / 2.0 })?;
            if here.slope < slope { low = here.x } else { high = here.x }
        }
        Ok(here)
    }

    /// The verdict, if it follows from the state's curvature and the samples as they stand.
    pub fn plain_stability(&self, state: &Sample) -> Option<Stability> {
        if state.curvature.is_some_and(|curvature| curvature < 0.0) {
            return Some(Stability::Unstable);
        }
        if state.slope.is_infinite() {
            return Some(Stability::Stable);
        }
        let liquids = self.pure_oxides().map(|pure| pure.given_liquid(self.problem));
        let mut others = self.samples.iter().chain(liquids.iter().flatten());
        others.any(|other| state.is_undercut_by(other)).then_some(Stability::Metastable)
    }

    /// The tangent test, for the lowest state on the branch. Only a smooth curve is searched
    /// between its samples.
    pub fn stability(&self, state: &Sample) -> Result<Stability> {
        if let Some(verdict) = self.plain_stability(state) {
            return Ok(verdict);
        }
        if !self.problem.level.has_smooth_curve() {
            return Ok(Stability::Stable);
        }
        for ends @ [left, right] in self.samples.array_windows() {
            if state.may_be_undercut_between(ends)
                && !(left.x..=right.x).contains(&state.x)
                && state.is_undercut_by(&self.touch(left, right, state.slope)?)
            {
                return Ok(Stability::Metastable);
            }
        }
        Ok(Stability::Stable)
    }
}
