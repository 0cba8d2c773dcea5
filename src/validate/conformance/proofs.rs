//! Certificates for every digit of the suite's minima.

use super::suite::{Case, DIGITS};
use crate::base::message::message;
use crate::level::precise::digits_of;
use crate::proof::check::{Certificate, Enclosures};
use crate::proof::search::{Options, certify};
use crate::{Error, Exact, Problem, Result, Symmetry};
use rug::Float;
use std::time::Duration;

/// Places beyond the printed ones, so that both ends of an enclosure round alike.
const GUARD_PLACES: i32 = 4;
const LOWER_SYMMETRY_BUDGET: Duration = Duration::from_secs(60);

/// Whether the enclosures settle every digit of a case. A digit that they refute is an error.
fn settles(enclosures: &Enclosures, case: &Case) -> Result<bool> {
    let Some((_, ends)) = enclosures.all().find(|(key, _)| key == case.quantity) else {
        return Ok(false);
    };
    let [low, high] = ends.each_ref().map(|end| digits_of(&Float::with_val(512, &end.0), DIGITS));
    let printed: Exact = case.value.parse()?;
    if printed < low.parse()? || printed > high.parse()? {
        let Case { key, quantity, value, .. } = case;
        return Err(Error::NotProved(message!(
            "the suite is wrong: {quantity} at {key} lies between {low} and {high}, not at {value}"
        )));
    }
    Ok(low == high)
}

/// A certificate for the cases of one problem, if it settles any. Those then name it as `file`.
pub(crate) fn prove(
    problem: &Problem,
    cases: Vec<&mut Case>,
    file: &str,
) -> Result<Option<Certificate>> {
    let mut options = Options::default();
    for case in &cases {
        let places = DIGITS as i32 - 1 - case.value.parse::<Exact>()?.leading_place();
        options.digits = options.digits.max(Some((places + GUARD_PLACES) as usize));
    }
    if problem.symmetry() != Symmetry::Cubic {
        options.time_budget = LOWER_SYMMETRY_BUDGET;
    }
    let outcome = certify(problem, &options, |_| {})?;
    let Some(enclosures) = &outcome.proof.enclosures else { return Ok(None) };
    let mut is_needed = false;
    for case in cases {
        if settles(enclosures, case)? {
            let states = problem.symmetry().states();
            case.established = format!(
                "all {DIGITS} digits, correctly rounded, are proved for every global minimizer \
                 over {states} by {file}"
            );
            is_needed = true;
        }
    }
    Ok(is_needed.then_some(outcome.certificate))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digit_is_settled_left_open_or_refuted() {
        let verdict = |ends: [&str; 2]| {
            let g = ends.map(|end| format!("0.{}{end}", "3".repeat(29)).parse().unwrap());
            let (theta, occupancy) = Default::default();
            let enclosures = Enclosures { g, theta, occupancy, site_fractions: Default::default() };
            let value = format!("0.{}", "3".repeat(30));
            let case = Case { key: "k=1".into(), quantity: "g", value, established: String::new() };
            settles(&enclosures, &case).ok()
        };
        let enclosures = [["26", "34"], ["26", "36"], ["36", "44"], ["16", "24"]];
        assert_eq!(enclosures.map(verdict), [Some(true), Some(false), None, None]);
    }
}
