//! Pairs that are the edges of larger clusters, and so are not independent of each other.
//!
//! The rows that share one kind of ligand pair only among themselves, and form a block of the
//! kernel. Its pairs are of three sorts, by their number of bridging ends. The pairs of one sort
//! keep their proportions, W·exp(φ + φ′), and the tetrahedra give each sort a factor.

use super::terms::Bond;
use super::tetrahedron::{Reweighting, reweighting};
use crate::problem::functional::{Real, log_add};
use indexmap::IndexMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    /// By index in the support.
    pub rows: Vec<usize>,
    /// For each of them: 1 if it bridges, and else 0.
    pub bridges: Vec<usize>,
}

/// A block at given potentials.
pub(crate) struct BlockPairs<R> {
    /// By sort: ln Σ W·exp(φ + φ′). Mixed pairs count in one order only.
    pub log_sums: [R; 3],
    pub reweighting: Reweighting<R>,
    /// By row of the block: the logarithm of the mass of its pairs.
    pub log_masses: Vec<R>,
    /// The derivatives of those by the block's potentials, less the unit matrix, row by row.
    pub slopes: Vec<R>,
}

/// exp(part − whole), or 0 for a part of nothing.
fn fraction<R: Real>(part: &R, whole: &R) -> R {
    if *part == f64::NEG_INFINITY {
        part.constant(0.0)
    } else {
        (part.clone() - whole.clone()).exp()
    }
}

/// One row's pairs come in two halves, by whether the far end bridges. Turns their logarithms
/// into their parts of their halves, and returns the logarithm of each half's sum.
fn normalize_halves<R: Real>(pairs: &mut [R], halves: &[usize]) -> [R; 2] {
    let both = |value: f64| [0, 1].map(|_| pairs[0].constant(value));
    let (mut tops, mut sums) = (both(f64::NEG_INFINITY), both(0.0));
    for (log, &half) in pairs.iter().zip(halves) {
        if *log > tops[half] {
            tops[half] = log.clone();
        }
    }
    for (pair, &half) in pairs.iter_mut().zip(halves) {
        *pair = fraction(pair, &tops[half]);
        sums[half].add_in_place(pair);
    }
    for (pair, &half) in pairs.iter_mut().zip(halves).filter(|(pair, _)| **pair > 0.0) {
        *pair = pair.clone() / sums[half].clone();
    }
    [0, 1].map(|half| tops[half].clone() + sums[half].clone().ln())
}

impl Block {
    /// The blocks of a support whose rows have these bonds.
    pub fn all(bonds: impl Iterator<Item = Option<Bond>>) -> Vec<Self> {
        let mut by_kind = IndexMap::<usize, Self>::new();
        for (a, bond) in bonds.enumerate().filter_map(|(a, bond)| Some((a, bond?))) {
            let block = by_kind.entry(bond.kind).or_default();
            block.rows.push(a);
            block.bridges.push(usize::from(bond.is_bridging));
        }
        by_kind.into_values().collect()
    }

    /// The sort of the pairs between two rows of the support, if they belong to this block.
    pub fn sort_of(&self, ends: [usize; 2]) -> Option<usize> {
        let bridges = |end: usize| Some(self.bridges[self.rows.binary_search(&end).ok()?]);
        Some(bridges(ends[0])? + bridges(ends[1])?)
    }

    pub fn pairs<R: Real>(
        &self,
        log_kernel: impl Fn(usize, usize) -> R,
        potentials: &[R],
    ) -> BlockPairs<R> {
        let (count, mut slopes) = (self.rows.len(), Vec::with_capacity(self.rows.len().pow(2)));
        for &a in &self.rows {
            let log_pair =
                |b: usize| log_kernel(a, b) + potentials[a].clone() + potentials[b].clone();
            slopes.extend(self.rows.iter().map(|&b| log_pair(b)));
        }
        let halves =
            slopes.chunks_exact_mut(count).map(|pairs| normalize_halves(pairs, &self.bridges));
        let halves = Vec::from_iter(halves.zip(self.bridges.iter().copied()));
        let mut log_sums = [0, 1, 2].map(|_| potentials[0].constant(f64::NEG_INFINITY));
        for (logs, near) in &halves {
            for far in *near..2 {
                log_sums[near + far] = log_add(log_sums[near + far].clone(), logs[far].clone());
            }
        }
        let reweighting = reweighting(&log_sums);

        // The derivative of each sort's ln factor by the potential of one row.
        let factor_slopes = |&(ref logs, near): &([R; 2], usize)| {
            let ends = |far: usize| if near == far { 2.0 } else { 1.0 };
            let [first, second] =
                [0, 1].map(|far| fraction(&logs[far], &log_sums[near + far]) * ends(far));
            reweighting.slopes.each_ref().map(|by_sum| {
                by_sum[near].clone() * first.clone() + by_sum[near + 1].clone() * second.clone()
            })
        };
        let factor_slopes: Vec<[R; 3]> = halves.iter().map(factor_slopes).collect();

        let mut log_masses = Vec::with_capacity(count);
        for ((logs, near), pairs) in halves.into_iter().zip(slopes.chunks_exact_mut(count)) {
            let parts =
                [0, 1].map(|far| logs[far].clone() + reweighting.log_factors[near + far].clone());
            let log_mass = log_add(parts[0].clone(), parts[1].clone());
            let parts = parts.map(|part| fraction(&part, &log_mass));
            for ((pair, &far), by_sort) in pairs.iter_mut().zip(&self.bridges).zip(&factor_slopes) {
                *pair = pair.clone() * parts[far].clone()
                    + parts[0].clone() * by_sort[near].clone()
                    + parts[1].clone() * by_sort[near + 1].clone();
            }
            log_masses.push(log_mass);
        }
        BlockPairs { log_sums, reweighting, log_masses, slopes }
    }
}

/// Each two of these rows, in the order of their slopes.
pub(super) fn cells(rows: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    rows.iter().flat_map(|&a| rows.iter().map(move |&b| [a, b]))
}
