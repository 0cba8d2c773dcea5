//! A judgement as JUnit XML, with one test case for each value.

use super::text::{markup, readable};
use crate::conformance::{Judgement, Verdict};

pub(crate) fn mismatch(verdict: &Verdict) -> String {
    let tolerance =
        verdict.tolerance.map_or(String::new(), |tolerance| format!(" ± {tolerance:.1e}"));
    let given = if verdict.given.is_empty() { "nothing" } else { &verdict.given };
    let causes: String = verdict.causes.iter().map(|cause| format!("; {cause}")).collect();
    format!("expected {}{tolerance}, got {given}{causes}", readable(&verdict.expected))
}

pub(crate) fn xml(judgement: &Judgement, source: &str) -> String {
    let counts = format!(
        "tests=\"{}\" failures=\"{}\"",
        judgement.passed + judgement.failed,
        judgement.failed
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite name=\"{}\" {counts} errors=\"0\">\n",
        markup(source)
    );
    for (row, verdict) in
        judgement.rows.iter().flat_map(|row| row.values.iter().map(move |verdict| (row, verdict)))
    {
        let (group, name) = (
            markup(row.stage.unwrap_or(source)),
            markup(&format!("{}: {}", row.name, verdict.column)),
        );
        let failure = if verdict.passed {
            String::new()
        } else {
            format!("<failure message=\"{}\"/>", markup(&mismatch(verdict)))
        };
        xml += &format!("<testcase classname=\"{group}\" name=\"{name}\">{failure}</testcase>\n");
    }
    xml + "</testsuite>\n</testsuites>\n"
}
