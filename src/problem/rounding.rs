//! Inputs that miss a bound or a balance equation only by their own rounding.

use crate::base::number::{parse_printed, power_of_ten};
use crate::{Composition, Exact, Model, Result};
use itertools::Itertools;
use rug::Rational;

/// What a few operations in `f64` leave on a number near 1.
const FLOAT_NOISE: i32 = -14;
/// A number with fewer digits, such as 0.4, is meant exactly.
const FEWEST_ROUNDED_DIGITS: i32 = 3;

/// A share or θ, on its bound if it is beyond it by the noise of `f64` only.
pub(crate) fn snapped(value: &Exact) -> Exact {
    let inside = value.clone().clamp(0.into(), 1.into());
    let miss = Rational::from(&value.0 - &inside.0).abs();
    // Above 1, no `f64` lies nearer than its resolution.
    let is_near = miss <= power_of_ten(FLOAT_NOISE) && (value.0 < 0 || miss >= power_of_ten(-16));
    if is_near { inside } else { value.clone() }
}

/// The power of ten of a number's last digit, if it has so many that it may be rounded.
pub(crate) fn rounded_place(value: &Exact) -> Option<i32> {
    let (_, place) = parse_printed(&value.to_string()).ok()?;
    place.filter(|place| value.leading_place() - place + 1 >= FEWEST_ROUNDED_DIGITS)
}

/// How far rounding may have moved a number.
fn slack(value: &Exact) -> Rational {
    let rounding = rounded_place(value).map_or(Rational::new(), |place| power_of_ten(place) / 2);
    rounding + power_of_ten(FLOAT_NOISE)
}

/// The fraction with the least denominator in an interval, by its continued fraction.
fn simplest(low: Rational, high: Rational) -> Rational {
    let (ceiling, whole) = (low.clone().ceil(), low.clone().floor());
    if ceiling <= high {
        return ceiling;
    }
    simplest((high - &whole).recip(), (low - &whole).recip()).recip() + whole
}

/// The composition that these fractions stand for. If they are infeasible as written, that is the
/// simplest fractions that round to them, or else all but one of them.
pub(crate) fn composition(model: &Model, given: &[(&str, Exact)]) -> Result<Composition> {
    let feasible = |fractions: &[(&str, Exact)]| {
        let found = Composition::centralized(model, fractions).ok()?;
        let rounds_to = |(name, y): &(&str, Exact)| {
            let fraction = model.species_named(name).map(|index| &found.0[index].0);
            fraction.is_ok_and(|fraction| Rational::from(fraction - &y.0).abs() <= slack(y))
        };
        (found.0.iter().all(|y| y.0 >= 0) && given.iter().all(rounds_to)).then_some(found)
    };
    let simple =
        given.iter().map(|(name, y)| (*name, Exact(simplest(&y.0 - slack(y), &y.0 + slack(y)))));
    let mut mended = feasible(given).or_else(|| feasible(&simple.collect_vec()));
    if given.iter().map(|(name, _)| name.to_ascii_lowercase()).all_unique() {
        let without = |index: usize| feasible(&[&given[..index], &given[index + 1..]].concat());
        mended = mended.or_else(|| (0..given.len()).find_map(without));
    }
    mended.map_or_else(|| Composition::centralized(model, given), Ok)
}
