//! What a front end gives to a command, and what every result gives back.

use crate::thermo::record::Record;

/// It ends when it is dropped.
pub(crate) trait Progress: Sync {
    fn advance(&self, _steps: usize) {}
    fn describe(&self, _text: String) {}
}

/// Progress that nobody watches.
impl Progress for () {}

/// The front end that runs a command.
pub(crate) trait Host: Sync {
    /// `kind` is `warning`, `error` or `caveats`.
    fn tell(&self, kind: &'static str, text: &str);

    fn progress(&self, _steps: Option<usize>) -> Box<dyn Progress> {
        Box::new(())
    }

    fn warn(&self, texts: &[String]) {
        texts.iter().for_each(|text| self.tell("warning", text));
    }
}

/// The result of a command.
pub(crate) trait Response {
    /// Whether its check held, or its result was established.
    fn holds(&self) -> bool {
        true
    }

    /// Under the public names: the keys of JSON, and the attributes in Python.
    fn into_record(self) -> Record;
}

/// A result that is no more than its keys.
impl Response for Record {
    fn into_record(self) -> Record {
        self
    }
}
