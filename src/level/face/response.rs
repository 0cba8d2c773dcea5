//! The derivatives of a symmetric minimum.

use super::block::cells;
use super::descent::FeasiblePoint;
use super::minimum::Pairs;
use super::point::{Residuals, Value};
use crate::Problem;
use crate::level::state::{Change, Response, Sensitivity};

use nalgebra::{DMatrix, DVector, Dyn, LU};
use rug::Rational;
use std::cell::OnceCell;

/// Keeps the equations solvable where the pairs form a two-sided graph.
const DAMPING: f64 = 1e-15;

pub(crate) struct FaceSensitivity<'a> {
    minimum: &'a FeasiblePoint,
    problem: &'a Problem,
    residuals: Residuals,
    value: Value,
    /// The slope alone does not need it.
    system: OnceCell<System>,
}

struct System {
    jacobian: LU<f64, Dyn, Dyn>,
    free: Vec<usize>,
    pairs: Pairs,
    masses: Vec<f64>,
}

impl<'a> FaceSensitivity<'a> {
    pub fn new(minimum: &'a FeasiblePoint, problem: &'a Problem) -> Self {
        let residuals = minimum.point.residuals(&minimum.support);
        let value = minimum.point.value(&minimum.support, &residuals);
        Self { minimum, problem, residuals, value, system: OnceCell::new() }
    }

    /// The unknowns are dφ and dℓ; the equations are the rows, the balance and stationarity.
    fn system(&self) -> System {
        let Self { minimum: FeasiblePoint { support, point, .. }, residuals, value, .. } = self;
        let (rows, classes, free) =
            (support.rows.len(), support.classes.len(), point.free_classes());
        let mut jacobian = DMatrix::zeros(rows + classes, rows + classes);
        let mut gradient = DMatrix::zeros(classes, rows + classes);
        for ([a, b], slope) in support.coupled_rows().flat_map(cells).zip(&residuals.row_slopes) {
            jacobian[(a, b)] = *slope;
        }
        jacobian
            .view_mut((rows, rows), (classes - free.len(), classes))
            .tr_copy_from(&residuals.balance_slopes);
        for (a, row) in support.rows.iter().enumerate() {
            jacobian[(a, a)] += 1.0 + DAMPING;
            jacobian[(a, rows + row.class)] = -1.0;
            gradient[(row.class, a)] = row.gradient_weight();
        }
        gradient.view_mut((0, rows), (classes, classes)).copy_from(&value.curvature);
        for (equation, &class) in (rows + classes - free.len()..).zip(&free) {
            for column in 0..rows + classes {
                jacobian[(equation, column)] = point.basis.reduce(class, |j| gradient[(j, column)]);
            }
        }
        let pairs = Pairs::of(self.minimum, self.problem);
        let masses = pairs.log_masses.iter().map(|log| log.exp()).collect();
        System { jacobian: jacobian.lu(), free, pairs, masses }
    }

    /// The response, and the changes of each block's ln sums.
    pub fn respond_in_full(&self, change: &Change) -> Option<(Response, Vec<[f64; 3]>)> {
        let (FeasiblePoint { support, point, .. }, term) = (self.minimum, &self.value.volume_term);
        let System { jacobian, free, pairs, masses } = self.system.get_or_init(|| self.system());
        let (rows, classes) = (support.rows.len(), support.classes.len());
        let mut source = DVector::zeros(rows + classes);
        let mut energies = change.energies.to_vec();
        if !energies.is_empty() {
            pairs.reweigh(&mut energies);
        }
        for ((ends, log_mass), energy) in pairs.rows.iter().zip(&pairs.log_masses).zip(energies) {
            for &a in ends.iter().flatten() {
                let row = &support.rows[a];
                source[a] +=
                    energy * (log_mass - row.log_weight - point.log_shares[row.class]).exp() / 2.0;
            }
        }
        for (i, side) in
            point.basis.right_sides(change.fractions).into_iter().enumerate().filter(|s| s.1 != 0.0)
        {
            source[rows + i] =
                side * (-point.basis.imbalance(point.log_shares.as_slice(), i).log_size).exp();
        }
        let mut direct = DVector::zeros(classes);
        term.slopes.iter().for_each(|(j, [_, by_k])| direct[*j] += by_k * change.k);
        for (equation, &class) in (rows + classes - free.len()..).zip(free) {
            source[equation] = -point.basis.reduce(class, |j| direct[j]);
        }
        let moved = jacobian.solve(&source).filter(|moved| moved.iter().all(|x| x.is_finite()))?;
        let mut gradient = direct + &self.value.curvature * moved.rows(rows, classes);
        for (a, row) in support.rows.iter().enumerate() {
            gradient[row.class] += row.gradient_weight() * moved[a];
        }
        let log_change = |(link, ends): (usize, &Option<[usize; 2]>)| {
            let energy = change.energies.get(link).unwrap_or(&0.0);
            ends.map_or(0.0, |[a, b]| moved[a] + moved[b] - energy)
        };
        let mut log_changes: Vec<f64> = pairs.rows.iter().enumerate().map(log_change).collect();
        let block_sums = pairs.reweigh(&mut log_changes);
        let through_share = |(j, [_, slope]): &(usize, [f64; 2])| {
            slope * point.log_shares[*j].exp() * moved[rows + j]
        };
        let response = Response {
            link_masses: masses
                .iter()
                .zip(log_changes)
                .map(|(mass, change)| mass * change)
                .collect(),
            volume: term.volume_by_k * change.k
                + term.slopes.iter().map(through_share).sum::<f64>(),
            slope: point.basis.slope(change.fractions, |j| gradient[j]),
            qn: None,
        };
        Some((response, block_sums))
    }
}

impl Sensitivity for FaceSensitivity<'_> {
    fn slope(&self, fractions: &[Rational]) -> f64 {
        self.minimum.point.basis.slope(fractions, |j| self.value.gradient[j])
    }

    fn respond(&self, change: &Change) -> Option<Response> {
        self.respond_in_full(change).map(|(response, _)| response)
    }
}
