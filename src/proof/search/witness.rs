//! An exactly feasible state beside a minimum.

use super::branch::point_of;
use crate::Problem;
use crate::base::linear::{SparseSystem, descending};
use crate::base::number::power_of_ten;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::refine::Equations;
use crate::level::face::support::Support;
use crate::level::face::tetrahedron::{EDGES, log_counts};
use crate::level::solve::State;
use crate::proof::check::witness::Witness;
use rug::{Float, Integer, Rational};

/// Smaller masses are set to zero. They change g by less than any gap that can be asked for.
const NEGLIGIBLE: f64 = 1e-130;
/// How much of each mass is given up, so that the correction can be non-negative: in powers of
/// ten above its last digit. The first try gives up only the basic masses, which nearly always
/// suffices, and the last gives up all.
const MARGINS: [i32; 3] = [2, 4, 7];
const F64_DIGITS: usize = 15;

/// What some unknowns, in order of preference, must add to the floors for the equations to hold.
fn completion(
    system: &SparseSystem,
    floors: &[Rational],
    allowed: &[usize],
) -> Option<Vec<Rational>> {
    let vertex = system.remaining(allowed, floors).vertex(&Vec::from_iter(0..allowed.len()))?;
    let mut additions = vec![Rational::new(); floors.len()];
    allowed.iter().zip(vertex).for_each(|(&unknown, value)| additions[unknown] = value);
    Some(additions)
}

/// Adds Q₀ to Q₄ as the last unknowns, with the equations that make the cells their edges.
fn add_tetrahedra(system: &mut SparseSystem, support: &Support, cells: &[[usize; 2]]) {
    let first_row = system.right_side.len();
    system.right_side.resize(first_row + 3, Rational::new());
    for (column, ends) in system.columns[support.classes.len()..].iter_mut().zip(cells) {
        let sort = support.blocks.iter().find_map(|block| block.sort_of(*ends));
        column.extend(sort.map(|sort| (first_row + sort, Rational::from(6))));
    }
    for edges in EDGES {
        let entry = |sort: usize| (first_row + sort, -Rational::from(edges[sort] as u8));
        system.columns.push((0..3).map(entry).collect());
    }
}

/// From the shares, the links' masses and any Qⁿ, to some digits.
fn made_exact(
    problem: &Problem,
    support: &Support,
    [shares, masses, tetrahedra]: [Vec<Float>; 3],
    digits: usize,
) -> Option<Witness> {
    let link_rows = support.link_rows(problem);
    let links: Vec<usize> = (0..masses.len()).filter(|&link| link_rows[link].is_some()).collect();
    let cells: Vec<[usize; 2]> = link_rows.into_iter().flatten().collect();
    let values: Vec<&Float> =
        shares.iter().chain(links.iter().map(|&link| &masses[link])).chain(&tetrahedra).collect();
    let order = descending(&Vec::from_iter(values.iter().map(|value| value.to_f64())));
    let mut system = support.constraints(problem, &cells);
    if !tetrahedra.is_empty() {
        add_tetrahedra(&mut system, support, &cells);
    }
    let basic = system.basis(&order);
    let margins = MARGINS.map(|above| power_of_ten(above - digits as i32));
    [0.into()].into_iter().chain(margins).chain([1.into()]).find_map(|margin: Rational| {
        let kept = Float::with_val(values.first()?.prec() + 16, 1 - margin);
        let floor = |(unknown, value): (usize, &&Float)| {
            if basic.contains(&unknown) || **value < NEGLIGIBLE {
                return Some(Rational::new());
            }
            let places = digits as i32 - 1 - value.to_f64().log10().floor() as i32;
            let scale = Integer::from(Integer::u_pow_u(10, places.max(0) as u32));
            let scaled = Float::with_val(value.prec() + 16, *value * &kept) * &scale;
            Some(Rational::from((scaled.to_integer()?, scale)))
        };
        let floors = values.iter().enumerate().map(floor).collect::<Option<Vec<_>>>()?;
        let solution = completion(&system, &floors, &basic)
            .or_else(|| completion(&system, &floors, &order))?;
        let sums = solution.into_iter().zip(floors).map(|(rest, floor)| rest + floor);
        let mut sums = sums.skip(support.classes.len());
        let mut exact = vec![Rational::new(); masses.len() + 1];
        for (link, mass) in links.iter().zip(&mut sums) {
            exact[link + 1] = mass;
        }
        let tetrahedra = std::array::from_fn(|_| sums.next().unwrap_or_default());
        Some(Witness { masses: exact, tetrahedra })
    })
}

/// The witness beside the minimum as it was found, in `f64`.
pub(super) fn rough(state: &State) -> Option<Witness> {
    let FeasiblePoint { support, point, .. } = point_of(state);
    let float = |value: f64| Float::with_val(f64::MANTISSA_DIGITS, value);
    let shares = point.log_shares.iter().map(|log| float(log.exp())).collect();
    let masses = state.link_masses().iter().copied().map(float).collect();
    let blocks = support.block_pairs(point.potentials.as_slice());
    let tetrahedra = blocks.iter().flat_map(|block| log_counts(&block.log_sums));
    let tetrahedra = tetrahedra.map(|log| float(log.exp())).collect();
    made_exact(state.problem(), support, [shares, masses, tetrahedra], F64_DIGITS)
}

/// The witness beside a minimum of the face level, refined in MPFR. Its g is right to twice the digits.
pub(super) fn precise(state: &State, bits: u32, digits: usize) -> Option<Witness> {
    let (minimum, problem) = (point_of(state), state.problem());
    let support = minimum.tight_support(problem).ok()?;
    let equations = Equations::new(problem, &support, bits);
    let mut potentials = equations.solve(minimum, 0.0)?;
    let shares = potentials.split_off(support.rows.len()).into_iter().map(Float::exp).collect();
    made_exact(problem, &support, [shares, equations.link_masses(&potentials), Vec::new()], digits)
}
