//! Newton's step on Eq. (74), in the scaled unknowns of its Hessian.

use super::graph::DIAGONALS;
use super::hessian::{Hessian, Transport};
use super::point::{ByEnd, FACES, Point};
use crate::base::cholesky::Cholesky;
use nalgebra::DVector;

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
    transports: Vec<Transport>,
    pub hessian: Hessian,
}

impl<'a> Linearization<'a> {
    pub fn new(point: &'a Point, excesses: &ByEnd, least_damping: f64) -> Option<Self> {
        let transports = (0..DIAGONALS)
            .map(|diagonal| Transport::new(point, diagonal, &excesses[diagonal], least_damping));
        let transports: Vec<Transport> = transports.collect::<Option<_>>()?;
        let of_pairs = Vec::from_iter(transports.iter().map(Transport::hessian));
        let hessian =
            Hessian::new(point, least_damping, |diagonal, a, b| of_pairs[diagonal][(a, b)])?;
        Some(Self { point, transports, hessian })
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
                scaled[variable]
                    - self.hessian.scales[variable] * sources.excesses[diagonal][end][node]
            })
        }))
    }

    /// What mending a face's own equation does to its ln z.
    fn gap_shift(&self, face: usize, sources: &Sources) -> f64 {
        let total = self.point.y() * self.point.gaps[face].exp() + self.point.face_tau(face);
        -total * sources.gap_excesses[face] / self.hessian.gaps[face]
    }

    /// The scaled gradient, once the multipliers alone have mended the constraints.
    fn mended_gradient(&self, sources: &Sources) -> DVector<f64> {
        let (point, last) = (self.point, self.hessian.scales.len() - 1);
        let mut gradient = DVector::from_fn(last + 1, |j, _| {
            sources.gradient[j] * point.logs[j].exp() / self.hessian.scales[j]
        });
        for diagonal in 0..DIAGONALS {
            let [near, far] = self.potentials(diagonal, &DVector::zeros(last + 1), sources);
            for node in 0..near.nrows() {
                gradient[point.variable(diagonal, node)] += near[node] + far[node];
            }
        }
        for face in (0..FACES).filter(|_| point.graph.is_open) {
            let shift = self.gap_shift(face, sources);
            point
                .taus(face)
                .into_iter()
                .for_each(|tau| gradient[tau] -= self.hessian.scales[tau] * shift);
            gradient[last] += (self.hessian.gaps[face] + point.face_tau(face)) * shift
                / self.hessian.scales[last];
        }
        gradient
    }

    pub fn step(&self, factors: &Cholesky, sources: &Sources) -> Step {
        let (point, count) = (self.point, self.hessian.scales.len());
        let mut scaled = DVector::zeros(count);
        for (&basic, change) in point.basis.exact.basic.iter().zip(&sources.balance) {
            scaled[basic] = change / self.hessian.scales[basic];
        }
        let gradient = self.mended_gradient(sources);
        let along = self.hessian.directions.tr_mul(&(&gradient + &self.hessian.whole * &scaled));
        scaled -= &self.hessian.directions * factors.solve(along);

        let unscaled = |values: &DVector<f64>| -> Vec<f64> {
            (0..count).map(|j| values[j] / self.hessian.scales[j]).collect()
        };
        let logs = unscaled(&scaled);
        let potentials = std::array::from_fn(|diagonal| {
            let scale = |node: usize| self.hessian.scales[point.variable(diagonal, node)];
            let ends = self.potentials(diagonal, &scaled, sources);
            ends.map(|end| (0..end.nrows()).map(|node| end[node] / scale(node)).collect())
        });
        let gap = |face: usize| {
            let freed = |tau: usize| point.logs[tau].exp() * (logs[count - 1] - logs[tau]);
            let [first, second] = point.taus(face).map(freed);
            (first + second) / self.hessian.gaps[face] + self.gap_shift(face, sources)
        };
        let gaps = std::array::from_fn(|face| if point.graph.is_open { gap(face) } else { 0.0 });
        Step {
            logs,
            gaps,
            potentials,
            #[cfg(feature = "thermo")]
            gradient: unscaled(&(gradient + &self.hessian.whole * &scaled)),
        }
    }
}
