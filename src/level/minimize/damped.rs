//! Derivatives of a minimum whose constraints imply each other, and so enter with a damping.
//!
//! A descent's damping leaves rounding errors of 1e-5 in a derivative. A larger one leaves a bias
//! instead, which is linear in it, so that a second solution at twice the size removes it.

use crate::level::state::{Change, Response, Sensitivity};
use std::iter::zip;

const DAMPING: f64 = 3e-7;

/// `damped` factors the equations under a damping, and `respond` solves them for a change.
pub(crate) fn undamped<'a, System: 'a>(
    damped: impl Fn(f64) -> Option<System>,
    respond: impl Fn(&System, &Change) -> Response + 'a,
) -> Option<Sensitivity<'a>> {
    let systems = [damped(DAMPING)?, damped(2.0 * DAMPING)?];
    Some(Box::new(move |change| {
        let [once, twice] = systems.each_ref().map(|system| respond(system, change));
        let unbiased = |(once, twice): (f64, f64)| 2.0 * once - twice;
        Some(Response {
            link_masses: zip(once.link_masses, twice.link_masses).map(unbiased).collect(),
            volume: unbiased((once.volume, twice.volume)),
            slope: unbiased((once.slope, twice.slope)),
            qn: None,
        })
    }))
}
