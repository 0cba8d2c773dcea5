//! Descent without symmetry: Newton's steps, shortened by a shift where g is not convex.

use super::newton::{Linearization, Sources, Step};
use super::point::{Point, ends};
use crate::base::linear::{add_multiple, dot, largest};
use crate::level::minimize::newton::{Descent, LEAST_DAMPING, Shift, minimize};
use std::iter::zip;

const MOST_STEPS: usize = 300;
/// The largest error of a minimum, weighted by the square root of the share that it belongs to.
const TOLERANCE: f64 = 1e-10;
/// A shift above the site weight makes any Hessian positive.
const SHIFT: Shift = Shift {
    last: 0.0,
    smallest: 2e-3,
    largest: 1e3,
    growth: 1.6,
    margin: 1.25,
    always_tries_flat: true,
};
/// The most by which a step changes the logarithm of a share of ordinary size.
const FIRST_RADIUS: f64 = 1.5;
const SHORTEST_RADIUS: f64 = 0.1;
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

/// The part of a step that keeps every change within the trust radius. A trace may move further.
fn length(point: &Point, step: &Step, radius: f64) -> f64 {
    let floor = point.basis.floor(point.log_shares()) - 3.0;
    let allowed = |(log, change): (&f64, &f64)| {
        let depth = (floor - log).max(0.0);
        (radius + 0.7 * depth) / change.abs()
    };
    let of_gap = |(gap, change): (f64, f64)| (4.0 * radius - 0.7 * gap.min(0.0)) / change.abs();
    let gaps = zip(point.gaps, step.gaps).map(of_gap);
    zip(&point.logs, &step.logs).map(allowed).chain(gaps).fold(1.0, f64::min)
}

fn advanced(point: &Point, step: &Step, length: f64) -> Option<Point> {
    let mut next = point.clone();
    add_multiple(&mut next.logs, length, &step.logs);
    add_multiple(&mut next.gaps, length, &step.gaps);
    for (diagonal, end) in ends() {
        add_multiple(&mut next.potentials[diagonal][end], length, &step.potentials[diagonal][end]);
    }
    next.restored(1)
}

/// Whether a step undoes the one before it.
fn swings(scaled: &[f64], last: &[f64]) -> bool {
    scaled.len() == last.len()
        && dot(scaled, last) < -0.5 * (dot(scaled, scaled) * dot(last, last)).sqrt()
}

struct Iterate {
    point: Point,
    radius: f64,
    /// The last step, scaled.
    last: Vec<f64>,
}

/// A step, the same weighted by the square roots of the shares, and the largest error before it.
type Proposal = (Step, Vec<f64>, f64);

impl Descent for Iterate {
    type Step = Proposal;

    fn step(&self, shift: &mut Shift) -> Option<Proposal> {
        let sources = Sources {
            excesses: self.point.excesses(),
            gap_excesses: self.point.gap_excesses(),
            gradient: self.point.reduced_gradient(),
            balance: Vec::new(),
        };
        let linearization = Linearization::new(&self.point, &sources.excesses, LEAST_DAMPING)?;
        let factors = shift.factors(|shift| linearization.hessian.factored(shift))?;
        let step = linearization.step(&factors, &sources);
        let weighted = |values: &Vec<f64>| {
            Vec::from_iter(
                values.iter().zip(&linearization.hessian.scales).map(|(a, scale)| a * scale),
            )
        };
        let (scaled, missed) =
            (weighted(&step.logs), sources.excesses.iter().flatten().flat_map(weighted));
        let error = largest(missed.chain(sources.gap_excesses).chain(scaled.iter().copied()));
        Some((step, scaled, error))
    }

    fn has_converged(&self, (_, _, error): &Proposal) -> bool {
        let potentials = self.point.potentials.iter().flatten().flatten().copied();
        *error < TOLERANCE.max(64.0 * f64::EPSILON * largest(potentials))
    }

    fn advance(&mut self, (step, scaled, _): Proposal, is_convex: bool) -> Option<()> {
        let point = &self.point;
        if let Some(graph) =
            staying(point, &step, is_convex).and_then(|nodes| point.graph.keeping(nodes))
        {
            self.point = point.carried(graph).restored(2)?;
            return Some(());
        }
        let change = if swings(&scaled, &self.last) { 0.5 } else { 1.3 };
        self.radius = (self.radius * change).clamp(SHORTEST_RADIUS, FIRST_RADIUS);
        self.point = advanced(point, &step, length(point, &step, self.radius))?;
        self.last = scaled;
        Some(())
    }
}

/// The minimum that a point leads to, with a positive Hessian on its support.
pub(super) fn local_minimum(point: Point) -> Option<Point> {
    let mut iterate = Iterate { point, radius: FIRST_RADIUS, last: Vec::new() };
    minimize(&mut iterate, SHIFT, MOST_STEPS).then_some(iterate.point)
}
