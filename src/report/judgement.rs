//! A judgement as readable text.

use super::junit;
use super::text::{printable_lines, row, table};
use crate::validate::conformance::Judgement;

/// More mismatches than this are left to the JSON and the XML.
const MOST_SHOWN: usize = 40;

pub(crate) fn describe(judgement: &Judgement) -> String {
    let mut text = printable_lines(&judgement.read) + "\n";
    if !judgement.stages.is_empty() {
        let rows = judgement.stages.iter().map(|stage| {
            let verdict = match (stage.passed, stage.failed) {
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
    let wrong = Vec::from_iter(values.filter(|(_, value)| !value.passed));
    if let Some(stage) = judgement.first_failing_stage {
        text += &format!("The first failing stage is {stage}:\n");
    }
    for (row, value) in wrong.iter().take(MOST_SHOWN) {
        text += &format!("{}, {}: {}\n", row.name, value.column, junit::mismatch(value));
    }
    if wrong.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", wrong.len() - MOST_SHOWN);
    }
    let Judgement { passed, failed, skipped, .. } = judgement;
    let skipped = if *skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    text + &format!("{passed} values right, {failed} wrong{skipped}\n")
}
