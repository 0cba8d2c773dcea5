//! The tangent-plane test: whether a state of another composition lies below a state's tangent.
//!
//! As Michelsen does (Fluid Phase Equilib. 9 (1982) 1), one search minimizes g less the tangent,
//! with the composition free. Many states on one curve G(x) share samples of it instead.

use super::curve::{Curve, Sample, Stability, UNDERCUT, grid, nearest_on_branch};
use super::molar::Molar;
use crate::level::Effort;
use crate::level::solve::{Solution, State, sweep_with};
use crate::problem::potentials::Potentials;
use crate::{Branch, Error, Exact, Problem, Result};
use itertools::Itertools;
use rayon::prelude::*;

/// Steps in x of a sampled curve.
const STEPS: i64 = 40;
const ROUGH_STEPS: i64 = 8;
/// From this many states on, sampling their curve is quicker than a search for each.
const MANY_STATES: usize = 32;
/// The curves that are solved together. All their states are in memory at once.
const CURVES_AT_ONCE: usize = 16;
/// Limits on x(1 − x)·d²G/dx², which is 1 in an ideal solution. A state above the first lies in no
/// narrow gap. Below the second, a gap can be too shallow for a search to see.
const SOFT: f64 = 1.0;
const NEARLY_CRITICAL: f64 = 0.05;

/// A state to be judged, and the index of its curve.
pub(super) type Candidate<'a> = (&'a Sample, usize);

fn is_softer(state: &Sample, limit: f64) -> bool {
    state.curvature.is_some_and(|curvature| state.x * (1.0 - state.x) * curvature < limit)
}

fn sampled(problems: Vec<Problem>, branch: Branch, effort: Effort) -> Vec<Result<Sample>> {
    let of = if effort == Effort::Reference { Sample::of_pure_oxide } else { Sample::tangent };
    let sample = |state: Result<State>| {
        let sample = state.and_then(|state| Ok(of(&Molar::new(&state)?)));
        sample.map_err(|error| error.at("at another composition"))
    };
    nearest_on_branch(&problems, branch, effort).into_par_iter().map(sample).collect()
}

/// The curves of these problems, with the two pure oxides as their only samples.
pub(super) fn pure_oxides<'a>(problems: &[&'a Problem], branch: Branch) -> Vec<Result<Curve<'a>>> {
    let pure = |x: i32| {
        let problems = problems.iter().map(|problem| problem.with_silica_fraction(&x.into()));
        sampled(problems.collect(), branch, Effort::Reference)
    };
    let (metal_oxide, silica) = rayon::join(|| pure(0), || pure(1));
    let ends = problems.iter().zip(metal_oxide).zip(silica);
    ends.map(|((problem, first), last)| Ok(Curve { problem, branch, samples: vec![first?, last?] }))
        .collect()
}

/// Adds the samples of the branch between the pure oxides. The curves are solved together, so that
/// neighbours share their work. A rough curve need not exist at every composition.
fn fill(curves: &mut [&mut Result<Curve>], branch: Branch) {
    let problems = curves.iter().flat_map(|curve| curve.iter()).flat_map(Curve::mixtures);
    let mut samples = sampled(problems.collect(), branch, Effort::Sample).into_iter();
    for slot in curves {
        let Ok(curve) = slot else { continue };
        let mut inner = Vec::from_iter(samples.by_ref().take(curve.mixtures().len()));
        inner.retain(|sample| {
            sample.as_ref().map_or(curve.is_smooth(), |sample| !sample.is_off(branch))
        });
        match inner.into_iter().collect::<Result<Vec<_>>>() {
            Ok(inner) => drop(curve.samples.splice(1..1, inner)),
            Err(error) => **slot = Err(error),
        }
    }
}

impl Curve<'_> {
    fn is_smooth(&self) -> bool {
        self.problem.level.has_smooth_curve()
    }

    /// The problems at which it is sampled.
    fn mixtures(&self) -> Vec<Problem> {
        let compositions = match self.is_smooth() {
            true => grid(STEPS),
            false => (0..=ROUGH_STEPS).map(|step| Exact::ratio(step, ROUGH_STEPS)).collect(),
        };
        let mixtures = &compositions[1..compositions.len() - 1];
        mixtures.iter().map(|x| self.problem.with_silica_fraction(x)).collect()
    }

    /// The problem whose g is the height above this state's tangent. An excess Gibbs energy is no
    /// part of any g, so it leaves the question to the samples.
    fn above_tangent(&self, state: &Sample) -> Option<Problem> {
        if self.problem.energies.has_excess() {
            return None;
        }
        let [silica, metal_oxide] = state.potentials();
        let problem = self.problem.clone().with_level(self.problem.level.narrowed(self.branch));
        let potentials = [0.0, silica?, metal_oxide? / 2.0].map(Exact::from_f64);
        let potentials = Potentials(potentials.into_iter().try_collect().ok()?);
        Some(problem.ok()?.at_potentials(potentials))
    }
}

/// `None` if the search does not decide.
fn verdict_of(heights: &Result<Solution>, state: &Sample, branch: Branch) -> Option<Stability> {
    let heights = heights.as_ref().ok()?;
    let lowest = heights.on_branch(branch).ok()?;
    let rounding = UNDERCUT * (1.0 + state.gibbs.abs());
    if lowest.g < -rounding {
        return Some(Stability::Metastable);
    }
    let has_found_itself = lowest.g < rounding;
    // A branch without a minimum falls toward its end, and may cross the tangent on the way.
    let may_end = branch == Branch::Global
        && lowest.order().is_some()
        && heights.on_branch(Branch::Disordered).is_err();
    (has_found_itself && !may_end).then_some(Stability::Stable)
}

/// The stability of each state, among the states of `branch`. `curves` hold the pure oxides.
pub(super) fn judge(
    states: &[Candidate],
    curves: &[Result<Curve>],
    branch: Branch,
) -> Vec<Result<Stability>> {
    let undecided_by_curve = |verdicts: &[Option<Stability>]| {
        verdicts.iter().positions(Option::is_none).map(|index| states[index].1).counts()
    };
    // Step 1: the state's curvature and the pure oxides.
    let plain = |&(state, curve): &Candidate| curves[curve].as_ref().ok()?.plain_stability(state);
    let mut verdicts: Vec<Option<Stability>> = states.iter().map(plain).collect();

    // Step 2: a search for each, where a curve has few states left.
    let counts = undecided_by_curve(&verdicts);
    let posed = |(index, &(state, curve)): (usize, &Candidate)| {
        let is_wanted = verdicts[index].is_none()
            && counts[&curve] < MANY_STATES
            && !is_softer(state, NEARLY_CRITICAL);
        let curve = curves[curve].as_ref().ok().filter(|curve| is_wanted && curve.is_smooth())?;
        Some((index, curve.above_tangent(state)?))
    };
    let (indices, problems): (Vec<usize>, Vec<Problem>) =
        states.iter().enumerate().filter_map(posed).unzip();
    for (index, heights) in indices.into_iter().zip(sweep_with(&problems, Effort::Sample)) {
        verdicts[index] = verdict_of(&heights, states[index].0, branch);
    }

    // Step 3: samples of the curve, for all the rest.
    let counts = undecided_by_curve(&verdicts);
    let mut curves = curves.to_vec();
    let wanted = curves.iter_mut().enumerate().filter(|(index, _)| counts.contains_key(index));
    let mut wanted = wanted.map(|(_, curve)| curve).collect_vec();
    wanted.chunks_mut(CURVES_AT_ONCE).for_each(|some| fill(some, branch));
    let verdict = |(&(state, curve), verdict): (&Candidate, Option<Stability>)| match verdict {
        Some(verdict) => Ok(verdict),
        None => curves[curve].as_ref().map_err(Error::clone)?.stability(state),
    };
    let mut judged: Vec<_> = states.par_iter().zip(verdicts).map(verdict).collect();

    // Step 4: the gaps that are narrower than the samples' steps.
    let may_be_in_one = |index: &usize| {
        judged[*index] == Ok(Stability::Stable) && is_softer(states[*index].0, SOFT)
    };
    let by_curve = (0..states.len()).filter(may_be_in_one).into_group_map_by(|i| states[*i].1);
    let gaps_of = |curve: usize| match &curves[curve] {
        Ok(curve) if curve.is_smooth() => curve.narrow_gaps(),
        _ => Ok(Vec::new()),
    };
    let found: Vec<_> =
        by_curve.into_par_iter().map(|(curve, indices)| (gaps_of(curve), indices)).collect();
    for (gaps, indices) in found {
        for index in indices {
            let x = states[index].0.x;
            judged[index] = gaps.as_ref().map_err(Error::clone).map(|gaps| {
                let is_inside = gaps.iter().any(|gap| gap.ends[0].x < x && x < gap.ends[1].x);
                if is_inside { Stability::Metastable } else { Stability::Stable }
            });
        }
    }
    judged
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::solve::solve;
    use crate::problem::approximation::Level;
    use crate::problem::examples::silicate_problem;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    const LEVELS: [(Level, Branch); 4] = [
        (Level::Face, Branch::Global),
        (Level::Polyhedron(None), Branch::Disordered),
        (Level::Tetrahedral, Branch::Global),
        (Level::Polyhedron(None), Branch::Global),
    ];

    fn random_problem(seed: usize) -> Problem {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
        let mut within = |low: f64, high: f64| rng.random_range(low..high);
        let text = format!(
            "unit = 'kT'\n[site]\nSi-O-Si_180 = {:.2}\nSi-O-M_55 = {:.2}\nSi-O-M_125 = {:.2}\n\
             [contact]\nBO-BO = {:.2}\nBO-NBO = {:.2}\nNBO-NBO = {:.2}\nFO-NBO = {:.2}\n[shared]\nBO-NBO = {:.2}",
            within(-2.0, 2.0),
            within(-12.0, 0.0),
            within(-12.0, 0.0),
            within(0.0, 2.0),
            within(0.0, 2.0),
            within(0.0, 2.0),
            within(0.0, 2.0),
            within(-1.0, 1.0),
        );
        let [x, k] =
            [within(0.05, 0.98), 10f64.powf(within(-4.0, 0.3))].map(|value| format!("{value:.3e}"));
        silicate_problem(&text, &x, &k).unwrap()
    }

    /// What the search and the sampled curve say, if the pure oxides leave the verdict open.
    fn both_verdicts(problem: &Problem, branch: Branch) -> Option<[Option<Stability>; 2]> {
        let state = Sample::new(solve(problem).ok()?.on_branch(branch).ok()?).unwrap();
        let curve = pure_oxides(&[problem], branch).remove(0).ok()?;
        if curve.plain_stability(&state).is_some() {
            return None;
        }
        let heights = sweep_with(&[curve.above_tangent(&state)?], Effort::Sample).remove(0);
        let mut curve = Ok(curve);
        fill(&mut [&mut curve], branch);
        let sampled = curve.and_then(|curve| curve.stability(&state)).ok();
        Some([verdict_of(&heights, &state, branch), sampled])
    }

    #[test]
    fn the_search_agrees_with_the_sampled_curve() {
        let seeds = crate::random::repetitions(24, 4000) as usize;
        let judged = |seed: usize| {
            let (level, branch) = LEVELS[seed % LEVELS.len()];
            let problem = random_problem(seed).with_level(level).unwrap();
            Some((seed, both_verdicts(&problem, branch)?))
        };
        // At these two the disordered branch ends.
        let all: Vec<_> = (0..seeds).into_par_iter().chain([151, 517]).filter_map(judged).collect();
        let count = |verdict| all.iter().filter(|(_, both)| *both == [Some(verdict); 2]).count();
        let agreed = [Stability::Stable, Stability::Metastable].map(count);
        let (decided, open): (Vec<_>, Vec<_>) =
            all.iter().partition(|(_, [search, _])| search.is_some());
        let differences =
            Vec::from_iter(decided.iter().filter(|(_, [search, curve])| search != curve));
        println!("stable and metastable by both: {agreed:?}; left to the curve: {}", open.len());
        assert!(differences.is_empty() && !agreed.contains(&0), "{differences:?}");
    }
}
