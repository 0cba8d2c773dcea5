//! One point of a sweep as a record, and as a line of JSON, CSV or a table.

use crate::base::record::{Named, Record};
use crate::command::Host;
use crate::fit::deviated_columns;
use crate::level::solve::Bounds;
use crate::report::{result, text};
use crate::thermo::record::{Anisotropy, StateValues, Summary, given, inputs};
use crate::thermo::{Analysis, columns};
use crate::{Caveat, Problem, VERSION};
use itertools::Itertools;
use serde::Serialize;
use std::collections::BTreeSet;

const DEVIATION_SUFFIX: &str = "_uncertainty";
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

/// One point. A table needs only its summary and its caveats, so the rest is made on demand.
#[derive(Serialize)]
#[serde(untagged)]
#[expect(clippy::large_enum_variant, reason = "few points fail")]
pub(super) enum Point {
    Solved {
        #[serde(flatten)]
        summary: Summary,
        #[serde(skip_serializing_if = "Option::is_none")]
        uncertainty: Option<Record>,
        proof: Option<Bounds>,
        caveats: BTreeSet<Caveat>,
        #[serde(flatten)]
        anisotropy: Option<Anisotropy>,
        minima: Vec<StateValues>,
        warnings: Vec<String>,
    },
    /// It keeps its place.
    Failed {
        #[serde(flatten)]
        inputs: Named<f64>,
        error: String,
    },
}

impl Point {
    pub fn solved(
        analysis: &Analysis,
        uncertainty: Option<Record>,
        in_full: bool,
        host: &Host,
    ) -> Self {
        let mut caveats = analysis.remarks.caveats.clone();
        let minima = analysis.solution.minima().iter().filter(|_| in_full);
        Self::Solved {
            summary: Summary::of(analysis),
            uncertainty,
            proof: analysis.proof.clone().filter(|_| in_full),
            anisotropy: in_full.then(|| Anisotropy::of(&analysis.state, &mut caveats)).flatten(),
            caveats,
            minima: minima.map(StateValues::of).collect(),
            warnings: host.worded(&analysis.warnings),
        }
    }
}

pub(crate) struct Layout {
    format: Format,
    /// The columns whose values the user gave.
    given: Vec<String>,
    columns: Vec<String>,
}

impl Layout {
    pub fn new(format: Format, first: &Problem, outputs: &[String], labels: &[String]) -> Self {
        let state = inputs(first);
        let is_brief =
            |column: &String| BRIEF.contains(&column.as_str()) || state.contains_key(column);
        let wanted = |column: &String| format != Format::Table || is_brief(column);
        // People compare whole CSV files, so that format's caveats are told beside it.
        let last = if format == Format::Table { "caveats" } else { "error" };
        let outputs = outputs.iter().cloned().chain([last.into()]).filter(wanted);
        let mut given: Vec<String> = given(first).into_keys().collect();
        let deviated = deviated_columns(first).into_iter().filter(|_| format == Format::Csv);
        let deviations = deviated.map(|column| column + DEVIATION_SUFFIX);
        let columns = given.iter().cloned().chain(outputs).chain(deviations);
        let columns = columns.chain(labels.iter().cloned()).collect();
        given.retain(|column| column != "k" || first.physical().is_none());
        Self { format, given, columns }
    }

    fn line(&self, cells: Vec<String>) -> String {
        if self.format == Format::Csv {
            return result::csv([cells]);
        }
        let padded = |(cell, column): (_, &String)| format!("{cell:<0$}", column.len().max(14));
        cells.into_iter().zip(&self.columns).map(padded).join("  ").trim_end().to_owned() + "\n"
    }

    pub fn opening(&self) -> String {
        match self.format {
            Format::Json => "{\"points\": [\n".into(),
            _ => self.line(self.columns.iter().map(|column| text::printable(column)).collect()),
        }
    }

    pub fn closing(&self) -> String {
        match self.format {
            Format::Json => format!("\n], \"version\": \"{VERSION}\"}}\n"),
            _ => String::new(),
        }
    }

    /// The text of the point with this index.
    pub fn point(&self, index: usize, point: &Record) -> String {
        if self.format == Format::Json {
            let separator = if index > 0 { ",\n" } else { "" };
            let json = serde_json::to_string(point).expect("records have string keys");
            return format!("{separator}{json}");
        }
        let shown = |column: &String| {
            let of_other =
                column.strip_suffix(DEVIATION_SUFFIX).map(|key| columns::deviation(point, key));
            let value = of_other.filter(|value| !value.is_null());
            let value = value.unwrap_or_else(|| columns::cell(point, column));
            let deviation = columns::deviation(point, column);
            match value.as_f64() {
                _ if self.format == Format::Csv => result::cell(value),
                Some(_) if !deviation.is_null() => result::with_deviation(value, deviation, "±"),
                // The results belong to the input's every digit.
                Some(number) => {
                    text::significant(number, if self.given.contains(column) { 12 } else { 7 })
                }
                // Between aligned columns, a blank or an empty cell would shift the rest.
                None if value == "" => "-".into(),
                None if value.is_string() => text::printable(&text::readable(value)),
                None => text::readable(value).replace(", ", "+"),
            }
        };
        self.line(self.columns.iter().map(shown).collect())
    }
}
