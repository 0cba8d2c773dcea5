//! An iterate without symmetry, and g there. `proofs/instability.md` has the formulas.
//!
//! Per central atom, a configuration has the share exp(ℓ), diagonal d has τ_d pairs that start at
//! a vacancy, and a pair has the mass exp(α + β − U). With v sites per atom, y = v − 2, and each
//! face is empty z = y − τ_d − τ_d′ times.

use super::graph::{DIAGONALS, Edge, Graph};
use crate::base::linear::add_multiple;
use crate::level::face::descent::FeasiblePoint;
use crate::level::minimize::basis::Basis;
use crate::model::lattice::{FACE_DIAGONALS, reversed};
use crate::problem::functional::{Packing, SITE_WEIGHT, log_add};
use crate::{Model, Problem};
use std::sync::Arc;

pub(super) const FACES: usize = 3;
/// Below this part of y, z is too small a difference to be computed, and Newton's method finds it.
const COMPUTABLE_GAP: f64 = 0.1;

/// The PMFs of Eq. (74), for every configuration and every pair.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pmfs {
    /// In the order of [`Model::configurations`](crate::Model::configurations).
    pub site: Vec<f64>,
    /// Square matrices by rows, in the order of [`FACE_DIAGONALS`](crate::model::lattice::FACE_DIAGONALS).
    pub diagonals: [Vec<f64>; 6],
}

/// By diagonal, by end and by node.
pub(super) type ByEnd = [[Vec<f64>; 2]; DIAGONALS];

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub(super) graph: Arc<Graph>,
    /// ℓ of each state and, on an open graph, each ln τ and then ln y.
    pub(super) logs: Vec<f64>,
    /// ln(z/y) of each face.
    pub(super) gaps: [f64; FACES],
    /// α and β.
    pub(super) potentials: ByEnd,
    pub(super) basis: Arc<Basis>,
}

impl Point {
    /// With these logarithms for the states, this ln τ on every diagonal, and no potentials yet.
    pub(super) fn new(graph: Arc<Graph>, mut logs: Vec<f64>, log_tau: f64) -> Self {
        let (basis, mut gaps) = (Arc::new(Basis::new(&graph.balance, &logs)), [0.0; FACES]);
        if graph.is_open {
            let log_z = Packing::at_log_tau(&log_tau, &graph.k).log_z;
            let gap = -log_add(0.0, log_tau + 2f64.ln() - log_z);
            logs.extend([log_tau; DIAGONALS].into_iter().chain([log_z - gap]));
            gaps = [gap; FACES];
        }
        let potentials = std::array::from_fn(|_| [0, 1].map(|_| vec![0.0; graph.nodes()]));
        Self { graph, logs, gaps, potentials, basis }
    }

    /// A symmetric state with the classes of `orbits`, as a point of `problem`.
    pub(super) fn from_symmetric(
        problem: &Problem,
        orbits: &Model,
        state: &FeasiblePoint,
    ) -> Option<Self> {
        Self::with_pairs_on(DIAGONALS, problem, orbits, state)
    }

    /// The same with pairs on only this many diagonals.
    pub(super) fn with_pairs_on(
        diagonals: usize,
        problem: &Problem,
        orbits: &Model,
        FeasiblePoint { support, point, .. }: &FeasiblePoint,
    ) -> Option<Self> {
        let mut position = vec![None; orbits.rows().len()];
        support.rows.iter().enumerate().for_each(|(a, row)| position[row.index] = Some(a));
        let rows = FACE_DIAGONALS
            .map(|(_, step)| [step, reversed(step)].map(|step| orbits.rows_along(step)));
        let row = |diagonal: usize, end: usize, state: usize| position[rows[diagonal][end][state]];
        let whole = Graph::unrestricted(problem, |diagonal, [near, far]| {
            let cell = || row(diagonal, 0, near).zip(row(diagonal, 1, far));
            diagonal < diagonals && cell().is_some_and(|cell| support.log_kernel[cell].is_finite())
        });
        let kept: Vec<bool> =
            (0..whole.nodes()).map(|node| row(0, 0, whole.state(node)).is_some()).collect();
        let graph = Arc::new(whole.restricted(&kept));
        let log_share = |&state: &usize| {
            let class = support.rows[row(0, 0, state)?].class;
            Some(point.log_shares[class] - (support.sizes[class] as f64).ln())
        };
        let logs = graph.states.iter().map(log_share).collect::<Option<_>>()?;
        let mut general = Self::new(graph.clone(), logs, point.log_shares[0]);
        for (diagonal, end) in ends() {
            for node in 0..graph.nodes() {
                general.potentials[diagonal][end][node] =
                    point.potentials[row(diagonal, end, graph.state(node))?];
            }
        }
        Some(general)
    }

    /// The same point on a graph of some of its nodes.
    pub(super) fn carried(&self, graph: Graph) -> Self {
        let old = |node: usize| self.graph.node(graph.state(node));
        let nodes: Vec<usize> = (0..graph.nodes()).map(old).collect();
        let mut logs: Vec<f64> =
            nodes[..graph.vacancy()].iter().map(|&node| self.logs[node]).collect();
        let basis = Arc::new(Basis::new(&graph.balance, &logs));
        logs.extend(self.logs[self.graph.vacancy()..].iter().filter(|_| graph.is_open));
        let select = |values: &Vec<f64>| nodes.iter().map(|&node| values[node]).collect();
        let potentials = self.potentials.each_ref().map(|ends| ends.each_ref().map(select));
        Self { graph: Arc::new(graph), logs, gaps: self.gaps, potentials, basis }
    }

    pub(super) fn log_shares(&self) -> &[f64] {
        &self.logs[..self.graph.vacancy()]
    }

    /// The index in `logs` of what a node's pairs on a diagonal must add up to.
    pub(super) fn variable(&self, diagonal: usize, node: usize) -> usize {
        if node == self.graph.vacancy() { node + diagonal } else { node }
    }

    /// The indices in `logs` of a face's two τ.
    pub(super) fn taus(&self, face: usize) -> [usize; 2] {
        [0, 1].map(|which| self.graph.vacancy() + 2 * face + which)
    }

    pub(super) fn y(&self) -> f64 {
        if self.graph.is_open { self.logs[self.logs.len() - 1].exp() } else { 0.0 }
    }

    /// τ_d + τ_d′ of a face.
    pub(super) fn face_tau(&self, face: usize) -> f64 {
        let tau = |index: usize| self.logs[index].exp();
        if self.graph.is_open { self.taus(face).map(tau).iter().sum() } else { 0.0 }
    }

    pub(super) fn log_mass(&self, diagonal: usize, edge: &Edge) -> f64 {
        let [near, far] = &self.potentials[diagonal];
        near[edge.ends[0]] + far[edge.ends[1]] - edge.energy
    }

    /// For each node at one end of a diagonal, the logarithm of its pairs' mass over its share.
    pub(super) fn excess(&self, diagonal: usize, end: usize) -> Vec<f64> {
        let edges = &self.graph.edges[diagonal];
        let mut tops = vec![f64::NEG_INFINITY; self.graph.nodes()];
        for edge in edges {
            tops[edge.ends[end]] = self.log_mass(diagonal, edge).max(tops[edge.ends[end]]);
        }
        let mut sums = vec![0.0; tops.len()];
        for edge in edges {
            sums[edge.ends[end]] += (self.log_mass(diagonal, edge) - tops[edge.ends[end]]).exp();
        }
        let log_share = |node: usize| self.logs[self.variable(diagonal, node)];
        (0..tops.len()).map(|node| tops[node] + sums[node].ln() - log_share(node)).collect()
    }

    pub(super) fn excesses(&self) -> ByEnd {
        std::array::from_fn(|diagonal| [0, 1].map(|end| self.excess(diagonal, end)))
    }

    /// ln((z + τ_d + τ_d′)/y) of each face.
    pub(super) fn gap_excesses(&self) -> [f64; FACES] {
        let excess =
            |face: usize| (self.gaps[face].exp_m1() + self.face_tau(face) / self.y()).ln_1p();
        std::array::from_fn(|face| if self.graph.is_open { excess(face) } else { 0.0 })
    }

    /// Meets the balance exactly, and the marginals better, by this many rounds of scaling.
    pub(super) fn restored(mut self, rounds: usize) -> Option<Self> {
        self.basis =
            self.basis.tilt(&self.graph.balance, &mut self.logs[..self.graph.vacancy()])?;
        for (diagonal, end) in (0..rounds).flat_map(|_| ends()) {
            let excess = self.excess(diagonal, end);
            add_multiple(&mut self.potentials[diagonal][end], -1.0, &excess);
        }
        for face in (0..FACES).filter(|_| self.graph.is_open) {
            let taken = self.face_tau(face) / self.y();
            if taken < 1.0 - COMPUTABLE_GAP {
                self.gaps[face] = (-taken).ln_1p();
            }
        }
        Some(self)
    }

    /// The derivatives of g by each share, each τ and y.
    pub(super) fn gradient(&self) -> Vec<f64> {
        let mut gradient: Vec<f64> =
            self.log_shares().iter().map(|log| -SITE_WEIGHT * (log + 1.0)).collect();
        if self.graph.is_open {
            let y = self.y();
            let by_tau = |diagonal: usize| -(self.gaps[diagonal / 2] + y.ln() + 1.0);
            let linear = self.graph.k + self.gaps.iter().sum::<f64>();
            gradient.extend((0..DIAGONALS).map(by_tau));
            gradient.push(linear + 7.0 * y.recip().ln_1p() - (2.0 / y).ln_1p());
        }
        for (diagonal, [near, far]) in self.potentials.iter().enumerate() {
            for node in 0..self.graph.nodes() {
                gradient[self.variable(diagonal, node)] += near[node] + far[node] + 1.0;
            }
        }
        gradient
    }

    /// H of `proofs/instability.md`, in a form that keeps its digits in a dilute gas.
    fn packing(&self) -> f64 {
        let y = self.y();
        if !self.graph.is_open {
            return 2.0 * (self.graph.k - 2f64.ln());
        }
        let taus: f64 = (0..FACES).map(|face| self.face_tau(face)).sum();
        let empty: f64 = (0..FACES).map(|face| (y - self.face_tau(face)) * self.gaps[face]).sum();
        self.graph.k * (y + 2.0)
            + empty
            + (5.0 - taus) * y.ln()
            + 7.0 * (y + 1.0) * y.recip().ln_1p()
            - (y + 2.0) * (2.0 / y).ln_1p()
    }

    /// g, to second order in the errors of the marginals.
    pub(super) fn g(&self) -> f64 {
        let sites: f64 = self.log_shares().iter().map(|log| log * log.exp()).sum();
        let mut g = self.packing() - SITE_WEIGHT * sites;
        for (diagonal, [near, far]) in self.potentials.iter().enumerate() {
            for (node, excess) in self.excess(diagonal, 0).into_iter().enumerate() {
                g += self.logs[self.variable(diagonal, node)].exp()
                    * (near[node] + far[node] - excess.exp_m1());
            }
        }
        g
    }

    /// The gradient along the balance equations.
    pub(super) fn reduced_gradient(&self) -> Vec<f64> {
        let (gradient, count) = (self.gradient(), self.graph.vacancy());
        let reduced =
            |j: usize| if j < count { self.basis.reduce(j, |k| gradient[k]) } else { gradient[j] };
        (0..gradient.len()).map(reduced).collect()
    }

    pub(crate) fn pmfs(&self) -> Pmfs {
        let (graph, occupancy) = (&self.graph, (self.y() + 2.0).recip());
        let mut site = vec![0.0; graph.configurations];
        site[0] = 1.0 - occupancy;
        for (&state, log) in graph.states.iter().zip(&self.logs) {
            site[state] = log.exp() * occupancy;
        }
        let diagonals = std::array::from_fn(|diagonal| {
            let mut matrix = vec![0.0; site.len() * site.len()];
            for edge in &graph.edges[diagonal] {
                let [near, far] = edge.ends.map(|end| graph.state(end));
                matrix[near * site.len() + far] = self.log_mass(diagonal, edge).exp() * occupancy;
            }
            let tau = if graph.is_open { self.logs[graph.vacancy() + diagonal].exp() } else { 0.0 };
            matrix[0] = 1.0 - (1.0 + tau) * occupancy;
            matrix
        });
        Pmfs { site, diagonals }
    }
}

/// Both ends of every diagonal.
pub(super) fn ends() -> impl Iterator<Item = (usize, usize)> {
    (0..DIAGONALS).flat_map(|diagonal| [(diagonal, 0), (diagonal, 1)])
}
