//! The JSON of `sweep`, as a table with a row for each point.

use super::grid::{Digits, Row, check_padding};
use crate::Result;
use crate::base::error::bad_input;
use crate::thermo::columns::tetrahedron_columns;
use serde_json::{Map, Value};

pub(super) fn is_sweep(json: &str) -> bool {
    json.trim_start()[1..].trim_start().starts_with("\"points\"")
}

fn flattened(mut point: Map<String, Value>) -> Map<String, Value> {
    if let Some(Value::Object(fractions)) = point.shift_remove("site_fractions") {
        point.extend(fractions);
    }
    for suffix in ["", "_pair_estimate"] {
        if let Some(Value::Array(shares)) = point.shift_remove(&format!("qn{suffix}")) {
            point.extend(tetrahedron_columns(suffix).zip(shares));
        }
    }
    point.shift_remove("proof");
    point.retain(|_, value| !value.is_array() && !value.is_object());
    point
}

/// `sweep` writes one point on each line, from the second on.
pub(super) fn rows(json: &str) -> Result<Vec<Row>> {
    #[derive(serde::Deserialize)]
    struct File {
        points: Vec<Map<String, Value>>,
    }
    let File { points } =
        serde_json::from_str(json).map_err(|error| bad_input!("malformed points: {error}"))?;
    let points: Vec<_> = points.into_iter().map(flattened).collect();
    let keys: Map<String, Value> =
        points.iter().flat_map(Map::keys).map(|key| (key.clone(), Value::Null)).collect();
    check_padding(points.iter().map(|point| keys.len() - point.len()).sum())?;
    let cell = |value: Option<&Value>| match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    };
    let row = |(point, line): (&Map<String, Value>, usize)| Row {
        line,
        cells: keys.keys().map(|key| cell(point.get(key))).collect(),
        digits: (0..keys.len()).map(|column| (column, Digits::Stored)).collect(),
    };
    let header = Row::new(1, keys.keys().cloned().collect());
    Ok(std::iter::once(header).chain(points.iter().zip(2..).map(row)).collect())
}
