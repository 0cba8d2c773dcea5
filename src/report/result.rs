//! A command's result as a listing, as CSV or as JSON.

use super::text::{IN_MEMORY, aligned, printable, readable, significant};
use crate::VERSION;
use crate::base::name::name_of;
use crate::base::record::{Record, fields};
use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

/// The fields of a command's result, and then the version that gave it.
pub(crate) fn versioned(result: impl Serialize) -> Record {
    let mut record = fields(result);
    record.insert("version".into(), VERSION.into());
    record
}

/// A value to the place of its standard deviation's second digit, and then that.
pub(crate) fn with_deviation(value: &Value, deviation: &Value, sign: &str) -> String {
    if let (Value::Array(values), Value::Array(deviations)) = (value, deviation) {
        return values.iter().zip(deviations).map(|(a, b)| with_deviation(a, b, sign)).join(", ");
    }
    let Some((number, deviation)) = value.as_f64().zip(deviation.as_f64().filter(|d| *d > 0.0))
    else {
        return readable(value);
    };
    let place = deviation.log10().floor() - 1.0;
    if (-5.0..=0.0).contains(&place) {
        let decimals = -place as usize;
        return format!("{number:.decimals$}{sign}{deviation:.decimals$}");
    }
    let digits = (number.abs().log10().floor() - place + 1.0).clamp(1.0, 17.0) as usize;
    format!("{}{sign}{}", significant(number, digits), significant(deviation, 2))
}

/// One line for each value. The entries of an inner object are indented under its name.
/// The warnings are left out, since they have gone to standard error.
pub(crate) fn listing(result: impl serde::Serialize) -> String {
    fn add(record: &Record, indent: &str, rows: &mut Vec<Vec<String>>) {
        for (key, value) in record {
            let shown = if value.is_object() { String::new() } else { readable(value) };
            rows.push(vec![format!("{indent}{key}"), shown]);
            if let Some(inner) = value.as_object() {
                add(inner, &format!("{indent}  "), rows);
            }
        }
    }
    let (mut record, mut rows) = (fields(result), Vec::new());
    record.shift_remove("warnings");
    add(&record, "", &mut rows);
    aligned(&rows)
}

/// A CSV cell, with all the digits of a number.
pub(crate) fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).join(" "),
        other => other.to_string(),
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn defused(cell: String) -> String {
    let runs = cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err();
    if runs { format!("'{cell}") } else { cell }
}

pub(crate) fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(defused)).expect(IN_MEMORY);
    }
    String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into()
}

/// Text as it may stand in XML, SVG and HTML.
pub(crate) fn markup(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into()
}

/// The last line of a result.
pub(crate) fn caveat_line<'a>(caveats: impl IntoIterator<Item = &'a crate::Caveat>) -> String {
    format!("caveats  {}\n", readable(&caveats.into_iter().map(name_of).collect()))
}

/// A result as indented JSON.
pub(crate) fn pretty(result: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(&versioned(result)).expect("our results have string keys only")
        + "\n"
}
