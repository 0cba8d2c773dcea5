//! Units that stand apart from their headings: on a line of their own, or in a comment.

use super::Column;
use super::heading::{Heading, Subject};
use super::unit::Unit;
use super::vocabulary::Vocabulary;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::table::read::{Lexicon, Note, Table, is_blank, is_unit_line};
use crate::{Error, Result};
use itertools::Itertools;

/// A heading with its unit has at most this many words.
const LONGEST_PHRASE: usize = 4;
/// Longer notes are prose in which we would find units by chance.
const MOST_WORDS: usize = 120;
/// After one of these, a unit is stated rather than mentioned.
const INTRODUCTIONS: [&str; 4] = ["in", "unit", "units", "as"];
const FOREIGN_PRESSURES: [&str; 6] = ["mPa", "µPa", "μPa", "mbar", "psi", "mmHg"];

/// The cells of a note under each column, if it is a line of units that has one for each.
fn cell_by_cell<'a>(note: &'a Note, table: &Table, lexicon: &dyn Lexicon) -> Option<Vec<&'a str>> {
    let mut cells: Vec<&str> = note.row.cells.iter().map(String::as_str).collect();
    let is_label = |cell: &str| cell.to_lowercase().starts_with("unit");
    if cells.len() == table.width() + 1 && is_label(cells[0]) {
        cells.remove(0);
    } else if cells.len() + 1 == table.width() && table.header.cells[0].is_empty() {
        cells.insert(0, "");
    }
    let units = cells.iter().filter(|cell| !is_blank(cell) && lexicon.is_unit(cell)).count();
    for cell in cells.iter_mut().filter(|cell| is_blank(cell) || is_label(cell) || **cell == "1") {
        *cell = "";
    }
    let others = cells.iter().filter(|cell| !cell.is_empty()).count() - units;
    let is_beside = note.row.line.abs_diff(table.header.line) == 1;
    (cells.len() == table.width() && units > 0 && (others == 0 || (is_beside && others < units)))
        .then_some(cells)
}

fn apply_line(cells: &[&str], column: &mut Column) -> Result<()> {
    let (cell, heading) = (cells[column.index], &column.heading);
    let is_settled = column.is_renamed && heading.unit.is_some();
    if cell.is_empty() || is_settled || heading.is_text() {
        return Ok(());
    }
    let stated = Unit::named(cell).into_iter().find_map(|unit| heading.in_unit(unit));
    let stated = stated
        .ok_or_else(|| bad_input!("`{}` is no unit of {}", excerpt(cell), heading.meaning()))?;
    let agrees = heading.unit.is_none() || heading.unit == stated.unit;
    require!(agrees, "`{}` contradicts the heading's unit", excerpt(cell));
    column.heading = stated;
    Ok(())
}

/// A unit in a note.
struct Mention {
    line: usize,
    unit: &'static Unit,
    /// The quantity, as in `T in °C`.
    subject: Option<Subject>,
    /// Whether the note gives it as a unit of the table.
    is_stated: bool,
}

fn mentions(note: &Note, vocabulary: &Vocabulary, lexicon: &dyn Lexicon) -> Vec<Mention> {
    let words = note.text.split([' ', '\t', ',', ';', ':', '=']).filter(|word| !word.is_empty());
    let words: Vec<String> = words.take(MOST_WORDS).map(String::from).collect();
    let only_units = is_unit_line(&words, lexicon) || is_unit_line(&note.row.cells, lexicon);
    let (line, mut found) = (note.row.line, Vec::new());
    for start in 0..words.len() {
        let before = start.checked_sub(1).map_or("", |index| &words[index]).to_lowercase();
        for end in start + 1..=words.len().min(start + LONGEST_PHRASE) {
            let phrase = words[start..end].join(" ");
            if let Some(Heading { subject, unit: Some(unit), uncertainty: None, .. }) =
                vocabulary.parse(&phrase)
            {
                let subject = Some(subject);
                found.push(Mention { line, unit, subject, is_stated: true });
            }
            let bare = phrase.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            let has_amount = bare.len() < phrase.len() || before.parse::<f64>().is_ok();
            let is_introduced = INTRODUCTIONS.contains(&&*before) || phrase.starts_with(['(', '[']);
            let is_stated = !has_amount && (only_units || is_introduced);
            // A lone letter is a unit only where the note says so, and `%` may be that of anything.
            let is_telling = |unit: &&Unit| (is_stated || bare.len() > 1) && unit.name != "%";
            for unit in Unit::named(bare).into_iter().filter(is_telling) {
                found.push(Mention { line, unit, subject: None, is_stated });
            }
        }
    }
    found
}

/// Gives a column without a unit the one that the notes state. Returns a doubt, if there is one.
fn apply_prose(mentions: &[Mention], column: &mut Column, name: &str) -> Result<Option<Message>> {
    let heading = column.heading.clone();
    let of_dimension =
        || mentions.iter().filter(|mention| mention.unit.dimension == heading.dimension);
    let is_named = |mention: &&Mention| mention.subject.as_ref() == Some(&heading.subject);
    let mut stated = Vec::from_iter(of_dimension().filter(is_named));
    if stated.is_empty() {
        stated.extend(of_dimension().filter(|mention| mention.is_stated));
    }
    if let Some(first) = stated.first() {
        if let Some(other) = stated.iter().find(|other| other.unit != first.unit) {
            let (a, b) = (first.unit.name, other.unit.name);
            return Err(Error::Input(message!(
                "the notes name both {a} and {b}; give the unit of `{name}` with ",
                OptionName::Column
            )));
        }
        column.heading = heading.in_unit(first.unit).unwrap_or(heading);
        return Ok(None);
    }
    let doubt = of_dimension()
        .find(|mention| heading.implied_unit.is_some_and(|implied| implied != mention.unit));
    Ok(doubt.map(|Mention { line, unit, .. }| {
        message!(
            "line {line} mentions ",
            unit.name,
            ", but `{name}` is read as ",
            heading.meaning()
        )
    }))
}

/// Completes the columns' units from the notes. Returns what is in doubt.
pub(super) fn apply(
    table: &Table,
    columns: &mut [Column],
    vocabulary: &Vocabulary,
    lexicon: &dyn Lexicon,
) -> Result<Vec<Message>> {
    let mut found = Vec::new();
    for note in &table.notes {
        let Some(cells) = cell_by_cell(note, table, lexicon) else {
            found.extend(mentions(note, vocabulary, lexicon));
            continue;
        };
        for column in columns.iter_mut() {
            apply_line(&cells, column)
                .map_err(|error| table.locate(&note.row, column.index, error))?;
        }
    }
    let mut doubts = Vec::new();
    let is_open = |heading: &Heading| {
        !heading.dimension.is_reduced() && heading.unit.is_none() && heading.uncertainty.is_none()
    };
    for column in columns.iter_mut().filter(|column| is_open(&column.heading)) {
        let name = table.name(column.index);
        doubts.extend(apply_prose(&found, column, &name).map_err(|error| error.at(&table.source))?);
    }
    refuse_foreign_units(table, columns)?;
    for note in table.inner_notes.iter().unique_by(|note| note.words()) {
        let stated = mentions(note, vocabulary, lexicon).into_iter().filter(|m| m.is_stated);
        for Mention { unit, .. } in stated.filter(|m| !m.unit.dimension.is_reduced()) {
            let alike = || columns.iter().filter(|c| c.heading.dimension == unit.dimension);
            let is_used = alike().any(|column| column.heading.known_unit() == Some(unit));
            if let Some(column) = alike().next().filter(|_| !is_used) {
                let what = format!("gives `{}` the unit {}", table.name(column.index), unit.name);
                return Err(table.about_some_rows(note, &what));
            }
        }
    }
    Ok(doubts)
}

/// A column without a unit must not get the usual one where a note names one that we lack.
fn refuse_foreign_units(table: &Table, columns: &[Column]) -> Result<()> {
    let is_bare_pressure = |column: &&Column| {
        column.heading.subject == Subject::Pressure && column.heading.unit.is_none()
    };
    let Some(column) = columns.iter().find(is_bare_pressure) else { return Ok(()) };
    for note in table.all_notes() {
        let mut words = note.text.split(|c: char| !c.is_alphanumeric());
        if let Some(unit) = words.find(|word| FOREIGN_PRESSURES.contains(word)) {
            let (place, name) = (table.place(&note.row), table.name(column.index));
            return Err(Error::Input(message!(
                "{place}: the unit {unit} is not known; convert `{name}`, or ",
                note.remedy()
            )));
        }
    }
    Ok(())
}
