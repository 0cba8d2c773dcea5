//! What a front end gives to a command, and what every result gives back.

use crate::Message;
use crate::base::caveat::Remarks;
use crate::base::option::Spelling;
use std::sync::{Mutex, PoisonError};

/// It ends when it is dropped.
pub(crate) trait Progress: Sync {
    fn advance(&self, _steps: usize) {}
    fn describe(&self, _text: String) {}
}

/// Progress that nobody watches.
impl Progress for () {}

/// What a command says beside its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Notice {
    /// Why the result does not hold.
    Error,
    Warning,
    /// Those of a format that has no room for them.
    Caveats,
    /// The same for the reasons of withheld values.
    Withheld,
    /// The same for what is proved.
    Proof,
    /// How a table was understood.
    Read,
}

/// The command line, or Python.
pub(crate) trait FrontEnd: Sync {
    fn spelling(&self) -> Spelling;

    fn tell(&self, notice: Notice, message: &Message);

    fn progress(&self, _steps: Option<usize>) -> Box<dyn Progress> {
        Box::new(())
    }
}

/// One that nobody listens to.
impl FrontEnd for () {
    fn spelling(&self) -> Spelling {
        Spelling::Keywords
    }

    fn tell(&self, _: Notice, _: &Message) {}
}

/// A command's way to its front end. It keeps the warnings, on which a strict command fails.
pub(crate) struct Host<'a> {
    front_end: &'a dyn FrontEnd,
    warnings: Mutex<Vec<Message>>,
}

impl<'a> Host<'a> {
    pub fn new(front_end: &'a dyn FrontEnd) -> Self {
        Self { front_end, warnings: Mutex::default() }
    }

    pub fn spelling(&self) -> Spelling {
        self.front_end.spelling()
    }

    pub fn progress(&self, steps: Option<usize>) -> Box<dyn Progress> {
        self.front_end.progress(steps)
    }

    pub fn tell(&self, notice: Notice, message: impl Into<Message>) {
        let message = message.into();
        self.front_end.tell(notice, &message);
        if notice == Notice::Warning {
            self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(message);
        }
    }

    pub fn warn(&self, message: impl Into<Message>) {
        self.tell(Notice::Warning, message);
    }

    pub fn warn_of_all(&self, messages: &[Message]) {
        messages.iter().for_each(|message| self.warn(message));
    }

    /// Warns of those that a user can act on, and words them all for the result.
    pub fn report(&self, remarks: &mut Remarks) {
        self.warn_of_all(&remarks.advice);
        remarks.warnings.iter_mut().for_each(|warning| warning.spell(self.spelling()));
    }

    /// These messages, as a result holds them.
    pub fn worded(&self, messages: &[Message]) -> Vec<String> {
        messages.iter().map(|message| message.spelt(self.spelling())).collect()
    }

    /// All so far.
    pub fn warnings(&self) -> Vec<String> {
        self.worded(&self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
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
