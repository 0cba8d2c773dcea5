//! The matrices of the constraints: admissibility, M, L and Υ.

use super::Model;
use super::lattice::FACE_DIAGONALS;
use crate::Exact;

impl Model {
    /// Eq. (62): the six admissibility matrices, in the order of [`FACE_DIAGONALS`].
    /// Each is built from the rules along its own diagonal.
    pub fn admissibility_matrices(&self) -> [Vec<Vec<bool>>; 6] {
        FACE_DIAGONALS
            .map(|(_, step)| super::tables::admissibility(self.sites(), &self.0.forbidden, step))
    }

    /// Eq. (103): the matrix M. Without its first column it is M̃, whose first row is M₀.
    pub fn marginalization_matrix(&self) -> Vec<Vec<usize>> {
        let row = |row: &super::Row| {
            let mut counts = vec![0; self.diagonal_classes().len()];
            for class in self.0.class_of_pair[row.representative].iter().flatten() {
                counts[*class] += 1;
            }
            counts
        };
        self.rows().iter().map(row).collect()
    }

    /// Eq. (104): the matrix L, which gives each row of M its site class.
    pub fn site_matrix(&self) -> Vec<Vec<usize>> {
        let classes = 0..self.site_classes().len();
        let row = |row: &super::Row| classes.clone().map(|j| usize::from(j == row.class)).collect();
        self.rows().iter().map(row).collect()
    }

    /// Eq. (100): the matrix Υ, with a row for each species and a column for each occupied class.
    pub fn balance_matrix(&self) -> Vec<Vec<Exact>> {
        let row = |(index, species): (usize, &super::Species)| {
            let entry = |class: &super::SiteClass| {
                let atoms = class.contents[index] * class.members.len();
                Exact::ratio(atoms as i64, species.coordination as i64)
            };
            self.site_classes()[1..].iter().map(entry).collect()
        };
        self.species().iter().enumerate().map(row).collect()
    }
}
