//! A table that Python holds as values: a frame, or a dict of columns.

use super::keyword::Scalar;
use crate::base::error::require;
use crate::base::text::normalize;
use crate::table::read::{Digits, Row, Source};
use crate::{Result, limits};
use itertools::Itertools;
use serde::Deserialize;

/// How far the digits of a table's floats count.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Precision {
    Double,
    Single,
    /// A function has just returned them, so nobody has rounded them.
    Computed,
}

#[derive(Clone, Deserialize)]
struct Column {
    /// One for each row of the header.
    headings: Vec<String>,
    cells: Vec<Scalar>,
    /// A float has no trailing zeros, so its text does not show its precision.
    holds_floats: bool,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Frame {
    /// The keyword that it was given as.
    pub name: String,
    columns: Vec<Column>,
    /// What the user calls the rows.
    labels: Vec<String>,
    pub precision: Precision,
}

impl Frame {
    pub fn source(&self, title: &str) -> Result<Source> {
        let header_rows = self.columns.first().map_or(0, |column| column.headings.len());
        let lines = 1..=header_rows + self.labels.len();
        let mut rows = lines.map(|line| Row { line, ..Row::default() }).collect_vec();
        for (index, Column { headings, cells, holds_floats }) in self.columns.iter().enumerate() {
            require!(headings.len() + cells.len() == rows.len(), "the columns differ in length");
            // NumPy writes its header as a comment, and pandas keeps the mark.
            let headings = headings.iter().map(|text| text.trim_start_matches('#').to_owned());
            let texts = headings.chain(cells.iter().cloned().map(Scalar::into_text));
            for (row, text) in rows.iter_mut().zip(texts) {
                limits::at_most(text.len(), limits::LINE_BYTES, "bytes in one cell")?;
                row.cells.push(normalize(&text).trim().replace('\n', " "));
                row.digits.extend(holds_floats.then_some((index, Digits::Stored)));
            }
        }
        let labels = (header_rows + 1..).zip(self.labels.iter().cloned()).collect();
        Ok(Source::from_rows(rows, labels, title))
    }
}
