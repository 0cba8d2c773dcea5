//! A setting that a table's row completes, and what is said of it.

use super::setting::{Choices, Given, Setting, TYPICAL_K};
use crate::base::caveat::Remarks;
use crate::base::message::{Message, message};
use crate::{Exact, Result};

pub(crate) const OVERRULED_FLAG: &str =
    "a flag differs from the table's own column, and the column is used";

impl Given {
    /// The same with the pressure or the K that holds where none is given.
    pub fn with_defaults(&self) -> Result<Self> {
        Ok(match self.kelvin {
            _ if !self.potentials.is_empty() => self.clone(),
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
        let mut merged = |own: &[(String, Exact)], others: &[(String, Exact)]| {
            let mut all = own.to_vec();
            for (species, value) in others {
                match own.iter().find(|(name, _)| name.eq_ignore_ascii_case(species)) {
                    Some((_, preferred)) => differs |= preferred.to_f64() != value.to_f64(),
                    None => all.push((species.clone(), value.clone())),
                }
            }
            all
        };
        let fractions = merged(&self.fractions, &fallback.fractions);
        let potentials = merged(&self.potentials, &fallback.potentials);
        (Self { x, fractions, potentials, k, kelvin, pascal }, differs)
    }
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

impl Setting {
    /// The same with a row's own choices, and whether they overrule a flag.
    pub fn choosing(&self, of_row: Choices) -> Result<(Self, bool)> {
        let choices = of_row.or(self.choices);
        let Self { energies, energies_name, conditions, .. } = self.clone();
        let chosen = Self { energies_name, conditions, ..Self::new(energies, choices)? };
        Ok((chosen, choices != self.choices.or(of_row)))
    }

    /// The same with a row's own conditions, and whether they overrule a flag.
    pub fn for_row(&self, of_row: Given) -> (Self, bool) {
        let (conditions, differs) = of_row.or(&self.conditions);
        (Self { conditions, ..self.clone() }, differs)
    }

    /// Says so where K is assumed.
    pub fn assumption(&self) -> Option<Message> {
        let Given { k, kelvin, potentials, .. } = &self.conditions;
        (k.is_none() && kelvin.is_none() && potentials.is_empty())
            .then(|| message!("neither K nor a temperature is given, so K = {TYPICAL_K}"))
    }

    /// What is to be said of a result for this setting, after what was assumed.
    pub fn remarks(&self, on_result: Remarks) -> Remarks {
        let mut remarks = Remarks::from_iter(self.assumption());
        remarks.merge(on_result);
        remarks
    }
}
