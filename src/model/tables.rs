//! The admissible pairs of a model, their classes, and the rows of M.

use super::lattice::{MAIN_DIAGONAL, Vector, reversed};
use super::sites::Sites;
use itertools::iproduct;
use std::collections::BTreeSet;

/// A particle species. The first of a model is the central one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Species {
    /// Its symbol.
    pub name: String,
    /// ν of Eq. (7): how many central atoms share one particle.
    pub coordination: usize,
}

/// An orbit of admissible pairs on the main diagonal, Eq. (75). Class 0 is two vacancies;
/// the classes with one vacancy follow, as in Eq. (78).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiagonalClass {
    /// The configurations at (0,0,0) and (1,1,0). The first pair represents the class,
    /// and their number is δ.
    pub members: Vec<[usize; 2]>,
    /// Whether the two ends share a ligand.
    pub overlapping: bool,
    /// The rows of M in which the two ends count.
    pub(crate) rows: [usize; 2],
}

impl DiagonalClass {
    /// Whether an end is vacant.
    pub fn has_vacancy(&self) -> bool {
        self.rows.contains(&0)
    }
}

/// A row of M: configurations that look alike from the near end of the main diagonal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub representative: usize,
    pub size: usize,
    pub class: usize,
}

#[derive(Debug)]
pub(super) struct Tables {
    pub name: String,
    pub definition: String,
    pub species: Vec<Species>,
    pub sites: Sites,
    pub forbidden: BTreeSet<[usize; 2]>,
    pub rows: Vec<Row>,
    pub diagonal_classes: Vec<DiagonalClass>,
    pub class_of_pair: Vec<Vec<Option<usize>>>,
    pub row_of: Vec<usize>,
}

pub(super) fn admissibility(
    sites: &Sites,
    forbidden: &BTreeSet<[usize; 2]>,
    step: Vector,
) -> Vec<Vec<bool>> {
    let rules = sites.geometry.rules_along(step);
    let row = |near| sites.ligands.iter().map(|far| rules.admits(near, far)).collect();
    let mut matrix: Vec<Vec<bool>> = sites.ligands.iter().map(row).collect();
    for images in sites.carrying(MAIN_DIAGONAL, step) {
        for [near, far] in forbidden {
            matrix[images[*near]][images[*far]] = false;
        }
    }
    matrix
}

/// The rows of M, and the row of each configuration.
fn marginalization_rows(sites: &Sites) -> (Vec<Row>, Vec<usize>) {
    let mut rows = Vec::new();
    let mut row_of = vec![usize::MAX; sites.names.len()];
    for (state, &class) in sites.class_of.iter().enumerate() {
        if row_of[state] == usize::MAX {
            let stabilizer = sites.carrying(MAIN_DIAGONAL, MAIN_DIAGONAL);
            let orbit: BTreeSet<usize> = stabilizer.map(|images| images[state]).collect();
            orbit.iter().for_each(|&member| row_of[member] = rows.len());
            rows.push(Row { representative: state, size: orbit.len(), class });
        }
    }
    (rows, row_of)
}

impl Tables {
    /// The same with its classes under T_d.
    pub fn tetrahedral(&self) -> Self {
        let (name, definition) = (self.name.clone(), self.definition.clone());
        let sites = self.sites.tetrahedral();
        Self::new(name, definition, self.species.clone(), sites, self.forbidden.clone())
    }
    pub fn new(
        name: String,
        definition: String,
        species: Vec<Species>,
        sites: Sites,
        forbidden: BTreeSet<[usize; 2]>,
    ) -> Self {
        let admissible = admissibility(&sites, &forbidden, MAIN_DIAGONAL);
        let rules = sites.geometry.rules_along(MAIN_DIAGONAL);
        let (rows, row_of) = marginalization_rows(&sites);
        // It shows a far end as it looks from the near end.
        let reversal = sites.carrier(MAIN_DIAGONAL, reversed(MAIN_DIAGONAL));
        let count = sites.names.len();
        let mut class_of_pair = vec![vec![None; count]; count];
        let mut diagonal_classes = Vec::new();
        for (near, far) in iproduct!(0..count, 0..count) {
            if admissible[near][far] && class_of_pair[near][far].is_none() {
                let members = sites.pair_orbit([near, far]);
                for &[u, w] in &members {
                    class_of_pair[u][w] = Some(diagonal_classes.len());
                }
                let overlapping = rules.overlaps(&sites.ligands[near]);
                let rows = [row_of[near], row_of[reversal[far]]];
                diagonal_classes.push(DiagonalClass { members, overlapping, rows });
            }
        }
        Self {
            name,
            definition,
            species,
            sites,
            forbidden,
            rows,
            diagonal_classes,
            class_of_pair,
            row_of,
        }
    }
}
