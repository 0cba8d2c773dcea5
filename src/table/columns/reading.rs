//! A table whose columns have their meanings.

use super::column::Column;
use super::heading::Subject;
use crate::Error;
use crate::base::error::bad_input;
use crate::table::read::{Row, Table};
use itertools::Itertools;

/// A table whose columns have their meanings.
pub(crate) struct Reading {
    pub table: Table,
    /// Those in use, but for the uncertainties, which hang on their values.
    pub columns: Vec<Column>,
    /// The metal whose mass converts wt% and molar volumes.
    pub metal: &'static str,
    /// What was left out or is in doubt. `--strict` fails on any of it.
    pub omissions: Vec<String>,
}

impl Reading {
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
            self.omissions.push(format!("{source}: {}: {what}", self.table.names_of(lines)));
        }
    }

    /// The error for a table without a column that a command can use. It names those left out.
    pub fn lacks(&self, what: &str) -> Error {
        let left_out = self.omissions.iter().map(|text| format!("; {text}")).join("");
        bad_input!("{}: {what}{left_out}", self.table.place(&self.table.header))
    }

    /// Drops the columns that a command has no use for, and names them.
    pub fn leave_out(&mut self, reason: &str, is_unused: impl Fn(&Column) -> bool) {
        let unused = self.columns.extract_if(.., |column| is_unused(column));
        let names = unused.map(|column| format!("`{}`", self.table.name(column.index))).join(", ");
        if !names.is_empty() {
            self.omissions.push(format!("{}: {reason}, so left out: {names}", self.table.source));
        }
    }
}
