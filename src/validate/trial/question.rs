//! One problem of the silicate model, in the plain numbers that a user's solver gets.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::units::GAS_CONSTANT;
use crate::problem::energy::term::Term;
use crate::problem::energy::{Energy, Parameters, Unit};
use crate::{Composition, Conditions, Energies, Exact, Model, Problem, Result};
use indexmap::IndexMap;
use itertools::Itertools;
use std::fmt;

/// The columns that stand in place of `k`.
pub(crate) const PHYSICAL: [&str; 3] = ["T_K", "P_Pa", "cell_volume_m3"];

pub(crate) fn silicate() -> Result<Model> {
    Model::built_in("silicate")
}

/// The term that a column such as `site.Si-O-M_55` or `pair.0 M+x.M+y` gives.
pub(crate) fn term_of(model: &Model, column: &str) -> Result<Term> {
    let refusal = || bad_input!("`{}` is no energy such as site.Si-O-M_55", excerpt(column));
    match column.split_once('.').ok_or_else(refusal)? {
        ("pair", ends) => {
            let (near, far) = ends.split_once(' ').ok_or_else(refusal)?;
            let class = model.diagonal_class(near, far)?;
            require!(class > 0, "two vacancies have no energy");
            Ok(Term::Pair(class))
        }
        (table @ ("site" | "contact" | "shared"), key) => Term::parse(model, table, key),
        _ => Err(refusal()),
    }
}

pub(crate) fn column_of(model: &Model, term: &Term) -> String {
    let (table, key) = term.name(model);
    format!("{table}.{key}")
}

pub(crate) fn is_energy(column: &str) -> bool {
    column.contains('.')
}

/// A problem for a solver under test: a number under each column's name.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[serde(transparent)]
pub struct Question(IndexMap<String, f64>);

impl Question {
    /// The number under `x`, `k`, `site.Si-O-M_55` or the like. It is 0 if there is no such column.
    pub fn get(&self, column: &str) -> f64 {
        self.0.get(column).copied().unwrap_or(0.0)
    }

    /// Every column, with its number.
    pub fn columns(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(column, value)| (column.as_str(), *value))
    }

    /// Whether it has a temperature in place of `k`. Its energies are then in kJ/mol, and not in kT.
    pub fn is_physical(&self) -> bool {
        self.has(PHYSICAL[0])
    }

    /// The same as a problem that this crate can solve.
    pub fn problem(&self) -> Result<Problem> {
        let exact = |column: &str| {
            let value = self.0.get(column).ok_or_else(|| bad_input!("`{column}` is missing"))?;
            Exact::from_f64(*value)
        };
        let model = silicate()?;
        let mut parameters = Energies::zero(&model).parameters();
        for (column, _) in self.energies() {
            let energy = Energy { enthalpy: exact(column)?, entropy: Exact::default() };
            parameters.terms.insert(term_of(&model, column)?, energy);
        }
        let composition = Composition::silica_fraction(&exact("x")?)?;
        if !self.is_physical() {
            return Problem::new(&parameters.into(), composition, Conditions::Reduced(exact("k")?));
        }
        let [kelvin, pascal, volume] = PHYSICAL.map(exact);
        let energies = Energies::from(Parameters { unit: Unit::KilojoulePerMole, ..parameters });
        let conditions = Conditions::Physical { kelvin: kelvin?, pascal: pascal? };
        Problem::new(&energies.with_cell_volume(volume?)?, composition, conditions)
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.0.contains_key(column)
    }

    pub(crate) fn energies(&self) -> impl Iterator<Item = (&str, f64)> {
        self.columns().filter(|(column, _)| is_energy(column))
    }

    /// The size of its unit of energy, in kT.
    pub(crate) fn unit(&self) -> f64 {
        if self.is_physical() { 1000.0 / (GAS_CONSTANT * self.get(PHYSICAL[0])) } else { 1.0 }
    }

    pub(crate) fn set(&mut self, column: &str, value: f64) {
        self.0.insert(column.into(), value);
    }

    pub(crate) fn keeping(&self, is_kept: impl Fn(&str) -> bool) -> Self {
        self.columns().filter(|(column, _)| is_kept(column)).collect()
    }

    /// Without the energies that add nothing. A pair's 0 counts, since it replaces the others.
    pub(crate) fn trimmed(&self) -> Self {
        let adds = |column: &str| is_energy(column) && !column.starts_with("pair.");
        self.keeping(|column| !adds(column) || self.get(column) != 0.0)
    }
}

impl<S: Into<String>> FromIterator<(S, f64)> for Question {
    fn from_iter<I: IntoIterator<Item = (S, f64)>>(columns: I) -> Self {
        Self(columns.into_iter().map(|(column, value)| (column.into(), value)).collect())
    }
}

/// As `--problem` takes it.
impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let entry = |(column, value): (&str, f64)| match value != 0.0 && value.abs() < 1e-5 {
            true => format!("{column}={value:e}"),
            false => format!("{column}={value}"),
        };
        formatter.write_str(&self.columns().map(entry).join(","))
    }
}
