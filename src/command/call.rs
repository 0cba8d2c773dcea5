//! A command by its name and keywords. It is public for the Python binding's sake only.

pub use super::check::report_unfinished;
pub use super::options::input::Held;
pub use super::options::keywords::Item;
pub use crate::base::interrupt::watch as stop_on;
pub use crate::command::host::Reply;

use super::options::input::Input;
use super::options::keywords::Keywords;
use super::*;
use crate::base::error::bad_input;
use crate::base::option::Spelling;
use crate::base::record::{Record, fields, versioned};
use crate::{Error, Message, Result};
use std::collections::BTreeMap;
use std::sync::Mutex;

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

fn reply(command: &str, mut given: Keywords, host: &Host) -> Result<Reply<Record>> {
    crate::base::arithmetic::check()?;
    Ok(match command {
        "solve" => {
            // A result has all that the flag adds to the text.
            given.switch("full")?;
            keys(solve::run(&given.read(solve::request)?, host)?, None)
        }
        "sweep" => keys(sweep::run(&given.read(sweep::request)?, host)?, None),
        "phases" => keys(phases::run(&given.read(phases::request)?, host)?, None),
        "decic" => keys(decic::run(&given.read(decic::request)?)?, None),
        "certify" => keys(certify::run(&given.read(certify::request)?, host)?, Some("certificate")),
        "verify" => match verify::run(&given.read(verify::request)?) {
            Err(error @ Error::NotProved(_)) => keys(verify::refusal(&error), None),
            verdict => keys(verdict?, None),
        },
        "check" => {
            let is_described = given.switch("described")?;
            let reply = check::run(&given.read(check::request)?, host)?;
            let file = is_described.then(|| reply.result.to_string());
            keys(Reply { file, ..reply }, Some("description"))
        }
        "evaluate" => keys(evaluate::run(&given.read(evaluate::request)?, host)?, None),
        "vectors" => {
            let written = vectors::run(&given.read(vectors::request)?, host)?.result;
            Record::from_iter(fields(&written).into_iter().chain(versioned(&written.suite))).into()
        }
        "fit" => keys(fit::run(&given.read(fit::request)?, host)?, Some("energies")),
        "export" => keys(export::run(&given.read(export::request)?, host)?, Some("tdb")),
        "simulate" => keys(simulate::run(&given.read(simulate::request)?, host)?, None),
        "compare" => keys(compare::run(&given.read(compare::request)?, host)?, None),
        "model" => keys(model::run(&given.read(model::request)?, host)?, None),
        "series" => keys(series::run(&given.read(series::request)?)?, None),
        "reproduce" => keys(reproduce::run(&given.read(reproduce::request)?, host)?, None),
        _ => return Err(bad_input!("there is no command `{command}`")),
    })
}

/// Runs a command. A keyword without values stands for `True`.
pub fn run(command: &str, given: BTreeMap<String, Vec<Item>>) -> (Result<Reply<Record>>, Messages) {
    let messages = Mutex::new(Messages::new());
    (
        reply(command, Keywords::new(given), &Host::new(&messages)),
        messages.into_inner().unwrap_or_default(),
    )
}

/// The text of a built-in model, or of a model file.
pub fn model_text(source: &str) -> Result<String> {
    Ok(Input::Named(source.into()).model()?.definition().into())
}

/// The text of built-in energies, or of a file in any encoding that the command reads.
pub fn energy_text(source: &str) -> Result<String> {
    match crate::problem::silicate::SHIPPED.iter().find(|(name, _)| *name == source) {
        Some((_, text)) => Ok(text.to_string()),
        None => Input::Named(source.into()).text(crate::base::limits::DEFINITION_BYTES),
    }
}
