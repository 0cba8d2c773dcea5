//! The small periodic cells, oblique ones too, that tile a cubic lattice of side L.
//!
//! A crystal nucleates in a few sweeps in a cell that fits it, and seldom in the whole lattice.

use crate::model::lattice::Vector;
use crate::simulate::sampler::torus::Periods;
use itertools::{Itertools, iproduct};
use std::collections::BTreeMap;

/// Larger cells anneal too slowly.
const MOST_SITES: i32 = 256;
/// A cell must repeat this often to make a crystal.
const FEWEST_CELLS: i32 = 4;
/// Cells are taken as rotations of each other if their periods up to this length are alike.
const COMPARED_LENGTH: i32 = 6;

fn is_period(periods: &Periods, vector: Vector) -> bool {
    periods.reduced(vector) == [0; 3]
}

/// The periods with no component beyond `longest`, but for zero.
fn short_periods(periods: &Periods, longest: i32) -> impl Iterator<Item = Vector> {
    let range = || -longest..=longest;
    let all = iproduct!(range(), range(), range()).map(Vector::from);
    all.filter(|vector| *vector != [0; 3] && is_period(periods, *vector))
}

/// Every cell with these edges.
fn slanted([a, c, f]: [i32; 3]) -> impl Iterator<Item = Periods> {
    iproduct!(0..a, 0..a, 0..c).map(move |(b, d, e)| Periods([[a, 0, 0], [b, c, 0], [d, e, f]]))
}

/// One cell of each shape that keeps the two sublattices, and in which every period has a component
/// of at least `shortest`.
pub(crate) fn tiling(side: usize, shortest: usize) -> Vec<Periods> {
    let divisors = || (1..=side as i32).filter(move |divisor| side as i32 % divisor == 0);
    let edges = iproduct!(divisors(), divisors(), divisors()).map(Vector::from);
    let is_fit = |cell: &Periods| {
        cell.0.iter().all(|period| period.iter().sum::<i32>() % 2 == 0)
            && Periods::cubic(side).0.into_iter().all(|edge| is_period(cell, edge))
            && short_periods(cell, shortest as i32 - 1).next().is_none()
    };
    let shape = |cell: &Periods| {
        let sizes = |period: Vector| period.map(i32::abs).into_iter().sorted().collect_vec();
        let periods = short_periods(cell, COMPARED_LENGTH).map(sizes).sorted().collect_vec();
        (cell.edges().iter().product::<usize>(), periods)
    };
    let most_sites = MOST_SITES.min(side.pow(3) as i32 / FEWEST_CELLS);
    let small = edges.filter(|edges| edges.iter().product::<i32>() <= most_sites);
    let cells = small.flat_map(slanted).filter(is_fit);
    cells.map(|cell| (shape(&cell), cell)).collect::<BTreeMap<_, _>>().into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::sampler::torus::Torus;

    #[test]
    fn each_cell_covers_the_lattice_evenly_and_keeps_its_sublattices() {
        for side in [6, 8, 10, 12] {
            let (lattice, cells) = (Torus::new(Periods::cubic(side)), tiling(side, 3));
            assert!(!cells.is_empty() && cells.contains(&Periods::cubic(4)) == (side % 4 == 0));
            for cell in cells.into_iter().map(Torus::new) {
                let (image, mut copies) =
                    (|site| cell.site(lattice.position(site)), vec![0; cell.sites()]);
                for site in 0..lattice.sites() {
                    copies[image(site)] += 1;
                    assert_eq!(lattice.is_even(site), cell.is_even(image(site)));
                    assert!((0..12).all(|direction| image(lattice.diagonal(site, direction))
                        == cell.diagonal(image(site), direction)));
                }
                assert!(copies.iter().all(|count| count * cell.sites() == lattice.sites()));
            }
        }
    }
}
