//! The metals, and the masses of the oxides.

use crate::Exact;
use rug::Rational;

/// The pure oxides, in the order in which all lists have them.
pub(crate) const OXIDES: [&str; 2] = ["SiO2", "M2O"];

/// Standard atomic weights in g/mol (IUPAC, abridged).
const OXYGEN_MASS: &str = "15.999";
const SILICON_MASS: &str = "28.085";
const METAL_MASSES: [&str; 5] = ["6.94", "22.98976928", "39.0983", "85.4678", "132.90545196"];
pub(crate) const METALS: [&str; 5] = ["Li", "Na", "K", "Rb", "Cs"];
/// It stands in where no metal is named.
pub(crate) const USUAL_METAL: &str = "Na";

pub(crate) fn metal(symbol: &str) -> Option<&'static str> {
    METALS.into_iter().find(|known| known.eq_ignore_ascii_case(symbol))
}

/// The masses of O, Si and one of [`METALS`], in g/mol.
pub(crate) fn atomic_masses(metal: &str) -> [Exact; 3] {
    let index = METALS.iter().position(|known| *known == metal).expect("the metal is listed");
    [OXYGEN_MASS, SILICON_MASS, METAL_MASSES[index]]
        .map(|mass| mass.parse().expect("the masses are numbers"))
}

/// The masses of SiO2 and M2O, in g/mol.
fn oxide_masses(metal: &str) -> [Rational; 2] {
    let [oxygen, silicon, metal] = atomic_masses(metal).map(|mass| mass.0);
    [silicon + oxygen.clone() * 2, metal * 2 + oxygen]
}

/// The mass of a mole of oxide, in grams.
#[cfg(feature = "fit")]
pub(crate) fn molar_mass(x: &Exact, metal: &str) -> f64 {
    let [silica, metal_oxide] = oxide_masses(metal);
    Exact(silica * &x.0 + metal_oxide * (1 - x.0.clone())).to_f64()
}

/// x, from a mass fraction of SiO2 in [0, 1].
pub(crate) fn mole_fraction(mass_fraction: &Exact, metal: &str) -> Exact {
    let [silica, metal_oxide] = oxide_masses(metal);
    let (moles, other) =
        (mass_fraction.0.clone() / silica, (1 - mass_fraction.0.clone()) / metal_oxide);
    Exact(moles.clone() / (moles + other))
}
