//! `nnecvm check`, as a call.

use super::conformance::{Criteria, Judgement, answers, gases, table};
use super::testing::answered::Answered;
use crate::problem::setting::Setting;
use crate::table::columns::Overrides;
use crate::table::read::Source;
use crate::{ProblemBuilder, Result};
use std::path::Path;

/// Judges a table of results, or answers to the conformance suite, against our own values.
///
/// Each value is held to half a unit of its last digit, unless a tolerance is given.
///
/// ```
/// use nnecvm::{Problem, validate::Check};
///
/// let check = Check::new(Problem::silicate().energies_file("examples/melt.toml").k(1e-4));
/// let right = check.text("x,g\n0.6,2.096353\n1,6.178801")?;
/// assert!(right.holds(), "{right}");
///
/// let wrong = check.text("x,g\n0.7,5.507607")?;
/// assert!(!wrong.holds() && wrong.to_string().contains("per mole of oxide"));
/// # Ok::<(), nnecvm::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Check {
    problem: ProblemBuilder,
    criteria: Criteria,
    overrides: Overrides,
}

impl Check {
    /// `problem` gives whatever the table's columns do not.
    pub fn new(problem: ProblemBuilder) -> Self {
        Self { problem, criteria: Criteria::default(), overrides: Overrides::default() }
    }

    /// Allows this absolute error, whatever the digits printed.
    pub fn abs_tol(mut self, error: f64) -> Self {
        self.criteria.tolerance.absolute = Some(error);
        self
    }

    /// Allows this relative error. The two add up.
    pub fn rel_tol(mut self, error: f64) -> Self {
        self.criteria.tolerance.relative = Some(error);
        self
    }

    /// Skips an empty cell, which otherwise fails.
    pub fn allow_empty(mut self) -> Self {
        self.criteria.allows_empty = true;
        self
    }

    /// Judges against the search's minima, without proving them.
    pub fn no_proof(mut self) -> Self {
        self.criteria.skips_proofs = true;
        self
    }

    /// Leaves out the column with this heading, or a note such as `line 7`.
    pub fn ignore(mut self, heading: &str) -> Self {
        self.overrides.ignored.push(heading.into());
        self
    }

    /// Reads a column as if its heading were `name`.
    pub fn column(mut self, heading: &str, name: &str) -> Self {
        self.overrides.renamed.push((heading.into(), name.into()));
        self
    }

    /// The stages of the suite that must be answered, in place of the paper's isotropic ones.
    pub fn stages(mut self, stages: &[&str]) -> Self {
        self.criteria.stages = stages.iter().map(ToString::to_string).collect();
        self
    }

    /// Judges a file, which may be a workbook.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Judgement> {
        self.judge(&Source::read(path.as_ref(), None)?)
    }

    /// Judges the text of such a file.
    pub fn text(&self, table: &str) -> Result<Judgement> {
        self.judge(&Source::from_text(table, "the table"))
    }

    fn judge(&self, source: &Source) -> Result<Judgement> {
        check(source, &self.overrides, &self.problem.setting()?, &self.criteria)
    }
}

/// Judges a table of results, or answers to either suite, whichever the file holds.
pub(crate) fn check(
    source: &Source,
    overrides: &Overrides,
    flags: &Setting,
    criteria: &Criteria,
) -> Result<Judgement> {
    criteria.tolerance.check()?;
    if let Some(answers) = answers::read(source, overrides)? {
        return answers::check(answers, criteria).map_err(|error| error.at(&source.name));
    }
    let reader = table::reader(flags, overrides);
    let is_condition = |heading: &str| {
        reader.vocabulary.parse(heading).is_some_and(|heading| heading.is_condition())
    };
    if let Some(answered) = Answered::find(source, overrides, is_condition)? {
        return answered.check(criteria);
    }
    let table = reader.table(source)?;
    match gases::check(source, &table, overrides, criteria)? {
        Some(judgement) => Ok(judgement),
        None => table::check(table, &reader, flags, criteria),
    }
}
