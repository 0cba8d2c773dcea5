//! A chemical analysis as laboratories report it: with oxides that are absent, and a total near 100.

use super::column::{Column, Content};
use super::heading::Subject;
use super::reading::Reading;
use super::unit::Dimension;
use crate::Exact;
use crate::base::error::excerpt;
use crate::table::read::{Cell, Row, Table, is_bound};
use rug::Rational;

/// A total further than this from the whole is no error of analysis, but a missing oxide.
const LARGEST_SHORTFALL: f64 = 0.03;

/// Whether the column is 0 or empty in every row.
pub(super) fn is_absent(table: &Table, column: usize) -> bool {
    table.rows.iter().all(|row| match table.cell(row, column) {
        Ok(Cell::Number(number)) => number.value.0 == 0,
        Ok(Cell::Empty) => true,
        _ => false,
    })
}

/// Drops each oxide that no row holds, unless no other column gives the composition.
pub(super) fn drop_absent_oxides(table: &Table, columns: &mut Vec<Column>) {
    let is_share = |column: &Column| column.heading.dimension == Dimension::Share;
    if columns.iter().any(|column| is_share(column) && !is_absent(table, column.index)) {
        let is_oxide = |column: &Column| is_share(column) && column.heading.oxide.is_some();
        columns.retain(|column| !(is_oxide(column) && is_absent(table, column.index)));
    }
}

impl Reading {
    /// x from two oxides in one unit whose total is near the whole, after both are divided by it.
    pub(super) fn normalized(&self, row: &Row) -> Option<Exact> {
        let is_share = |column: &&Column| column.heading.dimension == Dimension::Share;
        let mut entries = Vec::new();
        for column in self.columns.iter().filter(is_share) {
            let Ok(Content::Number(entry)) = column.read(&self.table, row) else { return None };
            entries.push((entry.condition(&entry.number.value).ok()?.0, entry));
        }
        let [(share, first), (other_share, second)] = &entries[..] else { return None };
        let total = Rational::from(share + other_share);
        let is_analysis = first.heading.subject != second.heading.subject
            && first.unit() == second.unit()
            && first.heading.is_on_cation_basis() == second.heading.is_on_cation_basis()
            && (total.to_f64() - 1.0).abs() <= LARGEST_SHORTFALL;
        is_analysis.then(|| self.silica_fraction(first, Exact(share / total)))
    }

    pub(super) fn note_normalized_rows(&mut self) {
        let is_normalized = |row: &&Row| {
            self.normalized(row).is_some()
                && self.condition(row, &[Subject::Silica, Subject::MetalOxide]).is_err()
        };
        let lines =
            Vec::from_iter(self.table.rows.iter().filter(is_normalized).map(|row| row.line));
        self.omit(&lines, "the oxides do not add up to the whole, and are normalized");
    }

    /// To a fit, a bound such as `<1` is no value, so its cell counts as empty.
    pub fn leave_out_bounds(&mut self) {
        let results = self.columns.iter().filter(|column| column.heading.key().is_some());
        let named =
            results.flat_map(Column::with_spread).map(|column| (column.index, self.name(column)));
        for (index, name) in Vec::from_iter(named) {
            let mut lines = Vec::new();
            let mut example = String::new();
            for row in self.table.rows.iter_mut().filter(|row| is_bound(&row.cells[index])) {
                example = excerpt(&std::mem::take(&mut row.cells[index]));
                lines.push(row.line);
            }
            let what = format!("`{name}` has only a bound, as in `{example}`, which is left out");
            self.omit(&lines, &what);
        }
    }
}
