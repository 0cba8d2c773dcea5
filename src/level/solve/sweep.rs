//! Many nearby problems, solved by following minima between searches from scratch.

use super::choice::{follow, solve_with};
use crate::level::Effort;
use crate::level::state::{Solution, State};
use crate::{Problem, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The most points that one thread follows at a time.
const LONGEST_RUN: usize = 48;
/// The widest move between two searches, in mole fraction, in ln K, or in kT of a diagonal energy.
const WIDEST_FRACTION: f64 = 0.05;
/// The samples of a curve lie far apart, and only decide whether another state is stable.
const WIDEST_SAMPLED_FRACTION: f64 = 0.4;
const WIDEST_LOG_PRESSURE: f64 = 0.5;
const WIDEST_ENERGY: f64 = 0.5;

/// Whether the minima of one problem are worth following to the other.
fn is_near(a: &Problem, b: &Problem, effort: Effort) -> bool {
    let widest = if effort == Effort::Sample { WIDEST_SAMPLED_FRACTION } else { WIDEST_FRACTION };
    let fractions = a.composition.0.iter().zip(&b.composition.0);
    a.level.can_follow()
        && (a.model(), a.level, &a.fixed_theta) == (b.model(), b.level, &b.fixed_theta)
        && fractions.map(|(a, b)| (a.to_f64(), b.to_f64())).all(|(a, b)| (a - b).abs() <= widest)
        && (a.k.to_f64() / b.k.to_f64()).ln().abs() <= WIDEST_LOG_PRESSURE
        && a.link_energies().zip(b.link_energies()).all(|(a, b)| (a - b).abs() <= WIDEST_ENERGY)
}

/// The minima of one solution that another lacks.
fn beyond(solution: &Solution, other: &Solution) -> Vec<State> {
    let is_same =
        |a: &State, b: &State| a.phase == b.phase && (a.g - b.g).abs() <= 1e-10 * (1.0 + a.g.abs());
    let is_new = |state: &&State| !other.minima().iter().any(|known| is_same(state, known));
    solution.minima().iter().filter(is_new).cloned().collect()
}

/// The solutions after the first problem, by following its minima. `None` if one is lost, or
/// if `may_merge` is false and two become one.
fn followed(problems: &[Problem], first: &Solution, may_merge: bool) -> Option<Vec<Solution>> {
    let mut run: Vec<Solution> = Vec::new();
    for problem in &problems[1..] {
        let last = run.last().unwrap_or(first).minima();
        let before = run.len().checked_sub(2).map_or(first, |index| &run[index]).minima();
        let next = follow(problem, last, if before.len() == last.len() { before } else { &[] })?;
        (may_merge || next.minima().len() == last.len()).then_some(())?;
        run.push(next);
    }
    Some(run)
}

/// Follows the minima of the first end. `None` unless that leads to exactly those of the last.
fn from_one_end(problems: &[Problem], first: &Solution, last: &Solution) -> Option<Vec<Solution>> {
    (first.minima().len() == last.minima().len()).then_some(())?;
    let mut run = followed(problems, first, false)?;
    let arrived = run.pop()?;
    (beyond(&arrived, last).is_empty() && beyond(last, &arrived).is_empty()).then_some(run)
}

/// Follows the minima of both ends toward the other, each for as long as it lasts. That spares the
/// searches which would tell where they begin and end. `None` if it meets one that an end lacks.
fn from_both_ends(
    problems: &[Problem],
    first: &Solution,
    last: &Solution,
) -> Option<Vec<Solution>> {
    let mut run = followed(problems, first, true)?;
    let arrived = run.pop().filter(|arrived| beyond(arrived, last).is_empty())?;
    let mut later = beyond(last, &arrived);
    for (problem, solution) in problems[1..].iter().zip(&mut run).rev() {
        if later.is_empty() {
            break;
        }
        let all = follow(problem, &[solution.minima(), &later].concat(), &[])?;
        later = beyond(&all, solution);
        *solution = all;
    }
    Some(run)
}

/// The solutions strictly between two that are known. If following fails, a
/// minimum has appeared or ended on the way, and the run is halved.
fn between(
    problems: &[Problem],
    [first, last]: [&Result<Solution>; 2],
    effort: Effort,
) -> Vec<Result<Solution>> {
    if problems.len() <= 2 {
        return Vec::new();
    }
    let fill = if effort == Effort::Sample { from_both_ends } else { from_one_end };
    if let (Ok(first), Ok(last)) = (first, last)
        && let Some(run) = fill(problems, first, last)
    {
        return run.into_iter().map(Ok).collect();
    }
    let half = problems.len() / 2;
    let middle = solve_with(&problems[half], effort);
    let mut run = between(&problems[..=half], [first, &middle], effort);
    let rest = between(&problems[half..], [&middle, last], effort);
    run.push(middle);
    run.extend(rest);
    run
}

/// The problems that are solved first. Those between two of them are near the first.
fn anchors(problems: &[Problem], effort: Effort) -> Vec<usize> {
    let mut anchors: Vec<usize> = Vec::new();
    for index in 0..problems.len() {
        let goes_on = |&anchor: &usize| {
            let is_reached = |problem: &Problem| is_near(&problems[anchor], problem, effort);
            index - anchor < LONGEST_RUN
                && problems.get(index..=index + 1).is_some_and(|next| next.iter().all(is_reached))
        };
        if !anchors.last().is_some_and(goes_on) {
            anchors.push(index);
        }
    }
    anchors
}

/// Neighbours that differ little share their work. The result does not depend on the number of threads.
pub(crate) fn sweep_with(problems: &[Problem], effort: Effort) -> Vec<Result<Solution>> {
    let anchors = anchors(problems, effort);
    if anchors.len() == problems.len() {
        return problems.par_iter().map(|problem| solve_with(problem, effort)).collect();
    }
    // On a grid, the anchors of one composition are neighbours too.
    let mut order = anchors.clone();
    order.sort_by_key(|&index| &problems[index].composition.0);
    let across = Vec::from_iter(order.iter().map(|&index| problems[index].clone()));
    let by_index = BTreeMap::from_iter(order.into_iter().zip(sweep_with(&across, effort)));
    let searched = Vec::from_iter(by_index.into_values());
    let ends = anchors.par_windows(2).zip(searched.par_windows(2));
    let runs: Vec<_> = ends
        .map(|(at, ends)| between(&problems[at[0]..=at[1]], [&ends[0], &ends[1]], effort))
        .collect();
    let mut runs = runs.into_iter();
    let with_run = |anchor| std::iter::once(anchor).chain(runs.next().into_iter().flatten());
    searched.into_iter().flat_map(with_run).collect()
}
