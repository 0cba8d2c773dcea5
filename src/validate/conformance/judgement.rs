//! Tolerances, and the verdicts on values.

use crate::base::number::power_of_ten;
use crate::{Caveat, Exact};
use serde_json::Value;
use std::collections::BTreeSet;

/// Below this an `f64` result cannot be faulted, however many digits are printed.
pub(super) const RELATIVE_FLOOR: f64 = 1e-10;
pub(super) const ABSOLUTE_FLOOR: f64 = 1e-12;
/// What a few roundings in single precision do, relative to the value.
pub(super) const SINGLE_PRECISION: f64 = 1e-6;
pub(super) const SINGLE_PRECISION_CAUSE: &str =
    "it misses by single-precision rounding, which --rel-tol 1e-6 allows";

/// With neither part given, the tolerance follows the printed digits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
    /// An absolute error that the user has not chosen, and so must not swallow a tiny quantity.
    pub usual: Option<f64>,
    /// Whether the table's numbers, conditions included, were stored in single precision.
    pub is_single: bool,
}

impl Tolerance {
    /// `place` is the power of ten of the last printed digit; a fraction has none.
    /// `scale` is the size that the quantity usually has.
    pub fn around(&self, expected: f64, place: Option<i32>, scale: f64) -> f64 {
        if self.absolute.or(self.relative).is_some() {
            return self.absolute.unwrap_or(0.0) + self.relative.unwrap_or(0.0) * expected.abs();
        }
        if let Some(usual) = self.usual {
            let of_tiny = SINGLE_PRECISION * expected.abs() + ABSOLUTE_FLOOR * scale;
            return if scale < 1.0 { usual.min(of_tiny) } else { usual };
        }
        let rounding = place.map_or(0.0, |place| Exact(power_of_ten(place.min(300)) / 2).to_f64());
        if self.is_single {
            return rounding + 2.0 * SINGLE_PRECISION * (expected.abs() + scale);
        }
        rounding + RELATIVE_FLOOR * expected.abs() + ABSOLUTE_FLOOR * scale
    }
}

/// The cause of a miss that single precision explains.
pub(super) fn single_precision(given: f64, expected: f64) -> Option<String> {
    let is_that_near = (given - expected).abs() <= SINGLE_PRECISION * expected.abs();
    is_that_near.then(|| SINGLE_PRECISION_CAUSE.into())
}

/// A bare 0 or 1 has lost its trailing zeros. Taken at ±0.5 it would match nearly any share, so
/// it counts to `finest`, the last place printed nearby, and to two decimals at least.
pub(crate) fn restore_zeros(value: &Exact, place: Option<i32>, finest: i32) -> Option<i32> {
    if place == Some(0) && (value.0 == 0 || value.0 == 1) { Some(finest.min(-2)) } else { place }
}

/// The judgement of one value.
#[derive(Clone, Default, serde::Serialize)]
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

impl Verdict {
    /// That of a value which was not given.
    pub fn missing(column: &str, expected: Value, cause: &str) -> Self {
        Self { column: column.into(), expected, causes: vec![cause.into()], ..Self::default() }
    }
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
    /// The columns whose cells are empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<String>,
}

impl JudgedRow {
    pub fn new(name: String, line: Option<usize>, values: Vec<Verdict>) -> Self {
        let passed = values.iter().all(|value| value.passed);
        Self { name, line, stage: None, passed, values, skipped: Vec::new() }
    }
}

#[derive(serde::Serialize)]
pub(crate) struct StageCount {
    pub stage: &'static str,
    pub passed: usize,
    pub failed: usize,
}

/// `passed`, `failed` and `skipped` count values.
#[derive(Default, serde::Serialize)]
pub(crate) struct Judgement {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    /// How the file was understood.
    pub read: String,
    /// What was left out or is in doubt.
    #[serde(skip)]
    pub omissions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_failing_stage: Option<&'static str>,
    /// Every stage of the suite, if answers to it were judged.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<StageCount>,
    pub rows: Vec<JudgedRow>,
    /// Those of the reference values.
    pub caveats: BTreeSet<Caveat>,
    pub warnings: Vec<String>,
    /// Whether problems were solved for it, as they are not for the suite or the decic.
    #[serde(skip)]
    pub is_solved: bool,
}

/// The numbers of values that passed and that failed.
pub(super) fn tally<'a>(rows: impl Iterator<Item = &'a JudgedRow>) -> (usize, usize) {
    let values = rows.flat_map(|row| &row.values);
    let (passed, failed): (Vec<_>, Vec<_>) = values.partition(|value| value.passed);
    (passed.len(), failed.len())
}

impl Judgement {
    pub fn new(rows: Vec<JudgedRow>, read: String, omissions: Vec<String>) -> Self {
        let (passed, failed) = tally(rows.iter());
        let (skipped, warnings) =
            (rows.iter().map(|row| row.skipped.len()).sum(), omissions.clone());
        Self { passed, failed, skipped, read, warnings, omissions, rows, ..Self::default() }
    }
}
