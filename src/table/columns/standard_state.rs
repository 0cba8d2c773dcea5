//! Notes that refer a table's activities to another state than the pure liquids.

use super::column::Column;
use super::heading::Subject;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::table::read::Table;
use crate::{Error, Result};

/// The results that depend on the standard state have one of these in their keys.
const RELATIVE_RESULTS: [&str; 4] = ["a_SiO2", "a_M2O", "mu_", "_mixing"];
/// The beginnings of words.
const OTHER_STATES: [&str; 9] =
    ["solid", "crystal", "cristobal", "crystobal", "tridymite", "quartz", "(s)", "(cr)", "(g)"];
const REMARKS: [&str; 3] = ["note", "comment", "remark"];
const REFERENCES: [&str; 9] =
    ["standard", "std", "ref", "relative", "respect", "w.r.t", "wrt", "vs", "against"];

fn mentions(text: &str, beginnings: &[&str]) -> bool {
    let text = text.to_lowercase().replace('(', " (");
    let starts = |word: &str, start: &&str| {
        word.starts_with(start) || word.trim_start_matches('(').starts_with(start)
    };
    let mut words = text.split([' ', '\t', ',', ';', ':', '=', '#', '-', '_', '[', '"']);
    words.any(|word| beginnings.iter().any(|start| starts(word, start)))
}

/// Stops at a note that gives a solid as the standard state, and doubts one that only names a
/// solid. A column that `--column` names is taken as it is.
pub(super) fn check(table: &Table, columns: &[Column], doubts: &mut Vec<Message>) -> Result<()> {
    let is_relative = |column: &&Column| {
        let key = column.heading.key().unwrap_or_default();
        let is_value = column.heading.uncertainty.is_none() && !column.is_renamed;
        is_value && RELATIVE_RESULTS.iter().any(|part| key.contains(part))
    };
    let Some(column) = columns.iter().find(is_relative) else { return Ok(()) };
    let is_remark = |column: &&Column| match column.heading.subject {
        Subject::Label(word) => REMARKS.iter().any(|start| word.starts_with(start)),
        _ => false,
    };
    let in_cells = columns.iter().filter(is_remark).flat_map(|column| {
        table.rows.iter().map(move |row| (row, row.cells[column.index].as_str()))
    });
    let notes = table.all_notes().map(|note| (&note.row, note.text.as_str())).chain(in_cells);
    let solids = Vec::from_iter(notes.filter(|(_, text)| mentions(text, &OTHER_STATES)));
    let name = table.name(column.index);
    if let Some((row, _)) = solids.iter().find(|(_, text)| mentions(text, &REFERENCES)) {
        return Err(Error::Input(message!(
            table.place(row),
            ": this note gives a standard state that is no liquid, but activities and mixing \
             quantities refer to the pure liquids; convert the values or, if they do refer to the \
             liquids, say so with ",
            OptionName::Column,
            " \"{name}={name}\""
        )));
    }
    doubts.extend(solids.first().map(|(row, _)| {
        let line = table.names_of(&[row.line]);
        message!("{line} mentions a solid, but `{name}` is read as referring to the pure liquids")
    }));
    Ok(())
}
