//! The one error type of the library.

use super::message::{Message, message};
use super::name::name_of;
use itertools::Itertools;
use rayon::iter::ParallelIterator;

/// Why a call gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed or outside its domain. The text names the place and the cause.
    #[error("{0}")]
    Input(Message),
    /// No state of the model meets the constraints.
    #[error("{0}")]
    Infeasible(Message),
    /// The input exceeds one of the [`limits`](crate::limits).
    #[error("{0}")]
    TooLarge(Message),
    /// A file could not be read or written.
    #[error("{0}")]
    File(Message),
    /// An iteration did not reach its tolerance, so no result is established.
    #[error("{0}")]
    NotConverged(Message),
    /// The problem has no minimum of the kind asked for.
    #[error("{0}")]
    NoSuchMinimum(Message),
    /// A certificate does not prove its claim.
    #[error("{0}")]
    NotProved(Message),
    /// The program that made the call has stopped it.
    #[error("interrupted")]
    Interrupted,
    /// GMP and MPFR compute wrongly on this processor, so nothing is computed.
    #[error(
        "GMP and MPFR were compiled for a newer processor, and give wrong digits on this one; \
         build nnecvm on this machine, or for any x86-64 as docs/performance.md says"
    )]
    WrongProcessor,
}

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the input is at fault, rather than the computation.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Infeasible(_) | Self::TooLarge(_) | Self::File(_))
    }

    fn cause_mut(&mut self) -> Option<&mut Message> {
        match self {
            Self::Input(cause)
            | Self::Infeasible(cause)
            | Self::TooLarge(cause)
            | Self::File(cause)
            | Self::NotConverged(cause)
            | Self::NoSuchMinimum(cause)
            | Self::NotProved(cause) => Some(cause),
            Self::Interrupted | Self::WrongProcessor => None,
        }
    }

    /// Puts the file, line or option in front of the cause.
    pub(crate) fn at(mut self, place: impl Into<Message>) -> Self {
        if let Some(cause) = self.cause_mut() {
            *cause = message!(place, ": ", &*cause);
        }
        self
    }
}

impl From<&Error> for Message {
    fn from(error: &Error) -> Self {
        error.clone().cause_mut().map_or_else(|| error.to_string().into(), std::mem::take)
    }
}

/// Builds an [`Error::Input`] from a format string.
macro_rules! bad_input {
    ($($format:tt)*) => { $crate::Error::Input(format!($($format)*).into()) };
}

/// Returns an [`Error::Input`] unless the condition holds. NaN fails every comparison, as wanted.
macro_rules! require {
    ($condition:expr, $format:literal $($arguments:tt)*) => {
        $crate::base::error::require!($condition, format!($format $($arguments)*))
    };
    ($condition:expr, $message:expr $(,)?) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input($message.into()));
        }
    }};
}

pub(crate) use bad_input;
pub(crate) use require;

/// All the results, or else the first error, whatever the number of threads.
pub(crate) fn in_order<T: Send>(all: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    all.collect::<Vec<_>>().into_iter().collect()
}

/// Reports a name that is not known, with the one that was probably meant, or else the choices.
pub(crate) fn unknown<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Error {
    let (name, known) = (excerpt(name), distinct(known));
    match probably_meant(&name, &known) {
        Some(meant) => bad_input!("unknown {what} `{name}`; did you mean `{meant}`?"),
        None => not_among(what, &name, known),
    }
}

/// The place of a name among those that are known.
pub(crate) fn index_of<S: AsRef<str>>(what: &str, name: &str, known: &[S]) -> Result<usize> {
    let index = known.iter().position(|other| other.as_ref() == name);
    index.ok_or_else(|| unknown(what, name, known))
}

/// The one of `all` that has this name, in any case. `what` says what it is, for a message.
pub(crate) fn variant_named<T: serde::Serialize + Copy>(
    what: &str,
    name: &str,
    all: &[T],
) -> Result<T> {
    let found = all.iter().find(|variant| name_of(variant).eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| not_among(what, name, all.iter().map(name_of)))
}

/// Reports a name that is not known, with the choices. This suits names such as units, where one
/// letter changes the meaning.
pub(crate) fn not_among<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Error {
    const MOST_LISTED: usize = 40;
    let (name, known) = (excerpt(name), distinct(known));
    let listed = known[..known.len().min(MOST_LISTED)].join(", ");
    match known.len() {
        0 => bad_input!("unknown {what} `{name}`; there are none"),
        1..=MOST_LISTED => bad_input!("unknown {what} `{name}`; the choices are {listed}"),
        _ => bad_input!("unknown {what} `{name}`; the choices include {listed}"),
    }
}

fn distinct<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Vec<String> {
    let names = names.into_iter().map(|name| excerpt(name.as_ref()));
    names.filter(|name| !name.is_empty()).unique().collect()
}

/// The one name that is a slip of the finger away, or that alone starts so.
pub(crate) fn probably_meant<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let name = name.to_lowercase();
    let slips = match name.chars().count() {
        0..=2 => 0,
        3..=7 => 1,
        _ => 2,
    };
    let only = |test: &dyn Fn(&str) -> bool| {
        known.iter().filter(|other| test(&other.to_lowercase())).exactly_one().ok()
    };
    (0..=slips)
        .find_map(|slips| only(&|other| strsim::damerau_levenshtein(&name, other) <= slips))
        .or_else(|| only(&|other| slips > 0 && other.starts_with(&name)))
}

/// Text in which every character that could move or hide its neighbours is spelled out.
pub(crate) fn escaped(text: &str) -> String {
    let is_hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
    };
    let shown = |c: char| if is_hidden(c) { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(shown).collect()
}

/// The start of a user's text, safe to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let mut start: String = printable.take(LONGEST).collect();
    if text.chars().nth(LONGEST).is_some() {
        start.push('…');
    }
    start
}
