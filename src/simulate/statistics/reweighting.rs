//! A thin gas at the goal's composition and pressure, by exact reweighting of its histogram.
//!
//! Where the gas alone would be supersaturated with a dense network, the two coexist. The network
//! then takes as many of the atoms as leaves its own pressure equal to that of the gas.

use super::resamples::Top;
use crate::simulate::crystal::anneal::Configuration;
use crate::simulate::path::search::Goal;
use crate::simulate::sampler::moments::Moments;
use crate::simulate::sampler::system::System;
use nalgebra::DVector;

const MOST_STEPS: usize = 200;
/// In kT, of a potential and of the network's weight for each of its atoms.
const TOLERANCE: f64 = 1e-7;
/// The part of the atoms in the network at which the search for it starts.
const FIRST_PART: f64 = 0.02;

fn gas(
    system: &System,
    goal: &Goal,
    sampled: &Moments,
    top: &DVector<f64>,
    start: &DVector<f64>,
) -> Option<Top> {
    let mut potentials = start.clone();
    for _ in 0..MOST_STEPS {
        let (moments, log_sum) = sampled.reweighted(&(&potentials - top))?;
        let step = goal.cautious_shift(&moments, log_sum, system.sites(), 1.0);
        if step.amax() < TOLERANCE {
            return Some(Top { moments, potentials, log_sum });
        }
        potentials += step;
    }
    None
}

/// `top` holds the potentials of the samples.
pub(crate) fn to_goal(
    system: &System,
    goal: &Goal,
    sampled: &Moments,
    top: &DVector<f64>,
    networks: &[Configuration],
) -> Option<Top> {
    let mut state = gas(system, goal, sampled, top, top)?;
    let excess = |network: &Configuration, Top { potentials, log_sum, .. }: &Top| {
        (network.log_weight(system, potentials.as_slice()) - log_sum) / network.sample[0]
    };
    let supersaturated =
        networks.iter().filter(|network| network.sample[0] > 0.0 && excess(network, &state) > 0.0);
    let Some(network) =
        supersaturated.max_by(|a, b| excess(a, &state).total_cmp(&excess(b, &state)))
    else {
        return Some(state);
    };
    // The secant method, in the part of the atoms that the network holds.
    let (mut last, mut part) = ((0.0, excess(network, &state)), FIRST_PART);
    for _ in 0..MOST_STEPS {
        let left = |(y, count): (&f64, &f64)| (y - part * count / network.sample[0]) / (1.0 - part);
        let rest = Goal {
            fractions: goal.fractions.iter().zip(&network.sample).map(left).collect(),
            ..goal.clone()
        };
        state = gas(system, &rest, sampled, top, &state.potentials)?;
        let now = excess(network, &state);
        if now.abs() < 10.0 * TOLERANCE {
            // The gas fills nearly all the volume, so the network adds to its means by the lever rule.
            let copies = part / (1.0 - part) * state.moments.means()[0] / network.sample[0];
            state.moments.add_to_means(&(&network.sample * copies));
            return Some(state);
        }
        (last, part) = (
            (part, now),
            (part - now * (part - last.0) / (now - last.1)).clamp(part / 4.0, (1.0 + part) / 2.0),
        );
    }
    None
}
