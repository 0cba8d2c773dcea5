//! What the columns of a user's table mean. A heading is understood whole, or not at all.

mod analysis;
mod choices;
mod column;
mod composition;
mod conditions;
mod ensemble;
mod heading;
mod leftover;
mod notes;
mod pairing;
mod reading;
mod spelling;
mod standard_state;
mod statements;
mod unit;
mod vocabulary;

use crate::base::message::message;
use crate::base::text::normalize;
pub(crate) use column::{Column, Content, Entry};
pub(crate) use conditions::ranges;
pub(crate) use heading::Subject;
use itertools::Itertools;
pub(crate) use leftover::{holds_text, remedy};
pub(crate) use reading::{Leftover, Reading, UNREAD_LINE};
pub(crate) use spelling::is_same_name;
pub(crate) use vocabulary::{DECIC_COLUMNS, Vocabulary};

use super::read::{Lexicon, Source, Table};
use crate::base::error::{excerpt, probably_meant, require, unknown};
use crate::base::option::OptionName;
use crate::problem::setting::{Given, Setting};
use crate::problem::silicate::{oxides, shipped_for};
use crate::thermo::columns::TEXT_COLUMNS;
use crate::{Error, Result, limits};
use heading::Heading;
use unit::Unit;

/// The user's own word on some headings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// Each heading, and the name to read it by.
    pub renamed: Vec<(String, String)>,
    /// Headings, and notes such as `line 7`.
    pub ignored: Vec<String>,
}

fn is_meant(flag: &str, heading: &str) -> bool {
    let plain = |text| normalize(text).replace(char::is_whitespace, "").to_lowercase();
    plain(flag) == plain(heading)
}

impl Overrides {
    /// What the user has renamed a heading to, or else the heading.
    #[cfg(feature = "validate")]
    pub fn name_of<'a>(&'a self, heading: &'a str) -> &'a str {
        self.renamed.iter().find(|(old, _)| old == heading).map_or(heading, |(_, name)| name)
    }

    /// A flag that matches no heading is a slip, and the column that it meant is still misread.
    pub fn check_used(&self, headings: &[String]) -> Result<()> {
        let is_line = |flag: &str| {
            flag.strip_prefix("line").is_some_and(|n| n.trim().parse::<usize>().is_ok())
        };
        let ignored = self.ignored.iter().filter(|flag| !is_line(flag));
        let mut flags = self.renamed.iter().map(|(heading, _)| heading).chain(ignored);
        match flags.find(|flag| !headings.iter().any(|heading| is_meant(flag, heading))) {
            Some(flag) => Err(unknown("column", flag, headings)),
            None => Ok(()),
        }
    }
}

/// What becomes of a column.
enum Fate {
    Read(Column),
    Label,
    /// With the reason.
    Leftover(String),
    /// It is empty, an index, or ignored.
    Dropped,
}

/// The fate of a column whose heading is not understood.
fn unknown_column(table: &Table, index: usize) -> Result<Fate> {
    let (text, name) = (&table.header.cells[index], table.name(index));
    if let Some(kind) = leftover::resemblance(text).filter(|_| !leftover::is_total(text)) {
        if kind == leftover::COMPOSITION && analysis::is_absent(table, index) {
            return Ok(Fate::Dropped);
        }
        return Err(Error::Input(message!(
            "the quantity or unit of column `{name}` is not understood, but it looks like {kind}; ",
            remedy(&name)
        )));
    }
    let cells = || table.rows.iter().map(|row| &row.cells[index]);
    let is_index = index == 0 && cells().all(|cell| !cell.contains(['.', ',']));
    let results = TEXT_COLUMNS.map(String::from);
    Ok(match probably_meant(text, &results).filter(|meant| meant.len() <= text.len() + 1) {
        _ if text.is_empty() && (is_index || cells().all(String::is_empty)) => Fate::Dropped,
        Some(meant) => Fate::Leftover(format!("is not known, but may mean `{meant}`")),
        None if holds_text(table, index) => Fate::Label,
        None if text.is_empty() => Fate::Leftover("has no heading".into()),
        None => Fate::Leftover("is not known".into()),
    })
}

/// How one command reads tables.
pub(crate) struct Reader<'a> {
    pub vocabulary: Vocabulary,
    pub overrides: &'a Overrides,
    /// The metal M, if one is named.
    pub metal: Option<&'static str>,
    /// The conditions that the flags give.
    pub flags: Given,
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
        let (metal, most_rows) = (flags.energies.named_modifier(), limits::TABLE_ROWS);
        Self { vocabulary, overrides, metal, flags: flags.conditions.clone(), expected, most_rows }
    }

    fn fate(&self, table: &Table, index: usize) -> Result<Fate> {
        let (text, name) = (&table.header.cells[index], table.name(index));
        // Where two headings differ in case only, a flag means the one that it spells.
        let matches = |flag: &String| {
            flag == text || (is_meant(flag, text) && !table.header.cells.contains(flag))
        };
        let column =
            |heading, is_renamed| Fate::Read(Column { index, heading, is_renamed, spread: None });
        if self.overrides.ignored.iter().any(matches) {
            return Ok(Fate::Dropped);
        }
        if let Some((_, other)) = self.overrides.renamed.iter().find(|(flag, _)| matches(flag)) {
            let heading = self.vocabulary.parse(other).ok_or_else(|| {
                Error::Input(message!(
                    OptionName::Column,
                    ": `",
                    excerpt(other),
                    "` is not understood; write a name such as T_C, SiO2 (wt%) or sigma_density"
                ))
            })?;
            return Ok(column(heading, true));
        }
        let Some(heading) = self.vocabulary.parse(text) else {
            return unknown_column(table, index);
        };
        require!(
            heading.uncertainty.is_none()
                || heading.unit.is_some()
                || !leftover::has_lost_its_end(text),
            message!(
                "column `{name}` has lost the end of its heading, which may have been `(%)`; ",
                remedy(&name)
            )
        );
        Ok(column(heading, false))
    }

    /// The table's metal: that of its column `modifier`, of the flags, or in its headings.
    fn metal(&self, table: &Table, columns: &[Column]) -> Result<Option<&'static str>> {
        let mut metal = choices::only_metal(table, columns)?.or(self.metal);
        for column in columns {
            let Some(oxide) = column.heading.oxide else { continue };
            let named = oxide.strip_suffix("2O").and_then(oxides::metal);
            metal = metal.or(named);
            if named.is_none() || named != metal {
                let (name, metal) = (table.name(column.index), metal.unwrap_or("M"));
                let others = named.and_then(shipped_for);
                let hint =
                    others.map_or(String::new(), |name| format!(" (the energies {name} have it)"));
                return Err(Error::Input(message!(
                    "column `{name}`: the model has no {oxide}, only SiO2 and {metal}2O{hint}; if \
                     that does not matter, pass ",
                    OptionName::Ignore,
                    " \"{name}\""
                )));
            }
        }
        Ok(metal)
    }

    pub fn table(&self, source: &Source) -> Result<Table> {
        Table::read(source, self, self.expected, self.most_rows)
    }

    pub fn read(&self, source: &Source) -> Result<Reading> {
        self.interpret(self.table(source)?, |_| true)
    }

    /// Gives a meaning to each column that `is_open` passes.
    pub fn interpret(&self, table: Table, is_open: impl Fn(usize) -> bool) -> Result<Reading> {
        let at_header = |error: Error| error.at(table.place(&table.header));
        let (mut columns, mut labels, mut leftovers) = (Vec::new(), Vec::new(), Vec::new());
        for index in (0..table.width()).filter(|index| is_open(*index)) {
            match self.fate(&table, index).map_err(at_header)? {
                Fate::Read(column) => columns.push(column),
                Fate::Label => labels.push(index),
                Fate::Leftover(reason) => {
                    leftovers.push(Leftover { index, reason: reason.into(), is_known: false })
                }
                Fate::Dropped => {}
            }
        }
        if columns.iter().any(|column| column.heading.oxide.is_some()) {
            // The total of an analysis says nothing new.
            leftovers.retain(|leftover| !leftover::is_total(&table.header.cells[leftover.index]));
        }
        let mut doubts = Vec::new();
        composition::apply_notes(&table, &mut columns, &self.vocabulary)?;
        analysis::drop_absent_oxides(&table, &mut columns);
        standard_state::check(&table, &columns, &mut doubts)?;
        let named_metal = self.metal(&table, &columns).map_err(at_header)?;
        doubts.extend(notes::apply(&table, &mut columns, &self.vocabulary, self)?);
        columns.iter_mut().for_each(|column| column.take_unit_from_cells(&table));
        doubts.extend(composition::settle_basis(&table, &mut columns)?);
        ensemble::settle(&table, &mut columns, &self.flags).map_err(at_header)?;
        let columns = pairing::pair(&table, columns, &mut doubts).map_err(at_header)?;
        for (position, column) in columns.iter().enumerate() {
            let (place, name) = (table.place(&table.header), table.name(column.index));
            let has_unit = column.heading.known_unit().is_some();
            require!(has_unit, message!("{place}: column `{name}` needs a unit; ", remedy(&name)));
            let plain = |column: &Column| Heading { is_bare_x: false, ..column.heading.clone() };
            let is_repeated = columns[..position].iter().map(plain).contains(&plain(column));
            require!(!is_repeated, "{place}: column `{name}` is repeated");
        }
        doubts.extend(table.doubts.iter().cloned());
        let doubts = doubts.iter().map(|text| message!(&table.source, ": ", text)).collect();
        let mut reading = Reading { table, columns, labels, leftovers, named_metal, doubts };
        reading.note_normalized_rows();
        Ok(reading)
    }
}
