//! A problem as a user states it: in parts, from flags and from a table's columns.

use super::approximation::Level;
use super::energy::Unit;
use super::rounding;
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::base::option::{TEMPERATURE_OPTION, X_OPTION, Y_OPTION};
use crate::base::units;
use crate::{
    Approximation, Branch, Composition, Conditions, Energies, Exact, Model, Problem, Result,
    Symmetry,
};

/// The paper's typical K, Section XV.A.
const TYPICAL_K: &str = "1e-4";

pub(crate) const OVERRULED_FLAG: &str =
    "a flag differs from the table's own column, and the column is used";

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

    /// The same with the pressure or the K that holds where none is given.
    pub fn with_defaults(&self) -> Result<Self> {
        Ok(match self.kelvin {
            Some(_) => Self { pascal: Some(self.pressure()), ..self.clone() },
            None => Self { k: self.k.clone().or(Some(TYPICAL_K.parse()?)), ..self.clone() },
        })
    }

    /// These conditions, with those of `fallback` for the rest, and whether the two differ.
    pub fn or(&self, fallback: &Self) -> (Self, bool) {
        let mut differs = false;
        let mut prefer = |preferred: &Option<Exact>, other: &Option<Exact>| {
            differs |= matches!((preferred, other), (Some(a), Some(b)) if a.to_f64() != b.to_f64());
            preferred.clone().or(other.clone())
        };
        let (x, kelvin) = (prefer(&self.x, &fallback.x), prefer(&self.kelvin, &fallback.kelvin));
        let pascal = prefer(&self.pascal, &fallback.pascal);
        let k = prefer(&self.k, &fallback.k);
        let mut fractions = self.fractions.clone();
        for (species, y) in &fallback.fractions {
            match self.fractions.iter().find(|(name, _)| name.eq_ignore_ascii_case(species)) {
                Some((_, preferred)) => differs |= preferred.to_f64() != y.to_f64(),
                None => fractions.push((species.clone(), y.clone())),
            }
        }
        (Self { x, fractions, k, kelvin, pascal }, differs)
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

impl Choices {
    /// These choices, with those of `fallback` for the rest.
    fn or(self, fallback: Self) -> Self {
        Self {
            approximation: self.approximation.or(fallback.approximation),
            symmetry: self.symmetry.or(fallback.symmetry),
            branch: self.branch.or(fallback.branch),
            modifier: self.modifier.or(fallback.modifier),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Setting {
    pub energies: Energies,
    /// What the user called them: a built-in name, or the name of a file.
    pub energies_name: Option<String>,
    pub level: Level,
    pub branch: Branch,
    /// What was named, and not left to the energies.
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
        Ok(Self { energies, energies_name: None, level, branch, choices, conditions })
    }

    /// The same with a row's own choices, and whether they overrule a flag.
    pub fn choosing(&self, of_row: Choices) -> Result<(Self, bool)> {
        let choices = of_row.or(self.choices);
        let Self { energies, energies_name, conditions, .. } = self.clone();
        let chosen = Self { energies_name, conditions, ..Self::new(energies, choices)? };
        Ok((chosen, choices != self.choices.or(of_row)))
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
                    Y_OPTION
                )
            );
            require!(fractions.is_empty(), "give the composition as x or as y, not both");
            return Composition::silica_fraction(&rounding::snapped(x));
        }
        require!(
            !(fractions.is_empty() && is_silicate),
            message!(
                "the composition is missing: give the SiO2 mole fraction, as in ",
                X_OPTION,
                " 0.6"
            )
        );
        let given = Vec::from_iter(fractions.iter().map(|(name, y)| (name.as_str(), y.clone())));
        rounding::composition(model, &given)
    }

    /// The same with a row's own conditions, and whether they overrule a flag.
    pub fn for_row(&self, of_row: Given) -> (Self, bool) {
        let (conditions, differs) = of_row.or(&self.conditions);
        (Self { conditions, ..self.clone() }, differs)
    }

    /// Says so where K is assumed.
    pub fn assumption(&self) -> Option<Message> {
        let Given { k, kelvin, .. } = &self.conditions;
        (k.is_none() && kelvin.is_none())
            .then(|| message!("neither K nor a temperature is given, so K = {TYPICAL_K}"))
    }

    /// What is to be said of a result for this setting, after what was assumed.
    pub fn remarks(&self, on_result: Remarks) -> Remarks {
        let mut remarks = Remarks::from_iter(self.assumption());
        remarks.merge(on_result);
        remarks
    }

    pub fn problem(&self) -> Result<Problem> {
        self.branch.check_at(self.level)?;
        self.unapproximated()?.with_level(self.level)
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
                        TEMPERATURE_OPTION,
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
