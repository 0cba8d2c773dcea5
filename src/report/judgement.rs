//! A judgement as readable text.

use super::text::{printable, printable_lines, readable, row, significant, table};
use crate::base::name::name_of;
use crate::table::read::listed;
use crate::validate::Cause;
use crate::validate::conformance::{JudgedRow, Judgement, Verdict};
use indexmap::IndexMap;
use itertools::Itertools;
use std::fmt;

/// More mismatches than this are left to the JSON and the XML.
const MOST_SHOWN: usize = 40;

impl fmt::Display for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&describe(self))
    }
}

pub(super) fn mismatch(verdict: &Verdict) -> String {
    if verdict.unchecked {
        return format!("not checked: {}", verdict.causes.iter().join("; "));
    }
    let tolerance =
        verdict.tolerance.map_or(String::new(), |tolerance| format!(" ± {tolerance:.1e}"));
    let given = if verdict.given.is_empty() { "nothing" } else { &verdict.given };
    let causes: String = verdict.causes.iter().map(|cause| format!("; {cause}")).collect();
    let expected = match (verdict.expected.as_f64(), verdict.tolerance) {
        // Ten digits would not show the difference.
        (Some(value), Some(tolerance)) if tolerance < 1e-9 * value.abs() => significant(value, 15),
        _ => readable(&verdict.expected),
    };
    format!("expected {expected}{tolerance}, got {given}{causes}")
}

/// The lines on a failure's cause, and on what is known of it.
pub(super) fn explanation(cause: Option<&Cause>, known: &[String]) -> String {
    let first = match cause {
        Some(Cause { kind, message }) => {
            format!("Cause ({}): {}\n", name_of(kind), printable(message))
        }
        None => "No cause that we know explains every failure.\n".into(),
    };
    first + &known.iter().map(|statement| format!("Known: {statement}\n")).join("")
}

/// The line on how many of our own minima are proved.
pub(super) fn proofs<'a>(rows: impl ExactSizeIterator<Item = &'a JudgedRow>) -> String {
    let (count, proofs) = (rows.len(), Vec::from_iter(rows.filter_map(|row| row.proof.as_ref())));
    match proofs.first() {
        Some(bounds) => format!(
            "Our g is proved in {} of {count} rows, over {}.\n",
            proofs.len(),
            bounds.holds_over
        ),
        None => "Our g is not proved here.\n".into(),
    }
}

fn describe(judgement: &Judgement) -> String {
    let mut text = printable_lines(&judgement.read) + "\n";
    if !judgement.stages.is_empty() {
        let rows = judgement.stages.iter().map(|stage| {
            let verdict = match (stage.passed, stage.failed) {
                (0, 0) if stage.required => "NOT ANSWERED",
                (0, 0) => "not answered",
                (_, 0) => "passed",
                _ => "FAILED",
            };
            row![stage.stage, stage.passed, stage.failed, verdict]
        });
        text += &(table(&["stage", "right", "wrong", "verdict"], rows) + "\n");
    }
    let rows = judgement.rows.iter().filter(|row| row.stage == judgement.first_failing_stage);
    let values = rows.flat_map(|row| row.values.iter().map(move |value| (row, value)));
    let wrong = Vec::from_iter(values.filter(|(_, value)| value.is_wrong()));
    if let Some(stage) = judgement.first_failing_stage.filter(|_| !wrong.is_empty()) {
        text += &format!("The first failing stage is {stage}:\n");
    }
    for (row, value) in wrong.iter().take(MOST_SHOWN) {
        text += &format!("{}, {}: {}\n", row.name, value.column, mismatch(value));
    }
    if wrong.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", wrong.len() - MOST_SHOWN);
    }
    // In a table of results, each wrong value has its own line with the cause.
    if !judgement.stages.is_empty() && (judgement.cause.is_some() || !judgement.known.is_empty()) {
        text += &explanation(judgement.cause.as_ref(), &judgement.known);
    }
    text += &unchecked(judgement);
    let certificates =
        Vec::from_iter(judgement.rows.iter().filter_map(|row| row.certificate.as_deref()));
    text.extend(
        (!certificates.is_empty())
            .then(|| format!("Certificates: {}\n", printable(&listed(&certificates)))),
    );
    if judgement.is_solved || judgement.rows.iter().any(|row| row.proof.is_some()) {
        text += &proofs(judgement.rows.iter());
    }
    let Judgement { passed, failed, unchecked, skipped, .. } = judgement;
    text += &format!("{passed} values right, {} wrong", failed - unchecked);
    for (count, what) in [(unchecked, "NOT CHECKED"), (skipped, "skipped")] {
        text.extend((*count > 0).then(|| format!(", {count} {what}")));
    }
    text + "\n"
}

/// One line for each column and cause, since a column is usually unchecked in every row.
fn unchecked(judgement: &Judgement) -> String {
    let mut places = IndexMap::<_, Vec<&str>>::new();
    for row in &judgement.rows {
        for value in row.values.iter().filter(|value| value.unchecked) {
            places.entry((&value.column, mismatch(value))).or_default().push(&row.name);
        }
    }
    let line = |((column, cause), rows): ((_, String), Vec<&str>)| {
        format!("{}, {column}: {cause}\n", listed(&rows))
    };
    places.into_iter().map(line).collect()
}
