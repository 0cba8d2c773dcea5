//! Qⁿ: the tetrahedra with n bridging corners, from the weights of their six edges.

use crate::level::face::terms::Reweighting;
use crate::problem::functional::{Real, log_add};

const BINOMIALS: [f64; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
/// For n bridging corners: the edges with 0, 1 and 2 bridging ends.
pub(crate) const EDGES: [[f64; 3]; 5] =
    [[6.0, 0.0, 0.0], [3.0, 3.0, 0.0], [1.0, 4.0, 1.0], [0.0, 3.0, 3.0], [0.0, 0.0, 6.0]];
/// Tetrahedra's edges for each unit of a sort's mass. A mixed pair counts in one order only.
const EDGES_PER_MASS: [f64; 3] = [6.0, 12.0, 6.0];

/// ln Qₙ, where Qₙ is C(4, n) times the product of its edges' sums.
pub(crate) fn log_counts<R: Real>(log_sums: &[R; 3]) -> [R; 5] {
    std::array::from_fn(|n| {
        let present = log_sums.iter().zip(EDGES[n]).filter(|(_, edges)| *edges > 0.0);
        present.fold(log_sums[0].constant(BINOMIALS[n]).ln(), |log, (sum, edges)| {
            log + sum.clone() * edges
        })
    })
}

/// The factors that give each sort of pair the mass that the tetrahedra hold.
pub(super) fn reweighting<R: Real>(log_sums: &[R; 3]) -> Reweighting<R> {
    let (log_counts, zero) = (log_counts(log_sums), log_sums[0].constant(0.0));
    let of_sort = |sort: usize| {
        let log_part = |n: usize| {
            log_counts[n].clone() + (zero.constant(EDGES[n][sort]) / EDGES_PER_MASS[sort]).ln()
        };
        let parts = [sort, sort + 1, sort + 2].map(|n| (n, log_part(n)));
        let log_mass = parts
            .iter()
            .fold(zero.constant(f64::NEG_INFINITY), |sum, (_, part)| log_add(sum, part.clone()));
        let mut slopes = [zero.clone(), zero.clone(), zero.clone()];
        if log_mass == f64::NEG_INFINITY {
            return (log_mass, slopes);
        }
        for (n, log_part) in parts {
            let part = (log_part - log_mass.clone()).exp();
            slopes
                .iter_mut()
                .zip(EDGES[n])
                .for_each(|(slope, edges)| slope.add_in_place(&(part.clone() * edges)));
        }
        slopes[sort].add_in_place(&zero.constant(-1.0));
        (log_mass - log_sums[sort].clone(), slopes)
    };
    let [(a, by_a), (b, by_b), (c, by_c)] = [0, 1, 2].map(of_sort);
    Reweighting { log_factors: [a, b, c], slopes: [by_a, by_b, by_c] }
}
