//! Gaussian elimination of a small, diagonally dominant system, which needs no pivoting.
//!
//! This is the solver's hottest loop, and a general LU factorization is several times slower at
//! this size. Rows are padded to whole blocks, so that each step is a vector instruction.

use pulp::{Simd, WithSimd};

/// The pivots that are taken at a time, and the most numbers in one vector instruction.
const BLOCK: usize = 4;

/// The equations by rows: the coefficients and then the right sides, each in whole blocks.
#[derive(Default)]
pub(super) struct DominantSystem {
    entries: Vec<f64>,
    /// With the padding.
    unknowns: usize,
    width: usize,
}

/// Gauss-Jordan steps within a block of rows, which leave a unit matrix at their pivots.
#[inline(always)]
fn reduce<S: Simd>(simd: S, block: &mut [f64], first: usize) {
    let width = block.len() / BLOCK;
    for k in 0..BLOCK {
        let (above, rest) = block.split_at_mut(k * width);
        let (leading, below) = rest.split_at_mut(width);
        let scale = simd.splat_f64s(leading[first + k].recip());
        let leading = S::as_mut_simd_f64s(&mut leading[first..]).0;
        leading.iter_mut().for_each(|entry| *entry = simd.mul_f64s(*entry, scale));
        for row in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = simd.splat_f64s(-row[first + k]);
            for (entry, x) in S::as_mut_simd_f64s(&mut row[first..]).0.iter_mut().zip(&*leading) {
                *entry = simd.mul_add_e_f64s(factor, *x, *entry);
            }
        }
    }
}

/// Takes a reduced block's unknowns out of other rows. Entries before `start` are not read again.
#[inline(always)]
fn eliminate<S: Simd>(simd: S, rows: &mut [f64], block: &[f64], first: usize, start: usize) {
    let width = block.len() / BLOCK;
    let source = |k: usize| S::as_simd_f64s(&block[k * width + start..(k + 1) * width]).0;
    let (a, b, c, d) = (source(0), source(1), source(2), source(3));
    for row in rows.chunks_exact_mut(width) {
        let factor = |k: usize| simd.splat_f64s(-row[first + k]);
        let (by_a, by_b, by_c, by_d) = (factor(0), factor(1), factor(2), factor(3));
        let entries = S::as_mut_simd_f64s(&mut row[start..]).0;
        for ((((entry, a), b), c), d) in entries.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            let half = simd.mul_add_e_f64s(by_a, *a, simd.mul_add_e_f64s(by_b, *b, *entry));
            *entry = simd.mul_add_e_f64s(by_c, *c, simd.mul_add_e_f64s(by_d, *d, half));
        }
    }
}

impl DominantSystem {
    /// Makes it a unit matrix with zeros on the right, in the memory that it has.
    pub fn reset(&mut self, unknowns: usize, right_sides: usize) {
        self.unknowns = unknowns.next_multiple_of(BLOCK);
        self.width = self.unknowns + right_sides.next_multiple_of(BLOCK);
        self.entries.clear();
        self.entries.resize(self.unknowns * self.width, 0.0);
        self.entries.iter_mut().step_by(self.width + 1).for_each(|diagonal| *diagonal = 1.0);
    }

    /// Each equation's coefficients and right sides, with the padding.
    pub fn equations(&mut self) -> impl Iterator<Item = (&mut [f64], &mut [f64])> {
        self.entries.chunks_exact_mut(self.width).map(|row| row.split_at_mut(self.unknowns))
    }

    pub fn solve(&mut self) {
        pulp::Arch::new().dispatch(self);
    }

    /// After [`Self::solve`]: each unknown's value for each right side.
    pub fn solutions(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.width).map(|row| &row[self.unknowns..])
    }
}

impl WithSimd for &mut DominantSystem {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Another crate in the build can turn on wider vectors.
        if S::F64_LANES > BLOCK {
            return self.with_simd(pulp::Scalar::new());
        }
        let (unknowns, width) = (self.unknowns, self.width);
        for first in (0..unknowns).step_by(BLOCK) {
            let (block, below) = self.entries[first * width..].split_at_mut(BLOCK * width);
            reduce(simd, block, first);
            eliminate(simd, below, block, first, first + BLOCK);
        }
        for first in (0..unknowns).step_by(BLOCK).rev() {
            let (above, rest) = self.entries.split_at_mut(first * width);
            eliminate(simd, above, &rest[..BLOCK * width], first, unknowns);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;

    #[test]
    fn every_size_agrees_with_a_general_factorization() {
        let mut system = DominantSystem::default();
        for (unknowns, sides) in (1..14).flat_map(|unknowns| [1, 4, 7].map(|n| (unknowns, n))) {
            let varied = |i: usize, j: usize| ((3 * i + 7 * j * j + i * j) as f64).sin();
            let matrix = DMatrix::from_fn(unknowns, unknowns, varied)
                + DMatrix::identity(unknowns, unknowns) * 15.0;
            let right = DMatrix::from_fn(unknowns, sides, |i, j| varied(j + 1, i));
            system.reset(unknowns, sides);
            for (i, (coefficients, right_sides)) in (0..unknowns).zip(system.equations()) {
                (0..unknowns).for_each(|j| coefficients[j] = matrix[(i, j)]);
                (0..sides).for_each(|j| right_sides[j] = right[(i, j)]);
            }
            system.solve();
            let expected = matrix.lu().solve(&right).unwrap();
            for (i, solved) in (0..unknowns).zip(system.solutions()) {
                assert!((0..sides).all(|j| (solved[j] - expected[(i, j)]).abs() < 1e-15));
            }
        }
    }
}
