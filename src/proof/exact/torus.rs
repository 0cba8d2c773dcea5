//! The hard-core states of a small periodic lattice, by the transfer matrix.

use itertools::iproduct;
use std::collections::HashMap;

const SIDE: usize = 4;
const LAYER: usize = SIDE * SIDE;

/// A polynomial in the fugacity, by its coefficients.
type Counts = Vec<u64>;

/// The hard-core states of one periodic layer, as bits.
fn layers() -> Vec<u32> {
    let is_free = |bits: &u32| {
        let has = |row: usize, column: usize| bits >> (row % SIDE * SIDE + column % SIDE) & 1 == 1;
        (0..LAYER).map(|site| (site / SIDE, site % SIDE)).all(|(row, column)| {
            !has(row, column) || !(has(row + 1, column) || has(row, column + 1))
        })
    };
    (0..1 << LAYER).filter(is_free).collect()
}

/// The number of hard-core states of the 4×4×4 torus with 0, 1, …, 32 particles.
///
/// This is the trace of the transfer matrix's fourth power: two opposite layers leave the same
/// choices to each of the two layers between them.
pub fn torus_states() -> Vec<u64> {
    let (layers, mut squares) = (layers(), HashMap::<u32, Counts>::new());
    let squared_choices = |taken: &u32| {
        let (mut choices, mut square) = ([0; LAYER / 2 + 1], vec![0; LAYER + 1]);
        for layer in layers.iter().filter(|layer| *layer & taken == 0) {
            choices[layer.count_ones() as usize] += 1;
        }
        for (a, b) in iproduct!(0..choices.len(), 0..choices.len()) {
            square[a + b] += choices[a] * choices[b];
        }
        square
    };
    let mut counts = vec![0; 2 * LAYER + 1];
    for (first, third) in iproduct!(&layers, &layers) {
        let between = squares.entry(first | third).or_insert_with_key(squared_choices);
        let particles = (first.count_ones() + third.count_ones()) as usize;
        counts[particles..].iter_mut().zip(between).for_each(|(total, count)| *total += *count);
    }
    counts
}
