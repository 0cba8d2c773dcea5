//! The derivatives of a minimum without symmetry.

use super::graph::DIAGONALS;
use super::newton::{Linearization, Sources};
use super::point::{Point, ends};
use crate::level::minimize::damped::undamped;
use crate::level::minimize::newton::FLAT;
use crate::level::state::{Change, Response, Sensitivity};

/// What a change does to the equations, before anything relaxes.
fn sources(point: &Point, change: &Change) -> Sources {
    let graph = &point.graph;
    let mut excesses = std::array::from_fn(|_| [0, 1].map(|_| vec![0.0; graph.nodes()]));
    for (diagonal, end) in ends().filter(|_| !change.energies.is_empty()) {
        for edge in &graph.edges[diagonal] {
            let log_share = point.logs[point.variable(diagonal, edge.ends[end])];
            excesses[diagonal][end][edge.ends[end]] -=
                change.energies[edge.link] * (point.log_mass(diagonal, edge) - log_share).exp();
        }
    }
    let mut gradient = vec![0.0; point.logs.len()];
    if graph.is_open {
        gradient[point.logs.len() - 1] = change.k;
    }
    let balance = point.basis.right_sides(change.fractions);
    Sources { excesses, gap_excesses: [0.0; 3], gradient, balance }
}

pub(super) fn sensitivity(point: &Point, masses: Vec<f64>) -> Option<Sensitivity<'_>> {
    let damped = |damping| {
        let linearization = Linearization::new(point, &point.excesses(), damping)?;
        let factors =
            [0.0, FLAT].into_iter().find_map(|shift| linearization.hessian.factored(shift))?;
        Some((linearization, factors))
    };
    undamped(damped, move |(linearization, factors), change| {
        let step = linearization.step(factors, &sources(point, change));
        let mut link_masses = masses.clone();
        for diagonal in 0..DIAGONALS {
            let [near, far] = &step.potentials[diagonal];
            for edge in &point.graph.edges[diagonal] {
                let energy = change.energies.get(edge.link).unwrap_or(&0.0);
                link_masses[edge.link] *= near[edge.ends[0]] + far[edge.ends[1]] - energy;
            }
        }
        let slope = point.basis.slope(change.fractions, |j| step.gradient[j]);
        let volume = point.y() * step.logs[point.logs.len() - 1];
        Response { link_masses, volume, slope, qn: None }
    })
}
