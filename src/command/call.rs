//! A command from Python's keywords. It is public for the binding's sake only.

pub use super::check::report_unfinished;
pub use super::test::{Function, Returned};
pub use crate::base::interrupt::watch as stop_on;
pub use crate::command::host::Reply;

use super::options::input::Input;
use super::*;
use crate::base::error::{bad_input, index_of};
use crate::base::option::Spelling;
use crate::base::record::{Record, fields};
use crate::report::result::versioned;
use crate::{Error, Message, Result};
use clap::Subcommand;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};

/// These flags only choose what the command prints.
const PRINTING_FLAGS: [&str; 2] = ["csv", "definition"];

/// A request, from a map of the command's name to its keywords.
#[derive(serde::Deserialize)]
pub struct Call(Request);

/// Refuses a keyword that is no flag of the command, which serde would pass over.
pub fn check_keywords(command: &str, given: &[String]) -> Result<()> {
    static COMMANDS: LazyLock<clap::Command> =
        LazyLock::new(|| Request::augment_subcommands(clap::Command::new("nnecvm")));
    let found = COMMANDS.find_subcommand(command);
    let flags = found.ok_or_else(|| bad_input!("there is no command `{command}`"))?.get_arguments();
    let names = flags.map(|flag| flag.get_id().as_str()).chain(["threads"]);
    let known = Vec::from_iter(names.filter(|name| !PRINTING_FLAGS.contains(name)));
    given.iter().try_for_each(|key| index_of("keyword", key, &known).map(drop))
}

/// The warnings and the errors, in Python's words.
pub type Messages = Vec<String>;

impl FrontEnd for Mutex<Messages> {
    fn spelling(&self) -> Spelling {
        Spelling::Keywords
    }

    fn tell(&self, notice: Notice, message: &Message) {
        if let Ok(mut messages) = self.lock()
            && notice != Notice::Read
        {
            messages.push(message.spelt(Spelling::Keywords));
        }
    }
}

/// The reply's keys. Python also gets the figure, and the file's text if that has a key.
fn keys(reply: Reply<impl serde::Serialize>, file_key: Option<&str>) -> Reply<Record> {
    let mut result = versioned(reply.result);
    result.extend(reply.figure.map(|figure| ("figure".into(), figure.into())));
    result.extend(file_key.zip(reply.file).map(|(key, text)| (key.into(), text.into())));
    Reply { holds: reply.holds, ..result.into() }
}

/// The keys of a report, and its text.
fn described(reply: Reply<impl serde::Serialize + ToString>) -> Reply<Record> {
    let file = Some(reply.result.to_string());
    keys(Reply { file, ..reply }, Some("description"))
}

fn reply(request: &Request, function: Option<Function>, host: &Host) -> Result<Reply<Record>> {
    crate::base::arithmetic::check()?;
    Ok(match request {
        Request::Solve(request) => keys(solve::run(request, host)?, None),
        Request::Sweep(request) => {
            let delivery = sweep::Delivery { format: None, keeps_points: true };
            keys(sweep::run(request, delivery, host)?, None)
        }
        Request::Phases(request) => keys(phases::run(request, host)?, None),
        Request::Decic(request) => keys(decic::run(request)?, None),
        Request::Certify(request) => keys(certify::run(request, host)?, Some("certificate")),
        Request::Verify(request) => match verify::run(request) {
            Err(error @ Error::NotProved(_)) => keys(verify::refusal(&error), None),
            verdict => keys(verdict?, None),
        },
        Request::Check(request) => described(check::run(request, host)?),
        Request::Test(request) => described(test::run(request, function, host)?),
        Request::Evaluate(request) => keys(evaluate::run(request, host)?, None),
        Request::Vectors(request) => {
            let written = vectors::run(request, host)?.result;
            Record::from_iter(fields(&written).into_iter().chain(versioned(&written.suite))).into()
        }
        Request::Fit(request) => keys(fit::run(request, host)?, Some("energies")),
        Request::Export(request) => keys(export::run(request, host)?, Some("tdb")),
        Request::Simulate(request) => keys(simulate::run(request, host)?, None),
        Request::Compare(request) => keys(compare::run(request, None, host)?, None),
        Request::Model(request) => keys(model::run(request, host)?, None),
        Request::Series(request) => keys(series::run(request)?, None),
        Request::Reproduce(request) => keys(reproduce::run(request, host)?, None),
    })
}

impl Call {
    /// Runs the command. `test` tests the function, if there is one.
    pub fn run(&self, function: Option<Function>) -> (Result<Reply<Record>>, Messages) {
        let messages = Mutex::new(Messages::new());
        (reply(&self.0, function, &Host::new(&messages)), messages.into_inner().unwrap_or_default())
    }
}

/// The text of a built-in model, or of a model file.
pub fn model_text(source: PathBuf) -> Result<String> {
    Ok(Input::Path(source).model()?.definition().into())
}

/// The text of built-in energies, or of a file in any encoding that the command reads.
pub fn energy_text(source: PathBuf) -> Result<String> {
    match crate::problem::silicate::SHIPPED.iter().find(|(name, _)| Path::new(name) == source) {
        Some((_, text)) => Ok(text.to_string()),
        None => Input::Path(source).text(crate::base::limits::DEFINITION_BYTES),
    }
}
