//! Identities of the lattice's clusters that hold for every model.

use super::{big, exact, whole};
use crate::base::error::require;
use crate::{Exact, Result};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeSet;

/// The weights of the site, edge and face entropies per lattice site, Eq. (66), by Möbius
/// inversion. With `largest` = 1 the edges are the largest clusters, and with 2 the faces.
pub fn kikuchi_barker_coefficients(largest: u32) -> Vec<Exact> {
    // The smallest torus on which clusters meet only as they do on the lattice.
    const SIDE: usize = 3;
    let sites = SIDE.pow(3);
    let cluster = |corner: usize, axes: usize| -> BTreeSet<[usize; 3]> {
        let site = |step: usize| {
            [0, 1, 2].map(|axis| (corner / SIDE.pow(axis) + (step >> axis & 1)) % SIDE)
        };
        (0..8).filter(|step| step & !axes == 0).map(site).collect()
    };
    let mut weighted: Vec<(BTreeSet<[usize; 3]>, BigRational)> = Vec::new();
    let mut coefficients = Vec::new();
    for dimension in (0..=largest.min(3)).rev() {
        let mut total = BigRational::zero();
        for axes in (0..8usize).filter(|axes| axes.count_ones() == dimension) {
            for small in (0..sites).map(|corner| cluster(corner, axes)) {
                let above = weighted.iter().filter(|(large, _)| large.is_superset(&small));
                let weight = above.fold(BigRational::one(), |rest, (_, weight)| rest - weight);
                total += &weight;
                weighted.push((small, weight));
            }
        }
        coefficients.insert(0, exact(&(total / whole(sites as i64))));
    }
    coefficients
}

/// The identity after Eq. (43), by its truth table: the diagonals of a face exclude each other
/// exactly if its four edges obey the exclusion.
pub fn sheffer_identity_holds() -> bool {
    let nand = |a: bool, b: bool| !(a && b);
    (0..16).map(|bits| [1, 2, 4, 8].map(|bit| bits & bit != 0)).all(|[a, b, c, d]| {
        nand(a || d, b || c)
            == [(a, b), (a, c), (b, d), (c, d)].into_iter().all(|(p, q)| nand(p, q))
    })
}

/// Section VI, for one site PMF and a face's two diagonal PMFs, each a square matrix by rows.
///
/// Returns whether the face PMF of Eqs. (44) to (50) is non-negative and obeys Eqs. (56) to (59),
/// and whether the diagonals obey Eqs. (60) and (61). The paper says that the two are equivalent.
pub fn marginalizations_agree(site: &[Exact], down: &[Exact], up: &[Exact]) -> Result<[bool; 2]> {
    let n = site.len();
    require!(
        n > 0 && [down.len(), up.len()] == [n * n; 2],
        "a diagonal PMF needs {} entries",
        n * n
    );
    let [site, down, up] = [site, down, up].map(|pmf| pmf.iter().map(big).collect::<Vec<_>>());
    for pmf in [&site, &down, &up] {
        let valid =
            pmf.iter().sum::<BigRational>().is_one() && !pmf.iter().any(Signed::is_negative);
        require!(valid, "a PMF must be non-negative and add up to 1");
    }
    let pairs = || (0..n).flat_map(|u| (0..n).map(move |v| (u, v)));
    let empty_face = &down[0] + &up[0] - whole(1);
    let mut edges = vec![vec![BigRational::zero(); n * n]; 4];
    let mut add = |[a, b, c, d]: [usize; 4], probability: &BigRational| {
        for (edge, (u, v)) in edges.iter_mut().zip([(a, b), (c, d), (a, c), (b, d)]) {
            edge[u * n + v] += probability;
        }
    };
    add([0; 4], &empty_face);
    for (u, v) in pairs().skip(1) {
        add([u, 0, 0, v], &down[u * n + v]);
        add([0, u, v, 0], &up[u * n + v]);
    }
    let edge = |pair| match pair {
        (0, 0) => &site[0] * whole(2) - whole(1),
        (0, other) | (other, 0) => BigRational::clone(&site[other]),
        _ => BigRational::zero(),
    };
    let on_faces = edges.iter().all(|marginal| pairs().map(edge).eq(marginal.iter().cloned()));
    let sums_fit = |pmf: &[BigRational], u: usize| {
        let line = |first: usize, step: usize| {
            pmf[first..].iter().step_by(step).take(n).sum::<BigRational>()
        };
        line(u * n, 1) == site[u] && line(u, n) == site[u]
    };
    let on_diagonals = (0..n).all(|u| sums_fit(&down, u) && sums_fit(&up, u));
    Ok([on_faces && !empty_face.is_negative(), on_diagonals && &down[0] + &up[0] >= whole(1)])
}
