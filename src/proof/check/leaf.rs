//! The lower bound on one box. `proofs/leaf-bound.md` derives it, under the same step numbers.

use super::format::Leaf;
use super::interval::Interval;
use super::region::Region;
use super::theorem::{PRECISION, Theorem, ensure};
use crate::Result;
use crate::base::linear::{Echelon, System, descending};
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use std::collections::BTreeMap;

type Matrix = Vec<Vec<Interval>>;

fn number(value: f64) -> Interval {
    Interval::float(PRECISION, value)
}

fn total(terms: impl Iterator<Item = Interval>) -> Interval {
    terms.fold(number(0.0), |sum, term| sum + term)
}

fn dot(a: &[Interval], b: &[Interval]) -> Interval {
    total(a.iter().zip(b).filter(|(_, b)| !b.is_zero()).map(|(a, b)| a * b))
}

/// What all leaves share. Classes that are empty on the whole domain are left out.
pub(super) struct Bounder<'a> {
    theorem: &'a Theorem,
    /// The occupied classes, by index in the model.
    classes: Vec<usize>,
    /// For each row: its class among `classes`, or `None` for the vacancy, and its part of it.
    rows: Vec<(Option<usize>, Interval)>,
    /// W: the sum of exp(−U) over the admissible pairs of two rows, in either order. It is listed
    /// by the lower row and the higher row's class, and then by the higher row.
    cells: BTreeMap<(usize, Option<usize>), BTreeMap<usize, Interval>>,
    balance: System,
    /// 6 + 11 ln σ.
    constants: Vec<Interval>,
}

impl<'a> Bounder<'a> {
    pub fn new(theorem: &'a Theorem, domain: &Region) -> Self {
        let model = &theorem.model;
        let size = |class: usize| model.site_classes()[class].members.len() as f64;
        let classes: Vec<usize> =
            (1..domain.len()).filter(|&class| domain[class][1] > 0.0).collect();
        let (mut rows, mut position) = (Vec::new(), BTreeMap::new());
        for (index, row) in model.rows().iter().enumerate() {
            let class = classes.binary_search(&row.class).ok();
            if class.is_some() || row.class == 0 {
                position.insert(index, rows.len());
                rows.push((class, number(row.size as f64) / size(row.class)));
            }
        }
        let mut cells = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (class, energy) in model.diagonal_classes().iter().zip(&theorem.energies).skip(1) {
            if let [Some(&a), Some(&b)] = class.rows.map(|row| position.get(&row)) {
                let weight =
                    (-Interval::rational(PRECISION, energy)).exp() * class.members.len() as f64;
                let (a, b) = (a.min(b), a.max(b));
                let cell = cells.entry((a, rows[b].0)).or_default().entry(b).or_insert(number(0.0));
                *cell = weight + &*cell;
            }
        }
        let constants = classes
            .iter()
            .map(|&class| number(size(class)).ln() * SITE_WEIGHT + PAIR_WEIGHT)
            .collect();
        Self {
            theorem,
            balance: theorem.balance.restricted(&classes),
            classes,
            rows,
            cells,
            constants,
        }
    }

    /// A number that g is not below on the region. `h` encloses h at the two ends of τ.
    pub fn bound(&self, region: &Region, leaf: &Leaf, h: [&Interval; 2]) -> Result<rug::Float> {
        let count = self.classes.len();
        let lengths = [leaf.anchors.len(), leaf.weights.len(), leaf.scaled.len()];
        let fits = lengths == [count; 3]
            && leaf.potentials.len() == self.rows.len()
            && leaf.multipliers.len() == self.theorem.model.species().len();
        ensure(fits, "a list has the wrong length")?;
        let signs = leaf.anchors.iter().all(|a| *a > 0.0) && leaf.weights.iter().all(|w| *w >= 0.0);
        ensure(signs, "an anchor is not positive, or a weight is negative")?;

        // Step 1: g ≥ constant + slopes·p + pᵀ·quadratic·p + the terms in Λ(p) and in τ.
        let (mut constant, mut slopes, mut vacancy_slope) =
            (number(0.0), self.constants.clone(), number(PAIR_WEIGHT));
        let mut quadratic: Matrix = vec![vec![number(0.0); count]; count];
        for ((class, part), psi) in self.rows.iter().zip(&leaf.potentials) {
            let slope = class.map_or(&mut vacancy_slope, |class| &mut slopes[class]);
            *slope = part * *psi * (2.0 * PAIR_WEIGHT) + &*slope;
        }
        let factors: Vec<Interval> = leaf.potentials.iter().map(|psi| number(*psi).exp()).collect();
        let mut sums = BTreeMap::new();
        for (&(a, far_class), weights) in &self.cells {
            let scaled = [self.rows[a].0, far_class].map(|class| class.filter(|&j| leaf.scaled[j]));
            let terms = weights.iter().map(|(&b, weight)| [weight, &factors[b]]);
            let sum = sums.entry(scaled).or_insert_with(|| number(0.0));
            *sum = Interval::positive_dot(PRECISION, terms) * &factors[a] + &*sum;
        }
        for (scaled, sum) in sums {
            match scaled {
                [None, None] => constant = constant - sum * PAIR_WEIGHT,
                [Some(j), None] | [None, Some(j)] => slopes[j] = &slopes[j] - &(sum * PAIR_WEIGHT),
                [Some(j), Some(k)] => {
                    quadratic[j][k] = &quadratic[j][k] - &(&sum * (PAIR_WEIGHT / 2.0));
                    quadratic[k][j] = &quadratic[k][j] - &(sum * (PAIR_WEIGHT / 2.0));
                }
            }
        }

        // Step 2: w·Λ(p) is above a parabola that touches it at the anchor.
        for (j, &class) in self.classes.iter().enumerate() {
            let (anchor, weight) = (number(leaf.anchors[j]), leaf.weights[j]);
            let curvature = number(1.5) * weight / (&anchor * 2.0 + region[class][1]);
            slopes[j] = (anchor.ln() + 1.0) * weight - &curvature * &anchor * 2.0 + &slopes[j];
            constant = constant + (&curvature * &anchor - weight) * &anchor;
            quadratic[j][j] = curvature + &quadratic[j][j];
        }

        // Step 3: along the balance equations the quadratic is convex, and so above a tangent.
        let echelon = self.balance.echelon(&descending(&leaf.anchors));
        let (point, directions) = plane(
            &echelon.ok_or_else(|| super::theorem::refusal("the composition is infeasible"))?,
            leaf,
        );
        ensure(is_positive_definite(&quadratic, &directions), "its quadratic is not convex")?;
        for j in 0..count {
            let half_gradient = dot(&quadratic[j], &point);
            constant = constant - &half_gradient * &point[j];
            slopes[j] = half_gradient * 2.0 + &slopes[j];
        }

        // Step 4: a multiple of the balance equations is zero. What is left is a sum over classes.
        for (row, mu) in self.balance.rows.iter().zip(&leaf.multipliers) {
            let term = |j: usize| Interval::rational(PRECISION, &row[j]) * *mu;
            (0..count).for_each(|j| slopes[j] = &slopes[j] - &term(j));
            constant = constant + term(count);
        }
        let least = |j: usize| {
            let entropy = number(if leaf.scaled[j] { 2.0 * PAIR_WEIGHT } else { 0.0 })
                - SITE_WEIGHT
                - leaf.weights[j];
            least_value(&entropy, &slopes[j], region[self.classes[j]])
        };
        let [first, second] = [0, 1].map(|end| &vacancy_slope * region[0][end] + h[end]);
        Ok((constant + total((0..count).map(least)) + first.min(second)).low)
    }
}

/// The solution of the balance equations that has the anchors as its free shares, and a basis
/// of the directions along them.
fn plane(echelon: &Echelon, leaf: &Leaf) -> (Vec<Interval>, Matrix) {
    let count = leaf.anchors.len();
    let mut point = vec![number(0.0); count];
    for (row, &basic) in echelon.basic.iter().enumerate() {
        point[basic] = Interval::rational(PRECISION, echelon.right_side(row));
    }
    let mut directions = Vec::new();
    for free in (0..count).filter(|j| !echelon.basic.contains(j)) {
        let mut direction = vec![number(0.0); count];
        direction[free] = number(1.0);
        for (row, &basic) in echelon.rows.iter().zip(&echelon.basic) {
            direction[basic] = -Interval::rational(PRECISION, &row[free]);
        }
        point = point.iter().zip(&direction).map(|(p, d)| d * leaf.anchors[free] + p).collect();
        directions.push(direction);
    }
    (point, directions)
}

/// Whether Gaussian elimination on the form, taken along the directions, has positive pivots only.
fn is_positive_definite(form: &Matrix, directions: &Matrix) -> bool {
    let row = |a: &Vec<Interval>| {
        let image: Vec<Interval> = form.iter().map(|row| dot(row, a)).collect();
        directions.iter().map(|b| dot(&image, b)).collect()
    };
    let mut reduced: Matrix = directions.iter().map(row).collect();
    while let Some(mut last) = reduced.pop() {
        let Some(pivot) = last.pop().filter(|pivot| pivot.low > 0) else { return false };
        for row in &mut reduced {
            let factor = &row[last.len()] / &pivot;
            *row =
                row.iter().zip(&last).map(|(entry, source)| entry - &(&factor * source)).collect();
        }
    }
    true
}

/// Bounds entropy·Λ(p) + slope·p from below, between two ends.
fn least_value(entropy: &Interval, slope: &Interval, ends: [f64; 2]) -> Interval {
    let [first, second] = if entropy.low > 0 {
        // Convex: any tangent lies below, and the one at the minimum is the best.
        let stationary = (-slope.low.to_f64() / entropy.low.to_f64() - 1.0).exp();
        let touch = number(stationary.max(ends[0]).min(ends[1]).max(f64::MIN_POSITIVE));
        let tangent = (touch.ln() + 1.0) * entropy + slope;
        ends.map(|end| &tangent * end - entropy * &touch)
    } else if entropy.high <= 0 {
        // Concave: the minimum is at an end.
        ends.map(|end| number(end).lambda() * entropy + slope * end)
    } else {
        return number(f64::NAN);
    };
    first.min(second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pivot_must_be_above_zero() {
        let matrix = |rows: [[f64; 2]; 2]| rows.map(|row| row.map(number).into()).into();
        let axes = matrix([[1.0, 0.0], [0.0, 1.0]]);
        for (corner, holds) in [(4.5, true), (4.0, false), (3.5, false)] {
            assert_eq!(is_positive_definite(&matrix([[corner, 2.0], [2.0, 1.0]]), &axes), holds);
        }
    }
}
