//! Physical constants (exact in the SI since 2019) and quantities with units.

use super::error::{bad_input, excerpt, require};
use super::number::power_of_ten;
use crate::{Exact, Result};
use itertools::Itertools;
use rug::Rational;

pub(crate) const STANDARD_PRESSURE_PA: i32 = 101_325;

/// In J/(mol K): the nearest `f64` to [`gas_constant`].
#[cfg(feature = "thermo")]
pub(crate) const GAS_CONSTANT: f64 = 8.314_462_618_153_24;

/// J/K.
pub(crate) fn boltzmann() -> Rational {
    power_of_ten(-29) * 1_380_649
}

/// 1/mol.
pub(crate) fn avogadro() -> Rational {
    power_of_ten(15) * 602_214_076
}

/// J/(mol K).
pub(crate) fn gas_constant() -> Rational {
    boltzmann() * avogadro()
}

/// J.
pub(crate) fn electronvolt() -> Rational {
    power_of_ten(-28) * 1_602_176_634
}

pub(crate) fn celsius_zero() -> Rational {
    Rational::from((27_315, 100))
}

pub(crate) const PRESSURE_UNITS: [(&str, &str); 8] = [
    ("GPa", "1e9"),
    ("MPa", "1e6"),
    ("kPa", "1e3"),
    ("hPa", "100"),
    ("Pa", "1"),
    ("kbar", "1e8"),
    ("bar", "1e5"),
    ("atm", "101325"),
];

const VOLUME_UNITS: [(&str, &str); 5] =
    [("nm3", "1e-27"), ("cm3", "1e-6"), ("m3", "1"), ("A3", "1e-30"), ("Å3", "1e-30")];

/// The text before the first of these units that ends it, and what that unit stands for.
pub(crate) fn split_unit<'a, T: Copy>(text: &'a str, units: &[(&str, T)]) -> Option<(&'a str, T)> {
    units.iter().find_map(|(unit, meaning)| Some((text.strip_suffix(unit)?, *meaning)))
}

fn scaled(text: &str, units: &[(&str, &str)]) -> Result<Rational> {
    let (number, size) = split_unit(text, units).unwrap_or((text, "1"));
    let value = number.parse::<Exact>().map_err(|_| {
        let names = units.iter().map(|(name, _)| name).join(", ");
        bad_input!("`{}` is not a finite number, alone or with {names}", excerpt(text))
    })?;
    Ok(value.0 * size.parse::<Exact>()?.0)
}

/// Kelvin, from `1473.15`, `1473.15K` or `1200C`.
pub(crate) fn parse_temperature(text: &str) -> Result<Exact> {
    let text = text.trim();
    let degrees = scaled(text, &[("K", "1"), ("°C", "1"), ("C", "1")])?;
    let kelvin = if text.ends_with('C') { degrees + celsius_zero() } else { degrees };
    require!(kelvin > 0, "the temperature must be positive in kelvin, not {}", excerpt(text));
    Ok(Exact(kelvin))
}

/// Pascal, from `101325` or `1GPa`.
pub(crate) fn parse_pressure(text: &str) -> Result<Exact> {
    let pascal = scaled(text.trim(), &PRESSURE_UNITS)?;
    require!(pascal > 0, "the pressure must be positive, not {}", excerpt(text));
    Ok(Exact(pascal))
}

/// Cubic metres, from `6e-30` or `6A3`.
pub(crate) fn parse_volume(text: &str) -> Result<Exact> {
    scaled(text.trim(), &VOLUME_UNITS).map(Exact)
}

#[test]
fn the_rounded_gas_constant_is_the_exact_one() {
    assert_eq!(GAS_CONSTANT, Exact(gas_constant()).to_f64());
}
