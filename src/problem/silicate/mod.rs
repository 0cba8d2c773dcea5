//! What is known of SiO2-M2O beyond its model file: x, the metal, and the shipped energies.

#[cfg(feature = "thermo")]
pub(crate) mod density;
pub(crate) mod oxides;
pub(crate) mod share;

use crate::base::error::{bad_input, index_of, require};
use crate::{Composition, Energies, Exact, Model, Problem, Result};
use rug::Rational;

pub(crate) const SHIPPED: [(&str, &str); 2] = [
    ("na2o-melt", include_str!("../../../data/na2o-melt.toml")),
    ("k2o-melt", include_str!("../../../data/k2o-melt.toml")),
];

/// The name of the shipped energies for this metal, if there are any.
pub(crate) fn shipped_for(metal: &str) -> Option<&'static str> {
    let wanted = format!("{}2o-melt", metal.to_lowercase());
    SHIPPED.iter().map(|(name, _)| *name).find(|name| *name == wanted)
}

/// Eq. (128) backward: x, from the Si per oxygen.
#[cfg(feature = "simulate")]
pub(crate) fn silica_fraction_of(silicon: f64) -> f64 {
    silicon / (1.0 - silicon)
}

impl Model {
    /// Whether the model describes SiO2-M2O: two bonds to each central atom, from a fourfold
    /// and a univalent ligand. Only then does the mole fraction x of Eq. (127) apply.
    pub fn is_binary_silicate(&self) -> bool {
        let coordinations = self.species().iter().map(|species| species.coordination);
        let mut occupied = self.site_classes()[1..].iter().map(|class| &class.contents);
        coordinations.eq([1, 4, 1]) && occupied.all(|contents| contents[1] + contents[2] == 2)
    }
}

impl Composition {
    /// Eqs. (128) and (129), from the SiO2 mole fraction x of a binary silicate.
    pub fn silica_fraction(x: &Exact) -> Result<Self> {
        require!(x.0 >= 0 && x.0 <= 1, "x must lie in [0, 1], not {x}");
        Ok(Self::of_oxides(x))
    }

    fn of_oxides(x: &Exact) -> Self {
        let oxygens = Rational::from(&x.0 + 1);
        let metal = Rational::from(1 - &x.0) * 2 / &oxygens;
        Self(vec![1.into(), Exact(&x.0 / oxygens), Exact(metal)])
    }
}

impl Problem {
    /// The same silicate problem at another SiO2 mole fraction.
    pub fn at_silica_fraction(&self, x: &Exact) -> Result<Self> {
        require!(self.model().is_binary_silicate(), "x applies to binary silicate models only");
        Self::new(&self.energies, Composition::silica_fraction(x)?, self.conditions.clone())?;
        Ok(self.with_silica_fraction(x))
    }

    /// The same for an x that is known to be valid.
    pub(crate) fn with_silica_fraction(&self, x: &Exact) -> Self {
        Self { composition: Composition::of_oxides(x), found_from: None, ..self.clone() }
    }

    /// x of Eq. (127), if the model is a binary silicate.
    pub fn silica_fraction(&self) -> Option<Exact> {
        let silicon = &self.composition.0.get(1).filter(|_| self.model().is_binary_silicate())?.0;
        (*silicon < 1).then(|| Exact(silicon / Rational::from(1 - silicon)))
    }
}

impl Energies {
    /// A parameter set that comes with the crate: `na2o-melt` or `k2o-melt`.
    pub fn shipped(model: &Model, name: &str) -> Result<Self> {
        let index = index_of("parameter set", name, &SHIPPED.map(|(known, _)| known))?;
        Self::parse(model, SHIPPED[index].1, name)
    }

    /// The same energies for a problem with this metal. Fitted ones describe only their own.
    pub(crate) fn for_metal(&self, symbol: &str) -> Result<Self> {
        let changed = self.with_modifier(symbol)?;
        let (own, metal) = (self.modifier(), changed.modifier());
        if own == metal || !self.calibration().is_fitted() {
            return Ok(changed);
        }
        let remedy = match shipped_for(metal) {
            Some(name) => format!("use the energies {name}"),
            None => format!("`fit` can make energies from data on {metal}"),
        };
        Err(bad_input!("these energies were fitted for {own}, and not for {metal}; {remedy}"))
    }

    /// The symbol of a species, if it is the metal of a binary silicate.
    #[cfg(feature = "simulate")]
    pub(crate) fn metal_of(&self, species: usize) -> Option<&'static str> {
        (self.model().is_binary_silicate() && species == 2).then(|| self.modifier())
    }
}
