//! Descent from one start to a local minimum, on the boundary if that is where it leads.

use super::newton::{Linearization, Step};
use super::point::{Point, Residuals, Value, size};
use super::restoration::Surrogate;
use super::support::{Support, SupportRow};
use super::terms::ClosePacking;
use super::trust::{TrustRegion, weighted_length};
use crate::base::linear::largest;
use crate::model::Twins;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};

use std::sync::Arc;

const MOST_STEPS: usize = 400;
/// A descent that takes more steps than this, with few vacancies left, is on its way to none.
const CRAWL: usize = 300;
const RESTORING_STEPS: usize = 60;
/// The constraints' tolerance at the first step. It tightens as the descent goes on.
pub(super) const FIRST_TOLERANCE: f64 = 0.3;
const TIGHTENING: f64 = 0.6;
/// The largest residual that a minimum may have, unless rounding alone exceeds it.
const TOLERANCE: f64 = 1e-11;
/// A wild step can reach logarithms so large that rounding errors excuse any residual.
const MOST_NOISE: f64 = 1e-3;
const SMALLEST_DAMPING: f64 = 1e-12;
/// After a step this short, the Hessian need not be tested again.
const SAME_HESSIAN: f64 = 1e-9;
const BACKTRACKS: usize = 12;
/// A step that lands this part of its length from a known minimum is taken to lead there.
const MERGING: f64 = 0.4;
/// A falling class this far in ℓ below the smallest basic one may be emptied.
const NEGLIGIBLE: f64 = 6.0;
/// One this far below it is a trace, which moves g by about 1e-9 at most.
const TRACE_DEPTH: f64 = 23.0;
/// Below this τ, a level that excludes close packing gives a descent up.
const NEARLY_PACKED: f64 = 0.01;
/// Two minima closer than this in every ℓ are one.
pub(super) const SAME_MINIMUM: f64 = 1e-5;

/// A point that satisfies the constraints, with g there.
#[derive(Clone, Debug)]
pub(crate) struct FeasiblePoint {
    pub support: Arc<Support>,
    pub point: Point,
    pub g: f64,
}

impl FeasiblePoint {
    /// Whether the two agree in every share but traces. Those can lie in a valley so flat that a
    /// descent runs out of steps in it.
    pub fn differs_only_in_traces(&self, other: &Self) -> bool {
        let floor = self.point.basis.floor(self.point.log_shares.as_slice());
        let mut pairs = self.point.log_shares.iter().zip(&other.point.log_shares);
        self.support.classes == other.support.classes
            && pairs.all(|(a, b)| (a - b).abs() < SAME_MINIMUM || a.max(*b) < floor - TRACE_DEPTH)
    }

    pub fn mirrored(&self, twins: &Twins) -> Self {
        let (image, rows, classes) = self.support.mirrored(twins);
        let Point { potentials, log_shares, .. } = &self.point;
        let point =
            Point::new(&image, potentials.select_rows(&rows), log_shares.select_rows(&classes));
        Self { support: Arc::new(image), point, g: self.g }
    }
}

pub(crate) enum Termination {
    Minimum(FeasiblePoint),
    /// The descent was heading for a minimum that is already known, or that the level excludes.
    Known,
    /// No minimum was reached. This is the last point, if there was one, with the most that its
    /// g can be.
    Stuck(Option<FeasiblePoint>),
}

/// The largest residual of the first-order conditions, in units of φ.
pub(super) fn stationarity(point: &Point, value: &Value) -> f64 {
    let reduced = (0..value.gradient.len()).map(|j| point.basis.reduce(j, |k| value.gradient[k]));
    largest(reduced) / (2.0 * PAIR_WEIGHT)
}

pub(super) fn newton_step(
    support: &Support,
    point: &Point,
    residuals: &Residuals,
    value: &Value,
) -> Option<Step> {
    let damping = (size(&residuals.rows) / 16.0).max(SMALLEST_DAMPING);
    let linearization = Linearization::new(support, point, residuals, damping)?;
    Some(linearization.step(point, &value.gradient, &value.curvature))
}

/// Whether a Newton step lands on a known minimum, to well within the step's own length.
fn heads_for(known: &FeasiblePoint, support: &Support, point: &Point, step: &Step) -> bool {
    let near = |weighted: f64| {
        let slack = MERGING * weighted + 1e-6 + 1e5 * point.noise();
        let classes = point.log_shares.iter().zip(&step.log_shares).zip(&known.point.log_shares);
        let misses = classes
            .map(|((share, change), goal)| (share + change - goal).abs() - MERGING * change.abs());
        weighted < 1.0 && misses.fold(0.0, f64::max) < slack
    };
    known.support.classes == support.classes && near(weighted_length(point, step))
}

/// The classes that are falling toward a boundary at which g has a minimum.
///
/// Near p = 0, g holds (1 − 6f)·p ln p, where f is the part of the class that can pair only with
/// other vanishing classes. If f > 1/6, g rises from the boundary with infinite slope. For the
/// vacancy it always does. See `proofs/faults.md`.
fn vanishing(support: &Support, point: &Point, step: &Step, steps: usize) -> Vec<usize> {
    let can_pack = support.terms.close_packing() == ClosePacking::Minimum;
    if steps > CRAWL && can_pack && support.has_vacancy() && point.log_shares[0] < -NEGLIGIBLE {
        return vec![0];
    }
    let (classes, floor) = (support.classes.len(), point.basis.floor(point.log_shares.as_slice()));
    let below = |depth: f64| -> Vec<usize> {
        let falls = |j: &usize| point.log_shares[*j] < floor - depth && step.log_shares[*j] < -0.5;
        (0..classes).filter(|&j| can_pack || support.classes[j] > 0).filter(falls).collect()
    };
    let mut falling = if step.convex { Vec::new() } else { below(NEGLIGIBLE) };
    while !falling.is_empty() {
        let staying: Vec<usize> = (0..classes).filter(|j| !falling.contains(j)).collect();
        let (count, in_model) =
            (falling.len(), Vec::from_iter(staying.iter().map(|&j| support.classes[j])));
        falling.retain(|&j| {
            let of_pairs = PAIR_WEIGHT * (2.0 - support.unpartnered(j, &staying));
            support.classes[j] == 0
                || of_pairs + support.terms.trace_weight(support.classes[j], &in_model)
                    < SITE_WEIGHT
        });
        if falling.len() == count {
            return falling;
        }
    }
    // No energy could stop a class that has fallen this far: its partners are falling with it.
    if step.convex { Vec::new() } else { below(1e4 + 1e3 * support.energy_scale()) }
}

struct Iterate {
    support: Arc<Support>,
    point: Point,
    residuals: Residuals,
    value: Value,
}

impl Iterate {
    fn restored(
        support: Arc<Support>,
        mut point: Point,
        tolerance: f64,
        steps: usize,
    ) -> Option<Self> {
        let residuals =
            Surrogate::holding(&support, &point).settle(&support, &mut point, tolerance, steps)?;
        let value = point.value(&support, &residuals);
        let has_meaning = value.g.is_finite() && point.noise() < MOST_NOISE;
        has_meaning.then_some(Self { value, support, point, residuals })
    }

    fn error(&self) -> f64 {
        self.residuals.largest().max(stationarity(&self.point, &self.value))
    }

    /// How far g may be off, beside its value at `other`, because the constraints are met only
    /// nearly. Mending a row can move the shares or, where it is flat, φ by a long way, so the
    /// error is of first order.
    fn uncertainty(&self, other: &Self) -> f64 {
        let Self { support, point, residuals, value } = self;
        let shares = point.log_shares.map(f64::exp);
        let slope = |j: usize| shares[j] * point.basis.reduce(j, |k| value.gradient[k]).abs();
        let leverage =
            4.0 * ((0..shares.len()).map(slope).sum::<f64>() + PAIR_WEIGHT * residuals.largest());
        let row_error = |(a, row): (usize, &SupportRow)| {
            let moved = (other.point.potentials[a] - point.potentials[a]).abs();
            row.weight
                * shares[row.class]
                * residuals.rows[a].abs()
                * (leverage + 2.0 * PAIR_WEIGHT * moved)
        };
        let rows: f64 = support.rows.iter().enumerate().map(row_error).sum();
        rows + leverage * residuals.balance.amax()
            + 64.0 * point.noise()
            + 8.0 * f64::EPSILON * value.g.abs()
    }

    fn emptied(&self, classes: &[usize], tolerance: f64) -> Option<Self> {
        let support = Arc::new(self.support.keeping(|class| !classes.contains(&class))?);
        let point = self.point.carried(&self.support, &support);
        Self::restored(support, point, tolerance, 4 * RESTORING_STEPS)
    }

    /// Takes as much of the step as lowers g.
    fn advanced(&self, step: &Step, trust: &mut TrustRegion, tolerance: f64) -> Option<Self> {
        let weighted = weighted_length(&self.point, step);
        let mut length = trust.first_length(step, weighted);
        for _ in 0..BACKTRACKS {
            let trial = step.applied(&self.support, &self.point, length);
            let next = Self::restored(self.support.clone(), trial, tolerance, RESTORING_STEPS);
            let lower = |next: &Self| {
                next.value.g <= self.value.g + self.uncertainty(next) + next.uncertainty(next)
            };
            if let Some(next) = next.filter(lower) {
                trust.accept(&next.point.log_shares - &self.point.log_shares, length * weighted);
                return Some(next);
            }
            length /= 3.0;
            trust.shrink_to(length * weighted);
        }
        None
    }

    /// The same point with its constraints met better, which may let a step show its gain.
    fn tightened(&self) -> Option<Self> {
        let tolerance = self.residuals.largest() / 100.0;
        if tolerance <= self.accuracy() {
            return None;
        }
        Self::restored(self.support.clone(), self.point.clone(), tolerance, 4 * RESTORING_STEPS)
    }

    /// The next point: on the boundary if the step heads for one, and else along the step.
    fn next(
        &self,
        step: &Step,
        steps: usize,
        trust: &mut TrustRegion,
        tolerance: f64,
    ) -> Option<Self> {
        let empty = vanishing(&self.support, &self.point, step, steps);
        let on_boundary = if empty.is_empty() { None } else { self.emptied(&empty, tolerance) };
        on_boundary.or_else(|| self.advanced(step, trust, tolerance.max(self.accuracy())))
    }

    fn is_excluded(&self) -> bool {
        self.support.terms.close_packing() == ClosePacking::Excluded
            && (!self.support.has_vacancy() || self.point.log_shares[0] < NEARLY_PACKED.ln())
    }

    /// The error that a minimum may have.
    fn accuracy(&self) -> f64 {
        TOLERANCE.max(256.0 * self.point.noise())
    }

    /// The error below which no step can improve on this point.
    fn rounding_level(&self) -> f64 {
        16.0 * self.point.noise()
    }

    /// Whether this point is accurate, and Newton's method has stopped gaining on it.
    fn has_stalled_before(&self, next: Option<&Self>) -> bool {
        let error = self.error();
        error <= self.accuracy() && next.is_none_or(|next| next.error() > error / 4.0)
    }

    fn into_minimum(self) -> Termination {
        let Self { support, point, value, .. } = self;
        Termination::Minimum(FeasiblePoint { support, point, g: value.g })
    }
}

/// A point is accepted only where the Hessian is positive definite, which `step.convex` says.
pub(crate) fn descend(
    support: Arc<Support>,
    start: Point,
    known: &[&FeasiblePoint],
) -> Termination {
    let Some(mut here) = Iterate::restored(support, start, FIRST_TOLERANCE, 4 * RESTORING_STEPS)
    else {
        return Termination::Stuck(None);
    };
    let (mut trust, mut tolerance) = (TrustRegion::new(), FIRST_TOLERANCE);
    for steps in 0..MOST_STEPS {
        if here.is_excluded() {
            return Termination::Known;
        }
        let Some(step) = newton_step(&here.support, &here.point, &here.residuals, &here.value)
        else {
            break;
        };
        // Exit 1: another start has found this minimum.
        let is_ahead = |minimum: &&_| heads_for(minimum, &here.support, &here.point, &step);
        if step.convex && known.iter().any(is_ahead) {
            return Termination::Known;
        }
        // Exit 2: only rounding errors are left.
        if step.convex && here.error() <= here.rounding_level() {
            return here.into_minimum();
        }
        // Exit 3: the point is accurate, and a step does no better.
        let next = here.next(&step, steps, &mut trust, tolerance);
        if step.convex && here.has_stalled_before(next.as_ref()) {
            return here.into_minimum();
        }
        let Some(next) = next.or_else(|| here.tightened()) else { break };
        // Exit 4: as exit 2, after a step too short to need a new Hessian.
        let is_short = size(&step.potentials).max(size(&step.log_shares)) < SAME_HESSIAN;
        if step.convex && is_short && next.error() <= here.rounding_level() {
            return next.into_minimum();
        }
        (here, tolerance) = (next, (tolerance * TIGHTENING).max(TOLERANCE));
    }
    let g = here.value.g + here.uncertainty(&here);
    Termination::Stuck(Some(FeasiblePoint { support: here.support, point: here.point, g }))
}
