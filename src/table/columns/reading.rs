//! A table whose columns have their meanings.

use super::column::Column;
use super::heading::Subject;
use crate::Error;
use crate::base::message::{Message, message};
use crate::problem::silicate::oxides;
use crate::table::read::{Row, Table};
use itertools::Itertools;

/// A column that may hold results, but is not used.
pub(crate) struct Leftover {
    pub index: usize,
    /// As in "is not known".
    pub reason: Message,
    /// Whether its heading was understood.
    pub is_known: bool,
}

/// A table whose columns have their meanings.
pub(crate) struct Reading {
    pub table: Table,
    /// Those in use, but for the uncertainties, which hang on their values.
    pub columns: Vec<Column>,
    /// The columns of text under headings of the user's own.
    pub labels: Vec<usize>,
    pub leftovers: Vec<Leftover>,
    /// The metal that the flags or the headings name.
    pub named_metal: Option<&'static str>,
    /// What is in doubt, or was changed.
    pub doubts: Vec<Message>,
}

pub(crate) const UNREAD_LINE: &str = "it is shaped like a row, but stands above the header or \
    starts as a comment does; move it, quote its first cell, or put a blank after the mark";

impl Reading {
    /// The metal whose mass converts wt% and molar volumes.
    pub fn metal(&self) -> &'static str {
        self.named_metal.unwrap_or(oxides::USUAL_METAL)
    }

    pub fn name(&self, column: &Column) -> String {
        self.table.name(column.index)
    }

    pub fn label(&self, word: &'static str) -> Option<&Column> {
        self.columns.iter().find(|column| column.heading.subject == Subject::Label(word))
    }

    /// The cell of `row` in the column that is labelled `word`. Without such a column it is empty.
    pub fn text<'a>(&self, row: &'a Row, word: &'static str) -> &'a str {
        self.label(word).map_or("", |column| &row.cells[column.index])
    }

    /// Says what was left out of these lines, or changed in them, if there are any.
    pub fn omit(&mut self, lines: &[usize], what: &str) {
        if !lines.is_empty() {
            let Table { source, .. } = &self.table;
            self.doubts.push(format!("{source}: {}: {what}", self.table.names_of(lines)).into());
        }
    }

    /// The doubts, and the columns and lines that are left out.
    pub fn warnings(&self) -> Vec<Message> {
        let Table { source, unread_lines, .. } = &self.table;
        let mut warnings = Vec::new();
        for (reason, alike) in &self.leftovers.iter().chunk_by(|leftover| &leftover.reason) {
            let names = alike.map(|leftover| self.table.title(leftover.index)).join(", ");
            warnings.push(message!("{source}: left out, as it ", reason, ": {names}"));
        }
        if !unread_lines.is_empty() {
            warnings.push(
                format!("{source}: {}: {UNREAD_LINE}", self.table.names_of(unread_lines)).into(),
            );
        }
        warnings.extend(self.doubts.iter().cloned());
        warnings
    }

    /// The error for a table without a column that a command can use. It names those left out.
    pub fn lacks(&self, what: &str) -> Error {
        let mut cause = message!(self.table.place(&self.table.header), ": {what}");
        for warning in self.warnings() {
            cause = message!(cause, "; ", warning);
        }
        Error::Input(cause)
    }

    /// Sets aside the columns that a command has no use for. `reason` is as in "is not fitted".
    pub fn leave_out(&mut self, reason: impl Into<Message>, is_unused: impl Fn(&Column) -> bool) {
        let reason = reason.into();
        for Column { index, .. } in self.columns.extract_if(.., |column| is_unused(column)) {
            self.leftovers.push(Leftover { index, reason: reason.clone(), is_known: true });
        }
    }
}
