//! The problem that a certificate speaks of, and what the checker's steps share.

use super::format::{ClassValue, Statement};
use super::interval::Interval;
use super::packing;
use crate::base::error::require;
use crate::base::linear::System;
use crate::{Composition, Conditions, Energies, Error, Model, Problem, Result, Symmetry};
use rug::Rational;
use std::collections::BTreeSet;

/// Bits of the checker's intervals. MPFR is much quicker below 128.
pub(super) const PRECISION: u32 = 127;

/// The decic's root is enclosed to [`ROOT_BITS`], which at the least K takes this precision.
pub(super) const ROOT_PRECISION: u32 = 192;

const ROOT_BITS: u32 = 64;

pub(super) fn refusal(cause: &str) -> Error {
    Error::NotProved(cause.into())
}

pub(super) fn ensure(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(refusal(cause)) }
}

/// The problem that a certificate speaks of, rebuilt from its statement.
pub(crate) struct Theorem {
    /// With the classes of the statement's symmetry.
    pub(super) model: Model,
    /// By diagonal class.
    pub(super) energies: Vec<Rational>,
    pub(super) balance: System,
    pub(super) problem: Problem,
}

pub(super) fn by_class(model: &Model, entries: &[ClassValue]) -> Result<Vec<Rational>> {
    let (mut values, mut seen) =
        (vec![Rational::new(); model.diagonal_classes().len()], BTreeSet::new());
    for ClassValue { ends: [near, far], value } in entries {
        let class = model.diagonal_class(near, far)?;
        require!(class > 0, "the pair of vacancies takes no value");
        require!(seen.insert(class), "the class of `{near}`, `{far}` is listed twice");
        values[class] = value.0.clone();
    }
    Ok(values)
}

impl Theorem {
    pub(crate) fn new(statement: &Statement) -> Result<Self> {
        let model = match Model::built_in_with(&statement.model) {
            Some(known) => known?,
            None => Model::parse(&statement.model, "the model")?,
        };
        let given: Vec<_> =
            statement.composition.iter().map(|(name, y)| (name.as_str(), y.clone())).collect();
        let energies = by_class(&model, &statement.energies)?;
        let problem = Problem::new(
            &Energies::from_exact_diagonals(&model, &energies[1..], statement.cell_energy.clone()),
            Composition::centralized(&model, &given)?,
            Conditions::Reduced(statement.k.clone()),
        )?;
        require!(
            statement.symmetry.is_none_or(|symmetry| symmetry == Symmetry::Tetrahedral),
            "the only symmetry that a certificate can name is `tetrahedral`"
        );
        let problem = problem.with_symmetry(statement.symmetry.unwrap_or_default())?;
        let orbits = problem.orbits().clone();
        let energies = model
            .diagonal_parents(&orbits)
            .into_iter()
            .map(|class| energies[class].clone())
            .collect();
        Ok(Self { model: orbits, energies, balance: problem.balance(), problem })
    }

    pub(super) fn h(&self, tau: &Rational) -> Result<Interval> {
        let [tau, k] =
            [tau, &self.problem.k.0].map(|value| Interval::rational(ROOT_PRECISION, value));
        let enclosure = packing::enclose(&tau, &k, ROOT_BITS);
        Ok(enclosure.ok_or_else(|| refusal("the root of the decic could not be enclosed"))?.h)
    }
}
