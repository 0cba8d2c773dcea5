//! Each row's composition, temperature and pressure.

use super::column::{Column, Entry};
use super::heading::Subject;
use super::reading::Reading;
use crate::base::error::{bad_input, require};
use crate::base::number::{power_of_ten, round_to_digits};
use crate::problem::rounding::rounded_place;
use crate::problem::setting::{Given, Setting};
use crate::problem::silicate::oxides;
use crate::table::read::Row;
use crate::{Exact, Result};
use itertools::Itertools;

/// A condition, and how far the rounding of its cell may have moved it.
pub(super) struct Rounded {
    pub value: Exact,
    /// The value at one end of its rounding.
    nudged: Exact,
    pub slack: f64,
}

fn of_species<'a>(values: &'a mut [(String, Exact)], species: &str) -> Option<&'a mut Exact> {
    values.iter_mut().find(|(name, _)| name.eq_ignore_ascii_case(species)).map(|(_, value)| value)
}

impl Given {
    /// The condition that a column of this subject gives, if it is given.
    pub(super) fn of_subject(&mut self, subject: &Subject) -> Option<&mut Exact> {
        match subject {
            Subject::Silica | Subject::MetalOxide => self.x.as_mut(),
            Subject::ReducedPressure => self.k.as_mut(),
            Subject::Temperature => self.kelvin.as_mut(),
            Subject::Pressure => self.pascal.as_mut(),
            Subject::Fraction(species) => of_species(&mut self.fractions, species),
            Subject::Potential(species) | Subject::Activity(species) => {
                of_species(&mut self.potentials, species)
            }
            _ => None,
        }
    }
}

impl Reading {
    /// In two lines: the rows and the range of their conditions, and what each column was read as.
    pub fn summary<'a>(&self, rows: impl Iterator<Item = &'a Given> + Clone) -> String {
        let described = |column: &Column| {
            let (name, meaning) = (self.name(column), column.heading.meaning());
            let by_mass = column.heading.is_by_mass();
            let metal = if by_mass { format!(" (with {})", self.metal()) } else { String::new() };
            let is_ours =
                column.heading.own_key() == Some(name.clone()) && column.heading.unit.is_some();
            let is_own = is_ours || column.heading.is_text();
            if name == meaning || is_own { name } else { format!("`{name}` as {meaning}{metal}") }
        };
        let labels =
            self.labels.iter().map(|index| format!("{} as a label", self.table.title(*index)));
        let columns = self.columns.iter().flat_map(Column::with_spread).map(described);
        let columns = columns.chain(labels).join("; ");
        let (count, ranges) = (self.table.rows.len(), ranges(rows));
        let plural = if count == 1 { "" } else { "s" };
        let ranges = if ranges.is_empty() { ranges } else { format!("; {ranges}") };
        format!("{}: {count} row{plural}{ranges}\ncolumns: {columns}", self.table.source)
    }

    pub(super) fn silica_fraction(&self, entry: &Entry, share: Exact) -> Exact {
        let silica =
            if entry.heading.subject == Subject::MetalOxide { Exact(1 - share.0) } else { share };
        match &entry.heading {
            _ if !(0..=1).contains(&silica.0) => silica,
            heading if heading.is_by_mass() => oxides::mole_fraction(&silica, self.metal()),
            heading if heading.is_on_cation_basis() => Exact(silica.0.clone() * 2 / (silica.0 + 1)),
            _ => silica,
        }
    }

    pub(super) fn rounded(&self, entry: &Entry) -> Result<Rounded> {
        let is_share = matches!(entry.heading.subject, Subject::Silica | Subject::MetalOxide);
        let convert = |number: &Exact| {
            let value = entry.condition(number)?;
            Ok(if is_share { self.silica_fraction(entry, value) } else { value })
        };
        let (number, place) = (&entry.number.value, entry.number.place);
        let value: Exact = convert(number)?;
        match entry.heading.subject {
            Subject::Temperature => {
                require!(value.0 > 0, "the temperature must be positive in kelvin, not {value}")
            }
            Subject::Pressure => {
                require!(value.0 > 0, "the pressure must be positive, not {value} Pa")
            }
            _ => {}
        }
        // A bare 0 or 1 has lost its zeros, and does not stand for half of the range.
        let coarsest = if is_share && entry.unit().size() == 1 { -1 } else { i32::MAX };
        let nudged = match place {
            Some(place) => convert(&Exact(&number.0 - power_of_ten(place.min(coarsest)) / 2u8))?,
            None => value.clone(),
        };
        let slack = (nudged.to_f64() - value.to_f64()).abs() + 1e-12 * value.to_f64().abs();
        Ok(Rounded { value, nudged, slack })
    }

    /// One condition of a row. Several columns may give it if they agree; the finest counts.
    pub(super) fn condition(&self, row: &Row, subjects: &[Subject]) -> Result<Option<Exact>> {
        const TWO_OXIDES: &str = "; the model has two oxides, which must add up to the whole";
        let hint = if subjects.len() > 1 { TWO_OXIDES } else { "" };
        let (table, mut best): (_, Option<(Rounded, &Column)>) = (&self.table, None);
        let gives_it = |column: &&Column| subjects.contains(&column.heading.subject);
        for column in self.columns.iter().filter(gives_it) {
            let located = |error| table.locate(row, column.index, error);
            let reading = self.rounded(&column.required(table, row)?).map_err(located)?;
            if let Some((first, other)) = &best {
                let difference = (reading.value.to_f64() - first.value.to_f64()).abs();
                if difference > 1.05 * (reading.slack + first.slack) {
                    let (place, a, b) = (table.place(row), self.name(other), self.name(column));
                    return Err(bad_input!("{place}: columns `{a}` and `{b}` disagree{hint}"));
                }
                if first.slack <= reading.slack * 1.001 {
                    continue;
                }
            }
            best = Some((reading, column));
        }
        Ok(best.map(|(rounded, _)| rounded.value))
    }

    /// For each condition that looks rounded: its column, and the row's conditions with that one at
    /// an end of its rounding.
    pub fn roundings(&self, row: &Row, given: &Given) -> Vec<(&Column, Given)> {
        let nudged = |column: &Column| {
            let entry = column.required(&self.table, row).ok()?;
            rounded_place(&entry.number.value)?;
            let mut given = given.clone();
            *given.of_subject(&column.heading.subject)? = self.rounded(&entry).ok()?.nudged;
            Some(given)
        };
        let conditions = self.columns.iter().filter(|column| column.heading.is_condition());
        conditions.filter_map(|column| Some((column, nudged(column)?))).collect()
    }

    /// Whether the flags or a column give one. K is then a result, and no condition.
    pub fn has_temperature(&self, flags: &Setting) -> bool {
        let is_temperature = |column: &Column| column.heading.subject == Subject::Temperature;
        flags.conditions.kelvin.is_some() || self.columns.iter().any(is_temperature)
    }

    pub fn conditions(&self, row: &Row, with_k: bool) -> Result<Given> {
        let (mut fractions, mut potentials) = (Vec::new(), Vec::new());
        for column in &self.columns {
            let (values, species) = match &column.heading.subject {
                Subject::Fraction(species) => (&mut fractions, species),
                Subject::Potential(species) | Subject::Activity(species) => {
                    (&mut potentials, species)
                }
                _ => continue,
            };
            let entry = column.required(&self.table, row)?;
            let value = entry.condition(&entry.number.value);
            values.push((
                species.clone(),
                value.map_err(|error| self.table.locate(row, column.index, error))?,
            ));
        }
        let x = self.condition(row, &[Subject::Silica, Subject::MetalOxide]);
        Ok(Given {
            x: x.or_else(|error| self.normalized(row).map(Some).ok_or(error))?,
            fractions,
            potentials,
            k: if with_k { self.condition(row, &[Subject::ReducedPressure])? } else { None },
            kelvin: self.condition(row, &[Subject::Temperature])?,
            pascal: self.condition(row, &[Subject::Pressure])?,
        })
    }
}

/// The ranges of the conditions that were used, in words.
pub(crate) fn ranges<'a>(rows: impl Iterator<Item = &'a Given> + Clone) -> String {
    let range = |name: &str, unit: &str, of: &dyn Fn(&Given) -> Option<Exact>| {
        let values = || rows.clone().filter_map(of);
        let shown = |value: Exact| Exact::from_f64(round_to_digits(value.to_f64(), 7)).ok();
        let (low, high) = (shown(values().min()?)?, shown(values().max()?)?);
        let span = if low == high { format!("= {low}") } else { format!("from {low} to {high}") };
        Some(format!("{name} {span}{unit}"))
    };
    let parts = [
        range("x", "", &|given| given.x.clone()),
        range("T", " K", &|given| given.kelvin.clone()),
        range("P", " Pa", &|given| {
            given.kelvin.as_ref().filter(|_| given.potentials.is_empty()).map(|_| given.pressure())
        }),
        range("K", "", &|given| given.k.clone().filter(|_| given.kelvin.is_none())),
    ];
    parts.into_iter().flatten().join(", ")
}
