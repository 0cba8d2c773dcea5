//! Ranks, and second derivations of a model's counts.

use super::rank::{basis, sparse};
use super::{big, exact, whole};
use crate::model::lattice::{FACE_DIAGONALS, MAIN_DIAGONAL};
use crate::{Exact, Model};
use itertools::iproduct;
use std::iter::repeat_n;

/// The rank of M̃, Eq. (103).
pub fn marginalization_rank(model: &Model) -> usize {
    let row = |row: &Vec<usize>| sparse(row[1..].iter().map(|count| whole(*count as i64)));
    basis(model.marginalization_matrix().iter().map(row)).len()
}

/// The rank of Υ, Eq. (100).
pub fn balance_rank(model: &Model) -> usize {
    basis(model.balance_matrix().iter().map(|row| sparse(row.iter().map(big)))).len()
}

/// The multiples of Υ's other rows that add up to its first, if any do.
pub fn balance_relation(model: &Model) -> Option<Vec<Exact>> {
    let (upsilon, first) = (model.balance_matrix(), model.site_classes().len() - 1);
    // Each row carries its own label, so that a combination that vanishes shows its factors.
    let labelled = |(index, row): (usize, &Vec<Exact>)| {
        sparse(row.iter().map(big).chain(repeat_n(whole(0), index)).chain([whole(1)]))
    };
    let relation = basis(upsilon.iter().enumerate().map(labelled)).remove(&first)?;
    let factor = |index: usize| relation.get(&(first + index)).cloned().unwrap_or_default();
    Some((1..upsilon.len()).map(|index| exact(&(-factor(index) / factor(0)))).collect())
}

/// The numbers of site and of diagonal classes by Burnside's lemma: the mean number of
/// configurations that a symmetry leaves as they are.
pub fn burnside_counts(model: &Model) -> [Exact; 2] {
    let mean = |fixed: Vec<usize>| {
        exact(&(whole(fixed.iter().sum::<usize>() as i64) / whole(fixed.len() as i64)))
    };
    let (sites, states) = (model.sites(), 0..model.configurations().len());
    let [admissible, ..] = model.admissibility_matrices();
    let pairs = || iproduct!(states.clone(), states.clone()).filter(|&(u, w)| admissible[u][w]);
    let keeping = sites.carrying(MAIN_DIAGONAL, MAIN_DIAGONAL);
    let swapping = sites.carrying(MAIN_DIAGONAL, MAIN_DIAGONAL.map(|coordinate| -coordinate));
    let kept = keeping.map(|g| pairs().filter(|&(u, w)| (g[u], g[w]) == (u, w)).count());
    let swapped = swapping.map(|g| pairs().filter(|&(u, w)| (g[w], g[u]) == (u, w)).count());
    let fixed_sites = sites.images.iter().map(|g| states.clone().filter(|&u| g[u] == u).count());
    [mean(fixed_sites.collect()), mean(kept.chain(swapped).collect())]
}

/// Eq. (105): whether M₀ holds half the size of each class with one vacancy, and zeros after them.
pub fn vacancy_row_is_half_cardinalities(model: &Model) -> bool {
    let (matrix, classes) = (model.marginalization_matrix(), model.diagonal_classes());
    let vacant = classes.iter().filter(|class| class.members[0].contains(&0)).count();
    let expected = |index: usize| if index < vacant { classes[index].members.len() } else { 0 };
    (1..classes.len()).all(|index| 2 * matrix[0][index] == expected(index))
}

/// Whether every isometry that takes the main diagonal to another takes its admissibility matrix
/// to that diagonal's.
pub fn diagonals_are_images(model: &Model) -> bool {
    let (matrices, states) = (model.admissibility_matrices(), 0..model.configurations().len());
    FACE_DIAGONALS.iter().zip(&matrices).all(|((_, step), matrix)| {
        let mut isometries = model.sites().carrying(MAIN_DIAGONAL, *step).peekable();
        let maps = |g: &[usize]| {
            states.clone().all(|u| states.clone().all(|w| matrices[0][u][w] == matrix[g[u]][g[w]]))
        };
        isometries.peek().is_some() && isometries.all(maps)
    })
}
