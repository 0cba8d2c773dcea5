//! How often Kikuchi's clusters count a shared ligand, by listing them on the lattice.

use super::kikuchi_barker_coefficients;
use crate::model::lattice::Vector;
use rug::Rational;
use std::collections::BTreeSet;

/// The sum of the weights of all sites, edges and faces that hold one of these sites.
pub(crate) fn counting_number(sites: &[Vector]) -> Rational {
    let coefficients = kikuchi_barker_coefficients(2);
    let mut total = Rational::new();
    for axes in (0..8usize).filter(|axes| axes.count_ones() <= 2) {
        // A cluster is named by its lowest corner, and spans these axes from there.
        let lowest_corners = |site: &Vector| {
            let steps = (0..8usize).filter(|step| step & !axes == 0);
            Vec::from_iter(
                steps.map(|step| [0, 1, 2].map(|axis| site[axis] - (step >> axis & 1) as i32)),
            )
        };
        let clusters: BTreeSet<Vector> = sites.iter().flat_map(lowest_corners).collect();
        let orientations = if axes == 0 { 1 } else { 3 };
        total += coefficients[axes.count_ones() as usize].0.clone() * clusters.len() / orientations;
    }
    total
}
