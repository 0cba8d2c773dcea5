//! Numbers and aligned tables, as readable text.

use crate::base::number::round_to_digits;
use itertools::Itertools;
use serde_json::Value;
use std::io::Write;
use tabwriter::TabWriter;

pub(super) const IN_MEMORY: &str = "writing to memory cannot fail";

/// The cells of one row, from values of any kind.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(crate) use row;

/// Ten significant digits, without an exponent where that is short.
pub(crate) fn number(value: f64) -> String {
    significant(value, 10)
}

pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded = round_to_digits(value, digits) + 0.0;
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub(crate) fn readable(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text.clone(),
        Value::Number(value) => value.as_f64().map_or(value.to_string(), number),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => items.iter().map(readable).join(", "),
        other => other.to_string(),
    }
}

pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let mut writer = TabWriter::new(Vec::new()).minwidth(0);
    for row in rows {
        let cells = row.iter().map(|cell| printable(cell)).join("\t");
        writeln!(writer, "{cells}").expect(IN_MEMORY);
    }
    let text = writer.into_inner().expect(IN_MEMORY);
    String::from_utf8_lossy(&text).lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

pub(crate) fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let header = header.iter().map(ToString::to_string).collect();
    aligned(&Vec::from_iter(std::iter::once(header).chain(rows)))
}

pub(crate) fn printable(text: &str) -> String {
    let is_unprintable = |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}';
    text.replace(is_unprintable, "\u{fffd}")
}

pub(crate) fn printable_lines(text: &str) -> String {
    text.lines().map(|line| printable(line) + "\n").collect()
}
