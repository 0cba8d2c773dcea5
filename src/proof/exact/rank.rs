//! Gauss-Jordan elimination of sparse vectors, one at a time.

use num_rational::BigRational;
use num_traits::Zero;
use std::collections::BTreeMap;

/// The entries that are not zero.
type Sparse = BTreeMap<usize, BigRational>;

pub(super) fn sparse(entries: impl Iterator<Item = BigRational>) -> Sparse {
    entries.enumerate().filter(|(_, entry)| !entry.is_zero()).collect()
}

/// Takes from `row` the multiple of `leading` that clears its entry at `pivot`.
fn clear(row: &mut Sparse, pivot: usize, leading: &Sparse) {
    let Some(factor) = row.get(&pivot).map(|entry| entry / &leading[&pivot]) else { return };
    for (column, entry) in leading {
        *row.entry(*column).or_default() -= &factor * entry;
    }
    row.retain(|_, entry| !entry.is_zero());
}

/// A basis of the vectors' span, each by its first entry. Their number is the rank.
pub(super) fn basis(vectors: impl Iterator<Item = Sparse>) -> BTreeMap<usize, Sparse> {
    let mut basis: BTreeMap<usize, Sparse> = BTreeMap::new();
    for mut vector in vectors {
        for column in Vec::from_iter(vector.keys().copied()) {
            if let Some(leading) = basis.get(&column) {
                clear(&mut vector, column, leading);
            }
        }
        if let Some(&pivot) = vector.keys().next() {
            basis.values_mut().for_each(|row| clear(row, pivot, &vector));
            basis.insert(pivot, vector);
        }
    }
    basis
}
