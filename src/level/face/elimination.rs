//! Gaussian elimination of a small, diagonally dominant system, which needs no pivoting.
//!
//! This is the solver's hottest loop, and a general LU factorization is several times slower at
//! this size. Rows are padded to whole blocks, so that each step is a vector instruction. No
//! operation is fused or reordered, so the width of the vectors changes no bit.

use pulp::{Simd, WithSimd};

/// The padding: the most numbers in one vector instruction.
const BLOCK: usize = 4;

/// The equations by rows: the coefficients and then the right sides, each in whole blocks.
pub(super) struct DominantSystem {
    entries: Vec<f64>,
    unknowns: usize,
    width: usize,
}

/// Divides a row by its pivot.
#[inline(always)]
fn normalize<S: Simd>(simd: S, row: &mut [f64], pivot: f64) {
    let scale = simd.splat_f64s(pivot.recip());
    for entry in S::as_mut_simd_f64s(row).0 {
        *entry = simd.mul_f64s(*entry, scale);
    }
}

#[inline(always)]
fn subtract<S: Simd>(simd: S, row: &mut [f64], factor: f64, source: &[f64]) {
    let factor = simd.splat_f64s(factor);
    for (entry, x) in S::as_mut_simd_f64s(row).0.iter_mut().zip(S::as_simd_f64s(source).0) {
        *entry = simd.sub_f64s(*entry, simd.mul_f64s(factor, *x));
    }
}

#[inline(always)]
fn subtract_two<S: Simd>(simd: S, row: &mut [f64], factors: [f64; 2], sources: [&[f64]; 2]) {
    let (a, b) = (simd.splat_f64s(factors[0]), simd.splat_f64s(factors[1]));
    let (first, second) = (S::as_simd_f64s(sources[0]).0, S::as_simd_f64s(sources[1]).0);
    for ((entry, x), y) in S::as_mut_simd_f64s(row).0.iter_mut().zip(first).zip(second) {
        *entry = simd.sub_f64s(*entry, simd.add_f64s(simd.mul_f64s(a, *x), simd.mul_f64s(b, *y)));
    }
}

impl DominantSystem {
    pub fn zeros(unknowns: usize, right_sides: usize) -> Self {
        let width = unknowns.next_multiple_of(BLOCK) + right_sides.next_multiple_of(BLOCK);
        Self { entries: vec![0.0; unknowns * width], unknowns, width }
    }

    /// Each equation's coefficients and right sides, with their padding. After [`Self::solve`],
    /// the right sides are the solutions.
    pub fn equations(&mut self) -> impl Iterator<Item = (&mut [f64], &mut [f64])> {
        let sides = self.unknowns.next_multiple_of(BLOCK);
        self.entries.chunks_exact_mut(self.width).map(move |row| row.split_at_mut(sides))
    }

    pub fn solve(&mut self) {
        pulp::Arch::new().dispatch(self);
    }

    /// Two pivots at a time halve the passes over the rows below. Entries left of a pivot become
    /// meaningless, and are not read again.
    #[inline(always)]
    fn triangulate<S: Simd>(&mut self, simd: S) {
        let width = self.width;
        for pivot in (0..self.unknowns).step_by(2) {
            let (start, later) = (pivot / BLOCK * BLOCK, (pivot + 2) / BLOCK * BLOCK);
            let (first, rest) = self.entries[pivot * width..].split_at_mut(width);
            let size = first[pivot];
            normalize(simd, &mut first[start..], size);
            let Some((second, below)) = rest.split_at_mut_checked(width) else { return };
            let factor = second[pivot];
            subtract(simd, &mut second[start..], factor, &first[start..]);
            let size = second[pivot + 1];
            normalize(simd, &mut second[start..], size);

            let (coupling, sources) = (first[pivot + 1], [&first[later..], &second[later..]]);
            for row in below.chunks_exact_mut(width) {
                let factors = [row[pivot], row[pivot + 1] - row[pivot] * coupling];
                // Rows that share a ligand pair only with each other, so many factors are zero.
                if factors != [0.0; 2] {
                    subtract_two(simd, &mut row[later..], factors, sources);
                }
            }
        }
    }

    #[inline(always)]
    fn substitute<S: Simd>(&mut self, simd: S) {
        let (width, sides) = (self.width, self.unknowns.next_multiple_of(BLOCK));
        for pivot in (1..self.unknowns).rev() {
            let (above, rest) = self.entries.split_at_mut(pivot * width);
            for row in above.chunks_exact_mut(width).filter(|row| row[pivot] != 0.0) {
                let factor = row[pivot];
                subtract(simd, &mut row[sides..], factor, &rest[sides..width]);
            }
        }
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
        self.triangulate(simd);
        self.substitute(simd);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;

    #[test]
    fn every_size_agrees_with_a_general_factorization() {
        for (unknowns, sides) in (1..14).flat_map(|unknowns| [1, 4, 7].map(|n| (unknowns, n))) {
            let varied = |i: usize, j: usize| ((3 * i + 7 * j * j + i * j) as f64).sin();
            let matrix = DMatrix::from_fn(unknowns, unknowns, varied)
                + DMatrix::identity(unknowns, unknowns) * 15.0;
            let right = DMatrix::from_fn(unknowns, sides, |i, j| varied(j + 1, i));
            let mut system = DominantSystem::zeros(unknowns, sides);
            for (i, (coefficients, right_sides)) in system.equations().enumerate() {
                (0..unknowns).for_each(|j| coefficients[j] = matrix[(i, j)]);
                (0..sides).for_each(|j| right_sides[j] = right[(i, j)]);
            }
            system.solve();
            let expected = matrix.lu().solve(&right).unwrap();
            for (i, (_, solved)) in system.equations().enumerate() {
                assert!((0..sides).all(|j| (solved[j] - expected[(i, j)]).abs() < 1e-15));
            }
        }
    }
}
