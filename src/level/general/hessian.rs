//! The Hessian of Eq. (74) along its constraints.
//!
//! Every unknown is the change of a logarithm times the square root of its mass. The Hessian is
//! then of order one, however small a share is. A shared ligand ties the shares by equations that
//! the pairs only imply; they enter as a stiffness of one over the damping.

use super::graph::DIAGONALS;
use super::point::{FACES, Point};
use crate::base::cholesky::Cholesky;
use crate::problem::functional::SITE_WEIGHT;
use itertools::iproduct;
use nalgebra::{DMatrix, DVector};

/// A constraint that is missed is softened, so that its multiplier moves by about this much.
const MULTIPLIER_REACH: f64 = 8.0;

fn damping(excess: f64, least: f64) -> f64 {
    (excess.abs() / MULTIPLIER_REACH).max(least)
}

/// How one diagonal's potentials answer a change of its marginals.
pub(super) struct Transport {
    /// Each pair's mass, over the geometric mean of its two marginals.
    coupling: DMatrix<f64>,
    /// One over the damped diagonal of the near end's equations.
    near: DVector<f64>,
    /// The far end's equations, with the near end's eliminated.
    far: Cholesky,
}

impl Transport {
    pub fn new(point: &Point, diagonal: usize, excess: &[Vec<f64>; 2], least: f64) -> Option<Self> {
        let count = point.graph.nodes();
        let log_marginal = |end: usize, node: usize| {
            excess[end][node] + point.logs[point.variable(diagonal, node)]
        };
        let mut coupling = DMatrix::zeros(count, count);
        for edge in &point.graph.edges[diagonal] {
            let [near, far] = edge.ends;
            coupling[(near, far)] = (point.log_mass(diagonal, edge)
                - (log_marginal(0, near) + log_marginal(1, far)) / 2.0)
                .exp();
        }
        let near = DVector::from_fn(count, |node, _| 1.0 / (1.0 + damping(excess[0][node], least)));
        let weighted = coupling.map_with_location(|node, _, entry| entry * near[node]);
        let mut far = -(coupling.transpose() * weighted);
        (0..count).for_each(|node| far[(node, node)] += 1.0 + damping(excess[1][node], least));
        Some(Self { far: Cholesky::new(far)?, coupling, near })
    }

    /// The change of the two ends' potentials, for these changes of their marginals.
    pub fn answer(&self, [near, far]: [DVector<f64>; 2]) -> [DVector<f64>; 2] {
        let direct = self.near.component_mul(&near);
        let at_far = self.far.solve(far - self.coupling.tr_mul(&direct));
        [direct - self.near.component_mul(&(&self.coupling * &at_far)), at_far]
    }

    /// The second derivative of the pairs' least free energy, where both ends have one marginal.
    pub fn hessian(&self) -> DMatrix<f64> {
        let count = self.near.nrows();
        let half = DMatrix::from_fn(count, count, |near, far| {
            f64::from(near == far) - self.coupling[(near, far)] * self.near[near]
        });
        let mut hessian = self.far.inverse_form(half);
        (0..count).for_each(|node| hessian[(node, node)] += self.near[node]);
        hessian
    }
}

pub(super) struct Hessian {
    /// The square root of each unknown's mass.
    pub scales: Vec<f64>,
    /// z of each face, raised where it is too small to compute with.
    pub gaps: [f64; FACES],
    pub whole: DMatrix<f64>,
    /// The directions along the balance equations, as columns.
    pub directions: DMatrix<f64>,
    reduced: DMatrix<f64>,
}

fn directions(point: &Point) -> DMatrix<f64> {
    let (basis, count) = (&point.basis, point.logs.len());
    let free: Vec<usize> = (0..count).filter(|j| !basis.exact.basic.contains(j)).collect();
    let mut directions = DMatrix::zeros(count, free.len());
    for (column, &j) in free.iter().enumerate() {
        directions[(j, column)] = 1.0;
        for (i, &basic) in basis.exact.basic.iter().enumerate() {
            if j < point.graph.vacancy() && basis.rows[(i, j)] != 0.0 {
                directions[(basic, column)] =
                    -basis.rows[(i, j)] * ((point.logs[j] - point.logs[basic]) / 2.0).exp();
            }
        }
    }
    directions
}

/// Adds the second derivatives of H, which couple each face's two τ with y.
fn add_packing(hessian: &mut DMatrix<f64>, point: &Point, scales: &[f64], gaps: &[f64; FACES]) {
    let (last, y) = (point.logs.len() - 1, point.y());
    let mut by_y = y * (2.0 / (y + 2.0) - 7.0 / (y + 1.0));
    for (face, z) in gaps.iter().enumerate() {
        let stiffness = 1.0 + point.face_tau(face) / z;
        by_y += point.face_tau(face) * stiffness;
        for a in point.taus(face) {
            point.taus(face).into_iter().for_each(|b| hessian[(a, b)] += scales[a] * scales[b] / z);
            hessian[(a, last)] = -scales[a] * stiffness / scales[last];
            hessian[(last, a)] = hessian[(a, last)];
        }
    }
    hessian[(last, last)] = by_y / scales[last].powi(2);
}

impl Hessian {
    /// `of_pairs` gives an entry of [`Transport::hessian`], by its diagonal and its two nodes.
    pub fn new(
        point: &Point,
        least_damping: f64,
        of_pairs: impl Fn(usize, usize, usize) -> f64,
    ) -> Option<Self> {
        let (graph, count, y) = (&point.graph, point.logs.len(), point.y());
        let mut scales: Vec<f64> = point.logs.iter().map(|log| (log / 2.0).exp()).collect();
        let mut whole = DMatrix::zeros(count, count);
        (0..graph.vacancy()).for_each(|state| whole[(state, state)] = -SITE_WEIGHT);
        iproduct!(0..DIAGONALS, 0..graph.nodes(), 0..graph.nodes()).for_each(|(diagonal, b, a)| {
            whole[(point.variable(diagonal, a), point.variable(diagonal, b))] +=
                of_pairs(diagonal, a, b);
        });
        let missed = point.gap_excesses();
        let gaps = std::array::from_fn(|face| {
            y * point.gaps[face].exp() + damping(missed[face], least_damping) * point.face_tau(face)
        });
        if graph.is_open {
            // In a gas, g bends with ln y as it does with the logarithm of a share of one.
            scales[count - 1] = (y / (1.0 + y)).sqrt();
            add_packing(&mut whole, point, &scales, &gaps);
        }
        let directions = directions(point);
        let reduced = directions.transpose() * (&whole * &directions);
        let is_finite = reduced.iter().all(|entry| entry.is_finite());
        is_finite.then_some(Self { scales, gaps, whole, directions, reduced })
    }

    /// The Hessian along the constraints, plus this multiple of one, if that is positive definite.
    pub fn factored(&self, shift: f64) -> Option<Cholesky> {
        let mut shifted = self.reduced.clone();
        (0..shifted.nrows()).for_each(|j| shifted[(j, j)] += shift);
        Cholesky::new(shifted)
    }
}
