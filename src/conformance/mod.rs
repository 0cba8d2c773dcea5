//! Judging other implementations: their tables, their PMFs, and their answers to a staged suite.

pub(crate) mod answers;
mod causes;
pub(crate) mod evaluate;
pub(crate) mod pmf_file;
pub(crate) mod suite;
pub(crate) mod table;

use crate::Exact;
use crate::number::power_of_ten;
use serde_json::Value;

/// Below this an `f64` result cannot be faulted, however many digits are printed.
const RELATIVE_FLOOR: f64 = 1e-10;
const ABSOLUTE_FLOOR: f64 = 1e-12;

/// With neither part given, the tolerance follows the printed digits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
}

impl Tolerance {
    /// `place` is the power of ten of the last printed digit; a fraction has none.
    pub fn around(&self, expected: f64, place: Option<i32>) -> f64 {
        if self.absolute.or(self.relative).is_some() {
            return self.absolute.unwrap_or(0.0) + self.relative.unwrap_or(0.0) * expected.abs();
        }
        let rounding = place.map_or(0.0, |place| Exact(power_of_ten(place.min(300)) / 2).to_f64());
        rounding + RELATIVE_FLOOR * expected.abs() + ABSOLUTE_FLOOR
    }
}

/// A bare 0 or 1 has lost its trailing zeros. Taken at ±0.5 it would match nearly any share, so
/// it counts to `finest`, the last place printed nearby, and to two decimals at least.
pub(crate) fn restore_zeros(value: &Exact, place: Option<i32>, finest: i32) -> Option<i32> {
    if place == Some(0) && (value.0 == 0 || value.0 == 1) { Some(finest.min(-2)) } else { place }
}

/// The judgement of one value.
#[derive(Clone, serde::Serialize)]
pub(crate) struct Verdict {
    pub column: String,
    pub given: String,
    pub expected: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    pub passed: bool,
    /// What would explain a mismatch.
    pub causes: Vec<String>,
}

#[derive(serde::Serialize)]
pub(crate) struct JudgedRow {
    /// Where the row is, or what it is about.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<&'static str>,
    pub passed: bool,
    pub values: Vec<Verdict>,
}

impl JudgedRow {
    pub fn new(name: String, line: Option<usize>, values: Vec<Verdict>) -> Self {
        Self { name, line, stage: None, passed: values.iter().all(|value| value.passed), values }
    }
}

#[derive(serde::Serialize)]
pub(crate) struct StageCount {
    pub stage: &'static str,
    pub passed: usize,
    pub failed: usize,
}

/// `passed` and `failed` count values.
#[derive(serde::Serialize)]
pub(crate) struct Judgement {
    pub passed: usize,
    pub failed: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_failing_stage: Option<&'static str>,
    /// Every stage of the suite, if answers to it were judged.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<StageCount>,
    pub rows: Vec<JudgedRow>,
    pub warnings: Vec<String>,
}

/// The numbers of values that passed and that failed.
fn tally<'a>(rows: impl Iterator<Item = &'a JudgedRow>) -> (usize, usize) {
    let values = rows.flat_map(|row| &row.values);
    values.fold(
        (0, 0),
        |(passed, failed), value| {
            if value.passed { (passed + 1, failed) } else { (passed, failed + 1) }
        },
    )
}

impl Judgement {
    pub fn new(rows: Vec<JudgedRow>, warnings: Vec<String>) -> Self {
        let (passed, failed) = tally(rows.iter());
        Self { passed, failed, first_failing_stage: None, stages: Vec::new(), rows, warnings }
    }
}
