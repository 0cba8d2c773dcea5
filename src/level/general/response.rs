//! The derivatives of a minimum without symmetry.

use super::graph::DIAGONALS;
use super::newton::{Linearization, Sources};
use super::point::{ByEnd, Point};
use crate::base::cholesky::Cholesky;
use crate::level::minimize::damped::Damped;
use crate::level::minimize::newton::FLAT;
use crate::level::state::{Change, Response};
use rug::Rational;

pub(super) struct GeneralSensitivity<'a> {
    pub point: &'a Point,
    pub links: usize,
}

impl GeneralSensitivity<'_> {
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
}

impl<'a> Damped for GeneralSensitivity<'a> {
    type System = (Linearization<'a>, Cholesky);

    fn slope(&self, fractions: &[Rational]) -> f64 {
        let gradient = self.point.gradient();
        self.point.basis.slope(fractions, |j| gradient[j])
    }

    fn system(&self, damping: f64) -> Option<Self::System> {
        let linearization = Linearization::new(self.point, &self.point.excesses(), damping)?;
        let factors = linearization.factored(0.0).or_else(|| linearization.factored(FLAT))?;
        Some((linearization, factors))
    }

    fn respond(&self, (linearization, factors): &Self::System, change: &Change) -> Response {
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
