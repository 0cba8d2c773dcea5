//! Qⁿ: the tetrahedra with n bridging corners, from the weights of their six edges.

#[cfg(feature = "thermo")]
use crate::base::linear::dot;
use crate::problem::functional::{Real, log_sum};

pub(crate) const BINOMIALS: [f64; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
/// For n bridging corners: the edges with 0, 1 and 2 bridging ends.
pub(crate) const EDGES: [[f64; 3]; 5] =
    [[6.0, 0.0, 0.0], [3.0, 3.0, 0.0], [1.0, 4.0, 1.0], [0.0, 3.0, 3.0], [0.0, 0.0, 6.0]];
/// Tetrahedra's edges for each unit of a sort's mass. A mixed pair counts in one order only.
const EDGES_PER_MASS: [f64; 3] = [6.0, 12.0, 6.0];

/// The factors on a block's three sorts of pair.
pub(crate) struct Reweighting<R> {
    pub log_factors: [R; 3],
    /// Their derivatives by the logarithm of each sort's sum.
    pub slopes: [[R; 3]; 3],
}

/// ln Qₙ, where Qₙ is C(4, n) times the product of its edges' sums.
pub(crate) fn log_counts<R: Real>(log_sums: &[R; 3]) -> [R; 5] {
    std::array::from_fn(|n| {
        let present = log_sums.iter().zip(EDGES[n]).filter(|(_, edges)| *edges > 0.0);
        present.fold(log_sums[0].constant(BINOMIALS[n]).ln(), |log, (sum, edges)| {
            log + sum.clone() * edges
        })
    })
}

/// From each block's sums: its Qⁿ, as a share of all tetrahedra. `None` if there are none.
fn shares<'a>(blocks: impl Iterator<Item = &'a [f64; 3]>) -> Option<Vec<[f64; 5]>> {
    let logs = Vec::from_iter(blocks.map(log_counts));
    let top = logs.iter().flatten().copied().reduce(f64::max)?;
    let total: f64 = logs.iter().flatten().map(|log| (log - top).exp()).sum();
    Some(logs.iter().map(|of_block| of_block.map(|log| (log - top).exp() / total)).collect())
}

pub(super) fn qn<'a>(blocks: impl Iterator<Item = &'a [f64; 3]>) -> Option<[f64; 5]> {
    shares(blocks).map(|blocks| std::array::from_fn(|n| blocks.iter().map(|block| block[n]).sum()))
}

/// The change of Qⁿ, for these changes of each block's ln sums.
#[cfg(feature = "thermo")]
pub(super) fn qn_change<'a>(
    blocks: impl Iterator<Item = &'a [f64; 3]> + Clone,
    changes: &[[f64; 3]],
) -> Option<[f64; 5]> {
    let (qn, blocks) = (qn(blocks.clone())?, shares(blocks)?);
    let growth = |n: usize| -> f64 {
        blocks.iter().zip(changes).map(|(shares, sums)| shares[n] * dot(&EDGES[n], sums)).sum()
    };
    let total: f64 = (0..5).map(growth).sum();
    Some(std::array::from_fn(|n| growth(n) - total * qn[n]))
}

/// The factors that give each sort of pair the mass that the tetrahedra hold.
pub(super) fn reweighting<R: Real>(log_sums: &[R; 3]) -> Reweighting<R> {
    let (log_counts, zero) = (log_counts(log_sums), log_sums[0].constant(0.0));
    let of_sort = |sort: usize| {
        let log_part = |n: usize| {
            log_counts[n].clone() + (zero.constant(EDGES[n][sort]) / EDGES_PER_MASS[sort]).ln()
        };
        let parts = [sort, sort + 1, sort + 2].map(|n| (n, log_part(n)));
        let log_mass = log_sum(parts.iter().map(|(_, part)| part.clone()), &zero);
        let mut slopes = [zero.clone(), zero.clone(), zero.clone()];
        if log_mass == f64::NEG_INFINITY {
            return (log_mass, slopes);
        }
        for (n, log_part) in parts {
            let part = (log_part - log_mass.clone()).exp();
            for (slope, edges) in slopes.iter_mut().zip(EDGES[n]) {
                slope.add_in_place(&(part.clone() * edges));
            }
        }
        slopes[sort].add_in_place(&zero.constant(-1.0));
        (log_mass - log_sums[sort].clone(), slopes)
    };
    let [(a, by_a), (b, by_b), (c, by_c)] = [0, 1, 2].map(of_sort);
    Reweighting { log_factors: [a, b, c], slopes: [by_a, by_b, by_c] }
}
