//! The weights of the states at one set of chemical potentials.

use super::rules::Rules;
use crate::{Error, Result};
use nalgebra::DVector;

/// The logarithm of a product of weights must stay below this.
const LARGEST_EXPONENT: f64 = 690.0;

#[derive(Clone)]
pub(crate) struct Activities {
    /// One for each of [`Replica::numbers`](super::replica::Replica::numbers). The last two are
    /// fields that break the symmetry, and are 0 in the lattice model itself.
    pub potentials: DVector<f64>,
    /// For favoured and for disfavoured sites, by state.
    pub by_state: [Vec<f64>; 2],
    /// For the same, by core: a bound on the weights of its occupied states together, in any surroundings.
    pub ceilings: [Vec<f64>; 2],
}

/// The same potentials with both fields at minus this strength, which favours the even sublattice
/// and the right hand.
pub(crate) fn with_fields(potentials: &DVector<f64>, strength: f64) -> DVector<f64> {
    let mut all = potentials.clone();
    all.rows_mut(potentials.len() - 2, 2).fill(-strength);
    all
}

impl Activities {
    pub fn new(rules: &Rules, potentials: DVector<f64>) -> Result<Self> {
        let [on_strays, on_left] = [0, 1].map(|field| potentials[rules.species() + field]);
        let activity = |state: usize, field: f64| {
            let chemical: f64 =
                rules.contents[state].iter().zip(&potentials).map(|(n, mu)| n * mu).sum();
            let fields = field * rules.contents[state][0] + on_left * rules.left_handed[state];
            (chemical + fields - rules.own_energies[state]).exp()
        };
        let by_state = [0.0, on_strays].map(|field| {
            Vec::from_iter((0..rules.contents.len()).map(|state| activity(state, field)))
        });
        let ceilings = by_state.each_ref().map(|activities| {
            let ceiling = |states: &std::ops::Range<usize>| -> f64 {
                states
                    .clone()
                    .filter(|state| *state > 0)
                    .map(|state| activities[state] * rules.ceilings[state])
                    .sum()
            };
            Vec::from_iter(rules.cores.iter().map(|(_, states)| ceiling(states)))
        });
        let members =
            rules.clusters.iter().map(|cluster| cluster.members.len()).fold(1, usize::max);
        if !ceilings
            .iter()
            .flatten()
            .all(|ceiling| ceiling.ln() * (members as f64) < LARGEST_EXPONENT)
        {
            return Err(Error::TooLarge(
                "the potentials or the attractions are too large to simulate".into(),
            ));
        }
        Ok(Self { potentials, by_state, ceilings })
    }
}
