//! A problem as a user states it: in parts, from flags and from a table's columns.

use super::approximation::Level;
use super::energy::Unit;
use super::rounding;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::units;
use crate::{
    Approximation, Branch, Composition, Conditions, Energies, Exact, Model, Problem, Result,
    Symmetry,
};

/// The paper's typical K, Section XV.A.
pub(super) const TYPICAL_K: &str = "1e-4";

/// The conditions that the flags, or one row of a table, give.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Given {
    pub x: Option<Exact>,
    /// Centralized mole fractions, by species.
    pub fractions: Vec<(String, Exact)>,
    pub k: Option<Exact>,
    pub kelvin: Option<Exact>,
    pub pascal: Option<Exact>,
}

impl Given {
    /// In pascal; 1 atm unless another is given.
    pub fn pressure(&self) -> Exact {
        self.pascal.clone().unwrap_or(units::STANDARD_PRESSURE_PA.into())
    }
}

/// The level, the branch and the metal, as far as the flags or one row of a table name them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Choices {
    pub approximation: Option<Approximation>,
    pub symmetry: Option<Symmetry>,
    pub branch: Option<Branch>,
    pub modifier: Option<&'static str>,
}

#[derive(Clone)]
pub(crate) struct Setting {
    pub energies: Energies,
    /// What the user called them: a built-in name, or the name of a file.
    #[cfg(feature = "tables")]
    pub energies_name: Option<String>,
    pub level: Level,
    pub branch: Branch,
    /// What was named, and not left to the energies.
    #[cfg(feature = "tables")]
    pub choices: Choices,
    pub conditions: Given,
}

impl Setting {
    /// Where the user names no approximation, branch or metal, the energies may.
    pub fn new(mut energies: Energies, mut choices: Choices) -> Result<Self> {
        if let Some(metal) =
            choices.modifier.filter(|metal| energies.named_modifier() != Some(metal))
        {
            energies = energies.for_metal(metal)?;
        }
        choices.modifier = energies.named_modifier();
        let approximation = choices.approximation.unwrap_or(energies.approximation());
        let level = Level::new(approximation, choices.symmetry.unwrap_or_default())?;
        let branch = choices.branch.unwrap_or(energies.branch().nearest_at(level));
        let conditions = Given::default();
        Ok(Self {
            energies,
            #[cfg(feature = "tables")]
            energies_name: None,
            level,
            branch,
            #[cfg(feature = "tables")]
            choices,
            conditions,
        })
    }

    pub fn model(&self) -> &Model {
        self.energies.model()
    }

    fn composition(&self) -> Result<Composition> {
        let (model, Given { x, fractions, .. }) = (self.model(), &self.conditions);
        let (name, is_silicate) = (model.name(), model.is_binary_silicate());
        if let Some(x) = x {
            require!(
                is_silicate,
                message!(
                    "x is for binary silicates; give `{name}` its composition with ",
                    OptionName::Y
                )
            );
            require!(fractions.is_empty(), "give the composition as x or as y, not both");
            return Composition::silica_fraction(&rounding::snapped(x));
        }
        require!(
            !(fractions.is_empty() && is_silicate),
            message!(
                "the composition is missing: give the SiO2 mole fraction, as in ",
                OptionName::X,
                " 0.6"
            )
        );
        let given = Vec::from_iter(fractions.iter().map(|(name, y)| (name.as_str(), y.clone())));
        rounding::composition(model, &given)
    }

    /// It wants no proof. Those who give ordinary answers ask for one.
    pub fn problem(&self) -> Result<Problem> {
        self.branch.check_at(self.level)?;
        self.unapproximated()?.without_proof().with_level(self.level)
    }

    /// The problem before a level and a symmetry are chosen.
    pub fn unapproximated(&self) -> Result<Problem> {
        let Given { k, kelvin, pascal, .. } = self.conditions.clone();
        let unit = self.energies.unit();
        let conditions = match kelvin {
            Some(kelvin) => {
                require!(k.is_none(), "give K or a temperature, not both");
                Conditions::Physical { kelvin, pascal: self.conditions.pressure() }
            }
            None => {
                require!(
                    unit == Unit::Thermal,
                    message!(
                        "energies in ",
                        unit.name(),
                        " need a temperature, as in ",
                        OptionName::Temperature,
                        " 1473"
                    )
                );
                require!(
                    pascal.is_none(),
                    "a pressure needs a temperature; for energies in kT, give K instead"
                );
                Conditions::Reduced(k.unwrap_or(TYPICAL_K.parse()?))
            }
        };
        Problem::new(&self.energies, self.composition()?, conditions)
    }
}
