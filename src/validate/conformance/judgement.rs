//! Tolerances, and the verdicts on values.

use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::base::number::power_of_ten;
use crate::base::option::{OptionName, Spelling};
use crate::level::solve::{Bounds, Phase, State};
use crate::table::columns::UNREAD_LINE;
use crate::table::read::Table;
use crate::validate::cause::Cause;
use crate::{Branch, Caveat, Exact, Problem, Result};
use serde_json::Value;
use std::collections::BTreeSet;

/// Below this an `f64` result cannot be faulted, however many digits are printed.
pub(super) const RELATIVE_FLOOR: f64 = 1e-10;
pub(super) const ABSOLUTE_FLOOR: f64 = 1e-12;
/// What a few roundings in single precision do, relative to the value.
const SINGLE_PRECISION: f64 = 1e-6;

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

/// What must hold for a pass.
#[derive(Clone, Default)]
pub(crate) struct Criteria {
    pub tolerance: Tolerance,
    /// Whether an empty cell is skipped. Otherwise it fails.
    pub allows_empty: bool,
    /// Whether our own minima go unproved.
    pub skips_proofs: bool,
    /// The stages of the suite that must be answered. If none is named, the paper's isotropic ones.
    pub stages: Vec<String>,
}

pub(crate) fn check_tolerance(error: f64) -> Result<()> {
    require!(error >= 0.0 && error.is_finite(), "a tolerance must be finite and not negative");
    Ok(())
}

impl Tolerance {
    pub fn check(&self) -> Result<()> {
        [self.absolute, self.relative].into_iter().flatten().try_for_each(check_tolerance)
    }

    /// Whether the user chose it. It may then be finer than our own digits.
    pub fn is_chosen(&self) -> bool {
        self.absolute.or(self.relative).is_some()
    }

    /// `place` is the power of ten of the last printed digit; a fraction has none.
    /// `scale` is the size that the quantity usually has.
    pub fn around(&self, expected: f64, place: Option<i32>, scale: f64) -> f64 {
        if self.is_chosen() {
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

/// The judgement of one value.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Our name for the quantity, or else the table's.
    pub column: String,
    /// The cell, as it was written.
    pub given: String,
    /// Our value in the table's own terms, or null if we have none.
    pub expected: Value,
    /// How far a number may lie from that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// Whether it was checked, and is right.
    pub passed: bool,
    /// Whether it failed because it could not be checked.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unchecked: bool,
    /// What would explain a mismatch.
    pub causes: Vec<Message>,
    /// By how much a number lies outside its tolerance.
    #[serde(skip)]
    pub(crate) excess: Option<f64>,
}

impl Verdict {
    /// That of a value which was not given.
    pub(crate) fn missing(column: &str, expected: Value, cause: impl Into<Message>) -> Self {
        Self { column: column.into(), expected, causes: vec![cause.into()], ..Self::default() }
    }

    /// That of a number which a program has just computed.
    pub(crate) fn of_number(column: &str, given: f64, expected: f64, tolerance: f64) -> Self {
        Self {
            column: column.into(),
            given: format!("{given:?}"),
            expected: expected.into(),
            tolerance: Some(tolerance),
            passed: (given - expected).abs() <= tolerance,
            excess: Some((given - expected).abs() - tolerance),
            ..Self::default()
        }
    }

    /// Whether it was checked, and is not right.
    pub fn is_wrong(&self) -> bool {
        !self.passed && !self.unchecked
    }

    /// That of a value which is neither right nor wrong, and so cannot pass.
    pub(crate) fn unchecked(column: &str, given: &str, cause: impl Into<Message>) -> Self {
        Self { given: given.into(), unchecked: true, ..Self::missing(column, Value::Null, cause) }
    }
}

/// The verdicts on one row of a table, or on one case of the suite.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct JudgedRow {
    /// Where the row is, or what it is about.
    pub name: String,
    /// Its line in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// Its stage of the suite.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<&'static str>,
    /// Whether all its values passed.
    pub passed: bool,
    /// One for each value.
    pub values: Vec<Verdict>,
    /// The columns whose cells are empty, if that is allowed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<String>,
    /// What is proved of our own minimum.
    pub proof: Option<Bounds>,
    /// The file that `--proofs` wrote for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// Its problem, if it has a wrong value.
    #[serde(skip)]
    pub(crate) refuting: Option<Box<(Problem, Branch)>>,
    /// Whether our own minimum is.
    #[serde(skip)]
    pub(crate) is_close_packed: bool,
}

impl JudgedRow {
    pub(crate) fn new(name: String, line: Option<usize>, values: Vec<Verdict>) -> Self {
        let passed = values.iter().all(|value| value.passed);
        Self {
            name,
            line,
            stage: None,
            passed,
            values,
            skipped: Vec::new(),
            proof: None,
            certificate: None,
            refuting: None,
            is_close_packed: false,
        }
    }

    /// The same, with the state that it was judged against.
    pub(crate) fn about(self, state: &State, branch: Branch) -> Self {
        let is_wrong = self.values.iter().any(Verdict::is_wrong);
        let refuting = is_wrong.then(|| Box::new((state.problem().clone(), branch)));
        let is_close_packed = state.phase == Phase::ClosePacked;
        Self { proof: state.proof.clone(), refuting, is_close_packed, ..self }
    }

    /// One for each line of a table that may be a row, but was not read.
    pub(crate) fn unread(table: &Table) -> impl Iterator<Item = Self> {
        table.unread_lines.iter().map(|&line| {
            let cause = message!("{UNREAD_LINE}, or pass ", OptionName::Ignore, " \"line N\"");
            let verdict = Verdict::unchecked("the whole row", "", &cause);
            Self::new(table.names_of(&[line]), Some(line), vec![verdict])
        })
    }
}

/// How one stage of the suite went.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct StageCount {
    /// Its name.
    pub stage: &'static str,
    /// The values that passed.
    pub passed: usize,
    /// Those that did not.
    pub failed: usize,
    /// Whether it must be answered.
    pub required: bool,
}

/// The result of a check. With the feature `cli`, it displays as the command's report.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Judgement {
    /// The values that passed.
    pub passed: usize,
    /// Those that did not.
    pub failed: usize,
    /// Those among the failed ones that could not be checked.
    pub unchecked: usize,
    /// The empty cells that were allowed.
    pub skipped: usize,
    /// How the file was understood.
    pub read: String,
    /// Where to look first, in answers to the suite.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_failing_stage: Option<&'static str>,
    /// Every stage of the suite, if answers to it were judged.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<StageCount>,
    /// What explains every wrong value, if anything does.
    pub cause: Option<Cause>,
    /// What answers to the fixed problems show for certain.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub known: Vec<String>,
    /// Every verdict.
    pub rows: Vec<JudgedRow>,
    /// Those of the reference values.
    pub caveats: BTreeSet<Caveat>,
    /// What is in doubt, but no failure.
    pub warnings: Vec<Message>,
    /// Whether problems were solved for it, as they are not for the suite or the decic.
    #[serde(skip)]
    pub(crate) is_solved: bool,
}

/// The numbers of values that passed and that failed.
pub(crate) fn tally<'a>(rows: impl Iterator<Item = &'a JudgedRow>) -> (usize, usize) {
    let values = rows.flat_map(|row| &row.values);
    let (passed, failed): (Vec<_>, Vec<_>) = values.partition(|value| value.passed);
    (passed.len(), failed.len())
}

impl Judgement {
    /// Whether every value was checked, and is right.
    pub fn holds(&self) -> bool {
        self.failed == 0
    }

    pub(crate) fn spell(&mut self, spelling: Spelling) {
        let values = self.rows.iter_mut().flat_map(|row| &mut row.values);
        let causes = values.flat_map(|value| &mut value.causes);
        let common = self.cause.iter_mut().map(|cause| &mut cause.message);
        causes.chain(common).chain(&mut self.warnings).for_each(|message| message.spell(spelling));
    }

    pub(crate) fn new(rows: Vec<JudgedRow>, read: String, warnings: Vec<Message>) -> Self {
        let (passed, failed) = tally(rows.iter());
        let unchecked = rows.iter().flat_map(|row| &row.values).filter(|v| v.unchecked).count();
        let skipped = rows.iter().map(|row| row.skipped.len()).sum();
        Self { passed, failed, unchecked, skipped, read, warnings, rows, ..Self::default() }
    }
}
