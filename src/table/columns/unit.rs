//! The units that a heading may name.

use super::spelling::{after, normalized};
use rug::Rational;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dimension {
    /// A pure number.
    None,
    /// An oxide's part of the melt.
    Share,
    Temperature,
    Pressure,
    Density,
    MolarVolume,
    MolarEnergy,
    MolarEntropy,
    PerTemperature,
    PerPressure,
    /// In kT.
    ThermalEnergy,
    /// In k.
    ThermalEntropy,
}

impl Dimension {
    pub fn is_reduced(self) -> bool {
        matches!(self, Self::None | Self::ThermalEnergy | Self::ThermalEntropy)
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub dimension: Dimension,
    /// In the unit of our own results, which is the first of each dimension.
    size: &'static str,
    /// Patterns, between bars.
    spellings: &'static str,
}

const fn unit(
    dimension: Dimension,
    name: &'static str,
    size: &'static str,
    spellings: &'static str,
) -> Unit {
    Unit { name, dimension, size, spellings }
}

pub(super) const MOLE_FRACTION: &Unit = &UNITS[0];
pub(super) const MOLE_PERCENT: &Unit = &UNITS[1];
pub(super) const MASS_FRACTION: &Unit = &UNITS[2];
pub(super) const MASS_PERCENT: &Unit = &UNITS[3];
/// Of what, the rest of the heading must say.
pub(super) const PERCENT: &Unit = &UNITS[4];
const CATION_FRACTION: &Unit = &UNITS[5];
pub(super) const CATION_PERCENT: &Unit = &UNITS[6];

#[rustfmt::skip]
static UNITS: [Unit; 40] = {
    use Dimension::*;
    [
        unit(Share, "mole fraction", "1", "mole fraction|mol fraction|molar fraction|mole frac|mol frac|mol/mol~"),
        unit(Share, "mol%", "0.01", "mol %|mole %|molar %|mol pct|mole pct|mol percent|mole percent|% mol"),
        unit(Share, "mass fraction", "1", "mass fraction|weight fraction|wt fraction|mass frac|wt frac"),
        unit(Share, "wt%", "0.01", "wt %|weight %|mass %|wt pct|mass pct|wt percent|weight percent|mass percent|% wt"),
        unit(Share, "%", "0.01", "%|pct|percent"),
        unit(Share, "cation fraction", "1", "cation fraction|cation mole fraction"),
        unit(Share, "cation%", "0.01", "cation %|cation mol %|cation percent"),
        unit(Temperature, "K", "1", "k|kelvin|kelvins|° k|deg k|degrees k|degrees kelvin"),
        unit(Temperature, "°C", "1", "c|° c|oc|deg c|degree c|degrees c|celsius|centigrade|deg celsius|degree celsius|degrees celsius"),
        unit(Temperature, "°F", "5/9", "° f|deg f|degrees f|fahrenheit|degrees fahrenheit"),
        unit(Pressure, "Pa", "1", "pa|pascal|pascals"),
        unit(Pressure, "hPa", "100", "hpa"),
        unit(Pressure, "kPa", "1e3", "kpa"),
        unit(Pressure, "MPa", "1e6", "mpa"),
        unit(Pressure, "GPa", "1e9", "gpa|gigapascal|gigapascals"),
        unit(Pressure, "bar", "1e5", "bar|bars"),
        unit(Pressure, "kbar", "1e8", "kbar|kbars|kb|kilobar|kilobars"),
        unit(Pressure, "atm", "101325", "atm|atmosphere|atmospheres"),
        unit(Pressure, "Torr", "101325/760", "torr"),
        unit(Density, "g/cm³", "1", "g/cm 3|g/cm -3|g/cc|g/ccm|g/ml~|kg/l~|kg/dm 3|kg/dm -3|t/m 3|mg/m 3|mg/m -3|10^3 kg/m 3|10^3 kg/m -3"),
        unit(Density, "kg/m³", "0.001", "kg/m 3|kg/m -3|g/l~|g/dm 3"),
        unit(MolarVolume, "cm³/mol", "1", "cm 3/mol~|cm 3/mole|cc/mol~|cc/mole|ml/mol~|10^-6 m 3/mol~"),
        unit(MolarVolume, "m³/mol", "1e6", "m 3/mol~"),
        unit(MolarVolume, "L/mol", "1e3", "l/mol~|dm 3/mol~"),
        unit(MolarVolume, "J/bar", "10", "j/bar~|j/bar~/mol~|j/mol~/bar~"),
        unit(MolarEnergy, "kJ/mol", "1", "kj/mol~|kj/mole"),
        unit(MolarEnergy, "J/mol", "0.001", "j/mol~|j/mole"),
        unit(MolarEnergy, "kcal/mol", "4.184", "kcal/mol~|kcal/mole"),
        unit(MolarEnergy, "cal/mol", "0.004184", "cal/mol~|cal/mole"),
        unit(MolarEntropy, "J/(mol K)", "1", "j/mol~/k~|j/k~/mol~"),
        unit(MolarEntropy, "kJ/(mol K)", "1000", "kj/mol~/k~|kj/k~/mol~"),
        unit(MolarEntropy, "cal/(mol K)", "4.184", "cal/mol~/k~|cal/k~/mol~"),
        unit(PerTemperature, "1/K", "1", "1/k|per k|k -1"),
        unit(PerPressure, "1/Pa", "1", "1/pa|per pa|pa -1"),
        unit(PerPressure, "1/GPa", "1e-9", "1/gpa|per gpa|gpa -1"),
        unit(PerPressure, "1/bar", "1e-5", "1/bar|per bar|bar -1"),
        unit(ThermalEnergy, "kT", "1", "kt|rt|k b t"),
        unit(ThermalEntropy, "k", "1", "k|k b"),
        unit(None, "a pure number", "1", "-|dimensionless|unitless"),
        unit(None, "a fraction", "1", "fraction"),
    ]
};

impl Unit {
    /// The unit of our own results.
    pub fn usual(dimension: Dimension) -> &'static Self {
        UNITS.iter().find(|unit| unit.dimension == dimension).expect("every dimension has a unit")
    }

    pub fn size(&self) -> Rational {
        self.size.parse::<crate::Exact>().expect("the sizes are numbers").0
    }

    /// Its zero, in the usual unit.
    pub fn zero(&self) -> Rational {
        match self.name {
            "°C" => crate::base::units::celsius_zero(),
            "°F" => Rational::from((45_967, 180)),
            _ => Rational::new(),
        }
    }

    pub fn is_by_mass(&self) -> bool {
        [MASS_FRACTION, MASS_PERCENT].contains(&self)
    }

    pub fn counts_cations(&self) -> bool {
        [CATION_FRACTION, CATION_PERCENT].contains(&self)
    }

    /// Each unit that a normalized text starts with, and what is left after it.
    pub(super) fn leading(text: &str) -> impl Iterator<Item = (&'static Self, &str)> {
        let text = text.trim_start();
        let text = text.strip_prefix('/').or(text.strip_prefix("in ")).unwrap_or(text);
        UNITS.iter().flat_map(move |unit| {
            unit.spellings.split('|').filter_map(move |pattern| Some((unit, after(text, pattern)?)))
        })
    }

    /// Each unit that the whole text can mean.
    pub(super) fn named(text: &str) -> Vec<&'static Self> {
        let text = normalized(text);
        Self::leading(&text).filter(|(_, rest)| rest.is_empty()).map(|(unit, _)| unit).collect()
    }
}
