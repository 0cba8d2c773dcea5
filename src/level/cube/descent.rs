//! Descent at the cube level: Newton's steps, with a damping on each class.
//!
//! No class is ever removed. One that falls comes to rest at a floor where it cannot show in g,
//! and it grows again as soon as its gradient turns.

use super::newton::{Linearization, Sources, Step};
use super::point::Point;
use crate::base::cholesky::Cholesky;
use crate::base::linear::{add_multiple, largest};
use crate::level::minimize::newton::{Descent, LEAST_DAMPING, Shift, minimize};
use std::iter::zip;

/// How far in ℓ a class of ordinary size may move in a step, after a bad step and after good ones.
const RADIUS: [f64; 2] = [0.4, 1.5];
/// The trust radius grows by this part for each unit of ℓ that a class lies deeper.
const DEEP_RADIUS: f64 = 0.25;
const SCALING_SWEEPS: usize = 2;
/// The largest gap between a step's predicted and actual change in a face probability's logarithm,
/// as a fraction of the trust radius, and how it grows with each unit of depth.
const MISMATCH: f64 = 0.4;
const DEEP_MISMATCH: f64 = 0.3;
/// Below this error only the nearly empty classes still move.
const SETTLED: f64 = 0.02;
/// A factorization is dear here, so none is spent on an unlikely flat Hessian.
const SHIFT: Shift = Shift {
    last: 0.0,
    smallest: 0.01,
    largest: 1e4,
    growth: 2.0,
    margin: 1.3,
    always_tries_flat: false,
};
/// Classes of ordinary size lie within this much in ℓ of the smallest share that is needed.
const ORDINARY_DEPTH: f64 = 6.0;
/// A component below this share is a trace.
pub(super) const TRACE: f64 = 0.02;
const THIN_GAS: f64 = 0.1;
/// A cube holds up to four molecules, so a class can be rarer than a trace by its third power.
const DEEPENING: f64 = 3.0;
/// A class at the floor may sink this much in a step.
const CREEP: f64 = 1e-4;
const BACKTRACKS: usize = 14;
/// A descent has stalled after this many steps in a row that were cut to less than this part.
const MOST_CRAWLS: usize = 6;
const CRAWL: f64 = 0.03;
/// A class that would grow by more than this in ℓ keeps the descent going, however small it is.
const GROWING: f64 = 0.05;
const SINKING: f64 = 0.5;

/// How far a descent goes.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// For the errors, each weighted by the square root of its mass.
    pub tolerance: f64,
    /// How far in ℓ the floor lies below the smallest share that is needed.
    pub depth: f64,
    pub most_steps: usize,
    /// Whether the empty classes must reach the floor, and not only cease to count in `f64`.
    pub has_to_sink: bool,
}

pub(super) const FINAL: Target =
    Target { tolerance: 1e-9, depth: 48.0, most_steps: 120, has_to_sink: false };

/// ℓ of the empty classes. A false cluster needs less room than a gas, so the thinner the gas
/// or the trace, the deeper it must lie to stay empty.
pub(super) fn floor(point: &Point, depth: f64) -> f64 {
    let thinness = (THIN_GAS / point.stage.k).ln().max(0.0);
    let level = point.basis.floor(&point.log_shares);
    level - depth - DEEPENING * (thinness + (TRACE.ln() - level).max(0.0))
}

/// How far each logarithm may move in one step.
struct TrustRegion {
    up: Vec<f64>,
    down: Vec<f64>,
    /// How far each may end from where the step predicted.
    mismatch: Vec<f64>,
}

impl TrustRegion {
    fn new(point: &Point, ordinary: f64, depth: f64) -> Self {
        let (level, floor) = (point.basis.floor(&point.log_shares), floor(point, depth));
        let logs = || point.value.logs.iter();
        let below = |log: &f64| (level - ORDINARY_DEPTH - log).max(0.0);
        let up: Vec<f64> = logs().map(|log| ordinary * (1.0 + DEEP_RADIUS * below(log))).collect();
        let to_floor = |(log, up): (&f64, &f64)| (0.7 * (log - floor)).clamp(CREEP, *up);
        let mismatch = |log| MISMATCH * ordinary + DEEP_MISMATCH * below(log);
        Self {
            down: logs().zip(&up).map(to_floor).collect(),
            mismatch: logs().map(mismatch).collect(),
            up,
        }
    }

    /// The curvature that stops each class within its trust radius. It vanishes with the gradient.
    fn dampings(&self, linearization: &Linearization, gradient: &[f64]) -> Vec<f64> {
        let scaled = linearization.scaled(gradient);
        let damping = |index: usize| {
            let slope = scaled[index] / linearization.scales[index];
            if slope > 0.0 { slope / self.down[index] } else { -slope / self.up[index] }
        };
        (0..gradient.len()).map(damping).collect()
    }
}

/// The factors at a minimum, with its empty classes held by their dampings.
pub(crate) fn damped_factors(
    linearization: &Linearization,
    point: &Point,
    depth: f64,
) -> Option<Cholesky> {
    let dampings =
        TrustRegion::new(point, 1.0, depth).dampings(linearization, &point.reduced_gradient());
    { SHIFT }.factors(|shift| linearization.factored(|index| dampings[index] + shift))
}

fn moved(point: &Point, step: &Step, length: f64) -> Option<Point> {
    let (mut potentials, mut multipliers) = (point.potentials.clone(), point.multipliers.clone());
    add_multiple(&mut potentials, length, &step.potentials);
    add_multiple(&mut multipliers, length, &step.multipliers);
    let log_z = point.log_z() + length * step.logs[step.logs.len() - 1];
    Point::new(point.stage.clone(), potentials, log_z, multipliers, Some(&point.basis))
}

/// Takes as much of a step as does what its linearization predicted. Returns that part too.
fn advanced(point: &Point, step: &Step, region: &TrustRegion) -> Option<(Point, f64)> {
    let allowed = zip(&region.up, &step.logs).map(|(up, change)| 2.0 * up / change.abs());
    let mut length = allowed.fold(1.0, f64::min);
    for _ in 0..BACKTRACKS {
        let predicted = |side: usize| point.value.sides[side] + length * step.sides[side];
        let is_predicted = |next: &Point| {
            let mut owners = point.support().owners.iter().enumerate();
            owners.all(|(side, &owner)| {
                (next.value.sides[side] - predicted(side)).abs() < region.mismatch[owner]
            })
        };
        let next =
            moved(point, step, length).and_then(|next| next.scaled(predicted, SCALING_SWEEPS));
        if let Some(next) = next.filter(is_predicted) {
            return Some((next, length));
        }
        length *= 0.6;
    }
    None
}

/// Why a descent reached no minimum.
pub(crate) enum Stop {
    /// It was on its way to a false state, and had come this far.
    Slid(Box<Point>),
    Stalled,
}

/// The largest of the step and of the constraints' errors, each weighted by its scale. The scales
/// are raised so that a trace counts too.
fn error(point: &Point, step: &Step, sources: &Sources, scales: &[f64]) -> f64 {
    let lift = ((TRACE.ln() - point.basis.floor(&point.log_shares)).max(0.0) / 2.0).exp();
    let scales: Vec<f64> = scales.iter().map(|scale| (scale * lift).min(scale.max(1.0))).collect();
    let changes = step.logs.iter().zip(&scales).map(|(change, scale)| change * scale);
    let owners = sources.excesses.iter().zip(&point.support().owners);
    let misses = owners.map(|(excess, &owner)| excess * scales[owner]);
    largest(changes.chain(misses).chain([point.basis.error(&point.log_shares)]))
}

struct Iterate<'a> {
    point: Point,
    target: Target,
    is_false: &'a dyn Fn(&Point) -> bool,
    has_slid: bool,
    /// The trust radius of a class of ordinary size.
    radius: f64,
    crawls: usize,
}

/// A step, its trust region, and the largest error before it.
type Proposal = (Step, TrustRegion, f64);

impl Descent for Iterate<'_> {
    type Step = Proposal;

    fn step(&self, shift: &mut Shift) -> Option<Proposal> {
        let point = &self.point;
        let sources = Sources::at(point);
        let region = TrustRegion::new(point, self.radius, self.target.depth);
        let linearization = Linearization::new(point, LEAST_DAMPING)?;
        let dampings = region.dampings(&linearization, &sources.gradient);
        let factors =
            shift.factors(|shift| linearization.factored(|index| dampings[index] + shift))?;
        let step = linearization.step(&factors, &sources);
        let error = error(point, &step, &sources, &linearization.scales);
        Some((step, region, error))
    }

    fn has_converged(&self, (step, _, error): &Proposal) -> bool {
        let Target { tolerance, has_to_sink, .. } = self.target;
        let grows = step.logs.iter().any(|change| *change > GROWING.max(20.0 * tolerance));
        let sinks = has_to_sink && step.logs.iter().any(|change| *change < -SINKING);
        *error < tolerance && !grows && !sinks
    }

    fn advance(&mut self, (step, region, error): Proposal, is_convex: bool) -> Option<()> {
        let length;
        (self.point, length) = advanced(&self.point, &step, &region)?;
        let is_troubled = error > SETTLED && length < 0.5;
        self.has_slid =
            (is_troubled || (error > SETTLED && !is_convex)) && (self.is_false)(&self.point);
        self.radius =
            (self.radius * if is_troubled { 0.6 } else { 1.4 }).clamp(RADIUS[0], RADIUS[1]);
        self.crawls = if length < CRAWL { self.crawls + 1 } else { 0 };
        (!self.has_slid && self.crawls < MOST_CRAWLS).then_some(())
    }
}

/// The minimum that a point leads to, with a positive Hessian and no class left to grow.
/// `is_false` is asked after each step that met a negative curvature or was cut short.
pub(crate) fn local_minimum(
    point: Point,
    target: Target,
    is_false: &dyn Fn(&Point) -> bool,
) -> Result<Point, Stop> {
    let mut iterate =
        Iterate { point, target, is_false, has_slid: false, radius: RADIUS[1], crawls: 0 };
    match minimize(&mut iterate, SHIFT, target.most_steps) {
        true => Ok(iterate.point),
        false if iterate.has_slid => Err(Stop::Slid(Box::new(iterate.point))),
        false => Err(Stop::Stalled),
    }
}
