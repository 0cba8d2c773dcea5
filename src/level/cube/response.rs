//! The derivatives of a minimum at the cube level.

use super::descent::{FINAL, damped_factors};
use super::newton::{Linearization, Sources};
use super::point::Point;
use crate::base::cholesky::Cholesky;
use crate::level::minimize::damped::Damped;
use crate::level::state::{Change, Response};
use crate::problem::functional::PAIR_WEIGHT;
use rug::Rational;

pub(super) struct CubeSensitivity<'a> {
    pub point: &'a Point,
    pub links: usize,
}

impl<'a> Damped for CubeSensitivity<'a> {
    type System = (Linearization<'a>, Cholesky);

    fn slope(&self, fractions: &[Rational]) -> f64 {
        self.point.basis.slope(fractions, |site| self.point.multipliers[site])
    }

    fn system(&self, damping: f64) -> Option<Self::System> {
        let linearization = Linearization::new(self.point, damping)?;
        let factors = damped_factors(&linearization, self.point, FINAL.depth)?;
        Some((linearization, factors))
    }

    fn respond(&self, (linearization, factors): &Self::System, change: &Change) -> Response {
        let point = self.point;
        let (support, count) = (point.support(), point.support().unknowns.len());
        // v = z + d + 2τ + 2, and unknown 0 is half of d.
        let volume_rate = |index: usize| match index {
            0 => 2.0,
            _ if index == count => 1.0,
            _ => 2.0 * support.at_ends(index, |site| f64::from(site == 0)),
        };
        let energy = |index: usize| {
            change.energies.get(support.unknowns.get(index)?.class.checked_sub(1)?).copied()
        };
        let gradient = (0..=count)
            .map(|index| PAIR_WEIGHT * energy(index).unwrap_or(0.0) + change.k * volume_rate(index))
            .collect();
        let (excesses, balance) =
            (vec![0.0; support.owners.len()], point.basis.right_sides(change.fractions));
        let step = linearization.step(factors, &Sources { excesses, gradient, balance });

        let moved = |index: usize| point.value.logs[index].exp() * step.logs[index];
        let mut link_masses = vec![0.0; self.links];
        (1..count).for_each(|index| link_masses[support.unknowns[index].class - 1] = moved(index));
        Response {
            link_masses,
            volume: (0..=count).map(|index| volume_rate(index) * moved(index)).sum(),
            slope: point.basis.slope(change.fractions, |site| step.multipliers[site]),
            qn: None,
        }
    }
}
