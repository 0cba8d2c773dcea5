//! Miscibility gaps near a critical point, which are too narrow for the samples of G(x) to show.
//!
//! Such a gap surrounds a dip of d²G/dx² below zero, and the samples' slopes show where that dips.

use super::curve::{Curve, Sample, chord};
use crate::Result;

/// A gap with more concave steps than this is wide enough for the samples themselves.
const MOST_CONCAVE_STEPS: usize = 4;
/// The ends of a narrower one lie within this many steps of its middle.
const REACH: usize = 8;
const GOLDEN_SECTIONS: usize = 20;
const MOST_TANGENTS: usize = 8;

pub(super) struct NarrowGap {
    /// The sample before its middle.
    pub index: usize,
    pub ends: [Sample; 2],
    pub spinodals: [f64; 2],
}

fn curvature(sample: &Sample) -> f64 {
    sample.curvature.unwrap_or(f64::INFINITY)
}

impl Curve<'_> {
    /// A concave place between two compositions, by a golden-section search for the least curvature.
    fn concave_between(&self, mut near: f64, mut far: f64) -> Result<Option<Sample>> {
        let part = (3.0 - 5f64.sqrt()) / 2.0;
        let mut least = self.at(near + part * (far - near))?;
        for _ in 0..GOLDEN_SECTIONS {
            if curvature(&least) < 0.0 {
                return Ok(Some(least));
            }
            let trial = self.at(least.x + part * (far - least.x))?;
            if curvature(&trial) < curvature(&least) {
                (near, least) = (least.x, trial);
            } else {
                (near, far) = (trial.x, near);
            }
        }
        Ok(None)
    }

    /// The first spinodal on the way from a concave place through these samples.
    fn spinodal_toward<'s>(
        &self,
        concave: &Sample,
        outward: impl Iterator<Item = &'s Sample>,
    ) -> Result<Option<Sample>> {
        for sample in outward {
            let outer = self.at(sample.x)?;
            if curvature(&outer) > 0.0 {
                return self.spinodal(&[concave.clone(), outer]);
            }
        }
        Ok(None)
    }

    /// The ends of the common tangent. Its slope lies between those at the spinodals, and each end
    /// stays outside its own spinodal, so the two cannot meet.
    fn ends_outside(
        &self,
        [left, right]: &[Sample; 2],
        near: &[Sample],
    ) -> Result<Option<[Sample; 2]>> {
        let (mut ends, mut slope) = (None, left.slope.midpoint(right.slope));
        for _ in 0..MOST_TANGENTS {
            let below = near.iter().rfind(|sample| sample.x < left.x && sample.slope < slope);
            let above = near.iter().find(|sample| sample.x > right.x && sample.slope > slope);
            let Some((below, above)) = below.zip(above) else { return Ok(None) };
            let [first, second] =
                ends.insert([self.touch(below, left, slope)?, self.touch(right, above, slope)?]);
            let next = chord(first, second);
            // Very near the critical point, a chord is all rounding and the mean is the better slope.
            if !(right.slope..left.slope).contains(&next)
                || (next - slope).abs() < 1e-11 * (1.0 + slope.abs())
            {
                break;
            }
            slope = next;
        }
        Ok(ends)
    }

    /// The gap around the step from the sample `index`, if G is concave near that.
    fn gap_around(&self, index: usize, near: &[Sample]) -> Result<Option<NarrowGap>> {
        let [from, to] = [index - 1, index + 2].map(|index| self.samples[index].x);
        let Some(concave) = self.concave_between(from, to)? else { return Ok(None) };
        let (before, after) = near.split_at(near.partition_point(|sample| sample.x < concave.x));
        let left = self.spinodal_toward(&concave, before.iter().rev())?;
        let right = self.spinodal_toward(&concave, after.iter())?;
        let Some(spinodals) = left.zip(right).map(<[Sample; 2]>::from) else { return Ok(None) };
        let ends = self.ends_outside(&spinodals, near)?;
        Ok(ends.map(|ends| NarrowGap { index, ends, spinodals: spinodals.map(|sample| sample.x) }))
    }

    pub fn narrow_gaps(&self) -> Result<Vec<NarrowGap>> {
        // A pure oxide's slope is infinite, so the first and the last of these are too.
        let secant = |[a, b]: &[Sample; 2]| (b.slope - a.slope) / (b.x - a.x);
        let secants = Vec::from_iter(self.samples.array_windows().map(secant));
        let mut gaps = Vec::new();
        for (index, &[before, least, after]) in (1usize..).zip(secants.array_windows()) {
            // A parabola dips below the least of its secants by a sixth of this, at most.
            let bend = before + after - 2.0 * least;
            if !(bend.is_finite() && least <= before && least < after && least < bend / 2.0) {
                continue;
            }
            let first = index.saturating_sub(REACH).max(1);
            let last = (index + 1 + REACH).min(secants.len() - 1);
            let concave = secants[first..last].iter().filter(|secant| **secant < 0.0);
            if concave.count() <= MOST_CONCAVE_STEPS {
                gaps.extend(self.gap_around(index, &self.samples[first..=last])?);
            }
        }
        Ok(gaps)
    }
}
