//! The pressure and the temperature.

use super::energy::Unit;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::units;
use crate::{Energies, Error, Exact, Result, limits};
use rug::Rational;

/// The pressure, alone or with a temperature.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Conditions {
    /// K = P·V₁/kT of Eq. (109), for energies in kT.
    Reduced(Exact),
    /// For energies that come with a cell volume.
    Physical {
        /// T in kelvin.
        kelvin: Exact,
        /// P in pascal.
        pascal: Exact,
    },
}

impl Conditions {
    pub(super) fn kelvin(&self) -> Option<&Exact> {
        if let Self::Physical { kelvin, .. } = self { Some(kelvin) } else { None }
    }

    pub(super) fn reduced_pressure(&self, energies: &Energies) -> Result<Exact> {
        let (unit, volume) = (energies.unit(), energies.cell_volume());
        match self {
            Self::Reduced(k) => {
                let name = unit.name();
                require!(unit == Unit::Thermal, "energies in {name} need a temperature, not K");
                Ok(k.clone())
            }
            Self::Physical { kelvin, pascal } => {
                require!(kelvin.0 > 0, "the temperature must be positive, not {kelvin} K");
                require!(pascal.0 > 0, "the pressure must be positive, not {pascal} Pa");
                let normal = kelvin.to_f64().is_normal() && pascal.to_f64().is_normal();
                require!(normal, "the temperature or the pressure is beyond the range of numbers");
                let volume = volume.as_ref().ok_or_else(|| {
                    Error::Input(message!(
                        "a temperature needs energies with a cell volume: for a real melt, give ",
                        OptionName::Energies,
                        " na2o-melt or k2o-melt; for your own, put `cell_volume_m3 = 6e-30` or \
                         the like at the top of the energy file, or pass ",
                        OptionName::CellVolume
                    ))
                })?;
                Ok(reduced_pressure_of(kelvin, pascal, volume))
            }
        }
    }
}

/// Eq. (109). The temperature must not be zero.
pub(crate) fn reduced_pressure_of(kelvin: &Exact, pascal: &Exact, cubic_metres: &Exact) -> Exact {
    Exact(Rational::from(&pascal.0 * &cubic_metres.0) / units::boltzmann() / &kelvin.0)
}

pub(crate) fn check_reduced_pressure(k: f64) -> Result<()> {
    let (low, high) = limits::REDUCED_PRESSURE.into_inner();
    require!(k > 0.0, "the reduced pressure K must be positive, not {k}");
    if !limits::REDUCED_PRESSURE.contains(&k) {
        let cause = format!("K = {k:e} is beyond the limits {low:e} and {high:e}");
        return Err(Error::TooLarge(cause.into()));
    }
    Ok(())
}
