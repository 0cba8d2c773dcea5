//! The convex relaxation of one box, and where to cut the box next.

use super::hints::{Hints, Relaxer, RoughRegion, chord_slope, sag, shortened};
use crate::level::face::point::Point;
use crate::level::face::restoration::Surrogate;
use crate::problem::functional::SITE_WEIGHT;
use crate::proof::check::format::{Leaf, Number};
use crate::proof::check::region::Region;
use nalgebra::DVector;

const TOLERANCE: f64 = 1e-7;
const ROUGHLY: f64 = 1e-3;
/// The first slope of the penalty that holds a relaxation in its box, and how it may grow.
const FIRST_PENALTY: f64 = 300.0;
const STIFFENING: f64 = 4.0;
const LARGEST_PENALTY: f64 = 1e8;
const NEGLIGIBLE_ESCAPE: f64 = 1e-11;
const ROUNDS: usize = 2;
/// A cut lies this part of the way from the relaxation's point to the box's middle.
const TOWARD_MIDDLE: f64 = 0.2;
/// The chords explain a bound if they cost this part of what it lacks.
const EXPLAINED_PART: f64 = 0.5;
/// Where they do not, every class counts as if this much more of its Λ(p) were a chord.
const SUSPECTED_CHORD: f64 = 0.3;
const STEPS: usize = 30;
/// A box is cut no nearer to an end than this part of its width.
const EDGE: f64 = 0.1;

/// A solved relaxation, and the leaf that it suggests.
#[derive(Clone)]
pub(super) struct Relaxed {
    pub point: Point,
    /// Its φ and then its ℓ, once `f64` has too few digits for them.
    pub precise: Option<Vec<rug::Float>>,
    /// For each class, the multiple of Λ(p) that the leaf replaces by a chord.
    pub chorded: DVector<f64>,
    /// The slope of the penalty for the next relaxation.
    pub penalty: f64,
    pub leaf: Leaf,
    pub bound: f64,
}

pub(super) trait Relax: Sync {
    /// Solves a box's relaxation from an earlier one. A bound above `target` is good enough.
    fn refined(&self, region: &Region, earlier: &Relaxed, target: f64) -> Option<Relaxed>;

    /// A class, by index in the model, and where to cut it. `None` leaves the box as it is.
    fn branching(&self, region: &Region, relaxed: &Relaxed, target: f64)
    -> Option<(usize, Number)>;
}

/// Where to cut a share, from where the relaxation has it. Both are parts of the box's width.
pub(super) fn cut_place(place: f64) -> f64 {
    (place + TOWARD_MIDDLE * (0.5 - place)).clamp(EDGE, 1.0 - EDGE)
}

impl Relaxer<'_> {
    /// g with chords in place of h and of `chorded`·Λ(p), held inside the box by a steep penalty.
    fn surrogate(&self, region: &RoughRegion, chorded: &DVector<f64>, penalty: f64) -> Surrogate {
        let [low, high] = region.ends[0];
        let slopes =
            chorded.map_with_location(|j, _, alpha| if j == 0 { 0.0 } else { alpha - SITE_WEIGHT });
        let offset = |j: usize, _| match j {
            0 => (region.h[1] - region.h[0]) / (high - low),
            _ => {
                slopes[j] + SITE_WEIGHT * (self.support.sizes[j] as f64).ln()
                    - chorded[j] * chord_slope(region.ends[j])
            }
        };
        let mut offsets = DVector::from_fn(slopes.len(), offset);
        self.support.add_clusters(offsets.as_mut_slice());
        let bounds = (0..slopes.len()).map(|j| region.ends[j].map(f64::ln)).collect();
        Surrogate { slopes, offsets, bounds, penalty, corners: self.corners.clone() }
    }

    /// The relaxation in which every concave term is a chord, which is always convex.
    pub fn afresh(&self, region: &RoughRegion) -> Option<Relaxed> {
        let chorded = DVector::from_element(self.support.classes.len(), SITE_WEIGHT + 1.0);
        let middle =
            chorded.map_with_location(|j, _, _| (region.ends[j].iter().sum::<f64>() / 2.0).ln());
        let penalty = FIRST_PENALTY * (1.0 + self.support.energy_scale() / 50.0);
        let surrogate = self.surrogate(region, &chorded, penalty);
        let mut point = (surrogate.anneal(self.support, middle.clone(), ROUGHLY))
            .or_else(|| self.with_rising_penalty(&surrogate, middle))?;
        surrogate.settle(self.support, &mut point, TOLERANCE, STEPS);
        self.leaf_at(region, point, &surrogate)
    }

    /// Newton's steps can crawl along a steep penalty. This starts without it.
    fn with_rising_penalty(&self, surrogate: &Surrogate, start: DVector<f64>) -> Option<Point> {
        let with = |part: f64| Surrogate { penalty: part * surrogate.penalty, ..surrogate.clone() };
        let mut point = with(0.0).anneal(self.support, start, ROUGHLY)?;
        for part in [0.01, 0.1] {
            with(part).settle(self.support, &mut point, ROUGHLY, STEPS);
        }
        Some(point)
    }

    /// Whether the penalty has let a share well out of its box.
    fn escapes(&self, region: &RoughRegion, point: &Point) -> bool {
        point.log_shares.iter().enumerate().any(|(j, log_share)| {
            let ([low, high], share) = (region.ends[j], log_share.exp());
            (low - share).max(share - high) > (0.2 * (high - low)).max(NEGLIGIBLE_ESCAPE)
        })
    }

    fn leaf_at(
        &self,
        region: &RoughRegion,
        point: Point,
        surrogate: &Surrogate,
    ) -> Option<Relaxed> {
        let hints = Hints::new(self, region, &point, &surrogate.gradient(self.support, &point));
        let (bound, chorded) = (hints.estimate(), hints.chorded());
        let leaf = hints.into_leaf();
        // The checker moves the anchors onto the balance equations, which matters if they are far off.
        let on_plane = point.basis.error(point.log_shares.as_slice()) < 100.0 * TOLERANCE;
        let stiffening = if self.escapes(region, &point) { STIFFENING } else { 1.0 };
        let penalty = (surrogate.penalty * stiffening).min(LARGEST_PENALTY);
        let relaxed = Relaxed { point, precise: None, chorded, penalty, leaf, bound };
        (on_plane && bound.is_finite()).then_some(relaxed)
    }
}

impl Relax for Relaxer<'_> {
    /// The weights and the point depend on each other, so a second round may do better.
    fn refined(&self, region: &Region, earlier: &Relaxed, target: f64) -> Option<Relaxed> {
        let region = &self.in_f64(region);
        let mut best: Option<Relaxed> = None;
        for _ in 0..ROUNDS {
            let start = best.as_ref().unwrap_or(earlier);
            let (surrogate, mut point) =
                (self.surrogate(region, &start.chorded, start.penalty), start.point.clone());
            let settled = surrogate.settle(self.support, &mut point, TOLERANCE, STEPS).is_some();
            let mut next = self.leaf_at(region, point, &surrogate);
            if !settled && next.as_ref().is_none_or(|next| next.bound < target) {
                let both = next.into_iter().chain(self.afresh(region));
                next = both.max_by(|a, b| a.bound.total_cmp(&b.bound));
            }
            let is_better =
                |next: &Relaxed| best.as_ref().is_none_or(|best| next.bound > best.bound);
            let Some(next) = next.filter(is_better) else { break };
            let done = next.bound >= target
                || ((&next.chorded - &start.chorded).amax() < 0.05
                    && next.penalty == start.penalty);
            best = Some(next);
            if done {
                break;
            }
        }
        best
    }

    /// The class whose chord costs the bound most, at the point and in the box's middle. Cutting a
    /// class without a chord mostly doubles the leaves, but it helps a relaxation that was solved badly.
    fn branching(
        &self,
        region: &Region,
        relaxed: &Relaxed,
        target: f64,
    ) -> Option<(usize, Number)> {
        let region = self.in_f64(region);
        let share = |j: usize| {
            relaxed.point.log_shares[j].exp().max(region.ends[j][0]).min(region.ends[j][1])
        };
        let loss = |j: usize, p: f64, suspected: f64| {
            let [low, high] = region.ends[j];
            match j {
                0 => {
                    self.h(p) - (region.h[0] * (high - p) + region.h[1] * (p - low)) / (high - low)
                }
                _ => (relaxed.chorded[j] + suspected) * sag([low, high], p),
            }
        };
        let classes = 0..self.support.classes.len();
        let classes = classes.filter(|&j| region.ends[j][0] < region.ends[j][1]);
        let explained: f64 = classes.clone().map(|j| loss(j, share(j), 0.0)).sum();
        let is_explained = explained > EXPLAINED_PART * (target - relaxed.bound);
        let suspected = if is_explained { 0.0 } else { SUSPECTED_CHORD };
        let cost = |j: usize| {
            let middle = (region.ends[j][0] + region.ends[j][1]) / 2.0;
            (loss(j, share(j), suspected) + loss(j, middle, suspected), j)
        };
        let costs = classes.map(cost).filter(|(cost, _)| cost.is_finite());
        let (_, j) = costs.max_by(|a, b| a.0.total_cmp(&b.0))?;

        let [low, high] = region.ends[j];
        let at = low + (high - low) * cut_place((share(j) - low) / (high - low));
        let short = (2..17)
            .map(|digits| shortened(at, digits))
            .find(|short| (short - at).abs() < 0.02 * (high - low));
        Some((self.support.classes[j], Number::Double(short.unwrap_or(at))))
    }
}
