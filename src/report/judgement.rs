//! A judgement as readable text.

use super::junit;
use super::text::{printable_lines, row, table};
use crate::table::read::listed;
use crate::validate::conformance::Judgement;
use indexmap::IndexMap;
use std::fmt;

/// More mismatches than this are left to the JSON and the XML.
const MOST_SHOWN: usize = 40;

impl fmt::Display for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&describe(self))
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
        text += &format!("{}, {}: {}\n", row.name, value.column, junit::mismatch(value));
    }
    if wrong.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", wrong.len() - MOST_SHOWN);
    }
    text += &unchecked(judgement);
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
            places.entry((&value.column, junit::mismatch(value))).or_default().push(&row.name);
        }
    }
    let line = |((column, cause), rows): ((_, String), Vec<&str>)| {
        format!("{}, {column}: {cause}\n", listed(&rows))
    };
    places.into_iter().map(line).collect()
}
