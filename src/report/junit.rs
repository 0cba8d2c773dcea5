//! A judgement as JUnit XML, with one test case for each value.

use super::text::{markup, readable, significant};
use crate::VERSION;
use crate::validate::conformance::{Judgement, Verdict};

pub(crate) fn mismatch(verdict: &Verdict) -> String {
    if verdict.unchecked {
        return format!("not checked: {}", verdict.causes.join("; "));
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

fn test_case(group: &str, name: &str, outcome: &str) -> String {
    let [group, name] = [group, name].map(markup);
    format!("<testcase classname=\"{group}\" name=\"{name}\">{outcome}</testcase>\n")
}

fn failure(message: &str) -> String {
    format!("<failure message=\"{}\"/>", markup(message))
}

/// With only the attributes that Jenkins' `junit-10.xsd` allows.
fn document(name: &str, [tests, failures, errors, skipped]: [usize; 4], cases: &str) -> String {
    let counts = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"");
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n\
         <testsuite name=\"{}\" {counts} skipped=\"{skipped}\">\n\
         <properties><property name=\"nnecvm.version\" value=\"{VERSION}\"/></properties>\n\
         {cases}</testsuite>\n</testsuites>\n",
        markup(name)
    )
}

/// The report of a check that gave no verdicts.
pub(crate) fn unfinished(cause: &str) -> String {
    let error = format!("<error message=\"{}\"/>", markup(cause));
    document("nnecvm check", [1, 0, 1, 0], &test_case("nnecvm", "check", &error))
}

/// Each of `objections`, which `--strict` has, is one more failed case.
pub(crate) fn xml(judgement: &Judgement, source: &str, objections: &[String]) -> String {
    let mut xml = String::new();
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
    let (failures, skipped) = (judgement.failed + objections.len(), judgement.skipped);
    document(source, [judgement.passed + failures + skipped, failures, 0, skipped], &xml)
}
