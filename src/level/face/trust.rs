//! How much of a Newton step the descent may take.

use super::newton::Step;
use super::point::Point;
use nalgebra::DVector;

const SMALLEST_RADIUS: f64 = 0.1;
const FIRST_RADIUS: f64 = 3.0;
/// The moves are reviewed in runs of this many. A run is a cycle if it ends nearer to its start
/// than this part of its path.
const RUN: usize = 16;
const CYCLE: f64 = 0.2;
const SHORTEST_PART: f64 = 1.0 / 16.0;

/// A step's length, weighted by its effect on g. A class counts in full if it is basic or as large as the
/// basic classes that it trades with, and less the further it lies below them.
pub(super) fn weighted_length(point: &Point, step: &Step) -> f64 {
    let basic = point.basis.exact.basic.iter().enumerate();
    let weighted = step.log_shares.map_with_location(|j, _, change| {
        let partners = basic.clone().filter(|(i, _)| point.basis.rows[(*i, j)] != 0.0);
        let level = partners.fold(0.0, |level, (_, &k)| point.log_shares[k].min(level));
        let depth = (level - point.log_shares[j]).max(0.0);
        if change > 0.0 {
            (change - depth).max(change / (1.0 + depth))
        } else {
            change * (-depth / 2.0).exp()
        }
    });
    weighted.amax()
}

/// Trace classes hardly change g, so the line search cannot stop a swing or a cycle among them.
pub(super) struct TrustRegion {
    /// The bound on a step's weighted length.
    radius: f64,
    /// The bound on the part of a Newton step that is taken.
    part: f64,
    /// The latest changes of ℓ, all on one support.
    moves: Vec<DVector<f64>>,
    last_length: f64,
}

impl TrustRegion {
    pub fn new() -> Self {
        Self { radius: FIRST_RADIUS, part: 1.0, moves: Vec::new(), last_length: 0.0 }
    }

    /// The part of a step to try first.
    pub fn first_length(&mut self, step: &Step, weighted: f64) -> f64 {
        let change = &step.log_shares;
        self.moves.retain(|earlier| earlier.len() == change.len());
        let swings = |last: &DVector<f64>| last.dot(change) < -0.2 * last.norm() * change.norm();
        if self.moves.last().is_some_and(swings) && weighted > self.last_length / 2.0 {
            self.shrink_to(self.radius.min(self.last_length / 2.0));
        }
        if self.moves.len() == RUN {
            let path: f64 = self.moves.iter().map(DVector::norm).sum();
            let cycles = self.moves.drain(..).sum::<DVector<f64>>().norm() < CYCLE * path;
            self.part = if cycles { (self.part / 2.0).max(SHORTEST_PART) } else { 1.0 };
        }
        let length = (self.radius / weighted).min(1.0);
        if length < 1.0 {
            self.radius *= 2.0;
        }
        length.min(self.part)
    }

    pub fn accept(&mut self, change: DVector<f64>, weighted: f64) {
        self.moves.push(change);
        self.last_length = weighted;
    }

    pub fn shrink_to(&mut self, weighted: f64) {
        self.radius = weighted.max(SMALLEST_RADIUS);
    }
}
