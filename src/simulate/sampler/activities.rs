//! The weights of the states at one set of chemical potentials.

use super::rules::{Core, Rules};
use crate::{Error, Result};
use itertools::Itertools;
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
        let states = || 0..rules.contents.len();
        let by_state = [0.0, on_strays]
            .map(|field| states().map(|state| activity(state, field)).collect_vec());
        let ceilings = by_state.each_ref().map(|activities| {
            let ceiling = |core: &Core| -> f64 {
                let occupied = core.states.clone().filter(|state| *state > 0);
                occupied.map(|state| activities[state] * rules.ceilings[state]).sum()
            };
            rules.cores.iter().map(ceiling).collect_vec()
        });
        let members = rules.largest_cluster() as f64;
        if !ceilings.iter().flatten().all(|ceiling| ceiling.ln() * members < LARGEST_EXPONENT) {
            let cause = "the potentials or the attractions are too large to simulate";
            return Err(Error::TooLarge(cause.into()));
        }
        Ok(Self { potentials, by_state, ceilings })
    }
}
