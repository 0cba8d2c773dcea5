//! A thin gas at the goal's composition and pressure, by exact reweighting of its histogram.
//!
//! Where the gas alone would be supersaturated with a dense network, the two coexist. The network
//! then takes as many of the atoms as leaves its own pressure equal to that of the gas.

use super::expansion::Expansion;
use crate::simulate::context::Context;
use crate::simulate::crystal::anneal::Configuration;
use crate::simulate::path::goal::Goal;
use crate::simulate::sampler::moments::Moments;
use nalgebra::DVector;

const MOST_STEPS: usize = 200;
/// In kT, of a potential and of the network's weight for each of its atoms.
const TOLERANCE: f64 = 1e-7;
/// The part of the atoms in the network at which the search for it starts.
const FIRST_PART: f64 = 0.02;

/// `top` holds the potentials of the samples.
pub(crate) fn to_goal(
    context: &Context,
    sampled: &Moments,
    top: &DVector<f64>,
) -> Option<Expansion> {
    let (Context { system, networks, .. }, goal) = (context, context.goal?);
    let gas = |goal: &Goal, mut potentials: DVector<f64>| {
        for _ in 0..MOST_STEPS {
            let (moments, log_sum) = sampled.reweighted(&(&potentials - top))?;
            let state = Expansion::new(&moments, &potentials, log_sum);
            let step = goal.cautious_shift(&state, system.sites(), 1.0).ok()?;
            if step.amax() < TOLERANCE {
                return Some(state);
            }
            potentials += step;
        }
        None
    };
    let mut state = gas(goal, top.clone())?;
    let excess = |network: &Configuration, Expansion { potentials, log_sum, .. }: &Expansion| {
        (network.log_weight(system, potentials.as_slice()) - log_sum) / network.sample[0]
    };
    let weighed = networks.iter().map(|network| (network, excess(network, &state)));
    let supersaturated = weighed.filter(|(found, excess)| found.sample[0] > 0.0 && *excess > 0.0);
    let Some((network, first)) = supersaturated.max_by(|(_, a), (_, b)| a.total_cmp(b)) else {
        return Some(state);
    };
    // The secant method, in the part of the atoms that the network holds.
    let (mut last, mut part) = ((0.0, first), FIRST_PART);
    for _ in 0..MOST_STEPS {
        let left = |(y, count): (&f64, &f64)| (y - part * count / network.sample[0]) / (1.0 - part);
        let fractions = goal.fractions.iter().zip(&network.sample).map(left).collect();
        state = gas(&Goal { fractions, ..goal.clone() }, state.potentials)?;
        let now = excess(network, &state);
        if now.abs() < 10.0 * TOLERANCE {
            // The gas fills nearly all the volume, so the network adds to its means by the lever rule.
            let copies = part / (1.0 - part) * state.means[0] / network.sample[0];
            state.means += &network.sample * copies;
            return Some(state);
        }
        let next = part - now * (part - last.0) / (now - last.1);
        last = (part, now);
        part = next.clamp(part / 4.0, (1.0 + part) / 2.0);
    }
    None
}
