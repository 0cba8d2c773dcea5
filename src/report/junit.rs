//! A judgement as JUnit XML, with one test case for each value.

use super::text::{markup, readable};
use crate::validate::conformance::{Judgement, Verdict};

pub(crate) fn mismatch(verdict: &Verdict) -> String {
    let tolerance =
        verdict.tolerance.map_or(String::new(), |tolerance| format!(" ± {tolerance:.1e}"));
    let given = if verdict.given.is_empty() { "nothing" } else { &verdict.given };
    let causes: String = verdict.causes.iter().map(|cause| format!("; {cause}")).collect();
    format!("expected {}{tolerance}, got {given}{causes}", readable(&verdict.expected))
}

fn test_case(group: &str, name: &str, outcome: &str) -> String {
    let [group, name] = [group, name].map(markup);
    format!("<testcase classname=\"{group}\" name=\"{name}\">{outcome}</testcase>\n")
}

fn failure(message: &str) -> String {
    format!("<failure message=\"{}\"/>", markup(message))
}

/// Each of `objections`, which `--strict` has, is one more failed case.
pub(crate) fn xml(judgement: &Judgement, source: &str, objections: &[String]) -> String {
    let (failures, skipped) = (judgement.failed + objections.len(), judgement.skipped);
    let tests = judgement.passed + failures + skipped;
    let counts = format!("tests=\"{tests}\" failures=\"{failures}\" skipped=\"{skipped}\"");
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite name=\"{}\" {counts} errors=\"0\">\n",
        markup(source)
    );
    for row in &judgement.rows {
        let case = |column: &str, outcome: &str| {
            test_case(row.stage.unwrap_or(source), &format!("{}: {column}", row.name), outcome)
        };
        for verdict in &row.values {
            let outcome = if verdict.passed { String::new() } else { failure(&mismatch(verdict)) };
            xml += &case(&verdict.column, &outcome);
        }
        xml.extend(row.skipped.iter().map(|column| case(column, "<skipped/>")));
    }
    for (objection, number) in objections.iter().zip(1..) {
        xml += &test_case(source, &format!("strict {number}"), &failure(objection));
    }
    xml + "</testsuite>\n</testsuites>\n"
}
