//! The virial series of the hard-core gas: in each approximation, and exactly.

use super::polynomial::Polynomial;
use super::{exact, whole};
use crate::base::error::require;
use crate::{Exact, Result, limits};
use itertools::iproduct;
use num_rational::BigRational;
use std::collections::{BTreeMap, HashMap};
use std::iter::repeat_n;

/// The counts of a box of this many sites fit 128 bits, and its cross-section's states fit memory.
const MOST_SITES: usize = 125;
const WIDEST_SECTION: usize = 25;

/// The coefficients c₁, c₂, … of the pressure K = Σ cₙ ρⁿ/n, where ρ is the occupancy.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct VirialSeries {
    /// In the paper's approximation.
    pub face: Vec<Exact>,
    /// In the Bethe-Peierls approximation.
    pub edge: Vec<Exact>,
    /// From the enumeration of finite boxes.
    pub exact: Vec<Exact>,
    /// In the cube approximation.
    pub cube: Vec<Exact>,
}

/// The numbers of hard-core states of a box with free sides, by number of particles up to `order`.
fn count_states(mut sides: [usize; 3], order: usize) -> Vec<u128> {
    sides.sort_unstable();
    let [width, depth, length] = sides;
    let section = width * depth;
    // A key holds the last site seen at each place of the cross-section.
    let mut counts =
        HashMap::from([(0u32, (0..=order).map(|n| u128::from(n == 0)).collect::<Vec<_>>())]);
    for place in (0..length).flat_map(|_| 0..section) {
        let left = if place % width > 0 { 1 << (place - 1) } else { 0 };
        let behind = if place >= width { 1 << (place - width) } else { 0 };
        let mut next: HashMap<u32, Vec<u128>> = HashMap::new();
        for (front, by_particles) in counts {
            let mut add = |key: u32, added: usize| {
                let totals = next.entry(key).or_insert_with(|| vec![0; order + 1]);
                (added..=order).for_each(|n| totals[n] += by_particles[n - added]);
            };
            add(front & !(1 << place), 0);
            if front & (1 << place | left | behind) == 0 {
                add(front | 1 << place, 1);
            }
        }
        counts = next;
    }
    (0..=order).map(|n| counts.values().map(|by_particles| by_particles[n]).sum()).collect()
}

/// The number of hard-core states of a box with free sides, by the enumeration behind the series.
pub fn hard_core_states(mut sides: [usize; 3]) -> Result<u128> {
    sides.sort_unstable();
    require!(sides[0] > 0, "a box needs at least one site");
    let sites = sides.iter().fold(1usize, |product, side| product.saturating_mul(*side));
    limits::at_most(sites, MOST_SITES, "sites in the box")?;
    limits::at_most(sides[0] * sides[1], WIDEST_SECTION, "sites in the box's cross-section")?;
    Ok(count_states(sides, sites.div_ceil(2)).iter().sum())
}

/// The pressure as a series in the fugacity, by the finite-lattice method: each box adds the
/// clusters that need all of it, and a cluster of n particles spans sides that add up to n + 2.
fn exact_pressure(order: usize) -> Polynomial {
    let boxes = iproduct!(1..=order, 1..=order, 1..=order).map(<[usize; 3]>::from);
    let mut weights = BTreeMap::new();
    for outer in boxes.filter(|sides| sides.iter().sum::<usize>() <= order + 2) {
        // A second difference along each axis leaves what no smaller box holds.
        for shrink in (0..27).map(|code| [code % 3, code / 3 % 3, code / 9]) {
            let mut inner = [0, 1, 2].map(|axis| outer[axis].saturating_sub(shrink[axis]));
            inner.sort_unstable();
            *weights.entry(inner).or_insert(0) +=
                shrink.map(|by| [1, -2, 1][by]).iter().product::<i64>();
        }
    }
    let used = weights.into_iter().filter(|(sides, weight)| sides[0] > 0 && *weight != 0);
    used.fold(Polynomial::default(), |sum, (sides, weight)| {
        let counts = count_states(sides, order)
            .into_iter()
            .map(|count| BigRational::from_integer(count.into()));
        sum.plus(&whole(weight), &Polynomial::new(counts).ln(order))
    })
}

/// Solves y = `step`(y) for a series, where each pass fixes one more order.
fn fixed_point(order: usize, step: impl Fn(&Polynomial) -> Polynomial) -> Polynomial {
    (0..order).fold(Polynomial::default(), |series, _| step(&series))
}

/// The probabilities that a face and that a cube are empty, at the cube level. A cube weighs
/// a for each particle and b for each full face diagonal; see `proofs/cube.md`.
fn empty_in_cubes(order: usize) -> [Polynomial; 2] {
    let (one, rho) = (Polynomial::integers(&[1]), Polynomial::integers(&[0, 1]));
    let (mut a, mut b, mut empty_cube) = (Polynomial::default(), one.clone(), one.clone());
    let mut empty_face = one.clone();
    // Each of the three equations gains an order when the other two have.
    for _ in 0..3 * order {
        let sum = |terms: &[(i64, usize, usize)]| {
            terms.iter().fold(Polynomial::default(), |sum, &(count, particles, diagonals)| {
                let factors = repeat_n(&a, particles).chain(repeat_n(&b, diagonals));
                sum.plus(&whole(count), &factors.fold(one.clone(), |p, q| p.times(q, order)))
            })
        };
        // The opposite face, given an empty face, one with a particle, and one with two.
        let none = sum(&[(1, 0, 0), (4, 1, 0), (2, 2, 1)]);
        let single = sum(&[(1, 0, 0), (1, 1, 0), (2, 1, 1), (1, 2, 3)]);
        let double = sum(&[(1, 0, 0), (2, 1, 2), (1, 2, 5)]);
        let total = sum(&[(1, 0, 0), (8, 1, 0), (12, 2, 1), (4, 2, 0), (8, 3, 3), (2, 4, 6)]);
        let occupied =
            a.times(&single.plus(&whole(1), &sum(&[(1, 1, 1)]).times(&double, order)), order);

        let mended = |series: &Polynomial, wanted: &Polynomial, is: &Polynomial| {
            series.plus(&whole(1), wanted).plus(&whole(-1), is)
        };
        empty_cube = mended(&empty_cube, &one, &empty_cube.times(&total, order));
        empty_face = empty_cube.times(&none, order);
        b = mended(&b, &double.times(&none, order), &b.times(&single, order).times(&single, order));
        a = mended(&a, &rho.times(&total, order), &occupied);
    }
    [empty_face, empty_cube]
}

/// Derives the series up to this order.
pub fn virial_series(order: usize) -> Result<VirialSeries> {
    crate::base::arithmetic::check()?;
    require!(order > 0, "the order must be at least 1");
    limits::at_most(order, limits::SERIES_ORDER, "orders of the series")?;
    let rho = Polynomial::integers(&[0, 1]);
    let coefficients = |pressure: Polynomial| {
        (1..=order).map(|n| exact(&(pressure.coefficient(n) * whole(n as i64)))).collect()
    };
    // In each approximation, K is minus the weighted sum of ln P(the cluster is empty).
    let pressure = |empty: &[Polynomial]| {
        let weights = super::kikuchi_barker_coefficients(empty.len() as u32 - 1);
        let add = |sum: Polynomial, (weight, p): (&Exact, &Polynomial)| {
            sum.plus(&-super::big(weight), &p.ln(order))
        };
        weights.iter().zip(empty).fold(Polynomial::default(), add)
    };
    // g is stationary in the probability d of a full diagonal where d(1 − 4ρ + 2d) = (ρ − d)².
    let full = fixed_point(order, |d| {
        let rest = Polynomial::integers(&[0, 2]).plus(&whole(-1), d);
        Polynomial::integers(&[0, 0, 1]).plus(&whole(1), &d.times(&rest, order))
    });
    let empty = [
        Polynomial::integers(&[1, -1]),
        Polynomial::integers(&[1, -2]),
        Polynomial::integers(&[1, -4]).plus(&whole(2), &full),
    ];

    let by_fugacity = exact_pressure(order);
    let density = by_fugacity.derivative().times(&rho, order);
    let fugacity =
        fixed_point(order, |z| z.plus(&whole(1), &rho).plus(&whole(-1), &density.of(z, order)));
    Ok(VirialSeries {
        face: coefficients(pressure(&empty)),
        cube: coefficients(pressure(&[&empty[..2], &empty_in_cubes(order)].concat())),
        edge: coefficients(pressure(&empty[..2])),
        exact: coefficients(by_fugacity.of(&fugacity, order)),
    })
}
