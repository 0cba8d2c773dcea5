//! An exactly feasible state beside a minimum.

use crate::base::linear::{System, descending};
use crate::base::number::power_of_ten;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::refine::Equations;
use crate::level::face::support::Support;
use crate::level::precise::digits_of;
use crate::level::solve::State;
use crate::{Exact, Problem};
use rug::{Float, Rational};

/// Smaller masses are set to zero. They change g by less than any gap that can be asked for.
const NEGLIGIBLE: f64 = 1e-130;
/// How much of each mass is given up, so that the correction can be non-negative: in powers of
/// ten above its last digit. The first try gives up only the basic masses, which nearly always
/// suffices, and the last gives up all.
const MARGINS: [i32; 3] = [2, 4, 7];
const F64_DIGITS: usize = 15;

/// What some unknowns, in order of preference, must add to the floors for the equations to hold.
fn completion(system: &System, floors: &[Rational], allowed: &[usize]) -> Option<Vec<Rational>> {
    let mut shifted = system.restricted(allowed);
    for (row, whole) in shifted.rows.iter_mut().zip(&system.rows) {
        let terms = whole.iter().zip(floors).filter(|(coefficient, _)| **coefficient != 0);
        row[allowed.len()] -= terms.map(|(a, b)| Rational::from(a * b)).sum::<Rational>();
    }
    let vertex = shifted.vertex(&Vec::from_iter(0..allowed.len()))?;
    let mut additions = vec![Rational::new(); floors.len()];
    allowed.iter().zip(vertex).for_each(|(&unknown, value)| additions[unknown] = value);
    Some(additions)
}

/// The mass δ·E of each diagonal class, from the shares and the links' masses to some digits.
fn made_exact(
    problem: &Problem,
    support: &Support,
    [shares, masses]: [Vec<Float>; 2],
    digits: usize,
) -> Option<Vec<Rational>> {
    let link_rows = support.link_rows(problem);
    let links: Vec<usize> = (0..masses.len()).filter(|&link| link_rows[link].is_some()).collect();
    let cells: Vec<[usize; 2]> = link_rows.into_iter().flatten().collect();
    let values: Vec<&Float> =
        shares.iter().chain(links.iter().map(|&link| &masses[link])).collect();
    let order = descending(&Vec::from_iter(values.iter().map(|value| value.to_f64())));
    let system = support.constraints(problem, &cells);
    let basic = system.basis(&order);
    let margins = MARGINS.map(|above| power_of_ten(above - digits as i32));
    [0.into()].into_iter().chain(margins).chain([1.into()]).find_map(|margin: Rational| {
        let floor = |(unknown, value): (usize, &&Float)| {
            if basic.contains(&unknown) || **value < NEGLIGIBLE {
                return Some(Rational::new());
            }
            let kept = (*value).clone() * Rational::from(1 - &margin);
            Some(digits_of(&kept, digits).parse::<Exact>().ok()?.0)
        };
        let floors = values.iter().enumerate().map(floor).collect::<Option<Vec<_>>>()?;
        let solution = completion(&system, &floors, &basic)
            .or_else(|| completion(&system, &floors, &order))?;
        let solution = solution.into_iter().zip(floors).skip(support.classes.len());
        let mut exact = vec![Rational::new(); masses.len() + 1];
        for (link, (rest, floor)) in links.iter().zip(solution) {
            exact[link + 1] = rest + floor;
        }
        Some(exact)
    })
}

/// The witness beside the minimum as it was found, in `f64`.
pub(super) fn exact_masses(state: &State) -> Option<Vec<Rational>> {
    let FeasiblePoint { support, point, .. } = state.minimum_as()?;
    let float = |value: f64| Float::with_val(f64::MANTISSA_DIGITS, value);
    let shares = point.log_shares.iter().map(|log| float(log.exp())).collect();
    let masses = state.link_masses().into_iter().map(float).collect();
    made_exact(state.problem(), support, [shares, masses], F64_DIGITS)
}

/// The witness beside the minimum, refined in MPFR. Its g is right to twice the digits.
pub(super) fn precise_masses(state: &State, bits: u32, digits: usize) -> Option<Vec<Rational>> {
    let (minimum, problem): (&FeasiblePoint, _) = (state.minimum_as()?, state.problem());
    let support = minimum.tight_support(problem).ok()?;
    let equations = Equations::new(problem, &support, bits);
    let mut potentials = equations.solve(minimum, 0.0)?;
    let shares = potentials.split_off(support.rows.len()).into_iter().map(Float::exp).collect();
    made_exact(problem, &support, [shares, equations.link_masses(&potentials)], digits)
}
