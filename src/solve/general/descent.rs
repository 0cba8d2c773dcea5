//! Descent without symmetry: Newton's steps, shortened by a shift where g is not convex.

use super::newton::{FLAT, Linearization, Sources, Step};
use super::point::{Point, ends};
use crate::cholesky::Cholesky;
use crate::solve::point::largest;

const MOST_STEPS: usize = 300;
/// The largest error of a minimum, weighted by the square root of the share that it belongs to.
const TOLERANCE: f64 = 1e-10;
const SMALLEST_SHIFT: f64 = 2e-3;
/// A shift above the site weight makes any Hessian positive, so this is a sign of failure.
const LARGEST_SHIFT: f64 = 1e3;
/// The shift is this much larger than needed, so that the step stays finite.
const SHIFT_MARGIN: f64 = 1.25;
/// The most by which a step changes the logarithm of a share of ordinary size.
const FIRST_REACH: f64 = 1.5;
const SHORTEST_REACH: f64 = 0.1;
/// A falling share this far in ℓ below the needed ones may be emptied.
const NEGLIGIBLE: f64 = 8.0;
/// Below this, a share is emptied whatever g does at that boundary, since it cannot show in g.
const INVISIBLE: f64 = 100.0;
/// As in `proofs/faults.md`: g rises from a boundary if more than a sixth of the twelve diagonals
/// lack a partner that stays.
const TOLERATED_LONE_DIAGONALS: usize = 2;

/// The nodes that stay, if some are falling toward a boundary at which g has a minimum.
fn staying(point: &Point, step: &Step, is_convex: bool) -> Option<Vec<bool>> {
    let (graph, floor) = (&point.graph, point.basis.floor(point.log_shares()));
    let falls = |j: usize, level: f64| {
        !is_convex && point.logs[j] < level - NEGLIGIBLE && step.logs[j] < 0.0
    };
    let mut stays: Vec<bool> = (0..graph.vacancy()).map(|j| !falls(j, floor)).collect();
    if graph.is_open {
        stays.push(!(graph.vacancy()..point.logs.len() - 1).all(|tau| falls(tau, 2.0)));
    }
    while stays.contains(&false) {
        let (before, lone) = (stays.clone(), graph.unpartnered(&stays));
        (0..graph.vacancy()).for_each(|j| stays[j] |= lone[j] <= TOLERATED_LONE_DIAGONALS);
        if stays == before {
            break;
        }
    }
    (0..graph.vacancy())
        .for_each(|j| stays[j] &= point.logs[j] > floor - INVISIBLE || step.logs[j] > 0.0);
    stays.contains(&false).then_some(stays)
}

/// The part of a step that keeps every change within reach. A trace may move further.
fn length(point: &Point, step: &Step, reach: f64) -> f64 {
    let floor = point.basis.floor(point.log_shares()) - 3.0;
    let allowed = |(log, change): (&f64, &f64)| {
        let depth = (floor - log).max(0.0);
        (reach + 0.7 * depth) / change.abs()
    };
    let gaps = point
        .gaps
        .iter()
        .zip(&step.gaps)
        .map(|(gap, change)| (4.0 * reach - 0.7 * gap.min(0.0)) / change.abs());
    point.logs.iter().zip(&step.logs).map(allowed).chain(gaps).fold(1.0, f64::min)
}

fn advanced(point: &Point, step: &Step, length: f64) -> Option<Point> {
    let mut next = point.clone();
    let add = |values: &mut [f64], changes: &[f64]| {
        values.iter_mut().zip(changes).for_each(|(value, change)| *value += length * change)
    };
    add(&mut next.logs, &step.logs);
    add(&mut next.gaps, &step.gaps);
    ends().for_each(|(diagonal, end)| {
        add(&mut next.potentials[diagonal][end], &step.potentials[diagonal][end])
    });
    next.restored(1)
}

/// The factors under nearly the least shift that makes the Hessian positive, and that shift.
fn shifted(linearization: &Linearization, last_shift: f64) -> Option<(Cholesky, f64)> {
    if let Some(factors) = linearization.factored(0.0).or_else(|| linearization.factored(FLAT)) {
        return Some((factors, 0.0));
    }
    let shifts = std::iter::successors(Some((last_shift / 3.0).max(SMALLEST_SHIFT)), |shift| {
        Some(shift * 1.6)
    });
    let least = shifts
        .take_while(|shift| *shift < LARGEST_SHIFT)
        .find(|shift| linearization.factored(*shift).is_some())?;
    Some((linearization.factored(least * SHIFT_MARGIN)?, least))
}

/// Whether a step undoes the one before it.
fn swings(scaled: &[f64], last: &[f64]) -> bool {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    scaled.len() == last.len()
        && dot(scaled, last) < -0.5 * (dot(scaled, scaled) * dot(last, last)).sqrt()
}

/// The minimum that a point leads to, with a positive Hessian on its support.
pub(super) fn descend(mut point: Point) -> Option<Point> {
    let (mut shift, mut reach, mut last) = (0.0, FIRST_REACH, Vec::new());
    for _ in 0..MOST_STEPS {
        let sources = Sources {
            excesses: point.excesses(),
            gap_excesses: point.gap_excesses(),
            gradient: point.reduced_gradient(),
            balance: Vec::new(),
        };
        let linearization = Linearization::new(&point, &sources.excesses)?;
        let factors;
        (factors, shift) = shifted(&linearization, shift)?;
        let (step, scales) = (linearization.step(&factors, &sources), linearization.scales);

        let scaled: Vec<f64> =
            step.logs.iter().zip(&scales).map(|(change, scale)| change * scale).collect();
        let missed = ends().flat_map(|(diagonal, end)| {
            sources.excesses[diagonal][end]
                .iter()
                .zip(&scales)
                .map(|(excess, scale)| excess * scale)
        });
        let noise =
            64.0 * f64::EPSILON * largest(point.potentials.iter().flatten().flatten().copied());
        if shift == 0.0
            && largest(missed.chain(sources.gap_excesses).chain(scaled.iter().copied()))
                < TOLERANCE.max(noise)
        {
            return Some(point);
        }
        if let Some(graph) =
            staying(&point, &step, shift == 0.0).and_then(|stays| point.graph.keeping(stays))
        {
            point = point.carried(graph).restored(2)?;
            continue;
        }
        reach = if swings(&scaled, &last) {
            (reach / 2.0).max(SHORTEST_REACH)
        } else {
            (reach * 1.3).min(FIRST_REACH)
        };
        point = advanced(&point, &step, length(&point, &step, reach))?;
        last = scaled;
    }
    None
}
