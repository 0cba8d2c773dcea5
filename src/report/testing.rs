//! The outcome of a test as readable text.

use super::judgement::{explanation, proofs};
use super::text::{printable, printable_lines, row, significant, table};
use crate::validate::{Failure, TestOutcome};
use itertools::Itertools;
use std::fmt;

const MOST_ENERGIES_SHOWN: usize = 12;

fn describe(failure: &Failure) -> String {
    let Failure { problem, expected, given, wrong, shrunk_from, purpose, .. } = failure;
    let entries = problem.to_string();
    let mut entries = entries.split(',').map(|entry| entry.replace('=', " = ")).collect_vec();
    if entries.len() > MOST_ENERGIES_SHOWN {
        let more = entries.drain(MOST_ENERGIES_SHOWN..).count();
        entries.push(format!("and {more} more"));
    }
    let mut text = format!(
        "The smallest failure, from problem {shrunk_from} ({purpose}):\n  {}\n",
        entries.join(", ")
    );
    if let Some(error) = &failure.error {
        text += &format!("  {}\n", printable(error));
    }
    if let Some(stderr) = failure.stderr.as_ref().filter(|stderr| !stderr.is_empty()) {
        text += "Its last words:\n";
        text.extend(printable_lines(stderr).lines().map(|line| format!("  | {line}\n")));
    }
    if !given.is_empty() {
        let rows = given.iter().map(|(name, value)| {
            let verdict = if wrong.contains(&name.as_str()) { "WRONG" } else { "right" };
            row![name, significant(expected[name], 12), significant(*value, 12), verdict]
        });
        let values = table(&["", "expected", "given", ""], rows);
        text.extend(values.lines().map(|line| format!("  {line}\n")));
    }
    text.extend(
        failure.repeat.iter().map(|command| format!("Repeat it with:\n  {}\n", printable(command))),
    );
    text
}

impl fmt::Display for TestOutcome {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { passed, failed, not_asked, seed, .. } = self;
        if let Some(failure) = &self.smallest {
            writeln!(formatter, "{}", describe(failure))?;
            writeln!(formatter, "{}", explanation(self.cause.as_ref(), &self.known))?;
        }
        for column in self.unchecked.iter().map(|column| printable(column)) {
            writeln!(
                formatter,
                "NOT CHECKED: the column `{column}` is not known; leave it out, or ignore it by name"
            )?;
        }
        let checked =
            if self.checked.is_empty() { "nothing".into() } else { self.checked.join(", ") };
        writeln!(
            formatter,
            "Inputs: {}. Seed: {seed}. Checked: {checked}.",
            printable(&self.inputs.join(", "))
        )?;
        formatter.write_str(&proofs(self.problems.iter().map(|problem| &problem.judged)))?;
        let rest = if *not_asked > 0 { format!(", {not_asked} not asked") } else { String::new() };
        writeln!(formatter, "{passed} problems right, {failed} wrong{rest}")
    }
}
