//! One row of a user's table against its reference values.

use super::judgement::{
    ABSOLUTE_FLOOR, JudgedRow, Tolerance, Verdict, restore_zeros, single_precision,
};
use crate::base::error::{excerpt, require};
use crate::base::number::power_of_ten;
use crate::base::record::Record;
use crate::table::columns::{Column, Content, Reading, is_same_name};
use crate::table::read::{Digits, Number, Row, Table, is_blank};
use crate::thermo::columns::{self, TEXT_COLUMNS};
use crate::{Exact, Result};
use serde_json::Value;

/// An activity can be of any size, and a compressibility per pascal is always tiny. Held to the
/// absolute floor of the others, any small number would pass for them.
fn usual_size(key: &str) -> f64 {
    match key {
        "a_SiO2" | "a_M2O" => f64::MIN_POSITIVE,
        "compressibility_per_Pa" => 1e-9,
        "k" => 0.0,
        _ => 1.0,
    }
}

/// A column to check.
struct Output<'a> {
    column: &'a Column,
    key: String,
    /// Our name for it, unless its numbers are in other terms than ours.
    name: String,
    /// The last decimal place that any of its cells prints.
    finest: i32,
    /// The most places that any of them has after its first digit.
    longest: i32,
}

impl Output<'_> {
    /// The number as the user sees it, and the power of ten of its last digit.
    fn as_seen(&self, number: &Number, digits: Option<&Digits>) -> (f64, Option<i32>) {
        let Number { value, place, .. } = number;
        let place = match digits {
            Some(&Digits::Shown(place)) => {
                let shown = (value.0.clone() / power_of_ten(place)).round() * power_of_ten(place);
                return (Exact(shown).to_f64(), restore_zeros(value, Some(place), self.finest));
            }
            // The column may have been rounded to decimals or to digits, so the coarser counts.
            Some(Digits::Stored) if value.0 != 0 => {
                place.map(|place| place.min(self.finest.max(value.leading_place() - self.longest)))
            }
            Some(Digits::Stored) => Some(self.finest.min(-2)),
            None => *place,
        };
        (value.to_f64(), restore_zeros(value, place, self.finest))
    }
}

pub(super) struct Judge<'a> {
    reading: &'a Reading,
    tolerance: Tolerance,
    outputs: Vec<Output<'a>>,
}

impl<'a> Judge<'a> {
    /// Each column comes with the key of its reference value. A cell that cannot be read is an
    /// error here, before any work.
    pub fn new(
        reading: &'a Reading,
        tolerance: Tolerance,
        columns: Vec<(&'a Column, String)>,
    ) -> Result<Self> {
        let mut outputs = Vec::new();
        for (column, key) in columns {
            let (mut finest, mut longest) = (0, 0);
            for row in reading.table.rows.iter().filter(|_| !TEXT_COLUMNS.contains(&key.as_str())) {
                if let Content::Number(entry) = column.read(&reading.table, row)? {
                    let place = entry.number.place.unwrap_or(0);
                    finest = finest.min(place);
                    longest = longest.max(entry.number.value.leading_place() - place);
                }
            }
            let name = column.heading.own_key().unwrap_or_else(|| reading.name(column));
            outputs.push(Output { column, key, name, finest, longest });
        }
        let (judge, Table { source, rows, .. }) =
            (Self { reading, tolerance, outputs }, &reading.table);
        let has_any = rows.iter().any(|row| judge.has_value(row));
        require!(has_any, "{source}: every output cell is empty, so there is nothing to check");
        Ok(judge)
    }

    /// `None` for an empty cell.
    fn verdict(&self, row: &Row, output: &Output, reference: &Record) -> Option<Verdict> {
        let cell = Some(&row.cells[output.column.index]).filter(|cell| !is_blank(cell))?;
        let mut verdict = Verdict {
            column: output.name.clone(),
            given: excerpt(cell),
            expected: columns::cell(reference, &output.key).clone(),
            ..Verdict::default()
        };
        if TEXT_COLUMNS.contains(&output.key.as_str()) {
            verdict.passed =
                verdict.expected.as_str().is_some_and(|text| is_same_name(text, &verdict.given));
            return Some(verdict);
        }
        let Ok(Content::Number(entry)) = output.column.read(&self.reading.table, row) else {
            verdict.causes.push("that is not a finite number".into());
            // Where the result has no value either, as for the logarithm of 0, that is no failure.
            return (reference.is_empty() || !verdict.expected.is_null()).then_some(verdict);
        };
        // The comparison is in the user's terms, where the printed digits count.
        let Some(expected) = verdict.expected.as_f64().map(|ours| entry.converted(ours)) else {
            return Some(verdict);
        };
        let scale = usual_size(&output.key) / entry.factor().abs();
        let (given, place) = output.as_seen(&entry.number, row.digits.get(&output.column.index));
        let tolerance = self.tolerance.around(expected, place, scale);
        verdict.passed = (given - expected).abs() <= tolerance;
        verdict.causes.extend(single_precision(given, expected).filter(|_| !verdict.passed));
        Some(Verdict { expected: expected.into(), tolerance: Some(tolerance), ..verdict })
    }

    /// Whether the row gives any result. K beside a temperature is checked, but is none.
    fn has_value(&self, row: &Row) -> bool {
        let mut results = self.outputs.iter().filter(|output| output.key != "k");
        results.any(|output| !is_blank(&row.cells[output.column.index]))
    }

    fn empty_row(&self, reference: &Record) -> Vec<Verdict> {
        let first = self.outputs.iter().filter(|output| output.key != "k").take(1);
        let verdict = |output: &Output| {
            let key = output.column.heading.own_key();
            let expected = key.map_or(Value::Null, |key| columns::cell(reference, &key).clone());
            Verdict::missing(&output.name, expected, "the row has no value to check")
        };
        first.map(verdict).collect()
    }

    /// `mistakes` is asked only if a number is wrong.
    pub fn row(
        &self,
        row: &Row,
        right: &Record,
        mistakes: impl FnOnce() -> Vec<(String, Record)>,
    ) -> JudgedRow {
        let judged = |values| {
            JudgedRow::new(self.reading.table.names_of(&[row.line]), Some(row.line), values)
        };
        if !self.has_value(row) {
            return judged(self.empty_row(right));
        }
        let (mistakes, mut values, mut skipped) =
            (std::cell::LazyCell::new(mistakes), Vec::new(), Vec::new());
        for output in &self.outputs {
            let Some(mut verdict) = self.verdict(row, output, right) else {
                // Where we have no value either, as for the logarithm of 0, nothing is skipped.
                let exists = !columns::cell(right, &output.key).is_null();
                skipped.extend(exists.then(|| output.name.clone()));
                continue;
            };
            if !verdict.passed && verdict.causes.is_empty() {
                let fits = |(_, other): &&(String, Record)| {
                    self.verdict(row, output, other).is_some_and(|verdict| verdict.passed)
                };
                verdict.causes =
                    mistakes.iter().filter(fits).map(|(cause, _)| cause.clone()).collect();
            }
            values.push(verdict);
        }
        JudgedRow { skipped, ..judged(values) }
    }
}

/// Names the values that passed with a tolerance so wide that they say little.
pub(super) fn loose_tolerances(table: &Table, rows: &[JudgedRow]) -> Vec<String> {
    const LOOSE: f64 = 0.01;
    let mut lines = std::collections::BTreeMap::<&str, Vec<usize>>::new();
    for (row, value) in rows.iter().flat_map(|row| row.values.iter().map(move |value| (row, value)))
    {
        let is_loose =
            value.tolerance.zip(value.expected.as_f64()).is_some_and(|(allowed, size)| {
                size != 0.0 && allowed > (LOOSE * size.abs()).max(2.0 * ABSOLUTE_FLOOR)
            });
        if value.passed && is_loose {
            lines.entry(&value.column).or_default().extend(row.line);
        }
    }
    let warning = |(column, lines): (&str, Vec<usize>)| {
        format!(
            "{}: the tolerance of `{column}` exceeds 1% of its value, so passing says little",
            table.names_of(&lines)
        )
    };
    lines.into_iter().map(warning).collect()
}
