//! Descent at the cube level: Newton's steps, with a brake on each class.
//!
//! No class is ever removed. One that falls comes to rest at a floor where it cannot show in g,
//! and it grows again as soon as its gradient turns.

use super::newton::{Linearization, Sources, Step};
use super::point::Point;
use crate::cholesky::Cholesky;
use crate::interrupt;
use crate::solve::point::largest;

/// How far in ℓ a class of ordinary size may move in a step, after a bad step and after good ones.
const REACH: [f64; 2] = [0.4, 1.5];
/// The reach grows by this part for each unit of ℓ that a class lies deeper.
const DEEP_REACH: f64 = 0.25;
const SCALING_SWEEPS: usize = 2;
/// A side may end this part of the reach from where the step foretold, and this much further for
/// each unit of depth.
const SURPRISE: f64 = 0.4;
const DEEP_SURPRISE: f64 = 0.3;
/// Below this error only the nearly empty classes still move.
const SETTLED: f64 = 0.02;
const SMALLEST_SHIFT: f64 = 0.01;
const LARGEST_SHIFT: f64 = 1e4;
const SHIFT_MARGIN: f64 = 1.3;
/// A curvature above minus this is rounding, or a flat direction.
const FLAT: f64 = 1e-5;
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
pub(crate) struct Aim {
    /// For the errors, each weighted by the square root of its mass.
    pub tolerance: f64,
    /// How far in ℓ the floor lies below the smallest share that is needed.
    pub depth: f64,
    pub most_steps: usize,
    /// Whether the empty classes must reach the floor, and not only cease to count in `f64`.
    pub has_to_sink: bool,
}

/// ℓ of the empty classes. A false cluster needs less room than a gas, so the thinner the gas
/// or the trace, the deeper it must lie to stay empty.
pub(super) fn floor(point: &Point, depth: f64) -> f64 {
    let thinness = (THIN_GAS / point.stage.k).ln().max(0.0);
    let level = point.basis.floor(&point.log_shares);
    level - depth - DEEPENING * (thinness + (TRACE.ln() - level).max(0.0))
}

/// How far each logarithm may move in one step.
struct Reach {
    up: Vec<f64>,
    down: Vec<f64>,
    /// How far each may end from where the step foretold.
    surprise: Vec<f64>,
}

impl Reach {
    fn new(point: &Point, ordinary: f64, depth: f64) -> Self {
        let (level, floor) = (point.basis.floor(&point.log_shares), floor(point, depth));
        let logs = || point.value.logs.iter();
        let below = |log: &f64| (level - ORDINARY_DEPTH - log).max(0.0);
        let up: Vec<f64> = logs().map(|log| ordinary * (1.0 + DEEP_REACH * below(log))).collect();
        let to_floor = |(log, up): (&f64, &f64)| (0.7 * (log - floor)).clamp(CREEP, *up);
        let surprise = |log| SURPRISE * ordinary + DEEP_SURPRISE * below(log);
        Self {
            down: logs().zip(&up).map(to_floor).collect(),
            surprise: logs().map(surprise).collect(),
            up,
        }
    }

    /// The curvature that stops each class within its reach. It vanishes with the gradient.
    fn brakes(&self, linearization: &Linearization, gradient: &[f64]) -> Vec<f64> {
        let scaled = linearization.scaled(gradient);
        let brake = |index: usize| {
            let slope = scaled[index] / linearization.scales[index];
            if slope > 0.0 { slope / self.down[index] } else { -slope / self.up[index] }
        };
        (0..gradient.len()).map(brake).collect()
    }
}

/// The factors under nearly the least common shift that makes the Hessian positive, and that shift.
fn shifted(
    linearization: &Linearization,
    brakes: &[f64],
    last_shift: f64,
) -> Option<(Cholesky, f64)> {
    let factored = |shift: f64| linearization.factored(|index| brakes[index] + shift);
    if let Some(factors) = factored(0.0).or_else(|| (last_shift == 0.0).then(|| factored(FLAT))?) {
        return Some((factors, 0.0));
    }
    let shifts = std::iter::successors(Some((last_shift / 3.0).max(SMALLEST_SHIFT)), |shift| {
        Some(shift * 2.0)
    });
    let least = shifts
        .take_while(|shift| *shift < LARGEST_SHIFT)
        .find(|shift| factored(*shift).is_some())?;
    Some((factored(least * SHIFT_MARGIN)?, least))
}

/// The factors at a minimum, with its empty classes held by their brakes.
pub(crate) fn held(linearization: &Linearization, point: &Point, depth: f64) -> Option<Cholesky> {
    let brakes = Reach::new(point, 1.0, depth).brakes(linearization, &point.reduced_gradient());
    shifted(linearization, &brakes, 0.0).map(|(factors, _)| factors)
}

fn moved(point: &Point, step: &Step, length: f64) -> Option<Point> {
    let along = |values: &[f64], changes: &[f64]| {
        values.iter().zip(changes).map(|(value, change)| value + length * change).collect()
    };
    let log_z = point.log_z() + length * step.logs[step.logs.len() - 1];
    Point::new(
        point.stage.clone(),
        along(&point.potentials, &step.potentials),
        log_z,
        along(&point.multipliers, &step.multipliers),
        Some(&point.basis),
    )
}

/// Takes as much of a step as does what its linearization foretold. Returns that part too.
fn advanced(point: &Point, step: &Step, reach: &Reach) -> Option<(Point, f64)> {
    let mut length = reach
        .up
        .iter()
        .zip(&step.logs)
        .map(|(up, change)| 2.0 * up / change.abs())
        .fold(1.0, f64::min);
    for _ in 0..BACKTRACKS {
        let foretold = |side: usize| point.value.sides[side] + length * step.sides[side];
        let is_foretold = |next: &Point| {
            let mut owners = point.support().owners.iter().enumerate();
            owners.all(|(side, &owner)| {
                (next.value.sides[side] - foretold(side)).abs() < reach.surprise[owner]
            })
        };
        let next =
            moved(point, step, length).and_then(|next| next.scaled(foretold, SCALING_SWEEPS));
        if let Some(next) = next.filter(is_foretold) {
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
    largest(changes.chain(misses).chain(point.imbalances().into_iter().map(|[miss, _]| miss)))
}

/// The minimum that a point leads to, with a positive Hessian and no class left to grow.
/// `is_false` is asked after each step that met a negative curvature or was cut short.
pub(crate) fn descend(
    mut point: Point,
    aim: Aim,
    is_false: &dyn Fn(&Point) -> bool,
) -> Result<Point, Stop> {
    let (mut shift, mut ordinary, mut crawls) = (0.0, REACH[1], 0);
    for _ in 0..aim.most_steps {
        let (sources, reach) = (Sources::at(&point), Reach::new(&point, ordinary, aim.depth));
        let linearization = Linearization::new(&point).ok_or(Stop::Stalled)?;
        let brakes = reach.brakes(&linearization, &sources.gradient);
        let (factors, needed) = shifted(&linearization, &brakes, shift).ok_or(Stop::Stalled)?;
        let step = linearization.step(&factors, &sources);
        shift = needed;

        let error = error(&point, &step, &sources, &linearization.scales);
        let grows = step.logs.iter().any(|change| *change > GROWING.max(20.0 * aim.tolerance));
        let sinks = aim.has_to_sink && step.logs.iter().any(|change| *change < -SINKING);
        if shift == 0.0 && error < aim.tolerance && !grows && !sinks {
            return Ok(point);
        }
        let (next, length) = advanced(&point, &step, &reach).ok_or(Stop::Stalled)?;
        let is_troubled = error > SETTLED && length < 0.5;
        if (is_troubled || (error > SETTLED && shift > 0.0)) && is_false(&next) {
            return Err(Stop::Slid(Box::new(next)));
        }
        ordinary = (ordinary * if is_troubled { 0.6 } else { 1.4 }).clamp(REACH[0], REACH[1]);
        crawls = if length < CRAWL { crawls + 1 } else { 0 };
        if crawls == MOST_CRAWLS || interrupt::is_requested() {
            break;
        }
        point = next;
    }
    Err(Stop::Stalled)
}
