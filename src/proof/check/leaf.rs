//! The lower bound on one box. `proofs/leaf-bound.md` derives it, under the same step numbers,
//! and `proofs/polyhedron-bound.md` adds the tetrahedra.

use super::doubles::Doubles;
use super::format::{Leaf, Number};
use super::interval::Interval;
use super::outward::Outward;
use super::region::Region;
use super::tetrahedra::{CORNER_WEIGHT, partition_function};
use super::theorem::{Theorem, ensure, refusal};
use crate::Result;
use crate::base::linear::{Echelon, System, descending};
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

type Matrix<I> = Vec<Vec<I>>;

fn dot<I: Outward>(a: &[I], b: &[I]) -> I {
    let terms = a.iter().zip(b).filter(|(_, b)| !b.is_zero());
    terms.fold(I::float(a[0].precision(), 0.0), |sum, (a, b)| sum + a.clone() * b)
}

/// What lies below g after each step: constant + slopes·p + pᵀ·quadratic·p + Σ entropy·Λ(p),
/// and then vacancy_slope·τ + h.
struct Minorant<I> {
    constant: I,
    slopes: Vec<I>,
    quadratic: Matrix<I>,
    entropies: Vec<I>,
    vacancy_slope: I,
}

/// The solutions of the balance equations.
struct Plane<I> {
    echelon: Echelon,
    /// The one whose free shares are 0.
    origin: Vec<I>,
    /// The free classes.
    free: Vec<usize>,
    /// One for each of them.
    directions: Matrix<I>,
}

impl<I: Outward> Plane<I> {
    /// The solution that has the anchors as its free shares.
    fn point(&self, anchors: &[I]) -> Vec<I> {
        let mut point = self.origin.clone();
        for (&free, direction) in self.free.iter().zip(&self.directions) {
            point.iter_mut().zip(direction).for_each(|(p, d)| *p += d.clone() * &anchors[free]);
        }
        point
    }
}

/// What all leaves share. Classes that are empty on the whole domain are left out.
pub(crate) struct Bounder<'a, I> {
    theorem: &'a Theorem,
    /// The occupied classes, by index in the model.
    classes: Vec<usize>,
    /// For each row: its class among `classes`, or `None` for the vacancy, and its part of it.
    rows: Vec<(Option<usize>, I)>,
    /// W: the sum of exp(−U) over the admissible pairs of two rows, in either order. It is listed
    /// by the lower row and the higher row's class, and then by the higher row.
    cells: BTreeMap<(usize, Option<usize>), BTreeMap<usize, I>>,
    /// The same for the edges of tetrahedra, by their two rows and their sort.
    edges: BTreeMap<([usize; 2], usize), I>,
    balance: System,
    /// Its rows, enclosed.
    equations: Matrix<I>,
    /// Those that leaves have needed. Few differ in their largest anchors.
    planes: Mutex<Vec<Arc<Plane<I>>>>,
    /// 6(1 − f) + f + 11 ln σ.
    constants: Vec<I>,
}

impl<'a, I: Outward> Bounder<'a, I> {
    pub fn new(theorem: &'a Theorem, domain: &Region) -> Self {
        let (model, number) = (&theorem.model, |value: f64| theorem.number::<I>(value));
        let size = |class: usize| model.site_classes()[class].members.len() as f64;
        let classes: Vec<usize> = (1..domain.len()).filter(|&class| domain[class][1] > 0).collect();
        let (mut rows, mut position) = (Vec::new(), BTreeMap::new());
        for (index, row) in model.rows().iter().enumerate() {
            let class = classes.binary_search(&row.class).ok();
            if class.is_some() || row.class == 0 {
                position.insert(index, rows.len());
                rows.push((class, number(row.size as f64) / size(row.class)));
            }
        }
        let (mut cells, mut edges) = (BTreeMap::<_, BTreeMap<_, _>>::new(), BTreeMap::new());
        for (class, energy) in model.diagonal_classes().iter().zip(&theorem.energies).skip(1) {
            if let [Some(&a), Some(&b)] = class.rows.map(|row| position.get(&row)) {
                let weight = (-theorem.enclosed::<I>(energy)).exp() * class.members.len() as f64;
                let (a, b) = (a.min(b), a.max(b));
                let cell = match theorem.tetrahedra.sort(model, class.rows) {
                    Some(sort) => edges.entry(([a, b], sort)).or_insert(number(0.0)),
                    None => {
                        cells.entry((a, rows[b].0)).or_default().entry(b).or_insert(number(0.0))
                    }
                };
                *cell = weight + &*cell;
            }
        }
        let constant = |&class: &usize| {
            let edge_part = theorem.tetrahedra.edge_part(class);
            number(size(class)).ln() * SITE_WEIGHT + (PAIR_WEIGHT * (1.0 - edge_part) + edge_part)
        };
        let constants = classes.iter().map(constant).collect();
        let balance = theorem.balance.restricted(&classes);
        let enclosed = |row: &Vec<_>| row.iter().map(|entry| theorem.enclosed(entry)).collect();
        Self {
            theorem,
            equations: balance.rows.iter().map(enclosed).collect(),
            balance,
            planes: Mutex::default(),
            classes,
            rows,
            cells,
            edges,
            constants,
        }
    }

    /// A number that g is not below on the region. `h` encloses h at the two ends of τ.
    pub(super) fn bound_with(
        &self,
        region: &Region,
        leaf: &Leaf,
        h: [&I; 2],
    ) -> Result<rug::Float> {
        let count = self.classes.len();
        let lengths = [leaf.anchors.len(), leaf.weights.len(), leaf.scaled.len()];
        let fits = lengths == [count; 3]
            && leaf.potentials.len() == self.rows.len()
            && leaf.multipliers.len() == self.theorem.model.species().len();
        ensure(fits, "a list has the wrong length")?;
        let anchors = self.enclosed(&leaf.anchors);
        let signs = anchors.iter().all(I::is_positive) && leaf.weights.iter().all(|w| *w >= 0.0);
        ensure(signs, "an anchor is not positive, or a weight is negative")?;
        let ends = |class: usize| region[class].each_ref().map(|end| self.theorem.enclosed(end));
        let shares: Vec<[I; 2]> = self.classes.iter().map(|&class| ends(class)).collect();

        let mut below = self.without_pairs(leaf);
        self.add_corners(&mut below, &anchors);
        below.add_parabolas(&anchors, &leaf.weights, &shares);
        let plane = self.plane(leaf)?;
        below.take_tangent(&plane.point(&anchors), &plane.directions)?;
        self.subtract_balance(&mut below, leaf);
        let [low, _] = below.least(&shares, &ends(0), h).ends();
        Ok(low)
    }

    fn enclosed(&self, numbers: &[Number]) -> Vec<I> {
        numbers.iter().map(|number| number.enclosed(self.theorem.precision)).collect()
    }

    /// Step 1.
    fn without_pairs(&self, leaf: &Leaf) -> Minorant<I> {
        let (count, number) = (self.classes.len(), |value: f64| self.theorem.number::<I>(value));
        let (mut constant, mut slopes, mut vacancy_slope) =
            (number(0.0), self.constants.clone(), number(PAIR_WEIGHT));
        let mut quadratic: Matrix<I> = vec![vec![number(0.0); count]; count];
        let mut entropies = vec![number(-SITE_WEIGHT); count];
        let potentials = self.enclosed(&leaf.potentials);
        for ((class, part), psi) in self.rows.iter().zip(&potentials) {
            let slope = class.map_or(&mut vacancy_slope, |class| &mut slopes[class]);
            *slope += part.clone() * psi * (2.0 * PAIR_WEIGHT);
        }
        for j in (0..count).filter(|&j| leaf.scaled[j]) {
            let edge_part = self.theorem.tetrahedra.edge_part(self.classes[j]);
            entropies[j] += number(2.0 * PAIR_WEIGHT * (1.0 - edge_part));
        }
        let factors: Vec<I> = potentials.iter().map(I::exp).collect();
        let mut sums = BTreeMap::new();
        for (&(a, far_class), weights) in &self.cells {
            let scaled = [self.rows[a].0, far_class].map(|class| class.filter(|&j| leaf.scaled[j]));
            let terms = weights.iter().map(|(&b, weight)| [weight, &factors[b]]);
            *sums.entry(scaled).or_insert_with(|| number(0.0)) +=
                I::positive_dot(self.theorem.precision, terms) * &factors[a];
        }
        for (scaled, sum) in sums {
            match scaled {
                [None, None] => constant -= sum * PAIR_WEIGHT,
                [Some(j), None] | [None, Some(j)] => slopes[j] -= sum * PAIR_WEIGHT,
                [Some(j), Some(k)] => {
                    quadratic[j][k] -= sum.clone() * (PAIR_WEIGHT / 2.0);
                    quadratic[k][j] -= sum * (PAIR_WEIGHT / 2.0);
                }
            }
        }
        let mut by_sort = [0.0; 3].map(number);
        for (&([a, b], sort), weight) in &self.edges {
            by_sort[sort] += weight.clone() * &factors[a] * &factors[b];
        }
        constant -= partition_function(by_sort);
        Minorant { constant, slopes, quadratic, entropies, vacancy_slope }
    }

    /// Step 1 ends: Λ(b) lies above its tangent at the anchors, for the bonds b of each kind.
    fn add_corners(&self, below: &mut Minorant<I>, anchors: &[I]) {
        let tetrahedra = &self.theorem.tetrahedra;
        for bonds in [1, 2] {
            let of_kind =
                || (0..anchors.len()).filter(|&j| tetrahedra.bonds[self.classes[j]] == bonds);
            let part = |j: usize| tetrahedra.edge_part(self.classes[j]);
            let at_anchors = of_kind()
                .fold(self.theorem.number(0.0), |sum: I, j| sum + anchors[j].clone() * part(j));
            let slope = (at_anchors.ln() + 1.0) * CORNER_WEIGHT;
            of_kind().for_each(|j| below.slopes[j] += slope.clone() * part(j));
            below.constant -= at_anchors * CORNER_WEIGHT;
        }
    }

    /// The balance equations, solved for the classes with the largest anchors.
    fn plane(&self, leaf: &Leaf) -> Result<Arc<Plane<I>>> {
        let order = descending(&Vec::from_iter(leaf.anchors.iter().map(Number::to_f64)));
        let mut planes = self.planes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = planes.iter().find(|plane| plane.echelon.follows(&order)) {
            return Ok(known.clone());
        }
        let echelon = self.balance.echelon(&order);
        let echelon = echelon.ok_or_else(|| refusal("the composition is infeasible"))?;
        let zeros = vec![self.theorem.number::<I>(0.0); order.len()];
        let mut origin = zeros.clone();
        for (row, &basic) in echelon.basic.iter().enumerate() {
            origin[basic] = self.theorem.enclosed(echelon.right_side(row));
        }
        let free = Vec::from_iter((0..order.len()).filter(|j| !echelon.basic.contains(j)));
        let direction = |&free: &usize| {
            let mut direction = zeros.clone();
            direction[free] = self.theorem.number(1.0);
            for (row, &basic) in echelon.rows.iter().zip(&echelon.basic) {
                direction[basic] = -self.theorem.enclosed::<I>(&row[free]);
            }
            direction
        };
        let directions = free.iter().map(direction).collect();
        let plane = Arc::new(Plane { echelon, origin, free, directions });
        planes.push(plane.clone());
        Ok(plane)
    }

    /// Step 4 begins: a multiple of the balance equations is zero.
    fn subtract_balance(&self, below: &mut Minorant<I>, leaf: &Leaf) {
        for (row, mu) in self.equations.iter().zip(self.enclosed(&leaf.multipliers)) {
            let term = |j: usize| row[j].clone() * &mu;
            below.slopes.iter_mut().enumerate().for_each(|(j, slope)| *slope -= term(j));
            below.constant += term(self.classes.len());
        }
    }
}

impl Bounder<'_, Doubles> {
    /// `None` where only MPFR can tell, or say what is wrong.
    pub(super) fn bound(&self, region: &Region, leaf: &Leaf) -> Option<rug::Float> {
        let [low, high] = &region[0];
        let h = [self.theorem.rough_h(low)?, self.theorem.rough_h(high)?];
        self.bound_with(region, leaf, h.each_ref()).ok()
    }
}

impl Bounder<'_, Interval> {
    /// The search for digits steers by this, so the theorem keeps it for the final check.
    pub fn bound(&self, region: &Region, leaf: &Leaf) -> Result<rug::Float> {
        let bound = || {
            let [low, high] = &region[0];
            let h = [self.theorem.packing(low)?.h, self.theorem.packing(high)?.h];
            self.bound_with(region, leaf, h.each_ref())
        };
        self.theorem.bounds.get((self.classes.clone(), region.clone(), leaf.clone()), bound)
    }
}

impl<I: Outward> Minorant<I> {
    /// Step 2: w·Λ(p) is above a parabola that touches it at the anchor.
    fn add_parabolas(&mut self, anchors: &[I], weights: &[f64], shares: &[[I; 2]]) {
        for (j, (anchor, [_, high])) in anchors.iter().zip(shares).enumerate() {
            let weight = I::float(anchor.precision(), weights[j]);
            let curvature = weight.clone() * 1.5 / (anchor.clone() * 2.0 + high);
            self.slopes[j] += (anchor.ln() + 1.0) * &weight - curvature.clone() * anchor * 2.0;
            self.constant += (curvature.clone() * anchor - &weight) * anchor;
            self.quadratic[j][j] += curvature;
            self.entropies[j] -= weight;
        }
    }

    /// Step 3: along the balance equations the quadratic is convex, and so above a tangent.
    fn take_tangent(&mut self, point: &[I], directions: &Matrix<I>) -> Result<()> {
        ensure(is_positive_definite(&self.quadratic, directions), "its quadratic is not convex")?;
        for (j, row) in std::mem::take(&mut self.quadratic).iter().enumerate() {
            let half_gradient = dot(row, point);
            self.constant -= half_gradient.clone() * &point[j];
            self.slopes[j] += half_gradient * 2.0;
        }
        Ok(())
    }

    /// Step 4 ends: what is left is a sum over the classes.
    fn least(self, shares: &[[I; 2]], tau: &[I; 2], h: [&I; 2]) -> I {
        let [first, second] = [0, 1].map(|end| self.vacancy_slope.clone() * &tau[end] + h[end]);
        let least = |j: usize| least_value(&self.entropies[j], &self.slopes[j], &shares[j]);
        (0..shares.len()).fold(first.min(second) + &self.constant, |sum, j| sum + least(j))
    }
}

/// Whether Gaussian elimination on the form, taken along the directions, has positive pivots only.
fn is_positive_definite<I: Outward>(form: &Matrix<I>, directions: &Matrix<I>) -> bool {
    let row = |a: &Vec<I>| {
        let image: Vec<I> = form.iter().map(|row| dot(row, a)).collect();
        directions.iter().map(|b| dot(&image, b)).collect()
    };
    let mut reduced: Matrix<I> = directions.iter().map(row).collect();
    while let Some(mut last) = reduced.pop() {
        let Some(pivot) = last.pop().filter(I::is_positive) else { return false };
        for row in &mut reduced {
            let factor = row[last.len()].clone() / &pivot;
            *row = row
                .iter()
                .zip(&last)
                .map(|(entry, source)| -(factor.clone() * source) + entry)
                .collect();
        }
    }
    true
}

/// Bounds entropy·Λ(p) + slope·p from below, between two ends.
fn least_value<I: Outward>(entropy: &I, slope: &I, ends: &[I; 2]) -> I {
    let [first, second] = if entropy.is_positive() {
        // Convex: any tangent lies below, and the one at the minimum is the best.
        let stationary = (-slope.clone() / entropy - 1.0).lower_end().exp();
        let floor = I::float(entropy.precision(), f64::MIN_POSITIVE);
        let touch = stationary.max(ends[0].clone()).min(ends[1].clone()).max(floor).lower_end();
        let tangent = (touch.ln() + 1.0) * entropy + slope;
        ends.each_ref().map(|end| tangent.clone() * end - touch.clone() * entropy)
    } else if entropy.is_at_most_zero() {
        // Concave: the minimum is at an end.
        ends.each_ref().map(|end| end.lambda() * entropy + slope.clone() * end)
    } else {
        return I::float(entropy.precision(), f64::NAN);
    };
    first.min(second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pivot_must_be_above_zero() {
        let number = |value| Interval::float(64, value);
        let matrix = |rows: [[f64; 2]; 2]| rows.map(|row| row.map(number).into()).into();
        let axes = matrix([[1.0, 0.0], [0.0, 1.0]]);
        for (corner, holds) in [(4.5, true), (4.0, false), (3.5, false)] {
            assert_eq!(
                is_positive_definite::<Interval>(&matrix([[corner, 2.0], [2.0, 1.0]]), &axes),
                holds
            );
        }
    }
}
