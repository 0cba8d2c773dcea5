//! What the columns of a user's table mean. A heading is understood whole, or not at all.

mod analysis;
mod column;
mod composition;
mod conditions;
mod heading;
mod leftover;
mod notes;
mod pairing;
mod reading;
mod spelling;
mod standard_state;
mod unit;
mod vocabulary;

use crate::base::text::normalize;
pub(crate) use column::{Column, Content, Entry};
pub(crate) use conditions::ranges;
pub(crate) use heading::Subject;
use itertools::Itertools;
use leftover::remedy;
pub(crate) use reading::Reading;
pub(crate) use spelling::is_same_name;
pub(crate) use vocabulary::{DECIC_COLUMNS, Vocabulary};

use super::read::{Digits, Lexicon, Source, Table};
use crate::base::error::{bad_input, excerpt, require, unknown};
use crate::base::option::{COLUMN_OPTION, IGNORE_OPTION};
use crate::problem::setting::Setting;
use crate::problem::silicate::oxides;
use crate::{Error, Result, limits};
use heading::Heading;
use unit::Unit;

/// The user's own word on some headings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// Each heading, and the name to read it by.
    pub renamed: Vec<(String, String)>,
    pub ignored: Vec<String>,
    /// Columns of floats that a program has written in their shortest form.
    pub stored: Vec<String>,
}

fn is_meant(flag: &str, heading: &str) -> bool {
    let plain = |text| normalize(text).replace(char::is_whitespace, "").to_lowercase();
    plain(flag) == plain(heading)
}

impl Overrides {
    /// A flag that matches no heading is a slip, and the column that it meant is still misread.
    pub fn check_used(&self, headings: &[String]) -> Result<()> {
        let mut flags = self.renamed.iter().map(|(heading, _)| heading).chain(&self.ignored);
        match flags.find(|flag| !headings.iter().any(|heading| is_meant(flag, heading))) {
            Some(flag) => Err(unknown("column", flag, headings)),
            None => Ok(()),
        }
    }
}

/// How one command reads tables.
pub(crate) struct Reader<'a> {
    pub vocabulary: Vocabulary,
    pub overrides: &'a Overrides,
    /// The metal M, if one is named.
    pub metal: Option<&'static str>,
    /// Some headings, for the message if a file has none.
    pub expected: &'a str,
    pub most_rows: usize,
}

impl Lexicon for Reader<'_> {
    fn is_heading(&self, cell: &str) -> bool {
        let renamed = self.overrides.renamed.iter().map(|(heading, _)| heading);
        renamed.chain(&self.overrides.ignored).any(|flag| is_meant(flag, cell))
            || self.vocabulary.parse(cell).is_some()
    }

    fn is_ignored(&self, heading: &str) -> bool {
        self.overrides.ignored.iter().any(|flag| is_meant(flag, heading))
    }

    fn is_unit(&self, cell: &str) -> bool {
        cell.len() < 40 && !Unit::named(cell).is_empty()
    }
}

impl<'a> Reader<'a> {
    /// For a table whose rows complete the `flags`.
    pub fn beside(
        flags: &Setting,
        vocabulary: Vocabulary,
        overrides: &'a Overrides,
        expected: &'a str,
    ) -> Self {
        let (metal, most_rows) = (flags.energies.0.modifier, limits::TABLE_ROWS);
        Self { vocabulary, overrides, metal, expected, most_rows }
    }

    /// `None` for a column that is left out.
    fn column(
        &self,
        table: &Table,
        index: usize,
        omissions: &mut Vec<String>,
    ) -> Result<Option<Column>> {
        let (text, name) = (&table.header.cells[index], table.name(index));
        // Where two headings differ in case only, a flag means the one that it spells.
        let matches = |flag: &String| {
            flag == text || (is_meant(flag, text) && !table.header.cells.contains(flag))
        };
        let column =
            |heading, is_renamed| Some(Column { index, heading, is_renamed, spread: None });
        if self.overrides.ignored.iter().any(matches) {
            return Ok(None);
        }
        if let Some((_, other)) = self.overrides.renamed.iter().find(|(flag, _)| matches(flag)) {
            let heading = self.vocabulary.parse(other).ok_or_else(|| {
                bad_input!("{COLUMN_OPTION}: `{}` is not understood; write a name such as T_C, SiO2 (wt%) or sigma_density", excerpt(other))
            })?;
            return Ok(column(heading, true));
        }
        if let Some(heading) = self.vocabulary.parse(text) {
            return Ok(column(heading, false));
        }
        if leftover::is_total(text) {
            return Ok(None);
        }
        if let Some(kind) = leftover::resemblance(text) {
            if kind == leftover::COMPOSITION && analysis::is_absent(table, index) {
                return Ok(None);
            }
            return Err(bad_input!(
                "the quantity or unit of column `{name}` is not understood, but it looks like {kind}; {}",
                remedy(&name)
            ));
        }
        let cells = || table.rows.iter().map(|row| &row.cells[index]);
        let is_index = index == 0 && cells().all(|cell| !cell.contains(['.', ',']));
        if !text.is_empty() {
            omissions.push(format!("column `{name}` is not known, and is left out"));
        } else if !is_index && cells().any(|cell| !cell.is_empty()) {
            omissions.push(format!("column {} has no heading, and is left out", index + 1));
        }
        Ok(None)
    }

    /// The table's metal: the one that is named, or else the one in its headings.
    fn metal(&self, table: &Table, columns: &[Column]) -> Result<&'static str> {
        let mut metal = self.metal;
        for column in columns {
            let Some(oxide) = column.heading.oxide else { continue };
            let named = oxide.strip_suffix("2O").and_then(oxides::metal);
            metal = metal.or(named);
            if named.is_none() || named != metal {
                let (name, metal) = (table.name(column.index), metal.unwrap_or("M"));
                return Err(bad_input!(
                    "column `{name}`: the model has no {oxide}, only SiO2 and {metal}2O; if that does not matter, pass {IGNORE_OPTION} \"{name}\""
                ));
            }
        }
        Ok(metal.unwrap_or(oxides::USUAL_METAL))
    }

    pub fn read(&self, source: &Source) -> Result<Reading> {
        let mut table = Table::read(source, self, self.expected, self.most_rows)?;
        let is_stored = |column: &usize| {
            self.overrides.stored.iter().any(|flag| is_meant(flag, &table.header.cells[*column]))
        };
        for column in (0..table.width()).filter(is_stored) {
            for row in &mut table.rows {
                row.digits.insert(column, Digits::Stored);
            }
        }
        self.interpret(table, |_| true)
    }

    /// Gives a meaning to each column that `is_open` passes.
    pub fn interpret(&self, table: Table, is_open: impl Fn(usize) -> bool) -> Result<Reading> {
        let at_header = |error: Error| error.at(table.place(&table.header));
        let (mut columns, mut omissions) = (Vec::new(), Vec::new());
        for index in (0..table.width()).filter(|index| is_open(*index)) {
            columns.extend(self.column(&table, index, &mut omissions).map_err(at_header)?);
        }
        composition::apply_notes(&table, &mut columns, &self.vocabulary)?;
        analysis::drop_absent_oxides(&table, &mut columns);
        standard_state::check(&table, &columns, &mut omissions)?;
        let metal = self.metal(&table, &columns).map_err(at_header)?;
        omissions.extend(notes::apply(&table, &mut columns, &self.vocabulary, self)?);
        omissions.extend(composition::settle_basis(&table, &mut columns)?);
        let columns = pairing::pair(&table, columns, &mut omissions).map_err(at_header)?;
        for (position, column) in columns.iter().enumerate() {
            let (place, name) = (table.place(&table.header), table.name(column.index));
            let has_unit = column.heading.known_unit().is_some();
            require!(has_unit, "{place}: column `{name}` needs a unit; {}", remedy(&name));
            let plain = |column: &Column| Heading { is_bare_x: false, ..column.heading.clone() };
            let is_repeated = columns[..position].iter().map(plain).contains(&plain(column));
            require!(!is_repeated, "{place}: column `{name}` is repeated");
        }
        omissions.extend(table.doubts.iter().cloned());
        let omissions = omissions.iter().map(|text| format!("{}: {text}", table.source)).collect();
        let mut reading = Reading { table, columns, metal, omissions };
        reading.leave_out_bounds();
        reading.note_normalized_rows();
        Ok(reading)
    }
}
