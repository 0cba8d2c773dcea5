//! How a ladder's work is shared among its rungs.
//!
//! A rung's *effort* is its lattice sweeps for each sweep of the ladder. The thin rungs decorrelate
//! in one sweep and the dense ones in hundreds, so equal shares would waste most of the time.

use crate::simulate::sampler::activities::Activities;
use crate::simulate::sampler::moments::Tally;

/// The least effort of any rung, and of the top, which gives all results but the pressure.
const LEAST: f64 = 0.1;
const LEAST_AT_TOP: f64 = 4.0;
/// The foot gives the chance of an empty lattice, which the variances below do not see.
const LEAST_AT_FOOT: f64 = 0.5;

/// Before anything is measured.
pub(crate) fn first(rungs: usize) -> Vec<f64> {
    let effort = |index: usize| match index {
        0 if rungs > 1 => LEAST_AT_TOP,
        _ if 3 * (index + 1) <= rungs => 2.0,
        _ => 1.0,
    };
    (0..rungs).map(effort).collect()
}

/// The variance, among the stretches, of one rung's term in the integral.
fn variance(activities: &[Activities], stretches: &[&Tally], rung: usize) -> f64 {
    let [above, below] = [rung.saturating_sub(1), (rung + 1).min(activities.len() - 1)];
    let width = (&activities[above].potentials - &activities[below].potentials) / 2.0;
    let terms = stretches.iter().map(|tally| tally[rung].along(&width)[0]);
    nalgebra::DVector::from_iterator(stretches.len(), terms).variance()
}

/// Neyman's allocation: efforts in proportion to the standard deviation that one sweep leaves
/// in the integral, which makes its error least.
pub(crate) fn balanced(
    efforts: &[f64],
    activities: &[Activities],
    stretches: &[&Tally],
) -> Vec<f64> {
    let rungs = efforts.len();
    let need = |rung: usize| (variance(activities, stretches, rung) * efforts[rung]).sqrt();
    let mut needs = Vec::from_iter((0..rungs).map(need));
    needs[0] = needs.iter().copied().fold(0.0, f64::max);
    let scale = first(rungs).iter().sum::<f64>() / needs.iter().sum::<f64>();
    if rungs == 1 || !scale.is_finite() {
        return efforts.into();
    }
    let least = |rung: usize| match rung {
        0 => LEAST_AT_TOP,
        _ if rung + 1 == rungs => LEAST_AT_FOOT,
        _ => LEAST,
    };
    (0..rungs).map(|rung| (needs[rung] * scale).max(least(rung))).collect()
}
