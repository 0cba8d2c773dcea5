//! A measured critical point of unmixing, as two residuals of a fit: at its temperature the least
//! slope of a(SiO2) in x is zero, and at its composition that slope does not change.

use super::local::Jet;
use super::parameter::Parameter;
use super::prediction::{Place, Plan};
use super::{Measurement, Quantity};
use crate::base::error::bad_input;
use crate::{Energies, Exact, Result};

/// The least slope is sought this many steps to either side. So many steps make up all of x.
const REACH: i64 = 10;
const STEPS: i64 = 200;
/// The slope and the bend of log10 a(SiO2) that cost as much as a measurement's uncertainty. In
/// the shipped melts they come to about 10 K, and 0.01 in x.
const SLOPE_SCALE: f64 = 0.003;
const BEND_SCALE: f64 = 0.5;

pub(super) struct CriticalPoint {
    /// They ask for a(SiO2) at even steps of x.
    wanted: Vec<Measurement>,
    /// Its own place among them.
    index: usize,
}

impl CriticalPoint {
    pub fn new([x, kelvin, pascal]: Place) -> Result<Self> {
        let xs = (-REACH..=REACH).map(|step| Exact(Exact::ratio(step, STEPS).0 + &x.0));
        let xs = Vec::from_iter(xs.filter(|x| x.0 > 0 && x.0 < 1));
        let index = xs.iter().position(|other| *other == x);
        let index = index.filter(|index| (1..xs.len() - 1).contains(index)).ok_or_else(|| {
            bad_input!("a critical point's x must lie between the pure oxides, and not at {x}")
        })?;
        let wanted = |x| {
            Measurement::wanted(&[x, kelvin.clone(), pascal.clone()], Quantity::LogActivitySiO2)
        };
        Ok(Self { wanted: xs.into_iter().map(wanted).collect(), index })
    }

    pub fn residuals(&self, energies: &Energies, parameters: &[Parameter]) -> Result<[Jet; 2]> {
        let logs = Plan::new(&self.wanted, energies).predict(energies, parameters, &[])?.values;
        let step = (STEPS as f64).recip();
        let slopes = logs.array_windows().map(|[left, _, right]| (right - left) / (2.0 * step));
        let least = slopes.min_by(|a, b| a[0].total_cmp(&b[0])).expect("the point has neighbours");
        let [left, middle, right] = [0, 1, 2].map(|offset| &logs[self.index + offset - 1]);
        let bend = (left + right - middle * 2.0) / (step * step);
        Ok([least / SLOPE_SCALE, bend / BEND_SCALE])
    }

    /// Says so if these energies are far from having it.
    pub fn warning(&self, energies: &Energies) -> Option<String> {
        const FAR: f64 = 3.0;
        let is_near = |residuals: [Jet; 2]| residuals.iter().all(|jet| jet[0].abs() < FAR);
        (!self.residuals(energies, &[]).is_ok_and(is_near)).then(|| {
            "the critical point is missed; free the h and s of terms such as excess.12".into()
        })
    }
}
