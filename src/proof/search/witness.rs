//! An exactly feasible state beside a minimum that was found in `f64`.

use crate::Exact;
use crate::base::linear::{System, descending};
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::minimum::Pairs;
use crate::level::solve::State;
use rug::Rational;

/// Smaller masses are set to zero. They change g by less than any gap that can be asked for.
const NEGLIGIBLE: f64 = 1e-130;
/// How much of each mass is given up, so that the correction can be non-negative.
/// The first try gives up only the basic masses, which nearly always suffices.
const MARGINS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-8, 1.0];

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

/// The mass δ·E of each diagonal class.
pub(super) fn exact_masses(state: &State) -> Option<Vec<Rational>> {
    let minimum: &FeasiblePoint = state.minimum_as()?;
    let (support, masses) = (&minimum.support, state.link_masses());
    let link_rows = Pairs::of(minimum, state.problem()).rows;
    let links: Vec<usize> = (0..masses.len()).filter(|&link| link_rows[link].is_some()).collect();
    let cells: Vec<[usize; 2]> = link_rows.into_iter().flatten().collect();
    let shares = minimum.point.log_shares.iter().map(|share| share.exp());
    let values: Vec<f64> = shares.chain(links.iter().map(|&link| masses[link])).collect();
    let (system, order) = (support.constraints(state.problem(), &cells), descending(&values));
    let basic = system.basis(&order);
    MARGINS.into_iter().find_map(|margin| {
        let floor = |(unknown, value): (usize, &f64)| match basic.contains(&unknown)
            || *value < NEGLIGIBLE
        {
            true => Some(Rational::new()),
            false => format!("{:.14e}", value * (1.0 - margin))
                .parse::<Exact>()
                .ok()
                .map(|exact| exact.0),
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
