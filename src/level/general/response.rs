//! The derivatives of a minimum without symmetry.

use super::graph::DIAGONALS;
use super::newton::{Linearization, Sources};
use super::point::{ByEnd, Point};
use crate::base::cholesky::Cholesky;
use crate::level::minimize::newton::FLAT;
use crate::level::state::{Change, Response, Sensitivity};
use rug::Rational;
use std::cell::OnceCell;

/// The descent's own damping leaves rounding errors of 1e-5 in a derivative. This one leaves a
/// bias instead, which is linear in it, so that a second solution at twice the size removes it.
const DAMPING: f64 = 3e-7;

type System<'a> = (Linearization<'a>, Cholesky);

pub(super) struct GeneralSensitivity<'a> {
    point: &'a Point,
    links: usize,
    /// At once and at twice the damping. The slope alone needs neither.
    systems: OnceCell<[Option<System<'a>>; 2]>,
}

impl<'a> GeneralSensitivity<'a> {
    pub fn new(point: &'a Point, links: usize) -> Self {
        Self { point, links, systems: OnceCell::new() }
    }

    fn system(&self, damping: f64) -> Option<System<'a>> {
        let linearization = Linearization::new(self.point, &self.point.excesses(), damping)?;
        let factors = linearization.factored(0.0).or_else(|| linearization.factored(FLAT))?;
        Some((linearization, factors))
    }

    /// What a change of the energies does to the marginals, before anything relaxes.
    fn excesses(&self, energy: impl Fn(usize) -> f64) -> ByEnd {
        let point = self.point;
        std::array::from_fn(|diagonal| {
            [0, 1].map(|end| {
                let mut excess = vec![0.0; point.graph.nodes()];
                for edge in &point.graph.edges[diagonal] {
                    let log_share = point.logs[point.variable(diagonal, edge.ends[end])];
                    excess[edge.ends[end]] -=
                        energy(edge.link) * (point.log_mass(diagonal, edge) - log_share).exp();
                }
                excess
            })
        })
    }

    fn damped_response(&self, (linearization, factors): &System, change: &Change) -> Response {
        let point = self.point;
        let energy = |link: usize| change.energies.get(link).copied().unwrap_or(0.0);
        let (mut gradient, last) = (vec![0.0; point.logs.len()], point.logs.len() - 1);
        if point.graph.is_open {
            gradient[last] = change.k;
        }
        let balance = point.basis.right_sides(change.fractions);
        let step = linearization.step(
            factors,
            &Sources { excesses: self.excesses(energy), gap_excesses: [0.0; 3], gradient, balance },
        );
        let mut link_masses = point.link_masses(self.links);
        for diagonal in 0..DIAGONALS {
            let [near, far] = &step.potentials[diagonal];
            for edge in &point.graph.edges[diagonal] {
                link_masses[edge.link] *=
                    near[edge.ends[0]] + far[edge.ends[1]] - energy(edge.link);
            }
        }
        let slope = point.basis.slope(change.fractions, |j| step.gradient[j]);
        Response { link_masses, volume: point.y() * step.logs[last], slope, qn: None }
    }
}

impl Sensitivity for GeneralSensitivity<'_> {
    fn slope(&self, fractions: &[Rational]) -> f64 {
        let gradient = self.point.gradient();
        self.point.basis.slope(fractions, |j| gradient[j])
    }

    fn respond(&self, change: &Change) -> Option<Response> {
        let systems =
            self.systems.get_or_init(|| [1.0, 2.0].map(|times| self.system(times * DAMPING)));
        let once = self.damped_response(systems[0].as_ref()?, change);
        let twice = self.damped_response(systems[1].as_ref()?, change);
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
