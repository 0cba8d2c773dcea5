//! The fluid minimum: where the gas comes to rest under the problem's pressure.
//!
//! Shallow minima differ in which rare classes are empty, so the paths are fixed by the problem:
//!
//! 1. The gas starts at the problem's K or, if that is below 0.01, at K = 0.1, and expands.
//! 2. The gas starts at K = 0.01, and K moves to the problem's in steps.
//! 3. Only if both fail: from K = 0.03, and from K = 0.1 with the energies switched on in steps.
//!    Twice on each of these, classes that run away are emptied, and then set free again.
//!
//! No class is ever removed. An empty one rests far below the others, and rises when its gradient turns.

use super::descent::{FINAL, Stop, Target, local_minimum};
use super::point::{Point, Stage};
use super::{entropy, start};
use crate::base::interrupt;
use crate::base::message::message;
use crate::level::Effort;
use crate::model::cube::Cubes;
use crate::{Error, Model, Result};

const ROUGH: Target = Target { tolerance: 0.03, depth: 16.0, ..FINAL };
/// The usual start, and those that are tried if it and the start at the problem's K both fail.
const IN_STEPS: Continuation = Continuation { k: 0.01, part: 1.0, emptyings: 0 };
const DETOURS: [Continuation; 2] = [
    Continuation { k: 0.03, part: 1.0, emptyings: 2 },
    Continuation { k: 0.1, part: 0.25, emptyings: 2 },
];
/// Cubes cannot be fitted to a very thin gas, so that is reached by expanding one at this K.
const EASY_START: f64 = 0.1;
/// A step multiplies or divides K by this, or adds this part of the energies.
const COMPRESSION: f64 = 4.0;
const ENERGY_STEP: f64 = 0.25;
/// A class has run away if it has grown by this much in ℓ, to at least this mass.
const RUNAWAY_GROWTH: f64 = 2.5;
const RUNAWAY_MASS: f64 = 0.002;
/// The energy that empties such a class. It is taken away again before the continuation goes on.
const EMPTYING_ENERGY: f64 = 3.0;
/// An entropy above the ceiling by this much marks a false state. An ordered fluid, such as the
/// dense hard-core gas, exceeds it by a little.
const FALSE_ENTROPY: f64 = 0.3;
/// A branch that has slid is followed again in short steps, from this part of the problem's K
/// and with this many bisections.
const NEAR_THE_END: f64 = 2.0 / 3.0;
const BISECTIONS: usize = 3;
/// Two minima are the same if their g differ by less than this.
const SAME: f64 = 1e-9;

/// A minimum, with what is known of it.
#[derive(Clone, Debug)]
pub(crate) struct CubeMinimum {
    pub point: Point,
    /// Its entropy exceeds what any state with its cubes can have.
    pub is_unphysical: bool,
}

pub(super) struct Search<'a> {
    pub model: &'a Model,
    pub cubes: &'a Cubes,
    pub goal: Stage,
    pub effort: Effort,
    /// The part of each stage's `k` that is no pressure.
    pub cell_energy: f64,
}

/// A way from the gas to the problem.
#[derive(Clone, Copy)]
struct Continuation {
    /// K at the start, and the part of the energies.
    k: f64,
    part: f64,
    /// How often it may empty the classes that run away, and try again.
    emptyings: usize,
}

/// A minimum, after the excess of its entropy over the ceiling.
type Rated = (f64, Point);

/// A descent that failed, and the last point before it that was good.
struct FailedDescent {
    before: Option<Box<Point>>,
    stop: Stop,
}

impl Search<'_> {
    /// How far the entropy is above its ceiling, or 0.
    fn false_entropy(&self, point: &Point) -> f64 {
        (point.entropy() - entropy::ceiling(self.model, self.cubes, point)).max(0.0)
    }

    fn is_false(&self, point: &Point) -> bool {
        self.false_entropy(point) > FALSE_ENTROPY
    }

    /// Those under the ceiling come first, by g. The others follow, the least false first.
    fn ranked(mut rated: Vec<Rated>) -> Vec<CubeMinimum> {
        rated.sort_by(|(a, p), (b, q)| a.total_cmp(b).then(p.g().total_cmp(&q.g())));
        rated.dedup_by(|(_, p), (_, q)| (p.g() - q.g()).abs() < SAME * (1.0 + p.g().abs()));
        let marked = |(place, (excess, point))| CubeMinimum {
            is_unphysical: place > 0 && excess > 0.0,
            ..fluid(point)
        };
        rated.into_iter().enumerate().map(marked).collect()
    }

    fn descend(&self, point: Point, target: Target) -> std::result::Result<Point, Stop> {
        local_minimum(point, target, &|point| self.is_false(point))
    }

    fn settle(&self, point: Point) -> std::result::Result<Rated, Stop> {
        let point = self.descend(self.descend(point, ROUGH)?, FINAL)?;
        let excess = self.false_entropy(&point);
        if excess > FALSE_ENTROPY { Err(Stop::Slid(Box::new(point))) } else { Ok((excess, point)) }
    }

    fn at(&self, k: f64) -> Stage {
        Stage { k, ..self.goal.clone() }
    }

    /// A minimum near `point`, in which the classes that ran away to `slid` are empty.
    fn without_runaways(&self, point: &Point, slid: &Point) -> Option<Point> {
        let mut stage = point.stage.clone();
        for (index, energy) in stage.energies.iter_mut().enumerate().skip(1) {
            let [was, is] = [point, slid].map(|point| point.value.logs[index]);
            if is > was + RUNAWAY_GROWTH && is > RUNAWAY_MASS.ln() {
                *energy += EMPTYING_ENERGY;
            }
        }
        let sunk = Target { tolerance: 1e-4, ..FINAL };
        self.descend(point.restaged(stage)?, sunk).ok()?.restaged(point.stage.clone())
    }

    /// Follows a continuation: it raises the energies, and then moves K, in steps to the problem's.
    fn follow(&self, continuation: Continuation) -> std::result::Result<Rated, FailedDescent> {
        let Continuation { mut k, mut part, mut emptyings } = continuation;
        let stalled = || FailedDescent { before: None, stop: Stop::Stalled };
        let stage = |k, part: f64| {
            let energies = self.goal.energies.iter().map(|energy| energy * part).collect();
            Stage { energies, ..self.at(k) }
        };
        let mut before = start::gas(self.model, stage(k, part)).ok_or_else(stalled)?;
        let mut point = before.clone();
        loop {
            let (is_last, from) = ((k, part) == (self.goal.k, 1.0), point.clone());
            let rough = |from| self.descend(from, ROUGH).map(|reached| (0.0, reached));
            match if is_last { self.settle(from) } else { rough(from) } {
                Ok(reached) if is_last => return Ok(reached),
                Ok((_, reached)) => before = reached,
                Err(Stop::Slid(slid)) if emptyings > 0 => {
                    point = self.without_runaways(&point, &slid).ok_or_else(stalled)?;
                    emptyings -= 1;
                    continue;
                }
                Err(stop) => return Err(FailedDescent { before: Some(Box::new(before)), stop }),
            }
            match part < 1.0 {
                true => part = (part + ENERGY_STEP).min(1.0),
                false => k = self.goal.k.clamp(k / COMPRESSION, k * COMPRESSION),
            }
            point = before.restaged(stage(k, part)).ok_or_else(stalled)?;
        }
    }

    fn outcomes(&self) -> Vec<std::result::Result<Rated, FailedDescent>> {
        let k = if self.goal.k < IN_STEPS.k { EASY_START } else { self.goal.k };
        let at_once = Continuation { k, ..IN_STEPS };
        if self.effort == Effort::Sample {
            return vec![self.follow(at_once)];
        }
        let both = |[a, b]: [Continuation; 2]| {
            <[_; 2]>::from(rayon::join(|| self.follow(a), || self.follow(b)))
        };
        let usual = match k == IN_STEPS.k {
            true => vec![self.follow(at_once)],
            false => both([at_once, IN_STEPS]).into(),
        };
        let others = usual.iter().all(std::result::Result::is_err).then(|| both(DETOURS));
        others.into_iter().flatten().chain(usual).collect()
    }

    /// The minimum of the branch through `before`, if short steps get through where a long one slid.
    fn in_short_steps(&self, before: &Point) -> Option<CubeMinimum> {
        let settled =
            |from: &Point, k| self.settle(from.restaged(self.at(k))?).ok().map(|(_, point)| point);
        let (mut last, mut beyond) = (settled(before, self.goal.k * NEAR_THE_END)?, self.goal.k);
        for _ in 0..BISECTIONS {
            let middle = (last.stage.k + beyond) / 2.0;
            match settled(&last, middle) {
                Some(point) => last = point,
                None => beyond = middle,
            }
        }
        (beyond == self.goal.k).then(|| settled(&last, beyond)).flatten().map(fluid)
    }

    /// The minimum that a slide ends in.
    fn end_of_slide(&self, slid: &Point) -> Option<CubeMinimum> {
        let rough = local_minimum(slid.clone(), ROUGH, &|_| false).ok()?;
        let rough = local_minimum(rough.restaged(self.goal.clone())?, ROUGH, &|_| false).ok()?;
        let point = local_minimum(rough, FINAL, &|_| false).ok()?;
        Some(CubeMinimum { is_unphysical: self.is_false(&point), ..fluid(point) })
    }

    /// The fluid minima, as [`Self::ranked`] orders them. One that only short steps reach comes
    /// with the false minimum that the long step slid into.
    pub fn minima(&self) -> Result<Vec<CubeMinimum>> {
        let (mut points, mut slides) = (Vec::new(), Vec::new());
        for outcome in self.outcomes() {
            match outcome {
                Ok(point) => points.push(point),
                Err(FailedDescent { before: Some(before), stop: Stop::Slid(slid) }) => {
                    slides.push((before, slid))
                }
                Err(_) => {}
            }
        }
        interrupt::check()?;
        if !points.is_empty() {
            return Ok(Self::ranked(points));
        }
        let (before, slid) = slides.last().ok_or_else(|| {
            Error::NotConverged("no descent from the gas settled at the cube level".into())
        })?;
        let ended = || ended_near(slid.stage.k - self.cell_energy);
        if self.effort == Effort::Reference {
            let end = slides.iter().rev().find_map(|(_, slid)| self.end_of_slide(slid));
            return Ok(vec![end.ok_or_else(ended)?]);
        }
        let is_near = before.stage.k < slid.stage.k && slid.stage.k >= self.goal.k * NEAR_THE_END;
        if self.effort == Effort::Sample || !is_near {
            return Err(ended());
        }
        let reached = self.in_short_steps(before).ok_or_else(ended)?;
        let false_minimum = self.end_of_slide(slid).filter(|minimum| minimum.is_unphysical);
        Ok(std::iter::once(reached).chain(false_minimum).collect())
    }
}

fn fluid(point: Point) -> CubeMinimum {
    CubeMinimum { point, is_unphysical: false }
}

fn ended_near(k: f64) -> Error {
    Error::NoSuchMinimum(message!(
        "the fluid branch of the cube level ends on the way to this problem: at K = {k:.3e}, g falls \
         to a state with more entropy than its cubes allow; `simulate` gives the lattice model's answer"
    ))
}
