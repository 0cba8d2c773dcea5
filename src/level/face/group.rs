//! Rows that pair only among themselves. Each such group has its own equations for its potentials.

use nalgebra::DMatrix;

/// Up to this size of logarithm, products of kernel entries and weights stay inside `f64`.
pub(super) const SAFE_EXPONENT: f64 = 200.0;

#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// By index in the support, ascending.
    pub rows: Vec<usize>,
    /// ln W between them.
    log_kernel: Vec<f64>,
    /// W itself, unless it would overflow.
    kernel: Option<Vec<f64>>,
}

pub(super) fn highest(values: &[f64]) -> f64 {
    values.iter().fold(f64::NEG_INFINITY, |top, &value| if value > top { value } else { top })
}

impl Group {
    /// The connected components of these rows.
    pub fn all(mut left: Vec<usize>, log_kernel: &DMatrix<f64>) -> Vec<Self> {
        let is_safe =
            log_kernel.as_slice().iter().all(|log| log.is_infinite() || log.abs() < SAFE_EXPONENT);
        let mut groups = Vec::new();
        while let Some(first) = left.pop() {
            let (mut rows, mut next) = (vec![first], 0);
            while let Some(&a) = rows.get(next) {
                rows.extend(left.extract_if(.., |b| log_kernel[(*b, a)].is_finite()));
                next += 1;
            }
            rows.sort_unstable();
            let log_kernel: Vec<f64> =
                log_kernel.select_columns(&rows).select_rows(&rows).data.into();
            let kernel = is_safe.then(|| log_kernel.iter().map(|log| log.exp()).collect());
            groups.push(Self { rows, log_kernel, kernel });
        }
        // The largest first, whose memory then serves the others.
        groups.sort_by_key(|group| std::cmp::Reverse(group.rows.len()));
        groups
    }

    /// Sets ln Σ W·exp(φ′) of each row, and appends the probabilities of the other end's row.
    /// `potentials` and `log_sums` are by row of the support.
    pub fn sum_rows(&self, potentials: &[f64], log_sums: &mut [f64], parts: &mut Vec<f64>) {
        let mut factors = Vec::from_iter(self.rows.iter().map(|&a| potentials[a]));
        let (top, count) = (highest(potentials), factors.len());
        // Where nothing overflows, one exponential for each row serves all its pairs.
        let kernel =
            self.kernel.as_ref().filter(|_| potentials.iter().all(|phi| top - phi < SAFE_EXPONENT));
        if kernel.is_some() {
            factors.iter_mut().for_each(|phi| *phi = (*phi - top).exp());
        }
        for (&a, first) in self.rows.iter().zip((0..).step_by(count)) {
            let (start, mut shift) = (parts.len(), top);
            if let Some(kernel) = kernel {
                parts.extend(kernel[first..].iter().zip(&factors).map(|(w, factor)| w * factor));
            } else {
                parts.extend(self.log_kernel[first..].iter().zip(&factors).map(|(w, phi)| w + phi));
                shift = highest(&parts[start..]);
                parts[start..].iter_mut().for_each(|log| *log = (*log - shift).exp());
            }
            let sum: f64 = parts[start..].iter().sum();
            let inverse = sum.recip();
            parts[start..].iter_mut().for_each(|part| *part *= inverse);
            log_sums[a] = shift + sum.ln();
        }
    }
}
