//! One point of a sweep as a record, and as a line of JSON, CSV or a table.

use crate::report::text;
use crate::thermo::Analysis;
use crate::thermo::record::{self, Record, fields};
use crate::{Problem, Result};
use serde_json::json;

/// The outputs that fit a terminal, where the problem has them.
const BRIEF: [&str; 11] = [
    "g",
    "theta",
    "occupancy",
    "phase",
    "order",
    "gibbs_mixing_RT",
    "density_g_cm3",
    "log10_a_SiO2",
    "log10_a_M2O",
    "stability",
    "caveats",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Json,
    Csv,
    Table,
}

impl Format {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Table => "txt",
        }
    }
}

/// All that has a column. A point that fails keeps its place, with the reason.
pub(crate) fn summary(problem: &Problem, analysis: &Result<Analysis>) -> Record {
    let mut point = analysis.as_ref().map_or_else(|_| record::inputs(problem), record::summary);
    point.extend(analysis.as_ref().err().map(|error| ("error".into(), error.to_string().into())));
    point
}

/// The summary with the heading, the test of isotropy and the other minima.
pub(crate) fn in_full(heading: &Record, summary: Record, analysis: &Result<Analysis>) -> Record {
    let mut point = heading.clone();
    point.extend(summary);
    if let Ok(Analysis { solution, state, remarks, warnings, .. }) = analysis {
        let mut caveats = remarks.caveats.clone();
        point.extend(record::anisotropy(state, &mut caveats));
        point.extend(fields(
            json!({"minima": record::minima(solution), "caveats": caveats, "warnings": warnings}),
        ));
    }
    point
}

pub(crate) struct Layout {
    format: Format,
    /// The columns whose values the user gave.
    given: Vec<String>,
    columns: Vec<String>,
}

impl Layout {
    pub fn new(format: Format, first: &Problem, outputs: &[String]) -> Self {
        let wanted = |column: &String| format != Format::Table || BRIEF.contains(&column.as_str());
        // People compare whole CSV files, so that format's caveats are told beside it.
        let last = if format == Format::Table { "caveats" } else { "error" };
        let outputs = outputs.iter().cloned().chain([last.into()]).filter(wanted);
        let mut given: Vec<String> =
            record::inputs(first).into_iter().map(|(key, _)| key).collect();
        let columns = given.iter().cloned().chain(outputs).collect();
        given.retain(|column| column != "k" || first.physical().is_none());
        Self { format, given, columns }
    }

    fn line(&self, cells: Vec<String>) -> String {
        if self.format == Format::Csv {
            return text::csv([cells]);
        }
        let padded = cells
            .iter()
            .zip(&self.columns)
            .map(|(cell, column)| format!("{cell:<0$}  ", column.len().max(14)));
        padded.collect::<String>().trim_end().to_owned() + "\n"
    }

    pub fn opening(&self) -> String {
        match self.format {
            Format::Json => "{\"points\": [\n".into(),
            _ => self.line(self.columns.clone()),
        }
    }

    pub fn closing(&self) -> &'static str {
        if self.format == Format::Json { "\n]}\n" } else { "" }
    }

    /// The text of the point with this index.
    pub fn point(&self, index: usize, point: &Record) -> String {
        if self.format == Format::Json {
            let separator = if index > 0 { ",\n" } else { "" };
            return separator.to_owned()
                + &serde_json::to_string(point).expect("records have string keys");
        }
        let shown = |column: &String| {
            let value = record::cell(point, column);
            match value.as_f64() {
                _ if self.format == Format::Csv => text::cell(value),
                // The results belong to the input's every digit.
                Some(number) => {
                    text::significant(number, if self.given.contains(column) { 12 } else { 7 })
                }
                // Between aligned columns, a blank or an empty cell would shift the rest.
                None => text::readable(value).replace(", ", "+"),
            }
        };
        self.line(self.columns.iter().map(shown).collect())
    }
}
