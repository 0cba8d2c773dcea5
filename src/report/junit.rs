//! A judgement or a test as JUnit XML.

use super::judgement::mismatch;
use super::text::{IN_MEMORY, printable, printable_lines};
use crate::VERSION;
use crate::validate::{Judgement, TestOutcome, TestedProblem};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io;

enum Outcome {
    Passed,
    Skipped,
    /// With a message, and perhaps a longer text.
    Failure(String, Option<String>),
    /// There is no verdict.
    Error(String),
}

struct TestCase<'a> {
    group: &'a str,
    name: String,
    outcome: Outcome,
}

impl TestCase<'_> {
    fn write(&self, xml: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let case = xml
            .create_element("testcase")
            .with_attribute(("classname", &*printable(self.group)))
            .with_attribute(("name", &*printable(&self.name)));
        let (tag, message) = match &self.outcome {
            Outcome::Passed => return case.write_empty().map(drop),
            Outcome::Skipped => ("skipped", None),
            Outcome::Failure(message, _) => ("failure", Some(printable(message))),
            Outcome::Error(message) => ("error", Some(printable(message))),
        };
        let message = message.as_deref().map(|text| ("message", text));
        case.write_inner_content(|xml| {
            let element = xml.create_element(tag).with_attributes(message);
            match &self.outcome {
                Outcome::Failure(_, Some(text)) => {
                    element.write_text_content(BytesText::new(&printable_lines(text)))
                }
                _ => element.write_empty(),
            }
            .map(drop)
        })?;
        Ok(())
    }
}

/// With only the attributes that Jenkins' `junit-10.xsd` allows.
fn write_suite(xml: &mut Writer<Vec<u8>>, name: &str, cases: &[TestCase]) -> io::Result<()> {
    let count = |is_counted: fn(&Outcome) -> bool| {
        cases.iter().filter(|case| is_counted(&case.outcome)).count().to_string()
    };
    let tests = cases.len().to_string();
    let failures = count(|outcome| matches!(outcome, Outcome::Failure(..)));
    let errors = count(|outcome| matches!(outcome, Outcome::Error(_)));
    let skipped = count(|outcome| matches!(outcome, Outcome::Skipped));
    let counts = [("tests", &*tests), ("failures", &*failures), ("errors", &*errors)];
    let content = |xml: &mut Writer<Vec<u8>>| {
        xml.create_element("properties").write_inner_content(|xml| {
            let version = [("name", "nnecvm.version"), ("value", VERSION)];
            xml.create_element("property").with_attributes(version).write_empty().map(drop)
        })?;
        cases.iter().try_for_each(|case| case.write(xml))
    };
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(counts).write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attribute(("name", &*printable(name)));
        let suite = suite.with_attributes(counts).with_attribute(("skipped", &*skipped));
        suite.write_inner_content(content).map(drop)
    })?;
    Ok(())
}

fn document(name: &str, cases: &[TestCase]) -> String {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    write_suite(&mut xml, name, cases).expect(IN_MEMORY);
    String::from_utf8_lossy(&xml.into_inner()).into_owned() + "\n"
}

/// The report of a check that gave no verdicts.
pub(crate) fn unfinished(cause: &str) -> String {
    let outcome = Outcome::Error(cause.into());
    document("nnecvm check", &[TestCase { group: "nnecvm", name: "check".into(), outcome }])
}

/// One case for each value. Each of `objections`, which `--strict` has, is one more failed case.
pub(crate) fn xml(judgement: &Judgement, source: &str, objections: &[String]) -> String {
    let mut cases = Vec::new();
    for row in &judgement.rows {
        let group = row.stage.unwrap_or(source);
        let case = |column: &str, outcome| TestCase {
            group,
            name: format!("{}: {column}", row.name),
            outcome,
        };
        for verdict in &row.values {
            let outcome = if verdict.passed {
                Outcome::Passed
            } else {
                Outcome::Failure(mismatch(verdict), None)
            };
            cases.push(case(&verdict.column, outcome));
        }
        cases.extend(row.skipped.iter().map(|column| case(column, Outcome::Skipped)));
    }
    for (objection, number) in objections.iter().zip(1..) {
        let outcome = Outcome::Failure(objection.clone(), None);
        cases.push(TestCase { group: source, name: format!("strict {number}"), outcome });
    }
    document(source, &cases)
}

/// One case for each problem. The smallest failure and the cause stand with the first that fails.
pub(crate) fn of_test(outcome: &TestOutcome, solver: &str) -> String {
    let mut report = Some(outcome.to_string());
    let mut cases = Vec::new();
    for TestedProblem { id, purpose, judged } in &outcome.problems {
        let wrong = judged.values.iter().filter(|verdict| !verdict.passed);
        let mismatches = Vec::from_iter(
            wrong.map(|verdict| format!("{}: {}", verdict.column, mismatch(verdict))),
        );
        let verdict = match judged.passed {
            true => Outcome::Passed,
            false => Outcome::Failure(mismatches.join("; "), report.take()),
        };
        cases.push(TestCase { group: solver, name: format!("{id}: {purpose}"), outcome: verdict });
    }
    let unchecked =
        outcome.unchecked.iter().map(|column| (format!("column {column}"), "not checked".into()));
    let not_asked = (outcome.not_asked > 0)
        .then(|| ("the rest".into(), format!("{} problems were not asked", outcome.not_asked)));
    for (name, message) in unchecked.chain(not_asked) {
        cases.push(TestCase { group: solver, name, outcome: Outcome::Failure(message, None) });
    }
    document("nnecvm test", &cases)
}
