//! Problems in a few words, for the suite, the report and the tests.

use crate::base::units;
use crate::{Composition, Conditions, Energies, Model, Problem, Result};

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

impl Problem {
    pub(crate) fn hard_core(k: &str) -> Result<Self> {
        let model = Model::built_in("hard-core")?;
        let composition = Composition::centralized(&model, &[])?;
        Self::new(&Energies::zero(&model), composition, Conditions::Reduced(k.parse()?))
    }

    /// The same with a cell of 6 Å³, so that it has a density.
    pub(crate) fn with_usual_cell(&self) -> Result<Self> {
        let energies = self.energies.with_cell_volume(units::parse_volume("6e-30")?)?;
        Self::new(&energies, self.composition.clone(), self.conditions.clone())
    }
}

#[cfg(feature = "validate")]
pub(crate) fn two_species_model() -> Result<Model> {
    Model::parse(include_str!("../../suite/lattice-gases/two-species-model.toml"), "two-species")
}

/// The energies that the suite gives that model.
#[cfg(feature = "validate")]
pub(crate) fn two_species() -> Result<Energies> {
    let text = include_str!("../../suite/lattice-gases/two-species-energies.toml");
    Energies::parse(&two_species_model()?, text, "two-species")
}
