//! A solver that is a program: problems go to its standard input as CSV, and answers come back so.

use super::answer_table::{AnswerTable, Answers};
use super::examination::Solver;
use super::process::{self, End, MOST_OUTPUT_BYTES, Run};
use crate::base::error::{bad_input, excerpt, require};
use crate::table::columns::Overrides;
use crate::table::read::Source;
use crate::validate::trial::answer::{Fault, Response};
use crate::validate::trial::question::Question;
use crate::{Message, Result};
use indexmap::IndexSet;
use itertools::Itertools;
use std::ffi::OsString;
use std::time::{Duration, Instant};

/// Each further row of a start may take this many times as long as the slowest so far.
const SLOWER: u32 = 5;

pub(crate) struct Program {
    name: OsString,
    arguments: Vec<OsString>,
    /// For a start with one problem.
    timeout: Duration,
    overrides: Overrides,
    slowest_row: Duration,
    unchecked: IndexSet<String>,
}

/// Numbers are written with no exponent, and with the digits that give the very `f64` back.
fn csv(rows: &[(usize, Question)]) -> String {
    let header =
        rows.iter().take(1).flat_map(|(_, row)| row.columns()).map(|(column, _)| column).join(",");
    let line = |(id, row): &(usize, Question)| {
        format!("{id},{}\n", row.columns().map(|(_, value)| value + 0.0).join(","))
    };
    format!("id,{header}\n{}", rows.iter().map(line).join(""))
}

impl Program {
    pub fn new(command: &[OsString], timeout: Duration, overrides: Overrides) -> Result<Self> {
        let (name, arguments) =
            command.split_first().ok_or_else(|| bad_input!("the solver's command is missing"))?;
        let (name, arguments) = (name.clone(), arguments.to_vec());
        Ok(Self {
            name,
            arguments,
            timeout,
            overrides,
            slowest_row: Duration::ZERO,
            unchecked: IndexSet::new(),
        })
    }

    fn read(&mut self, stdout: Vec<u8>, rows: &[(usize, Question)]) -> Result<Answers> {
        let opening =
            excerpt(String::from_utf8_lossy(&stdout).trim().lines().next().unwrap_or_default());
        require!(!opening.is_empty(), "it is empty");
        let found =
            AnswerTable::find(&Source::from_bytes(stdout, "its output", None)?, &self.overrides)?;
        let table = found
            .ok_or_else(|| bad_input!("no header has `id` and `g`; it starts with `{opening}`"))?;
        require!(table.table.unread_lines.is_empty(), "a row stands outside the table");
        let answers = table.answers()?;
        let question =
            |id| rows.iter().find(|(asked, _)| *asked == id).map(|(_, question)| question);
        if let Some(id) = answers.keys().find(|id| question(**id).is_none()) {
            return Err(bad_input!("problem {id} was not asked"));
        }
        self.unchecked.extend(table.unchecked(question));
        Ok(answers)
    }
}

impl Solver for Program {
    fn answer(&mut self, rows: &[(usize, Question)]) -> Result<Vec<Response>> {
        let further = self.slowest_row * SLOWER * (rows.len() as u32 - 1);
        let (limit, clock) = (self.timeout.saturating_add(further), Instant::now());
        let Run { end, stdout, stderr } =
            process::run(&self.name, &self.arguments, csv(rows).into(), limit)?;
        let fault = |what: String| Fault {
            what,
            stderr: stderr.clone(),
            is_hang: matches!(end, End::OutOfTime),
        };
        let answers = match end {
            End::Exited(status) if status.success() => self.read(stdout, rows).map_err(|error| {
                format!("printed no table of answers ({})", Message::from(&error))
            }),
            End::Exited(status) => Err(format!("ended with {status}")),
            End::OutOfTime => Err(format!("did not end within {limit:.0?}")),
            End::TooMuchOutput => Err(format!("printed more than {} MiB", MOST_OUTPUT_BYTES >> 20)),
        };
        let mut answers = match answers {
            Ok(answers) => answers,
            Err(what) => return Ok(vec![Err(fault(what)); rows.len()]),
        };
        self.slowest_row = self.slowest_row.max(clock.elapsed() / rows.len() as u32);
        let response =
            |(id, _): &(usize, _)| answers.remove(id).ok_or_else(|| fault("left out a row".into()));
        Ok(rows.iter().map(response).collect())
    }

    fn shares_faults(&self) -> bool {
        true
    }

    fn unchecked(&self) -> Vec<String> {
        self.unchecked.iter().cloned().collect()
    }
}
