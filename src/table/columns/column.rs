//! One column's numbers, and the way between them and our units.

use super::heading::{Heading, Logarithm, Subject};
use super::unit::{PERCENT, Unit};
use crate::base::error::{bad_input, excerpt, require};
use crate::base::number::nearest_f64;
use crate::table::read::{Cell, Number, Row, Side, Table};
use crate::{Exact, Result};
use rug::Float;
use std::f64::consts::LN_10;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub index: usize,
    pub heading: Heading,
    /// Whether `--column` gave the heading.
    pub is_renamed: bool,
    /// The column of its uncertainty.
    pub spread: Option<Box<Column>>,
}

/// A cell's number, with the heading that holds for it. The cell may name its own unit.
pub(crate) struct Entry {
    pub number: Number,
    pub heading: Heading,
}

pub(crate) enum Content {
    Empty,
    Broken,
    Number(Entry),
    /// The value lies on this side of the number.
    Bound(Side, Entry),
}

impl Column {
    pub fn with_spread(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.spread.as_deref())
    }

    /// Reads it in percent, and so its uncertainty, unless that has a unit.
    pub fn set_percent(&mut self) {
        self.heading.unit.get_or_insert(PERCENT);
        if let Some(spread) = self.spread.as_mut().filter(|spread| !spread.heading.is_relative()) {
            spread.set_percent();
        }
    }

    /// Where the heading needs a unit and has none, that of the first cell with one holds.
    pub(super) fn take_unit_from_cells(&mut self, table: &Table) {
        let of_cell = |row| match self.read(table, row) {
            Ok(Content::Number(entry)) => entry.heading.unit,
            _ => None,
        };
        if self.heading.known_unit().is_none() {
            self.heading.unit = table.rows.iter().find_map(of_cell);
        }
    }

    pub fn read(&self, table: &Table, row: &Row) -> Result<Content> {
        self.content(table.cell(row, self.index)?, &row.cells[self.index])
            .map_err(|error| table.locate(row, self.index, error))
    }

    /// What a cell with this text would hold.
    pub(super) fn content(&self, cell: Cell, text: &str) -> Result<Content> {
        let entry = |number: Number| {
            self.heading_for(&number.suffix, text).map(|heading| Entry { number, heading })
        };
        Ok(match cell {
            Cell::Empty => Content::Empty,
            Cell::Broken => Content::Broken,
            Cell::Number(number) => Content::Number(entry(number)?),
            Cell::Bound(side, number) => Content::Bound(side, entry(number)?),
        })
    }

    fn heading_for(&self, suffix: &str, cell: &str) -> Result<Heading> {
        if suffix.is_empty() {
            return Ok(self.heading.clone());
        }
        let with_unit = Unit::named(suffix).into_iter().find_map(|unit| self.heading.in_unit(unit));
        let with_unit = with_unit.ok_or_else(|| {
            bad_input!("`{}` is not a finite number, alone or with a known unit", excerpt(cell))
        })?;
        let agrees = self.heading.unit.is_none()
            || self.heading.unit == with_unit.unit
            || self.heading.uncertainty.is_some()
            || suffix == "%";
        require!(agrees, "the unit in `{}` is not that of the column", excerpt(cell));
        Ok(with_unit)
    }

    /// The entry of a cell that must hold a number.
    pub fn required(&self, table: &Table, row: &Row) -> Result<Entry> {
        let cell = &row.cells[self.index];
        let cause = match self.read(table, row)? {
            Content::Number(entry) => return Ok(entry),
            Content::Empty if cell.is_empty() => bad_input!("the cell is empty"),
            _ => bad_input!("`{}` is not a finite number", excerpt(cell)),
        };
        Err(table.locate(row, self.index, cause))
    }
}

impl Entry {
    pub fn unit(&self) -> &'static Unit {
        self.heading.known_unit().unwrap_or(Unit::usual(self.heading.dimension))
    }

    /// What one unit of this cell is in the result that [`Heading::key`] names.
    pub fn factor(&self) -> f64 {
        let base = if self.heading.logarithm == Some(Logarithm::Natural) { LN_10 } else { 1.0 };
        let sign = if self.heading.negated { -1.0 } else { 1.0 };
        let power = if self.heading.logarithm.is_some() { self.power() } else { 1.0 };
        sign * power * nearest_f64(&self.unit().size()) / base
    }

    /// The power of this cell's quantity that is ours: a(M2O) is the square of a(MO0.5).
    pub fn power(&self) -> f64 {
        if self.heading.counts_cations { 2.0 } else { 1.0 }
    }

    /// One of our results, in the terms of this cell.
    pub fn converted(&self, ours: f64) -> f64 {
        let is_root = self.heading.counts_cations && self.heading.logarithm.is_none();
        (if is_root { ours.sqrt() } else { ours }) / self.factor()
    }

    /// The same exactly, unless that takes a logarithm or a root.
    pub fn exactly_converted(&self, ours: &Exact) -> Option<Exact> {
        let Heading { logarithm, counts_cations, negated, .. } = self.heading;
        let size = self.unit().size() * if negated { -1 } else { 1 };
        (logarithm.is_none() && !counts_cations).then(|| Exact(&ours.0 / size))
    }

    /// A condition in our unit, had the cell held `number`. It is exact unless it is a logarithm,
    /// or an activity, which gives a chemical potential.
    pub fn condition(&self, number: &Exact) -> Result<Exact> {
        if let Subject::Activity(_) = self.heading.subject {
            require!(number.0 > 0, "an activity must be positive, not {number}");
            return Exact::from_f64(
                Float::with_val(2 * f64::MANTISSA_DIGITS, &number.0).ln().to_f64(),
            );
        }
        let exponent = || number.to_f64() * if self.heading.negated { -1.0 } else { 1.0 };
        let plain = match self.heading.logarithm {
            None => number.clone(),
            Some(Logarithm::Decimal) => format!("{:.14e}", 10f64.powf(exponent())).parse()?,
            Some(Logarithm::Natural) => Exact::from_f64(exponent().exp())?,
        };
        Ok(Exact(plain.0 * self.unit().size() + self.unit().zero()))
    }
}
