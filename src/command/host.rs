//! What a front end gives to a command, and what every result gives back.

use std::sync::{Mutex, PoisonError};

/// It ends when it is dropped.
pub(crate) trait Progress: Sync {
    fn advance(&self, _steps: usize) {}
    fn describe(&self, _text: String) {}
}

/// Progress that nobody watches.
impl Progress for () {}

/// The front end that runs a command.
pub(crate) trait Host: Sync {
    /// `kind` is `warning`, `error`, `caveats`, `withheld`, or `read` for how a table was understood.
    fn tell(&self, kind: &'static str, text: &str);

    fn progress(&self, _steps: Option<usize>) -> Box<dyn Progress> {
        Box::new(())
    }

    fn warn(&self, texts: &[String]) {
        texts.iter().for_each(|text| self.tell("warning", text));
    }
}

/// A host that nobody listens to.
impl Host for () {
    fn tell(&self, _: &'static str, _: &str) {}
}

/// A host that keeps the warnings that pass through it.
pub(crate) struct Watchful<'a> {
    host: &'a dyn Host,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Watchful<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self { host, warnings: Mutex::default() }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Host for Watchful<'_> {
    fn tell(&self, kind: &'static str, text: &str) {
        if kind == "warning" {
            self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
        }
        self.host.tell(kind, text);
    }

    fn progress(&self, steps: Option<usize>) -> Box<dyn Progress> {
        self.host.progress(steps)
    }
}

/// What a command returns.
pub struct Reply<T> {
    /// Its fields are the keys of JSON, and the attributes in Python.
    pub result: T,
    /// Whether the check held, or the result was established.
    pub holds: bool,
    /// As SVG, if one was asked for.
    pub figure: Option<String>,
    /// The text of its output file.
    pub file: Option<String>,
}

impl<T> From<T> for Reply<T> {
    fn from(result: T) -> Self {
        Self { result, holds: true, figure: None, file: None }
    }
}
