//! One row of a user's table against its reference values.

use super::causes::{Prediction, Reach};
use super::digits::ColumnDigits;
use super::judgement::{ABSOLUTE_FLOOR, Criteria, JudgedRow, Verdict};
use super::reference::{own_error, usual_size};
use crate::base::error::{excerpt, require};
use crate::base::message::{Message, message};
use crate::base::number::power_of_ten;
use crate::base::option::OptionName;
use crate::base::record::{Named, Record};
use crate::level::precise::digits_of;
use crate::table::columns::{Column, Content, Entry, Leftover, Reading, is_same_name, remedy};
use crate::table::read::{Row, Side, Table, is_blank, is_bound};
use crate::thermo::columns::{self, TEXT_COLUMNS};
use crate::{Error, Exact, Result};
use rug::Rational;
use serde_json::Value;
use std::cell::LazyCell;

/// Digits beyond those that a tolerance asks for, where `f64` has too few.
const GUARD_DIGITS: i32 = 10;

/// A column to check.
struct Output<'a> {
    column: &'a Column,
    key: String,
    /// Our name for it, unless its numbers are in other terms than ours.
    name: String,
    digits: ColumnDigits,
}

impl Output<'_> {
    fn is_text(&self) -> bool {
        TEXT_COLUMNS.contains(&self.key.as_str())
    }

    /// K beside a temperature is checked, but is no result.
    fn is_result(&self) -> bool {
        !self.column.heading.is_condition()
    }
}

/// A number beside ours. Both are in the user's terms, where the printed digits count.
struct Comparison {
    entry: Entry,
    /// On which side of the number the value is said to lie, if the cell is a bound.
    side: Option<Side>,
    given: Exact,
    /// The power of ten of its last digit.
    place: Option<i32>,
    expected: f64,
    tolerance: f64,
    /// That of `expected`.
    own_error: f64,
}

impl Comparison {
    /// By how much the cell misses a value. A bound that holds misses by less than nothing.
    fn miss(&self, value: &Rational) -> Rational {
        let above = Rational::from(&self.given.0 - value);
        match self.side {
            Some(Side::Below) => -above,
            Some(Side::Above) => above,
            None => above.abs(),
        }
    }

    fn rough_miss(&self) -> f64 {
        let expected = Rational::from_f64(self.expected);
        expected.map_or(f64::INFINITY, |expected| Exact(self.miss(&expected)).to_f64())
    }

    /// The digits that decide it.
    fn digits_needed(&self) -> usize {
        let size = self.expected.abs().max(1.0).log10();
        let asked = match self.tolerance > 0.0 {
            true => size - self.tolerance.log10(),
            false => size - f64::from(self.place.unwrap_or(0)),
        };
        (asked.ceil().max(f64::DIGITS.into()) as i32 + GUARD_DIGITS) as usize
    }
}

/// Computes the reference values of a row to a number of digits.
pub(super) type Refiner<'a> = &'a dyn Fn(usize) -> Result<Named<Exact>>;

pub(super) struct Judge<'a> {
    reading: &'a Reading,
    criteria: &'a Criteria,
    outputs: Vec<Output<'a>>,
}

impl<'a> Judge<'a> {
    /// Each column comes with the key of its reference value. A cell that cannot be read is an
    /// error here, before any work.
    pub fn new(
        reading: &'a Reading,
        criteria: &'a Criteria,
        columns: Vec<(&'a Column, String)>,
    ) -> Result<Self> {
        let mut outputs = Vec::new();
        for (column, key) in columns {
            let name = column.heading.own_key().unwrap_or_else(|| reading.name(column));
            let mut output = Output { column, key, name, digits: ColumnDigits::default() };
            let rows = if output.is_text() { &[][..] } else { &reading.table.rows };
            for row in rows {
                if let Content::Number(entry) = column.read(&reading.table, row)? {
                    output.digits.add(&entry.number);
                }
            }
            outputs.push(output);
        }
        let all = Vec::from_iter(outputs.iter().map(|output| output.digits));
        for output in outputs.iter_mut().filter(|output| output.is_result()) {
            output.digits = output.digits.beside(&all);
        }
        let (judge, Table { source, rows, .. }) =
            (Self { reading, criteria, outputs }, &reading.table);
        let has_any = rows.iter().any(|row| judge.has_value(row));
        require!(has_any, "{source}: every output cell is empty, so there is nothing to check");
        Ok(judge)
    }

    pub fn keys(&self) -> Vec<&str> {
        self.outputs.iter().map(|output| output.key.as_str()).collect()
    }

    fn is_empty(&self, row: &Row, output: &Output) -> bool {
        match output.is_text() {
            true => is_blank(&row.cells[output.column.index]),
            false => matches!(output.column.read(&self.reading.table, row), Ok(Content::Empty)),
        }
    }

    fn has_value(&self, row: &Row) -> bool {
        self.outputs.iter().any(|output| output.is_result() && !self.is_empty(row, output))
    }

    /// `None` unless both the cell and the reference have a number.
    fn compare(&self, row: &Row, output: &Output, reference: &Record) -> Option<Comparison> {
        let (side, entry) = match output.column.read(&self.reading.table, row).ok()? {
            Content::Number(entry) => (None, entry),
            Content::Bound(side, entry) => (Some(side), entry),
            Content::Empty | Content::Broken => return None,
        };
        let (given, place) = match side {
            Some(_) => (entry.number.value.clone(), None),
            None => output.digits.as_seen(&entry.number, row.digits.get(&output.column.index)),
        };
        let ours = columns::cell(reference, &output.key).as_f64()?;
        // A state and its mirror image tie.
        let ours = if output.key == "hand" { ours.copysign(given.to_f64()) } else { ours };
        let expected = entry.converted(ours);
        let scale = usual_size(reference, &output.key) / entry.factor().abs();
        let tolerance = self.criteria.tolerance.around(expected, place, scale);
        let own_error = match self.criteria.tolerance.is_chosen() {
            true => (entry.converted(ours + own_error(reference, &output.key)) - expected).abs(),
            // Any other tolerance has room for it.
            false => 0.0,
        };
        Some(Comparison { entry, side, given, place, expected, tolerance, own_error })
    }

    /// The verdict on a number. Where our own error could change it, more digits decide.
    fn decided(
        &self,
        comparison: &Comparison,
        output: &Output,
        refine: Refiner,
        verdict: Verdict,
    ) -> Result<Verdict> {
        let Comparison { expected, tolerance, own_error, .. } = *comparison;
        let miss = comparison.rough_miss();
        let mut verdict =
            Verdict { tolerance: Some(tolerance), excess: Some(miss - tolerance), ..verdict };
        if (miss - tolerance).abs() >= own_error {
            (verdict.expected, verdict.passed) = (expected.into(), miss <= tolerance);
            return Ok(verdict);
        }
        let enough = (2.0 * own_error).max(ABSOLUTE_FLOOR);
        let refused = |cause: Message| {
            Error::Input(message!(
                "our value of `",
                &output.name,
                "` is good to {own_error:.0e} only, which is too coarse for a tolerance of \
                 {tolerance:.0e}",
                cause,
                "; ",
                OptionName::AbsTol,
                " {enough:.0e} would do"
            ))
        };
        let digits = comparison.digits_needed();
        let values = refine(digits).map_err(|error| refused(message!(" (", &error, ")")))?;
        let ours =
            values.get(&output.key).and_then(|ours| comparison.entry.exactly_converted(ours));
        let ours = ours.ok_or_else(|| refused(Message::default()))?;
        // The last digits are rounded, so within them a value is the very one.
        let rounding = power_of_ten(2 - digits as i32) * ours.0.clone().abs();
        verdict.passed = comparison.miss(&ours.0) - rounding <= tolerance;
        verdict.excess = Some(Exact(comparison.miss(&ours.0)).to_f64() - tolerance);
        verdict.expected =
            digits_of(&rug::Float::with_val(4 * digits as u32, &ours.0), digits).into();
        Ok(verdict)
    }

    /// `None` where neither the cell nor the reference has a value, as for the logarithm of 0.
    fn verdict(
        &self,
        row: &Row,
        output: &Output,
        reference: &Record,
        refine: Refiner,
    ) -> Result<Option<Verdict>> {
        let (cell, expected) =
            (&row.cells[output.column.index], columns::cell(reference, &output.key));
        let verdict = Verdict {
            column: output.name.clone(),
            given: excerpt(cell),
            expected: expected.clone(),
            ..Verdict::default()
        };
        let failed = |cause: Message| Verdict { causes: vec![cause], ..verdict.clone() };
        if let Some(comparison) = self.compare(row, output, reference).filter(|_| !output.is_text())
        {
            return self.decided(&comparison, output, refine, verdict).map(Some);
        }
        let is_broken = matches!(output.column.read(&self.reading.table, row), Ok(Content::Broken));
        let is_empty = self.is_empty(row, output);
        if let Some(reason) = columns::why_withheld(reference, &output.key) {
            let unchecked =
                Verdict { unchecked: true, ..failed(message!("no reference value: ", reason)) };
            return Ok((!is_empty && !is_broken).then_some(unchecked));
        }
        Ok(Some(match expected {
            Value::Null if (is_empty || is_broken) && !reference.is_empty() => return Ok(None),
            _ if is_empty => {
                let cause = message!(
                    "the cell has no value; ",
                    OptionName::AllowEmpty,
                    " skips such cells"
                );
                Verdict { unchecked: true, ..failed(cause) }
            }
            _ if is_broken => failed("that is not a finite number".into()),
            Value::String(word) => Verdict { passed: is_same_name(word, cell), ..verdict },
            Value::Bool(holds) => {
                let words = if *holds { ["true", "1"] } else { ["false", "0"] };
                Verdict { passed: words.iter().any(|word| is_same_name(word, cell)), ..verdict }
            }
            _ if output.key.len() == 2 && output.key.starts_with('Q') => failed(message!(
                "only ",
                OptionName::Approximation,
                " polyhedron and cube have Qⁿ; others have Q0_pair_estimate and so on"
            )),
            _ => failed("this problem has no such value at its level".into()),
        }))
    }

    fn empty_row(&self, reference: &Record) -> Vec<Verdict> {
        let first = self.outputs.iter().filter(|output| output.is_result()).take(1);
        let verdict = |output: &Output| {
            let key = output.column.heading.own_key();
            let expected = key.map_or(Value::Null, |key| columns::cell(reference, &key).clone());
            Verdict::missing(&output.name, expected, "the row has no value to check")
        };
        first.map(verdict).collect()
    }

    fn leftover(&self, row: &Row, Leftover { index, reason, .. }: &Leftover) -> Verdict {
        let table = &self.reading.table;
        let cause = match table.name(*index) {
            name if name.is_empty() => message!("the column ", reason, "; give it one"),
            name => message!("the column ", reason, "; ", remedy(&name)),
        };
        let title = table.title(*index);
        Verdict::unchecked(title.trim_matches('`'), &excerpt(&row.cells[*index]), &cause)
    }

    pub fn row(&self, row: &Row, right: &Record, refine: Refiner) -> Result<JudgedRow> {
        let judged = |values| {
            JudgedRow::new(self.reading.table.names_of(&[row.line]), Some(row.line), values)
        };
        if !self.has_value(row) {
            return Ok(judged(self.empty_row(right)));
        }
        // All cells of a row are decided by one computation.
        let comparisons = self.outputs.iter().filter_map(|output| self.compare(row, output, right));
        let digits =
            LazyCell::new(|| comparisons.map(|one| one.digits_needed()).max().unwrap_or(0));
        let refined = LazyCell::new(|| refine(*digits));
        let (mut values, mut skipped) = (Vec::new(), Vec::new());
        for output in &self.outputs {
            match self.verdict(row, output, right, &|_| refined.clone())? {
                Some(empty) if self.is_empty(row, output) && self.criteria.allows_empty => {
                    skipped.push(empty.column)
                }
                verdict => values.extend(verdict),
            }
        }
        for leftover in &self.reading.leftovers {
            let verdict = self.leftover(row, leftover);
            match is_blank(&verdict.given) && self.criteria.allows_empty {
                true => skipped.push(verdict.column),
                false => values.push(verdict),
            }
        }
        Ok(JudgedRow { skipped, ..judged(values) })
    }

    /// The outputs of a row that were checked, each with its verdict.
    fn checked<'b>(
        &self,
        judged: &'b JudgedRow,
    ) -> impl Iterator<Item = (&Output<'a>, &'b Verdict)> {
        self.outputs.iter().filter_map(|output| {
            let is_its = |value: &&Verdict| value.column == output.name && !value.unchecked;
            Some((output, judged.values.iter().find(is_its)?))
        })
    }

    /// The digits in which a row's wrong values differ from ours. A 0, a 1/2 or a 1 has none, since
    /// many mistakes would give it.
    pub fn evidence(&self, row: &Row, judged: &JudgedRow, right: &Record) -> f64 {
        let wrong = self.checked(judged).filter(|(_, verdict)| verdict.is_wrong());
        let numbers = wrong.filter_map(|(output, _)| self.compare(row, output, right));
        let telling = numbers
            .filter(|one| one.side.is_none() && ![0.0, 0.5, 1.0].contains(&one.given.to_f64()));
        telling
            .map(|one| (one.rough_miss() / (one.tolerance + one.own_error)).log10().max(0.0))
            .sum()
    }

    /// Whether a prediction gives a row's wrong values, and keeps its right ones.
    /// `wrong_columns` are those that have a wrong value in any row.
    pub fn is_explained(
        &self,
        row: &Row,
        judged: &JudgedRow,
        right: &Record,
        prediction: &Prediction,
        wrong_columns: &[String],
    ) -> bool {
        self.checked(judged).all(|(output, verdict)| {
            let compare =
                |values: &Record| self.compare(row, output, values).filter(|_| !output.is_text());
            let predicted = columns::cell(&prediction.values, &output.key);
            let is_untouched = match prediction.reach {
                Reach::Row => predicted.is_null(),
                Reach::Columns => predicted.is_null() || !wrong_columns.contains(&output.name),
                Reach::UpTo => true,
            };
            match (compare(right), compare(&prediction.values)) {
                _ if verdict.passed && is_untouched => true,
                (Some(ours), Some(end)) if prediction.reach == Reach::UpTo => {
                    ours.rough_miss() <= ours.tolerance + (end.expected - ours.expected).abs()
                }
                (_, Some(other)) => other.rough_miss() <= other.tolerance + other.own_error,
                _ if verdict.passed && predicted == columns::cell(right, &output.key) => true,
                _ => predicted.as_str().is_some_and(|word| is_same_name(word, &verdict.given)),
            }
        })
    }
}

/// Names the values that passed, though that says little: bounds, and those with a wide tolerance.
pub(super) fn weak_passes(table: &Table, rows: &[JudgedRow]) -> Vec<Message> {
    const LOOSE: f64 = 0.01;
    let mut lines = std::collections::BTreeMap::<String, Vec<usize>>::new();
    for (row, value) in rows.iter().flat_map(|row| row.values.iter().map(move |value| (row, value)))
    {
        let is_loose =
            value.tolerance.zip(value.expected.as_f64()).is_some_and(|(allowed, size)| {
                size != 0.0 && allowed > (LOOSE * size.abs()).max(2.0 * ABSOLUTE_FLOOR)
            });
        let weakness = match value.passed {
            true if is_bound(&value.given) => format!("`{}` has only a bound", value.column),
            true if is_loose => {
                format!("the tolerance of `{}` exceeds 1% of its value", value.column)
            }
            _ => continue,
        };
        lines.entry(weakness).or_default().extend(row.line);
    }
    let warning = |(weakness, lines): (String, Vec<usize>)| {
        message!(table.names_of(&lines), ": {weakness}, so passing says little")
    };
    lines.into_iter().map(warning).collect()
}
