//! The small periodic cells, oblique ones too, that tile a cubic lattice of side L.
//!
//! A crystal nucleates in a few sweeps in a cell that fits it, and seldom in the whole lattice.

use crate::model::lattice::Vector;
use crate::simulate::sampler::torus::Periods;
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
    let range = move || -longest..=longest;
    let all = range().flat_map(move |x| range().flat_map(move |y| range().map(move |z| [x, y, z])));
    all.filter(|vector| *vector != [0; 3] && is_period(periods, *vector))
}

/// Every cell with these edges.
fn slanted([a, c, f]: [i32; 3]) -> impl Iterator<Item = Periods> {
    let slants = (0..a).flat_map(move |b| (0..a).flat_map(move |d| (0..c).map(move |e| [b, d, e])));
    slants.map(move |[b, d, e]| Periods([[a, 0, 0], [b, c, 0], [d, e, f]]))
}

/// One cell of each shape that keeps the two sublattices, and in which every period has a component
/// of at least `shortest`.
pub(crate) fn tiling(side: usize, shortest: usize) -> Vec<Periods> {
    let divisors = || (1..=side as i32).filter(move |divisor| side as i32 % divisor == 0);
    let edges =
        divisors().flat_map(|a| divisors().flat_map(move |c| divisors().map(move |f| [a, c, f])));
    let is_fit = |cell: &Periods| {
        cell.0.iter().all(|period| period.iter().sum::<i32>() % 2 == 0)
            && Periods::cubic(side).0.into_iter().all(|edge| is_period(cell, edge))
            && short_periods(cell, shortest as i32 - 1).next().is_none()
    };
    let shape = |cell: &Periods| {
        let sorted = |period: Vector| {
            let mut sizes = period.map(i32::abs);
            sizes.sort();
            sizes
        };
        let mut all = Vec::from_iter(short_periods(cell, COMPARED_LENGTH).map(sorted));
        all.sort();
        (cell.edges().iter().product::<usize>(), all)
    };
    let small = edges.filter(|edges| {
        edges.iter().product::<i32>() <= MOST_SITES.min(side.pow(3) as i32 / FEWEST_CELLS)
    });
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
