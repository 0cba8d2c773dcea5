//! The Hessian of g in the masses of the diagonal classes, with the cubes eliminated.
//!
//! As without symmetry, every unknown is the change of a logarithm times the square root of its
//! mass. The potentials of an unknown's two sides are taken as their sum and their difference.
//! The cubes tie the faces' masses by equations that are only implied; they enter as a stiffness
//! of one over the damping.

use super::functional::{SITE_WEIGHT, Voids};
use super::point::Point;
use super::support::DIAGONALS;
use crate::base::cholesky::Cholesky;
use crate::base::linear::dot;
use crate::level::minimize::basis::Imbalance;
use crate::model::cube::CubeClass;
use crate::problem::functional::PAIR_WEIGHT;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::FRAC_1_SQRT_2;

/// Sides that differ are softened, so that their multiplier moves by about this much.
const MULTIPLIER_REACH: f64 = 4.0;
/// Across the balance equations the Hessian is given this stiffness. They are still met exactly.
const BALANCE_STIFFNESS: f64 = 1e6;

/// A step mends at most this much of a balance equation, in ℓ, and leaves room for all else.
const LARGEST_MISS: f64 = 1.0;

/// What a step has to undo.
pub(crate) struct Sources {
    /// By side.
    pub excesses: Vec<f64>,
    /// By unknown, and then by z.
    pub gradient: Vec<f64>,
    /// What each balance equation's left side must gain.
    pub balance: Vec<f64>,
}

impl Sources {
    pub fn at(point: &Point) -> Self {
        let lack = |Imbalance { miss, log_size }| {
            -miss.clamp(-LARGEST_MISS, LARGEST_MISS) * log_size.exp()
        };
        let balance = point.imbalances().map(lack).collect();
        Self { excesses: point.excesses(), gradient: point.reduced_gradient(), balance }
    }
}

pub(crate) struct Step {
    pub logs: Vec<f64>,
    pub potentials: Vec<f64>,
    /// What that does to the logarithm of each side's mass, to first order.
    pub sides: Vec<f64>,
    pub multipliers: Vec<f64>,
}

pub(crate) struct Linearization<'a> {
    point: &'a Point,
    /// The square root of the mass of each unknown, and that of z/(1 + z).
    pub scales: Vec<f64>,
    /// The sides' covariance in the cubes: first the differences, and then the sums.
    covariance: Cholesky,
    dampings: Vec<f64>,
    hessian: DMatrix<f64>,
    /// The balance equations as columns of length one, and their true lengths.
    balance: DMatrix<f64>,
    lengths: DVector<f64>,
}

/// Σ over the cubes of mass × the counts of two sides, over the geometric mean of their masses.
fn side_covariance(point: &Point) -> DMatrix<f64> {
    let (support, count) = (point.support(), point.potentials.len());
    let mut sums = vec![0.0; count * count];
    for (CubeClass { sides, .. }, mass) in support.incidence.cubes.iter().zip(&point.value.cubes) {
        for (position, &first) in sides.iter().enumerate() {
            let row = &mut sums[first as usize * count..][..count];
            sides[..position].iter().for_each(|&second| row[second as usize] += mass);
        }
    }
    let inverse: Vec<f64> = (0..count)
        .map(|side| (-point.value.sides[side] / 2.0).exp() / support.side_weight(side).sqrt())
        .collect();
    let entry = |a: usize, b: usize| {
        (sums[a * count + b] + sums[b * count + a]) * inverse[a] * inverse[b] + f64::from(a == b)
    };
    DMatrix::from_fn(count, count, entry)
}

/// Each difference and then each sum, as two sides with their coefficients.
fn combinations(point: &Point) -> Vec<[(usize, f64); 2]> {
    let (support, count) = (point.support(), point.support().unknowns.len());
    let differences = (count..support.owners.len())
        .map(|second| [(support.owners[second], FRAC_1_SQRT_2), (second, -FRAC_1_SQRT_2)]);
    let sum = |first: usize| match support.unknowns[first].second_side {
        Some(second) => [(first, FRAC_1_SQRT_2), (second, FRAC_1_SQRT_2)],
        None => [(first, 1.0), (first, 0.0)],
    };
    differences.chain((0..count).map(sum)).collect()
}

/// What is added to the covariance of each difference and each sum.
fn dampings(point: &Point, least: f64) -> Vec<f64> {
    let (excesses, count) = (point.excesses(), point.support().unknowns.len());
    let soften = |excess: &f64| (excess.abs() / MULTIPLIER_REACH).max(least);
    excesses[count..].iter().map(soften).chain(std::iter::repeat_n(least, count)).collect()
}

fn factored_covariance(point: &Point, dampings: &[f64]) -> Option<Cholesky> {
    let (sides, combinations) = (side_covariance(point), combinations(point));
    let entry = |row: usize, column: usize| {
        if row < column {
            return 0.0;
        }
        let along =
            |b: usize| combinations[row].iter().map(|&(a, part)| part * sides[(a, b)]).sum::<f64>();
        combinations[column].iter().map(|&(b, part)| part * along(b)).sum::<f64>()
            + if row == column { dampings[row] } else { 0.0 }
    };
    Cholesky::new(DMatrix::from_fn(combinations.len(), combinations.len(), entry))
}

/// The Hessian of the cubes' least entropy term. With the differences eliminated, what is left of
/// the covariance is the last block of its factor.
fn cube_hessian(covariance: &Cholesky, count: usize) -> DMatrix<f64> {
    let inverse = covariance.schur_complement(count).inverse_form(DMatrix::identity(count, count));
    (inverse * DIAGONALS).resize(count + 1, count + 1, 0.0)
}

/// Adds the terms of the pairs, the sites and H.
fn add_other_terms(hessian: &mut DMatrix<f64>, point: &Point, scales: &[f64]) {
    let (support, last) = (point.support(), scales.len() - 1);
    (1..last).for_each(|index| hessian[(index, index)] -= PAIR_WEIGHT);
    let of_site = |site: usize| {
        let part = |index| scales[index] * support.at_ends(index, |end| f64::from(end == site));
        Vec::from_iter((0..last).map(part))
    };
    let mut add_square = |vector: &[f64], weight: f64| {
        let filled = || vector.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        for (b, right) in filled() {
            filled().for_each(|(a, left)| hessian[(a, b)] += weight * left * right);
        }
    };
    for site in 1..support.sites.len() {
        add_square(&of_site(site), SITE_WEIGHT / point.value.shares[site]);
    }
    // How d moves u, and how d and τ move y and y + 1.
    let Voids { cubes: z, faces, edges, sites, excesses } = &point.value.voids;
    let mut through_edges: Vec<f64> = of_site(0).into_iter().map(|entry| 2.0 * entry).collect();
    through_edges[0] = 2.0 * scales[0];
    let terms =
        [(&through_edges[..1], faces), (&through_edges[..], edges), (&through_edges[..], sites)];
    for ((vector, size), weight) in terms.into_iter().zip(Voids::<f64>::WEIGHTS) {
        add_square(vector, weight / size);
    }
    let moved_z = z / scales[last];
    for (((vector, size), weight), excess) in
        terms.into_iter().zip(Voids::<f64>::WEIGHTS).zip(excesses)
    {
        for (index, entry) in vector.iter().enumerate() {
            hessian[(index, last)] += weight * entry * moved_z / size;
            hessian[(last, index)] = hessian[(index, last)];
        }
        // The weights add up to zero, so only the excesses count, which keeps the digits in a gas.
        hessian[(last, last)] -= weight * excess / size * (1.0 + z);
    }
}

impl<'a> Linearization<'a> {
    pub fn new(point: &'a Point, least_damping: f64) -> Option<Self> {
        let (support, count, z) =
            (point.support(), point.support().unknowns.len(), point.value.voids.cubes);
        let mut scales: Vec<f64> = point.value.logs.iter().map(|log| (log / 2.0).exp()).collect();
        scales[count] = (z / (1.0 + z)).sqrt();
        let dampings = dampings(point, least_damping);
        let covariance = factored_covariance(point, &dampings)?;
        let mut hessian = cube_hessian(&covariance, count);
        add_other_terms(&mut hessian, point, &scales);

        let coefficient = |index: usize, equation: usize| {
            scales[index] * support.at_ends(index, |site| point.basis.rows[(equation, site)])
        };
        let equations = point.basis.rows.nrows();
        let mut balance = DMatrix::from_fn(count, equations, coefficient).insert_row(count, 0.0);
        let lengths = DVector::from_fn(equations, |equation, _| balance.column(equation).norm());
        balance.column_iter_mut().zip(&lengths).for_each(|(mut column, length)| column /= *length);
        hessian.gemm(BALANCE_STIFFNESS, &balance, &balance.transpose(), 1.0);
        let is_finite = hessian.iter().all(|entry| entry.is_finite());
        is_finite.then_some(Self { point, scales, covariance, dampings, hessian, balance, lengths })
    }

    /// The Hessian plus this diagonal, if that is positive definite along the constraints.
    pub fn factored(&self, shift: impl Fn(usize) -> f64) -> Option<Cholesky> {
        let mut shifted = self.hessian.clone();
        (0..shifted.nrows()).for_each(|index| shifted[(index, index)] += shift(index));
        Cholesky::new(shifted)
    }

    /// The scaled change of the differences and sums of the potentials, if the unknowns change so.
    fn potentials(&self, scaled: &DVector<f64>, sources: &Sources) -> DVector<f64> {
        let (support, combinations) = (self.point.support(), combinations(self.point));
        let wanted = |side: usize| {
            let owner = support.owners[side];
            support.side_weight(side).sqrt()
                * (scaled[owner] - self.scales[owner] * sources.excesses[side])
        };
        self.covariance.solve(DVector::from_fn(combinations.len(), |index, _| {
            combinations[index].iter().map(|&(side, part)| part * wanted(side)).sum::<f64>()
        }))
    }

    /// The gradient by the scaled unknowns.
    pub fn scaled(&self, gradient: &[f64]) -> DVector<f64> {
        DVector::from_fn(gradient.len(), |index, _| {
            gradient[index] * self.point.value.logs[index].exp() / self.scales[index]
        })
    }

    pub fn step(&self, factors: &Cholesky, sources: &Sources) -> Step {
        let (support, count) = (self.point.support(), self.scales.len() - 1);
        // Step 1: the gradient, once the potentials alone have made the sides agree.
        let mut gradient = self.scaled(&sources.gradient);
        let mended = self.potentials(&DVector::zeros(count), sources);
        for index in 0..count {
            gradient[index] += DIAGONALS.sqrt() * mended[mended.nrows() - count + index];
        }

        // Step 2: the least of the quadratic on the balance equations.
        let wanted = DVector::from(sources.balance.clone()).component_div(&self.lengths);
        let free = factors.solve(&self.balance * &wanted * BALANCE_STIFFNESS - gradient);
        let columns = self.balance.column_iter().map(|column| factors.solve(column.into_owned()));
        let pushed = DMatrix::from_columns(&Vec::from_iter(columns));
        let forces =
            self.balance.tr_mul(&pushed).lu().solve(&(&wanted - self.balance.tr_mul(&free)));
        let forces = forces.unwrap_or(wanted * f64::NAN);
        let scaled = free + pushed * &forces;

        // Step 3: the potentials that go with it.
        let moved = self.potentials(&scaled, sources);
        let logs = Vec::from_iter((0..=count).map(|index| scaled[index] / self.scales[index]));
        let mut potentials = vec![0.0; support.owners.len()];
        let owners = support.owners.iter().zip(&sources.excesses);
        let mut sides = Vec::from_iter(owners.map(|(&owner, excess)| logs[owner] - excess));
        for (index, combination) in combinations(self.point).into_iter().enumerate() {
            for (side, part) in combination {
                let change = part * moved[index]
                    / (self.scales[support.owners[side]] * support.side_weight(side).sqrt());
                potentials[side] += change;
                sides[side] -= self.dampings[index] * change;
            }
        }
        let (forces, rows) = (forces.component_div(&self.lengths), &self.point.basis.rows);
        let multiplier = |site: usize| dot(forces.as_slice(), rows.column(site).as_slice());
        let multipliers = (0..support.sites.len()).map(multiplier).collect();
        Step { logs, potentials, sides, multipliers }
    }
}
