//! The derivatives of a minimum at the cube level.

use super::descent::{FINAL, damped_factors};
use super::newton::{Linearization, Sources};
use super::point::Point;
use crate::level::minimize::damped::undamped;
use crate::level::state::{Change, Response, Sensitivity};
use crate::problem::functional::PAIR_WEIGHT;

pub(super) fn sensitivity(point: &Point, links: usize) -> Option<Sensitivity<'_>> {
    let (support, count) = (point.support(), point.support().unknowns.len());
    let damped = |damping| {
        let linearization = Linearization::new(point, damping)?;
        Some((damped_factors(&linearization, point, FINAL.depth)?, linearization))
    };
    // v = z + d + 2τ + 2, and unknown 0 is half of d.
    let volume_rate = move |index: usize| match index {
        0 => 2.0,
        _ if index == count => 1.0,
        _ => 2.0 * support.at_ends(index, |site| f64::from(site == 0)),
    };
    undamped(damped, move |(factors, linearization), change: &Change| {
        let energy = |index: usize| {
            change.energies.get(support.unknowns.get(index)?.class.checked_sub(1)?).copied()
        };
        let gradient = (0..=count)
            .map(|index| PAIR_WEIGHT * energy(index).unwrap_or(0.0) + change.k * volume_rate(index))
            .collect();
        let excesses = vec![0.0; support.owners.len()];
        let balance = point.basis.right_sides(change.fractions);
        let step = linearization.step(factors, &Sources { excesses, gradient, balance });

        let moved = |index: usize| point.value.logs[index].exp() * step.logs[index];
        Response {
            link_masses: support.by_link(links, moved),
            volume: (0..=count).map(|index| volume_rate(index) * moved(index)).sum(),
            slope: point.basis.slope(change.fractions, |site| step.multipliers[site]),
            qn: None,
        }
    })
}
