//! A file that should hold a table, and the choice of its reader.

use super::grid::{Lexicon, Row, RowLabels, Table};
use super::{delimited, latex, points, workbook};
use crate::base::error::{bad_input, require};
use crate::base::text;
use crate::{Result, limits};
use std::path::Path;

enum Content {
    Text(String),
    Workbook(Vec<u8>),
    Cells(Vec<Row>),
}

/// The `ºC` of a Western file can pass for one East Asian character, and the unit would be lost.
fn decode(bytes: &[u8]) -> Result<String> {
    let (text, encoding) = text::decode_with_encoding(bytes)?;
    require!(
        encoding.is_single_byte() || encoding.output_encoding() == encoding_rs::UTF_8,
        "the encoding is in doubt, and may be {}; save the table as UTF-8",
        encoding.name()
    );
    Ok(text)
}

/// A file that should hold a table.
pub(crate) struct Source {
    pub name: String,
    content: Content,
    sheet: Option<String>,
    labels: RowLabels,
}

impl Source {
    pub fn from_text(text: &str, name: &str) -> Self {
        let content = Content::Text(text::normalize(text));
        Self { name: name.into(), content, sheet: None, labels: RowLabels::new() }
    }

    /// `sheet` applies if the file is a workbook.
    pub fn read(path: &Path, sheet: Option<&str>) -> Result<Self> {
        let bytes = text::read_bytes(path, limits::TABLE_BYTES)?;
        Self::from_bytes(bytes, &path.display().to_string(), sheet)
    }

    pub fn from_bytes(bytes: Vec<u8>, name: &str, sheet: Option<&str>) -> Result<Self> {
        let content = match bytes.starts_with(b"PK\x03\x04") {
            true => Content::Workbook(bytes),
            false => Content::Text(decode(&bytes).map_err(|error| error.at(name))?),
        };
        let sheet = sheet.map(String::from);
        Ok(Self { name: name.into(), content, sheet, labels: RowLabels::new() })
    }

    /// A table that was never a file.
    pub fn from_rows(rows: Vec<Row>, labels: RowLabels, name: &str) -> Self {
        Self { name: name.into(), content: Content::Cells(rows), sheet: None, labels }
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self.content, Content::Workbook(_))
    }

    /// The text, if it is a JSON object.
    pub fn json(&self) -> Option<&str> {
        let Content::Text(text) = &self.content else { return None };
        (text.trim_start().starts_with('{') && !latex::is_latex(text)).then_some(text)
    }

    /// Whether this is the JSON of a sweep, which is a table too.
    pub fn holds_points(&self) -> bool {
        self.json().is_some_and(points::is_sweep)
    }
}

impl Table {
    /// The table in a file; `None` if no line is a header.
    pub fn find(source: &Source, lexicon: &dyn Lexicon, most_rows: usize) -> Result<Option<Self>> {
        crate::base::arithmetic::check()?;
        let name = source.name.as_str();
        let found = match &source.content {
            Content::Workbook(bytes) => {
                workbook::read(bytes, name, source.sheet.as_deref(), lexicon, most_rows)?
            }
            Content::Cells(rows) => Self::from_cells(rows.clone(), name, lexicon, most_rows)?,
            Content::Text(text) if source.holds_points() => {
                let rows = points::rows(text).map_err(|error| error.at(name))?;
                Self::from_cells(rows, name, lexicon, most_rows)?
            }
            Content::Text(text) => {
                for (line, number) in text.lines().zip(1..) {
                    limits::at_most(line.len(), limits::LINE_BYTES, "bytes in one line")
                        .map_err(|error| error.at(format!("{name}, line {number}")))?;
                }
                match latex::is_latex(text) {
                    true => Self::from_cells(latex::rows(text), name, lexicon, most_rows)?,
                    false => delimited::read(text, name, lexicon, most_rows)?,
                }
            }
        };
        let labels = source.labels.clone();
        found.map(|table| Self { labels, ..table }.finished(lexicon)).transpose()
    }

    /// The table in a file. `expected` names some headings, in case there is none.
    pub fn read(
        source: &Source,
        lexicon: &dyn Lexicon,
        expected: &str,
        most_rows: usize,
    ) -> Result<Self> {
        Self::find(source, lexicon, most_rows)?.ok_or_else(|| {
            let line = if source.labels.is_empty() { ", line 1" } else { "" };
            let name = &source.name;
            bad_input!("{name}{line}: no header row found; expected columns such as {expected}")
        })
    }
}
