//! The one error type of the library.

/// Why a call gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed or outside its domain. The text names the place and the cause.
    #[error("{0}")]
    Input(String),
    /// No state of the model meets the constraints.
    #[error("{0}")]
    Infeasible(String),
    /// The input exceeds one of the [`limits`](crate::limits).
    #[error("{0}")]
    TooLarge(String),
    /// A file could not be read or written.
    #[error("{0}")]
    File(String),
    /// An iteration did not reach its tolerance, so no result is established.
    #[error("{0}")]
    NotConverged(String),
    /// The problem has no minimum of the kind asked for.
    #[error("{0}")]
    NoSuchMinimum(String),
    /// A certificate does not prove its claim.
    #[error("{0}")]
    NotProved(String),
}

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the input is at fault, rather than the computation.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Infeasible(_) | Self::TooLarge(_) | Self::File(_))
    }

    /// Puts the file, line or flag in front of the cause.
    pub(crate) fn at(mut self, place: impl std::fmt::Display) -> Self {
        let (Self::Input(text)
        | Self::Infeasible(text)
        | Self::TooLarge(text)
        | Self::File(text)
        | Self::NotConverged(text)
        | Self::NoSuchMinimum(text)
        | Self::NotProved(text)) = &mut self;
        *text = format!("{place}: {text}");
        self
    }
}

/// Builds an [`Error::Input`] from a format string.
macro_rules! bad_input {
    ($($format:tt)*) => { $crate::Error::Input(format!($($format)*)) };
}

/// Returns an [`Error::Input`] unless the condition holds. NaN fails every comparison, as wanted.
macro_rules! require {
    ($condition:expr, $($format:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($format)*)));
        }
    };
}

pub(crate) use {bad_input, require};

/// Reports a name that is not known, with the nearest one that is.
pub(crate) fn unknown<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Error {
    let name = excerpt(name);
    let distance = |other: &S| {
        strsim::damerau_levenshtein(&name.to_lowercase(), &other.as_ref().to_lowercase())
    };
    match known.into_iter().min_by_key(distance) {
        Some(nearest) => {
            bad_input!("unknown {what} `{name}`; did you mean `{}`?", nearest.as_ref())
        }
        None => bad_input!("unknown {what} `{name}`; the model has none"),
    }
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
