//! The Hessian of Eq. (74) along its constraints, and the steps that it gives.
//!
//! Every unknown is the change of a logarithm times the square root of its mass. The Hessian is
//! then of order one, however small a share is. A shared ligand ties the shares by equations that
//! the pairs only imply; they enter as a stiffness of one over the damping.

use super::graph::DIAGONALS;
use super::point::{ByEnd, FACES, Point};
use crate::base::cholesky::Cholesky;
use crate::level::minimize::newton::{FLAT, LEAST_DAMPING};
use crate::problem::functional::SITE_WEIGHT;
use itertools::iproduct;
use nalgebra::{DMatrix, DVector};

/// A constraint that is missed is softened, so that its multiplier moves by about this much.
const MULTIPLIER_REACH: f64 = 8.0;

fn damping(excess: f64, least: f64) -> f64 {
    (excess.abs() / MULTIPLIER_REACH).max(least)
}

/// How one diagonal's potentials answer a change of its marginals.
struct Transport {
    /// Each pair's mass, over the geometric mean of its two marginals.
    coupling: DMatrix<f64>,
    /// One over the damped diagonal of the near end's equations.
    near: DVector<f64>,
    /// The far end's equations, with the near end's eliminated.
    far: Cholesky,
}

impl Transport {
    fn new(point: &Point, diagonal: usize, excess: &[Vec<f64>; 2], least: f64) -> Option<Self> {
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
    fn answer(&self, [near, far]: [DVector<f64>; 2]) -> [DVector<f64>; 2] {
        let direct = self.near.component_mul(&near);
        let at_far = self.far.solve(far - self.coupling.tr_mul(&direct));
        [direct - self.near.component_mul(&(&self.coupling * &at_far)), at_far]
    }

    /// The second derivative of the pairs' least free energy, where both ends have one marginal.
    fn hessian(&self) -> DMatrix<f64> {
        let count = self.near.nrows();
        let half = DMatrix::from_fn(count, count, |near, far| {
            f64::from(near == far) - self.coupling[(near, far)] * self.near[near]
        });
        let mut hessian = self.far.inverse_form(half);
        (0..count).for_each(|node| hessian[(node, node)] += self.near[node]);
        hessian
    }
}

/// What a step has to undo.
pub(super) struct Sources {
    pub excesses: ByEnd,
    pub gap_excesses: [f64; FACES],
    pub gradient: Vec<f64>,
    /// The change of each balance equation's right side.
    pub balance: Vec<f64>,
}

pub(super) struct Step {
    pub logs: Vec<f64>,
    pub gaps: [f64; FACES],
    pub potentials: ByEnd,
    /// The gradient after the step.
    #[cfg(feature = "thermo")]
    pub gradient: Vec<f64>,
}

pub(super) struct Linearization<'a> {
    point: &'a Point,
    /// The square root of each unknown's mass.
    pub scales: Vec<f64>,
    transports: Vec<Transport>,
    /// z of each face, raised where it is too small to compute with.
    gaps: [f64; FACES],
    hessian: DMatrix<f64>,
    /// The directions along the balance equations, as columns.
    directions: DMatrix<f64>,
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

impl<'a> Linearization<'a> {
    pub fn new(point: &'a Point, excesses: &ByEnd, least_damping: f64) -> Option<Self> {
        let (graph, count, y) = (&point.graph, point.logs.len(), point.y());
        let mut scales: Vec<f64> = point.logs.iter().map(|log| (log / 2.0).exp()).collect();
        let transports = (0..DIAGONALS)
            .map(|diagonal| Transport::new(point, diagonal, &excesses[diagonal], least_damping));
        let transports: Vec<Transport> = transports.collect::<Option<_>>()?;
        let mut hessian = DMatrix::zeros(count, count);
        (0..graph.vacancy()).for_each(|state| hessian[(state, state)] = -SITE_WEIGHT);
        for (diagonal, of_pairs) in transports.iter().map(Transport::hessian).enumerate() {
            for (b, a) in iproduct!(0..graph.nodes(), 0..graph.nodes()) {
                hessian[(point.variable(diagonal, a), point.variable(diagonal, b))] +=
                    of_pairs[(a, b)];
            }
        }
        let missed = point.gap_excesses();
        let gaps = std::array::from_fn(|face| {
            y * point.gaps[face].exp() + damping(missed[face], least_damping) * point.face_tau(face)
        });
        if graph.is_open {
            // In a gas, g bends with ln y as it does with the logarithm of a share of one.
            scales[count - 1] = (y / (1.0 + y)).sqrt();
            add_packing(&mut hessian, point, &scales, &gaps);
        }
        let directions = directions(point);
        let reduced = directions.transpose() * (&hessian * &directions);
        let is_finite = reduced.iter().all(|entry| entry.is_finite());
        is_finite.then_some(Self { point, scales, transports, gaps, hessian, directions, reduced })
    }

    /// The Hessian along the constraints, plus this multiple of one, if that is positive definite.
    pub fn factored(&self, shift: f64) -> Option<Cholesky> {
        let mut shifted = self.reduced.clone();
        (0..shifted.nrows()).for_each(|j| shifted[(j, j)] += shift);
        Cholesky::new(shifted)
    }

    /// The change of a diagonal's potentials, scaled, if the unknowns change by `scaled`.
    fn potentials(
        &self,
        diagonal: usize,
        scaled: &DVector<f64>,
        sources: &Sources,
    ) -> [DVector<f64>; 2] {
        self.transports[diagonal].answer([0, 1].map(|end| {
            DVector::from_fn(self.point.graph.nodes(), |node, _| {
                let variable = self.point.variable(diagonal, node);
                scaled[variable] - self.scales[variable] * sources.excesses[diagonal][end][node]
            })
        }))
    }

    /// What mending a face's own equation does to its ln z.
    fn gap_shift(&self, face: usize, sources: &Sources) -> f64 {
        let total = self.point.y() * self.point.gaps[face].exp() + self.point.face_tau(face);
        -total * sources.gap_excesses[face] / self.gaps[face]
    }

    /// The scaled gradient, once the multipliers alone have mended the constraints.
    fn mended_gradient(&self, sources: &Sources) -> DVector<f64> {
        let (point, last) = (self.point, self.scales.len() - 1);
        let mut gradient = DVector::from_fn(last + 1, |j, _| {
            sources.gradient[j] * point.logs[j].exp() / self.scales[j]
        });
        for diagonal in 0..DIAGONALS {
            let [near, far] = self.potentials(diagonal, &DVector::zeros(last + 1), sources);
            for node in 0..near.nrows() {
                gradient[point.variable(diagonal, node)] += near[node] + far[node];
            }
        }
        for face in (0..FACES).filter(|_| point.graph.is_open) {
            let shift = self.gap_shift(face, sources);
            point.taus(face).into_iter().for_each(|tau| gradient[tau] -= self.scales[tau] * shift);
            gradient[last] += (self.gaps[face] + point.face_tau(face)) * shift / self.scales[last];
        }
        gradient
    }

    pub fn step(&self, factors: &Cholesky, sources: &Sources) -> Step {
        let (point, count) = (self.point, self.scales.len());
        let mut scaled = DVector::zeros(count);
        for (&basic, change) in point.basis.exact.basic.iter().zip(&sources.balance) {
            scaled[basic] = change / self.scales[basic];
        }
        let gradient = self.mended_gradient(sources);
        let along = self.directions.tr_mul(&(&gradient + &self.hessian * &scaled));
        scaled -= &self.directions * factors.solve(along);

        let unscaled = |values: &DVector<f64>| -> Vec<f64> {
            (0..count).map(|j| values[j] / self.scales[j]).collect()
        };
        let logs = unscaled(&scaled);
        let potentials = std::array::from_fn(|diagonal| {
            let scale = |node: usize| self.scales[point.variable(diagonal, node)];
            let ends = self.potentials(diagonal, &scaled, sources);
            ends.map(|end| (0..end.nrows()).map(|node| end[node] / scale(node)).collect())
        });
        let gap = |face: usize| {
            let freed = |tau: usize| point.logs[tau].exp() * (logs[count - 1] - logs[tau]);
            let [first, second] = point.taus(face).map(freed);
            (first + second) / self.gaps[face] + self.gap_shift(face, sources)
        };
        let gaps = std::array::from_fn(|face| if point.graph.is_open { gap(face) } else { 0.0 });
        Step {
            logs,
            gaps,
            potentials,
            #[cfg(feature = "thermo")]
            gradient: unscaled(&(gradient + &self.hessian * &scaled)),
        }
    }
}

impl Point {
    /// Whether g falls along some direction to second order; `None` if that cannot be computed.
    pub(crate) fn is_saddle(&self) -> Option<bool> {
        Some(Linearization::new(self, &self.excesses(), LEAST_DAMPING)?.factored(FLAT).is_none())
    }
}
