//! A command by its name and keywords. It is public for the Python binding's sake only.

mod commands;
mod keywords;

pub use super::options::input::Held;
pub use crate::base::interrupt::watch as stop_on;
pub use crate::base::option::spell_as_keywords;
pub use crate::command::host::Reply;
pub use keywords::Item;

use super::Host;
use super::options::input::Input;
use crate::Result;
use crate::base::record::Record;
use keywords::Keywords;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// Each with its kind, such as `warning`.
pub type Messages = Vec<(&'static str, String)>;

#[derive(Default)]
struct Listener(Mutex<Messages>);

impl Host for Listener {
    fn tell(&self, kind: &'static str, text: &str) {
        if let Ok(mut messages) = self.0.lock() {
            messages.push((kind, text.into()));
        }
    }
}

/// Runs a command. A keyword without values stands for `True`.
pub fn run(
    command: &str,
    keywords: BTreeMap<String, Vec<Item>>,
) -> (Result<Reply<Record>>, Messages) {
    let listener = Listener::default();
    let reply = commands::run(command, Keywords::new(keywords), &listener);
    (reply, listener.0.into_inner().unwrap_or_default())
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
