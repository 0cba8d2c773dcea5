//! More digits at the cube level: residuals in MPFR, and steps from one factorization in `f64`.

use super::descent::{FINAL, Target, damped_factors, floor, local_minimum};
use super::functional::Value;
use super::newton::{Linearization, Sources, Step};
use super::point::Point;
use crate::Problem;
use crate::base::linear::largest;
use crate::level::minimize::newton::LEAST_DAMPING;
use crate::level::state::Summary;
use crate::model::cube::CubeClass;
use rug::Float;
use std::f64::consts::LN_2;

/// The floor of the empty classes lies this many bits above the rounding errors.
const FLOOR_BITS: u32 = 40;
/// A class within this much in ℓ of the floor is empty, and need not be stationary.
const EMPTY: f64 = 12.0;
/// The floor is lowered by this much at a time. In one long fall the classes lose each other.
const SINKING_STAGE: f64 = 8.0;
const MOST_STEPS: usize = 150;

struct Iterate<'a> {
    point: &'a Point,
    energies: Vec<Float>,
    k: Float,
    potentials: Vec<Float>,
    log_z: Float,
    /// By balance equation.
    forces: Vec<Float>,
}

impl Iterate<'_> {
    fn value(&self) -> Value<Float> {
        let support = self.point.support();
        let factors: Vec<Float> =
            self.potentials.iter().map(|potential| potential.clone().exp()).collect();
        let mass = |CubeClass { sides, size, .. }: &CubeClass| {
            let size = Float::with_val(self.k.prec(), size);
            sides.iter().fold(size, |product, &side| product * &factors[side as usize])
        };
        let cubes = support.incidence.cubes.iter().map(mass).collect();
        support.value(cubes, &self.potentials, &self.log_z, &self.energies, &self.k)
    }

    fn sources(&self, value: &Value<Float>, floor: f64) -> Sources {
        let (support, equations) = (self.point.support(), &self.point.basis.exact);
        let sum = |terms: Vec<Float>| Float::with_val(self.k.prec(), Float::sum(terms.iter()));
        let taken = |site: usize| {
            let terms = self.forces.iter().zip(&equations.rows);
            sum(terms.map(|(force, row)| force.clone() * &row[site]).collect())
        };
        let gradient = |(index, entry): (usize, &Float)| {
            let ends = support.unknowns.get(index).and_then(|unknown| unknown.ends);
            let reduced =
                ends.into_iter().flatten().fold(entry.clone(), |rest, end| rest - taken(end) / 2u8);
            if self.point.value.logs[index] < floor + EMPTY { 0.0 } else { reduced.to_f64() }
        };
        let excess =
            |(side, &owner): (&Float, &usize)| (side.clone() - &value.logs[owner]).to_f64();
        let lack = |equation: usize| {
            let terms = value.shares.iter().zip(&equations.rows[equation]);
            let left = sum(terms.map(|(share, coefficient)| share.clone() * coefficient).collect());
            -(left - equations.right_side(equation)).to_f64()
        };
        Sources {
            excesses: value.sides.iter().zip(&support.owners).map(excess).collect(),
            gradient: value.gradient.iter().enumerate().map(gradient).collect(),
            balance: (0..equations.basic.len()).map(lack).collect(),
        }
    }

    fn advance(&mut self, step: &Step) {
        for (potential, change) in self.potentials.iter_mut().zip(&step.potentials) {
            *potential += change;
        }
        self.log_z += step.logs[step.logs.len() - 1];
        for (force, &basic) in self.forces.iter_mut().zip(&self.point.basis.exact.basic) {
            *force += step.multipliers[basic];
        }
    }
}

/// Refines a minimum, from a start that is moved by `offset`. Its empty classes are first sunk
/// to where they cannot show at this precision.
pub(super) fn refine(
    problem: &Problem,
    minimum: &Point,
    precision: u32,
    offset: f64,
) -> Option<Summary<Float>> {
    let depth = (f64::from(precision - FLOOR_BITS) * LN_2).max(FINAL.depth);
    let (mut point, mut reached) = (minimum.clone(), FINAL.depth - SINKING_STAGE);
    while reached < depth {
        reached = depth.min(reached + SINKING_STAGE);
        point =
            local_minimum(point, Target { depth: reached, has_to_sink: true, ..FINAL }, &|_| false)
                .ok()?;
    }
    let floor = floor(&point, depth);
    let linearization = Linearization::new(&point, LEAST_DAMPING)?;
    let factors = damped_factors(&linearization, &point, depth)?;

    let float = |value: f64| Float::with_val(precision, value);
    let exact: Vec<_> = problem.exact_link_energies().collect();
    let energy = |class: usize| match class {
        0 => float(0.0),
        _ => Float::with_val(precision, &exact[class - 1]),
    };
    let moved = |(value, place): (&f64, u32)| float(value + offset / f64::from(place));
    let basic = &point.basis.exact.basic;
    let mut iterate = Iterate {
        point: &point,
        energies: point.support().unknowns.iter().map(|unknown| energy(unknown.class)).collect(),
        k: Float::with_val(precision, &problem.k.0),
        potentials: point.potentials.iter().zip(1..).map(moved).collect(),
        log_z: float(point.log_z() + offset),
        forces: basic.iter().map(|&site| float(point.multipliers[site])).collect(),
    };
    for _ in 0..MOST_STEPS {
        let value = iterate.value();
        let step = linearization.step(&factors, &iterate.sources(&value, floor));
        let changes = step.logs.iter().zip(&linearization.scales);
        let error = largest(changes.map(|(change, scale)| change * scale * scale));
        if error < (EMPTY - depth).exp() {
            return Some(point.support().summary(problem, value.g.clone(), &value));
        }
        iterate.advance(&step);
    }
    None
}
