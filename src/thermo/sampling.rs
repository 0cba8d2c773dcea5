//! The curves G(x) behind many states, with no more of their samples solved than the states need.
//!
//! The g of any one state is linear in 1/T at a fixed pressure, and in P at a fixed temperature.
//! The least g is therefore concave in each, and a curve lies above the chord between two others.

use super::curve::{Curve, Sample, grid, nearest_on_branch};
use super::molar::Molar;
use crate::level::solve::{Branch, State, anchors, is_near};
use crate::level::{Ability, Effort};
use crate::{Exact, Problem, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// Steps in x of the curve against which stability is tested.
const STEPS: i64 = 40;
const ROUGH_STEPS: i64 = 8;
/// The most curves from one that is solved in full to the next.
const LONGEST_SPAN: usize = 128;

fn is_rough(problem: &Problem) -> bool {
    !problem.level.has(Ability::SmoothCurve)
}

/// Whether two problems differ only in their composition and conditions.
fn are_alike(a: &Problem, b: &Problem) -> bool {
    Arc::ptr_eq(&a.energies.0, &b.energies.0)
        && (a.level, &a.fixed_theta) == (b.level, &b.fixed_theta)
}

pub(super) fn same_curve(a: &Problem, b: &Problem) -> bool {
    are_alike(a, b) && a.conditions == b.conditions
}

fn sampled(problems: Vec<Problem>, branch: Branch, effort: Effort) -> Vec<Result<Sample>> {
    let of = if effort == Effort::Reference { Sample::of_pure_oxide } else { Sample::tangent };
    let sample = |state: Result<State>| {
        let sample = state.and_then(|state| Ok(of(&Molar::new(&state)?)));
        sample.map_err(|error| error.at("at another composition"))
    };
    nearest_on_branch(&problems, branch, effort).into_par_iter().map(sample).collect()
}

/// Each problem's samples at these compositions, followed from one problem to the next.
fn across(
    problems: &[&Problem],
    at: &[Exact],
    branch: Branch,
    effort: Effort,
) -> Vec<Vec<Result<Sample>>> {
    let column = |x| {
        sampled(
            problems.iter().map(|problem| problem.with_silica_fraction(x)).collect(),
            branch,
            effort,
        )
    };
    let mut columns: Vec<_> = at.par_iter().map(|x| column(x).into_iter()).collect();
    problems.iter().map(|_| columns.iter_mut().filter_map(Iterator::next).collect()).collect()
}

/// The curves of these problems, with the two pure oxides as their only samples.
pub(super) fn pure_oxides<'a>(problems: &[&'a Problem], branch: Branch) -> Vec<Result<Curve<'a>>> {
    let curve = |(&problem, ends): (&&'a Problem, Vec<Result<Sample>>)| {
        Ok(Curve { problem, branch, samples: ends.into_iter().collect::<Result<_>>()? })
    };
    problems
        .iter()
        .zip(across(problems, &[0.into(), 1.into()], branch, Effort::Reference))
        .map(curve)
        .collect()
}

fn mixtures(problem: &Problem) -> Vec<Exact> {
    let mut compositions = match is_rough(problem) {
        true => (0..=ROUGH_STEPS).map(|step| Exact::ratio(step, ROUGH_STEPS)).collect(),
        false => grid(STEPS),
    };
    compositions.retain(|x| x.0 > 0 && x.0 < 1);
    compositions
}

/// All samples between the pure oxides. Minima are followed from one curve to the next where
/// those lie close, and else along each curve.
fn in_full(problems: &[&Problem], branch: Branch) -> Vec<Result<Vec<Sample>>> {
    let Some(first) = problems.first() else { return Vec::new() };
    let are_close = |[a, b]: &[&Problem; 2]| {
        is_near(
            &a.with_silica_fraction(&1.into()),
            &b.with_silica_fraction(&1.into()),
            Effort::Sample,
        )
    };
    let along = |problem: &&Problem| {
        sampled(
            mixtures(problem).iter().map(|x| problem.with_silica_fraction(x)).collect(),
            branch,
            Effort::Sample,
        )
    };
    let rows = match problems.len() > 2 && problems.array_windows().all(are_close) {
        true => across(problems, &mixtures(first), branch, Effort::Sample),
        false => problems.par_iter().map(along).collect(),
    };
    // A rough curve need not exist at every composition.
    let whole = |(problem, row): (&&Problem, Vec<Result<Sample>>)| {
        row.into_iter().filter(|sample| sample.is_ok() || !is_rough(problem)).collect()
    };
    problems.iter().zip(rows).map(whole).collect()
}

/// A curve on which the pure oxides do not decide the stability of some states.
struct Undecided<'a, 'p> {
    index: usize,
    problem: &'p Problem,
    states: Vec<&'a Sample>,
}

impl<'a, 'p> Undecided<'a, 'p> {
    fn of(index: usize, curve: &Curve<'p>, states: &[&'a Sample]) -> Option<Self> {
        let states = Vec::from_iter(
            states.iter().copied().filter(|state| curve.plain_stability(state).is_none()),
        );
        (!states.is_empty()).then_some(Self { index, problem: curve.problem, states })
    }
}

/// Whether the least g is concave along these curves, which are sorted by P and then by T.
fn is_concave_along(span: &[Undecided], branch: Branch) -> bool {
    let first = span[0].problem;
    let conditions = || span.iter().filter_map(|curve| curve.problem.physical());
    let Some((kelvin, pascal)) = first.physical() else { return false };
    branch == Branch::Global
        && !is_rough(first)
        && span.iter().all(|curve| are_alike(first, curve.problem))
        && (conditions().all(|condition| condition.0 == kelvin)
            || conditions().all(|condition| condition.1 == pascal))
}

/// The samples of the curves strictly inside a span: the chord's, and true ones where that comes
/// too near a state's tangent.
fn inside(span: &[Undecided], ends: [&[Sample]; 2], branch: Branch) -> Vec<Result<Vec<Sample>>> {
    let inner = &span[1..span.len() - 1];
    // K is linear in both 1/T and P.
    let k = |curve: &Undecided| curve.problem.reduced_pressure().0.clone();
    let (first, range) = (k(&span[0]), k(&span[span.len() - 1]) - k(&span[0]));
    let chord = |curve: &Undecided| {
        let part = if range == 0 { 0.0 } else { ((k(curve) - &first) / &range).to_f64() };
        ends[0].iter().zip(ends[1]).map(|(a, b)| a.toward(b, part)).collect()
    };
    let chords: Vec<Vec<Sample>> = inner.iter().map(chord).collect();
    let column = |(place, x): (usize, &Exact)| {
        let is_wanted = |&curve: &usize| {
            inner[curve].states.iter().any(|state| state.is_in_doubt_at(&chords[curve], place))
        };
        let wanted: Vec<usize> = (0..inner.len()).filter(is_wanted).collect();
        let problems =
            wanted.iter().map(|&curve| inner[curve].problem.with_silica_fraction(x)).collect();
        wanted.into_iter().zip(sampled(problems, branch, Effort::Sample)).collect::<Vec<_>>()
    };
    let columns: Vec<_> = mixtures(span[0].problem).par_iter().enumerate().map(column).collect();
    let mut rows: Vec<Vec<Result<Sample>>> =
        chords.into_iter().map(|row| row.into_iter().map(Ok).collect()).collect();
    for (place, column) in columns.into_iter().enumerate() {
        column.into_iter().for_each(|(curve, sample)| rows[curve][place] = sample);
    }
    rows.into_iter().map(Result::from_iter).collect()
}

/// Adds to each curve the samples that decide the stability of the states on it.
pub(super) fn fill(curves: &mut [Result<Curve>], states: &[Vec<&Sample>], branch: Branch) {
    let undecided =
        |index: usize| Undecided::of(index, curves[index].as_ref().ok()?, &states[index]);
    let mut open: Vec<_> = (0..curves.len()).filter_map(undecided).collect();
    open.sort_by_key(|curve| curve.problem.physical().map(|(kelvin, pascal)| (pascal, kelvin)));

    // These curves are solved in full. Those between two of them lie above their chord.
    let passes = |anchor: usize, place: usize| is_concave_along(&open[anchor..=place + 1], branch);
    let anchors = anchors(open.len(), LONGEST_SPAN, passes);
    let full = in_full(&Vec::from_iter(anchors.iter().map(|&place| open[place].problem)), branch);
    let mut rows = Vec::new();
    for (at, ends) in anchors.windows(2).zip(full.windows(2)).filter(|(at, _)| at[1] > at[0] + 1) {
        let inner = &open[at[0] + 1..at[1]];
        let found = match ends {
            [Ok(first), Ok(last)] => inside(&open[at[0]..=at[1]], [first, last], branch),
            _ => in_full(&Vec::from_iter(inner.iter().map(|curve| curve.problem)), branch),
        };
        rows.extend(inner.iter().zip(found));
    }
    rows.extend(anchors.iter().map(|&place| &open[place]).zip(full));
    for (Undecided { index, .. }, row) in rows {
        match (&mut curves[*index], row) {
            (Ok(curve), Ok(samples)) => drop(curve.samples.splice(1..1, samples)),
            (curve, Err(error)) => *curve = Err(error),
            (Err(_), Ok(_)) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Composition, Conditions, Energies, Model};

    #[test]
    fn a_chord_stays_below_its_curve_and_spares_most_samples() {
        let energies = Energies::shipped(&Model::built_in("silicate").unwrap(), "na2o").unwrap();
        let at = |kelvin: i32| {
            let conditions = Conditions::Physical { kelvin: kelvin.into(), pascal: 101_325.into() };
            let silica = Composition::silica_fraction(&Exact::ratio(7, 10)).unwrap();
            Problem::new(&energies, silica, conditions).unwrap()
        };
        let problems = [1000, 1150, 1400, 1550].map(at);
        let (problems, branch) = (problems.each_ref(), Branch::Global);
        let solutions = problems.map(|problem| crate::solve(problem).unwrap());
        let mut curves = pure_oxides(&problems, branch);
        let states = solutions.each_ref().map(|solution| Sample::new(solution.lowest()).unwrap());
        fill(&mut curves, &states.each_ref().map(|sample| vec![sample]), branch);
        for inner in [1, 2] {
            let truth = in_full(&problems[inner..=inner], branch).remove(0).unwrap();
            let state = Sample::new(solutions[inner].lowest()).unwrap();
            let mut spared = 0;
            for (used, truth) in curves[inner].as_ref().unwrap().samples[1..].iter().zip(&truth) {
                let shortfall = truth.gibbs - used.gibbs;
                assert!(shortfall > -1e-10 && (shortfall < 1e-10 || used.above(&state) > 0.0));
                spared += usize::from(shortfall > 1e-10);
            }
            assert!(spared > truth.len() / 2, "{spared}");
        }
    }
}
