//! What a command reads: a file, a built-in name, or content that is already in memory.

use super::frame::Frame;
pub(crate) use super::frame::Precision;
use super::keyword;
use crate::base::error::bad_input;
use crate::base::text;
use crate::model::BUILT_IN;
use crate::problem::silicate::SHIPPED;
use crate::table::read::Source;
use crate::{Energies, Error, Model, Result, limits};
use serde::Deserialize;
use std::cell::Cell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::thread::LocalKey;

/// A context and a text, and what they gave.
type Remembered<T> = Cell<Option<([String; 2], T)>>;

// A program that calls in a loop gives the same files each time. A thread's own copy needs no lock.
thread_local! {
    static LAST_MODEL: Remembered<Model> = const { Cell::new(None) };
    static LAST_ENERGIES: Remembered<Energies> = const { Cell::new(None) };
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Input {
    /// For a model and for energies, it may be a built-in name.
    Path(#[serde(deserialize_with = "keyword::path_bytes")] PathBuf),
    Content(Content),
    Frame(Frame),
}

/// What a file would hold.
#[derive(Clone, Deserialize)]
pub(crate) struct Content {
    /// The keyword that it was given as.
    name: String,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    /// Whether the user has seen it as lines of text, and not as a dict.
    has_lines: bool,
}

impl From<OsString> for Input {
    fn from(path: OsString) -> Self {
        Self::Path(path.into())
    }
}

/// The files among these inputs.
pub(crate) fn paths<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Vec<PathBuf> {
    inputs.into_iter().filter_map(Input::path).map(PathBuf::from).collect()
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Content(_) | Self::Frame(_) => None,
        }
    }

    /// For a message.
    pub fn title(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Content(_) | Self::Frame(_) => format!("`{}`", self.short_name()),
        }
    }

    /// For a file that records where its numbers came from.
    pub fn short_name(&self) -> String {
        match self {
            Self::Path(path) => path.file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Content(Content { name, .. }) | Self::Frame(Frame { name, .. }) => name.clone(),
        }
    }

    pub fn precision(&self) -> Precision {
        if let Self::Frame(frame) = self { frame.precision } else { Precision::Double }
    }

    pub fn bytes(&self, limit: usize) -> Result<Vec<u8>> {
        match self {
            Self::Path(path) => text::read_bytes(path, limit),
            Self::Content(Content { bytes, .. }) => {
                limits::at_most(bytes.len(), limit, "bytes")
                    .map_err(|error| error.at(self.title()))?;
                Ok(bytes.clone())
            }
            Self::Frame(_) => Err(bad_input!("{} is a table, and no file", self.title())),
        }
    }

    /// A dict has no lines for an error to name.
    fn without_line(&self, error: Error) -> Error {
        let (title, text) = (self.title(), error.to_string());
        match (self, &error, text.strip_prefix(&format!("{title}, line "))) {
            (Self::Content(Content { has_lines: false, .. }), Error::Input(_), Some(rest)) => {
                bad_input!("{title}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit()))
            }
            _ => error,
        }
    }

    pub fn text(&self, limit: usize) -> Result<String> {
        text::decode(&self.bytes(limit)?).map_err(|error| error.at(self.title()))
    }

    /// A built-in name wins over a file of that name, which `./name` reaches.
    fn name(&self, is_built_in: impl Fn(&str) -> bool) -> Option<&str> {
        let name = self.path()?.to_str()?;
        let is_path = || name.contains(['/', '\\', '.']) || Path::new(name).exists();
        (is_built_in(name) || !is_path()).then_some(name)
    }

    /// Parses the file, unless this thread has just parsed the same text in the same context.
    fn parsed<T: Clone>(
        &self,
        last: &'static LocalKey<Remembered<T>>,
        context: &str,
        parse: impl FnOnce(&str, &str) -> Result<T>,
    ) -> Result<T> {
        let key = [context.into(), self.text(limits::DEFINITION_BYTES)?];
        let value = match last.take().filter(|(known, _)| *known == key) {
            Some((_, value)) => value,
            None => parse(&key[1], &self.title()).map_err(|error| self.without_line(error))?,
        };
        last.set(Some((key, value.clone())));
        Ok(value)
    }

    pub fn model(&self) -> Result<Model> {
        match self.name(|name| BUILT_IN.iter().any(|(built_in, _)| *built_in == name)) {
            Some(name) => Model::built_in(name),
            None => self.parsed(&LAST_MODEL, "", Model::parse),
        }
    }

    pub fn energies(&self, model: &Model) -> Result<Energies> {
        let parse = |text: &str, source: &str| Energies::parse(model, text, source);
        match self.name(|name| SHIPPED.iter().any(|(shipped, _)| *shipped == name)) {
            Some(name) => Energies::shipped(model, name),
            None => self.parsed(&LAST_ENERGIES, model.definition(), parse),
        }
    }

    pub(super) fn table(&self, sheet: Option<&str>) -> Result<Source> {
        match self {
            Self::Frame(frame) => {
                frame.source(&self.title()).map_err(|error| error.at(self.title()))
            }
            _ => Source::from_bytes(self.bytes(limits::TABLE_BYTES)?, &self.title(), sheet),
        }
    }
}
