//! The derivatives of a symmetric minimum.

use super::block::cells;
use super::descent::FeasiblePoint;
use super::minimum::Pairs;
use super::point::{Residuals, Value};
use super::tetrahedron::qn_change;
use crate::Problem;
use crate::level::state::{Change, Response, Sensitivity};
use nalgebra::{DMatrix, DVector};

/// Keeps the equations solvable where the pairs form a two-sided graph.
const DAMPING: f64 = 1e-15;

/// The unknowns are dφ and dℓ; the equations are the rows, the balance and stationarity.
fn jacobian(minimum: &FeasiblePoint, residuals: &Residuals, value: &Value) -> DMatrix<f64> {
    let FeasiblePoint { support, point, .. } = minimum;
    let (rows, classes) = (support.rows.len(), support.classes.len());
    let mut jacobian = DMatrix::zeros(rows + classes, rows + classes);
    let mut gradient = DMatrix::zeros(classes, rows + classes);
    for ([a, b], slope) in support.coupled_rows().flat_map(cells).zip(&residuals.row_slopes) {
        jacobian[(a, b)] = *slope;
    }
    let equations = residuals.balance.len();
    jacobian.view_mut((rows, rows), (equations, classes)).tr_copy_from(&residuals.balance_slopes);
    for (a, row) in support.rows.iter().enumerate() {
        jacobian[(a, a)] += 1.0 + DAMPING;
        jacobian[(a, rows + row.class)] = -1.0;
        gradient[(row.class, a)] = row.gradient_weight();
    }
    gradient.view_mut((0, rows), (classes, classes)).copy_from(&value.curvature);
    for (equation, class) in (rows + equations..).zip(point.free_classes()) {
        for column in 0..rows + classes {
            jacobian[(equation, column)] = point.basis.reduce(class, |j| gradient[(j, column)]);
        }
    }
    jacobian
}

/// The right side of those equations. `direct` is what the change adds to the gradient.
fn source(minimum: &FeasiblePoint, pairs: &Pairs, change: &Change, direct: &[f64]) -> DVector<f64> {
    let FeasiblePoint { support, point, .. } = minimum;
    let (mut source, mut energies) = (vec![0.0; support.rows.len()], change.energies.to_vec());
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
    for (i, side) in point.basis.right_sides(change.fractions).into_iter().enumerate() {
        let log_size = || point.basis.imbalance(point.log_shares.as_slice(), i).log_size;
        source.push(if side == 0.0 { 0.0 } else { side * (-log_size()).exp() });
    }
    source.extend(point.free_classes().into_iter().map(|k| -point.basis.reduce(k, |j| direct[j])));
    source.into()
}

pub(super) fn sensitivity<'a>(minimum: &'a FeasiblePoint, problem: &Problem) -> Sensitivity<'a> {
    let FeasiblePoint { support, point, .. } = minimum;
    let (rows, classes) = (support.rows.len(), support.classes.len());
    let residuals = point.residuals(support);
    let value = point.value(support, &residuals);
    let factors = jacobian(minimum, &residuals, &value).lu();
    let pairs = Pairs::of(minimum, problem);
    let masses = Vec::from_iter(pairs.log_masses.iter().map(|log| log.exp()));
    Box::new(move |change| {
        let (term, mut direct) = (&value.volume_term, DVector::zeros(classes));
        term.slopes.iter().for_each(|(j, [_, by_k])| direct[*j] += by_k * change.k);
        let moved = factors.solve(&source(minimum, &pairs, change, direct.as_slice()));
        let moved = moved.filter(|moved| moved.iter().all(|x| x.is_finite()))?;
        let mut gradient = direct + &value.curvature * moved.rows(rows, classes);
        for (a, row) in support.rows.iter().enumerate() {
            gradient[row.class] += row.gradient_weight() * moved[a];
        }
        let log_change = |(link, ends): (usize, &Option<[usize; 2]>)| {
            let energy = change.energies.get(link).unwrap_or(&0.0);
            ends.map_or(0.0, |[a, b]| moved[a] + moved[b] - energy)
        };
        let mut log_changes: Vec<f64> = pairs.rows.iter().enumerate().map(log_change).collect();
        let block_sums = pairs.reweigh(&mut log_changes);
        let through_shares = term
            .slopes
            .iter()
            .map(|(j, [_, rate])| rate * point.log_shares[*j].exp() * moved[rows + j]);
        Some(Response {
            link_masses: masses.iter().zip(log_changes).map(|(mass, rate)| mass * rate).collect(),
            volume: term.volume_by_k * change.k + through_shares.sum::<f64>(),
            slope: point.basis.slope(change.fractions, |j| gradient[j]),
            qn: qn_change(pairs.blocks.iter().map(|block| &block.log_sums), &block_sums),
        })
    })
}
