//! Cholesky's factorization in blocks, so that nearly all its work is in matrix products.
//!
//! nalgebra's own goes column by column, which is several times slower at the cube level's sizes.

use super::linear::{add_multiple, dot};
use nalgebra::{DMatrix, DVector};

/// Columns in a block.
const BLOCK: usize = 24;

/// The factor L of a symmetric, positive definite matrix L·Lᵀ.
pub(crate) struct Cholesky {
    lower: DMatrix<f64>,
}

/// The start and the width of each block.
fn blocks(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).step_by(BLOCK).map(move |start| (start, BLOCK.min(size - start)))
}

impl Cholesky {
    /// Reads the lower triangle only. `None` unless the matrix is positive definite.
    pub fn new(mut matrix: DMatrix<f64>) -> Option<Self> {
        let size = matrix.nrows();
        for (start, width) in blocks(size) {
            let (done, mut block) = matrix.columns_range_pair_mut(..start, start..start + width);
            let across = done.rows(start, width).transpose();
            block.rows_range_mut(start..).gemm(-1.0, &done.rows_range(start..), &across, 1.0);
            for j in start..start + width {
                let (earlier, rest) = matrix.as_mut_slice().split_at_mut(j * size);
                let (above, column) = rest[..size].split_at_mut(j);
                for source in earlier.chunks_exact(size).skip(start) {
                    add_multiple(column, -source[j], &source[j..]);
                }
                let scale = Some(column[0].sqrt().recip()).filter(|scale| scale.is_normal())?;
                column.iter_mut().for_each(|entry| *entry *= scale);
                above.fill(0.0);
            }
        }
        Some(Self { lower: matrix })
    }

    /// The factor of what is left of the last `count` unknowns, once the others are eliminated.
    pub fn schur_complement(&self, count: usize) -> Self {
        let first = self.lower.nrows() - count;
        Self { lower: self.lower.view((first, first), (count, count)).into_owned() }
    }

    /// The x with L·Lᵀ·x = `right`.
    pub fn solve(&self, mut right: DVector<f64>) -> DVector<f64> {
        let (size, x) = (self.lower.nrows(), right.as_mut_slice());
        let columns = || self.lower.as_slice().chunks_exact(size.max(1)).enumerate();
        for (j, column) in columns() {
            x[j] /= column[j];
            let (known, rest) = x.split_at_mut(j + 1);
            add_multiple(rest, -known[j], &column[j + 1..]);
        }
        for (j, column) in columns().rev() {
            x[j] = (x[j] - dot(&column[j + 1..], &x[j + 1..])) / column[j];
        }
        right
    }

    /// B·(L·Lᵀ)⁻¹·Bᵀ.
    pub fn inverse_form(&self, mut b: DMatrix<f64>) -> DMatrix<f64> {
        // B becomes B·L⁻ᵀ, a block of columns at a time.
        let rows = b.nrows();
        for (start, width) in blocks(self.lower.nrows()) {
            let (done, mut block) = b.columns_range_pair_mut(..start, start..start + width);
            block.gemm(-1.0, &done, &self.lower.view((start, 0), (width, start)).transpose(), 1.0);
            for j in start..start + width {
                let (earlier, rest) = b.as_mut_slice().split_at_mut(j * rows);
                for (k, source) in earlier.chunks_exact(rows).enumerate().skip(start) {
                    add_multiple(&mut rest[..rows], -self.lower[(j, k)], source);
                }
                let scale = self.lower[(j, j)].recip();
                rest[..rows].iter_mut().for_each(|entry| *entry *= scale);
            }
        }
        &b * b.transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn it_agrees_with_a_general_inverse_and_refuses_a_saddle() {
        for size in [1, 5, BLOCK, 2 * BLOCK + 7] {
            let varied = DMatrix::from_fn(size, size, |i, j| ((3 * i + 7 * j * j) as f64).sin());
            let matrix = &varied * varied.transpose() + DMatrix::identity(size, size);
            let inverse = matrix.clone().try_inverse().unwrap();
            let factors = Cholesky::new(matrix.clone()).unwrap();
            let right = varied.column(0).into_owned();
            assert_abs_diff_eq!(factors.solve(right.clone()), &inverse * right, epsilon = 1e-12);
            let form = &varied * &inverse * varied.transpose();
            assert_abs_diff_eq!(factors.inverse_form(varied), form, epsilon = 1e-11);
            let last = factors.schur_complement(1).solve(DVector::repeat(1, 1.0))[0];
            assert_abs_diff_eq!(last, inverse[(size - 1, size - 1)], epsilon = 1e-12);

            let least = matrix.symmetric_eigenvalues().min();
            let saddle = matrix - DMatrix::identity(size, size) * (least + 1e-6);
            assert!(Cholesky::new(saddle).is_none());
        }
    }
}
