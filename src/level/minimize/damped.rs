//! Derivatives of a minimum whose constraints imply each other, and so enter with a damping.
//!
//! A descent's damping leaves rounding errors of 1e-5 in a derivative. A larger one leaves a bias
//! instead, which is linear in it, so that a second solution at twice the size removes it.

use crate::level::state::{Change, Response, Sensitivity};
use rug::Rational;
use std::cell::OnceCell;

/// That of a descent. Its inverse is far above any curvature, and far below 1/ε of `f64`.
pub(crate) const LEAST_DAMPING: f64 = 1e-9;
const DAMPING: f64 = 3e-7;

/// One level's side of it.
pub(crate) trait Damped {
    /// The factored equations.
    type System;

    /// See [`Sensitivity::slope`].
    fn slope(&self, fractions: &[Rational]) -> f64;

    fn system(&self, damping: f64) -> Option<Self::System>;

    fn respond(&self, system: &Self::System, change: &Change) -> Response;
}

pub(crate) struct Undamped<D: Damped> {
    damped: D,
    /// At once and at twice the damping. The slope alone needs neither.
    systems: OnceCell<[Option<D::System>; 2]>,
}

impl<D: Damped> Undamped<D> {
    pub fn new(damped: D) -> Box<Self> {
        Box::new(Self { damped, systems: OnceCell::new() })
    }
}

impl<D: Damped> Sensitivity for Undamped<D> {
    fn slope(&self, fractions: &[Rational]) -> f64 {
        self.damped.slope(fractions)
    }

    fn respond(&self, change: &Change) -> Option<Response> {
        let systems = self
            .systems
            .get_or_init(|| [1.0, 2.0].map(|times| self.damped.system(times * DAMPING)));
        let once = self.damped.respond(systems[0].as_ref()?, change);
        let twice = self.damped.respond(systems[1].as_ref()?, change);
        let undamped = |once: f64, twice: f64| 2.0 * once - twice;
        let masses = once.link_masses.into_iter().zip(twice.link_masses);
        Some(Response {
            link_masses: masses.map(|(once, twice)| undamped(once, twice)).collect(),
            volume: undamped(once.volume, twice.volume),
            slope: undamped(once.slope, twice.slope),
            qn: None,
        })
    }
}
