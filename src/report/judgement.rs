//! A judgement as readable text.

use super::junit;
use super::text::{printable_lines, table};
use crate::validate::conformance::Judgement;

/// More mismatches than this are left to the JSON and the XML.
const MOST_SHOWN: usize = 40;

pub(crate) fn describe(judgement: &Judgement) -> String {
    let mut text = printable_lines(&judgement.read) + "\n";
    if !judgement.stages.is_empty() {
        let rows = judgement.stages.iter().map(|stage| {
            let verdict = if stage.failed > 0 {
                "FAILED"
            } else if stage.passed > 0 {
                "passed"
            } else {
                "not answered"
            };
            vec![
                stage.stage.into(),
                stage.passed.to_string(),
                stage.failed.to_string(),
                verdict.into(),
            ]
        });
        text += &(table(&["stage", "right", "wrong", "verdict"], rows) + "\n");
    }
    let rows = judgement.rows.iter().filter(|row| row.stage == judgement.first_failing_stage);
    let wrong: Vec<_> = rows
        .flat_map(|row| {
            row.values.iter().filter(|value| !value.passed).map(move |value| (row, value))
        })
        .collect();
    text.extend(
        judgement.first_failing_stage.map(|stage| format!("The first failing stage is {stage}:\n")),
    );
    text.extend(wrong.iter().take(MOST_SHOWN).map(|(row, value)| {
        format!("{}, {}: {}\n", row.name, value.column, junit::mismatch(value))
    }));
    if wrong.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", wrong.len() - MOST_SHOWN);
    }
    let Judgement { passed, failed, skipped, .. } = judgement;
    let skipped = if *skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    text + &format!("{passed} values right, {failed} wrong{skipped}\n")
}
