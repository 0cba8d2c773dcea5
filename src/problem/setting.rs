//! A problem as a user states it: in parts, from flags and from a table's columns.

use super::approximation::Level;
use super::energy::Unit;
use super::potentials::Potentials;
use super::rounding;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::units;
use crate::{
    Approximation, Branch, Composition, Conditions, Energies, Error, Exact, Model, Problem, Result,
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
    /// In kT, by species. They stand in place of the composition and the pressure.
    pub potentials: Vec<(String, Exact)>,
    pub k: Option<Exact>,
    pub kelvin: Option<Exact>,
    pub pascal: Option<Exact>,
}

impl Given {
    /// In pascal; 1 atm unless another is given.
    pub fn pressure(&self) -> Exact {
        self.pascal.clone().unwrap_or(units::STANDARD_PRESSURE_PA.into())
    }

    /// The first of its conditions that potentials would give.
    pub fn first_closed(&self) -> Option<OptionName> {
        let all = [
            (OptionName::X, self.x.is_some()),
            (OptionName::Y, !self.fractions.is_empty()),
            (OptionName::K, self.k.is_some()),
            (OptionName::Pressure, self.pascal.is_some()),
        ];
        all.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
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

    /// With potentials, its composition is free and its pressure is yet to be found.
    pub fn posed(&self) -> Result<Problem> {
        self.branch.check_at(self.level)?;
        self.unapproximated()?.without_proof().with_level(self.level)
    }

    /// The same before a level and a symmetry are chosen.
    pub fn unapproximated(&self) -> Result<Problem> {
        let (model, given) = (self.model(), &self.conditions.potentials);
        let problem = if given.is_empty() {
            let conditions = self.pressure_and_temperature()?;
            Problem::new(&self.energies, self.composition()?, conditions)?
        } else {
            if let Some(option) = self.conditions.first_closed() {
                let cause = " replaces the composition and the pressure; leave out ";
                return Err(Error::Input(message!(OptionName::Mu, cause, option)));
            }
            let potentials = Potentials::new(model, given)?;
            Problem::open(&self.energies, potentials, self.pressure_and_temperature()?)?
        };
        let is_own = self.branch == self.energies.branch().nearest_at(self.level);
        Ok(Problem { chosen_branch: (!is_own).then_some(self.branch), ..problem })
    }

    fn pressure_and_temperature(&self) -> Result<Conditions> {
        let Given { k, kelvin, pascal, .. } = self.conditions.clone();
        let unit = self.energies.unit();
        Ok(match kelvin {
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
        })
    }
}
