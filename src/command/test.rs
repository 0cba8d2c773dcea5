//! `test`: a user's solver on problems that we choose.

use super::options::destination::Files;
use super::options::keyword;
use super::options::values::{AllowedError, Entry, TimeSpan, Whole};
use super::{Host, Reply};
use crate::base::error::{bad_input, require};
use crate::report::junit;
use crate::table::columns::Overrides;
use crate::validate::testing::examination::Solver;
use crate::validate::testing::program::Program;
use crate::validate::trial::answer::{Answer, Fault, Quantity, Response};
use crate::validate::{Question, Test, TestOutcome};
use crate::{Exact, Result};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const USUAL_TIMEOUT: Duration = Duration::from_secs(60);

/// Run your solver on problems that catch bugs, shrink a failure, and name its cause
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "The solver gets CSV on standard input, with the columns id, x, k and the inputs. It \
    prints CSV with id, g,\nand any of theta, occupancy and the site classes.\n\n\
    Example:\n  nnecvm test --inputs site,contact -- ./solver"
)]
#[serde(default)]
pub(crate) struct Request {
    /// What the solver takes: site, contact, shared, temperature, overlaps, classes, or an energy
    /// such as contact.BO-BO [default: site]
    #[arg(long, value_name = "INPUT", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::names")]
    inputs: Vec<String>,

    /// The seed of the random problems [default: 0]
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    seed: Option<Whole<u64>>,

    /// The number of random problems [default: 30]
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    random: Option<Whole<usize>>,

    /// Ask this problem alone, as in x=0.5,k=1,site.Si-O-M_55=-1
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::by_species")]
    problem: Vec<Entry<Exact>>,

    /// Allow this error in g, or this part of a g beyond ±1; the state gets its square root
    /// [default: 1e-8]
    #[arg(long, value_name = "ERROR")]
    #[serde(deserialize_with = "keyword::value")]
    abs_tol: Option<AllowedError>,

    /// The time for one problem, with the program's start, as in 90 or 5m [default: 60]
    #[arg(long, value_name = "TIME")]
    #[serde(deserialize_with = "keyword::value")]
    timeout: Option<TimeSpan>,

    /// Leave out a column that the solver prints
    #[arg(long, value_name = "HEADING")]
    #[serde(deserialize_with = "keyword::texts")]
    ignore: Vec<String>,

    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    #[serde(deserialize_with = "keyword::path")]
    junit: Option<PathBuf>,

    /// The solver's program and its arguments. No shell reads them
    #[arg(last = true, required = true, value_name = "COMMAND", value_hint = clap::ValueHint::CommandName)]
    #[serde(deserialize_with = "keyword::words")]
    command: Vec<OsString>,
}

/// What a function in Python returns for a problem: numbers by name, or else what went wrong and
/// its traceback.
pub type Returned = std::result::Result<IndexMap<String, f64>, (String, String)>;
/// Such a function. It gives `None` if the test is to stop.
pub type Function<'a> = &'a dyn Fn(&Question) -> Option<Returned>;

struct Callback<'a> {
    function: Function<'a>,
    ignored: &'a [String],
    unchecked: IndexSet<String>,
}

impl Callback<'_> {
    fn response(&mut self, question: &Question, returned: Returned) -> Response {
        let values = returned.map_err(|(what, stderr)| Fault { stderr, ..Fault::new(what) })?;
        let mut answer = Answer(Default::default());
        for (name, value) in values.into_iter().filter(|(name, _)| !self.ignored.contains(name)) {
            match Quantity::named(&name) {
                Some(quantity) if answer.0.insert(quantity, value).is_some() => {
                    return Err(Fault::new(format!("returned `{}` twice", quantity.name())));
                }
                None if !question.has(&name) || question.get(&name) != value => {
                    _ = self.unchecked.insert(name)
                }
                _ => {}
            }
        }
        if answer.0.contains_key(&Quantity::G) {
            Ok(answer)
        } else {
            Err(Fault::new("returned no `g`"))
        }
    }
}

impl Solver for Callback<'_> {
    fn answer(&mut self, rows: &[(usize, Question)]) -> Result<Vec<Response>> {
        let response = |(_, question): &(usize, Question)| {
            let returned = (self.function)(question).ok_or(crate::Error::Interrupted)?;
            Ok(self.response(question, returned))
        };
        rows.iter().map(response).collect()
    }

    fn unchecked(&self) -> Vec<String> {
        self.unchecked.iter().cloned().collect()
    }
}

impl Request {
    fn test(&self) -> Result<Test> {
        let mut test = Test::new();
        if !self.inputs.is_empty() {
            test = test.inputs(&self.inputs);
        }
        if let Some(Whole(seed)) = self.seed {
            test = test.seed(seed);
        }
        if let Some(Whole(count)) = self.random {
            test = test.random(count);
        }
        if let Some(AllowedError(error)) = self.abs_tol {
            test = test.abs_tol(error);
        }
        if let Some(name) = self.problem.iter().map(|entry| &entry.name).duplicates().next() {
            return Err(bad_input!("`{name}` is given twice"));
        }
        let columns = self.problem.iter().map(|Entry { name, value }| (name, value.to_f64()));
        Ok(if self.problem.is_empty() { test } else { test.problem(columns.collect()) })
    }

    /// The command line that asks this problem alone.
    fn repeating(&self, problem: &Question) -> Option<String> {
        let flags = [
            ("--inputs", (!self.inputs.is_empty()).then(|| self.inputs.join(","))),
            ("--abs-tol", self.abs_tol.map(|AllowedError(error)| format!("{error:e}"))),
            ("--timeout", self.timeout.map(|TimeSpan(time)| time.as_secs_f64().to_string())),
            ("--problem", Some(problem.to_string())),
        ];
        let ignored = self.ignore.iter().map(|heading| ("--ignore", Some(heading.clone())));
        let flags = ignored.chain(flags).filter_map(|(flag, value)| Some([flag.into(), value?]));
        let command = self.command.iter().map(|word| word.to_string_lossy().into_owned());
        let words = flags.flatten().chain(["--".into()]).chain(command).collect_vec();
        Some(format!("nnecvm test {}", shlex::try_join(words.iter().map(String::as_str)).ok()?))
    }
}

/// Tests the function if there is one, and else the request's command.
pub(crate) fn run(
    request: &Request,
    function: Option<Function>,
    host: &Host,
) -> Result<Reply<TestOutcome>> {
    let Request { command, timeout, ignore, junit, .. } = request;
    let inputs = command.iter().map(PathBuf::from).collect();
    let files = Files { out: junit.clone(), inputs, ..Files::default() }.checked("xml", host)?;
    let mut solver: Box<dyn Solver> = match function {
        Some(function) => {
            require!(timeout.is_none(), "`timeout` is for a program; a function cannot be stopped");
            Box::new(Callback { function, ignored: ignore, unchecked: IndexSet::new() })
        }
        None => {
            let overrides = Overrides { ignored: ignore.clone(), ..Overrides::default() };
            Box::new(Program::new(
                command,
                timeout.map_or(USUAL_TIMEOUT, |TimeSpan(time)| time),
                overrides,
            )?)
        }
    };
    let progress = host.progress(None);
    let mut outcome = request.test()?.run(&mut *solver, &|text| progress.describe(text))?;
    if let Some(failure) = outcome.smallest.as_mut().filter(|_| function.is_none()) {
        failure.repeat = request.repeating(&failure.problem);
    }
    if files.file.is_some() {
        let name = command.iter().map(|word| word.to_string_lossy()).join(" ");
        files.write(junit::of_test(&outcome, if name.is_empty() { "solver" } else { &name }))?;
    }
    Ok(Reply { holds: outcome.holds(), ..outcome.into() })
}
