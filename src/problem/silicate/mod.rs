//! What is known of SiO2-M2O beyond its model file: x, the metal, and the shipped energies.

pub(crate) mod oxides;
pub(crate) mod share;

use super::functional::mass_density;
use crate::base::error::{bad_input, index_of, require};
use crate::base::number::power_of_ten;
use crate::base::units;
use crate::{Composition, Conditions, Energies, Exact, Model, Problem, Result};
use oxides::atomic_masses;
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
        Self { composition: Composition::of_oxides(x), ..self.clone() }
    }

    /// The same with a cell of 6 Å³, so that it has a density.
    pub(crate) fn with_usual_cell(&self) -> Result<Self> {
        let energies = self.energies.with_cell_volume(units::parse_volume("6e-30")?)?;
        Self::new(&energies, self.composition.clone(), self.conditions.clone())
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
    pub(crate) fn metal_of(&self, species: usize) -> Option<&'static str> {
        (self.model().is_binary_silicate() && species == 2).then(|| self.modifier())
    }
}

/// The silicate, with a site energy of `bond` on both Si-O-M classes and one contact energy, in kT.
pub(crate) fn simple_problem([bond, contact, x, k]: [&str; 4]) -> Result<Problem> {
    let text = format!(
        "unit = 'kT'\n[site]\nSi-O-M_55 = {bond}\nSi-O-M_125 = {bond}\n[contact]\nall = {contact}"
    );
    silicate_problem(&text, x, k)
}

/// The silicate, with the energies in this text.
pub(crate) fn silicate_problem(energies: &str, x: &str, k: &str) -> Result<Problem> {
    let energies = Energies::parse(&Model::built_in("silicate")?, energies, "the example")?;
    let composition = Composition::silica_fraction(&x.parse()?)?;
    Problem::new(&energies, composition, Conditions::Reduced(k.parse()?))
}

/// The masses of O, Si and M in g/mol, and the volume of a mole of cells in cm³.
pub(crate) fn masses_and_volume(energies: &Energies) -> Option<([Exact; 3], Exact)> {
    const CM3_PER_M3: u32 = 1_000_000;
    let volume = units::avogadro() * &energies.cell_volume()?.0 * CM3_PER_M3;
    Some((atomic_masses(energies.modifier()), Exact(volume)))
}

/// The density in g/cm³ at an occupancy, if the problem has one.
pub(crate) fn exact_density(problem: &Problem, occupancy: &Exact) -> Option<Exact> {
    let x = problem.physical().and(problem.silica_fraction())?.0;
    let ([oxygen, silicon, metal], volume) = masses_and_volume(&problem.energies)?;
    let cations = (silicon.0 * &x + metal.0 * (1u8 - x.clone()) * 2u8) / (x + 1u8);
    Some(Exact((oxygen.0 + cations) / volume.0 * &occupancy.0))
}

/// The same between two occupancies, rounded outward.
pub(crate) fn enclosed_density(
    problem: &Problem,
    [low, high]: &[Exact; 2],
    places: usize,
) -> Option<[Exact; 2]> {
    let unit = power_of_ten(-(places as i32));
    let ends = [exact_density(problem, low)?, exact_density(problem, high)?];
    let [low, high] = ends.map(|end| end.0 / &unit);
    Some([low.floor(), high.ceil()].map(|end| Exact(end * &unit)))
}

/// In g/cm³, if the energies come with a cell volume.
pub(crate) fn density(energies: &Energies, x: f64, occupancy: f64) -> Option<f64> {
    let (masses, volume) = masses_and_volume(energies)?;
    Some(mass_density(&x, &occupancy, &masses.map(|mass| mass.to_f64()), &volume.to_f64()))
}
