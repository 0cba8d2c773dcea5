//! What a command reads: a file, a built-in name, or content that is already in memory.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::base::option::{COLUMN_OPTION, SHEET_OPTION, STRICT_OPTION};
use crate::base::text;
use crate::command::Host;
use crate::command::Notice;
use crate::model::BUILT_IN;
use crate::problem::silicate::SHIPPED;
use crate::table::columns::Overrides;
use crate::table::read::{RowLabels, Source};
use crate::{Energies, Error, Model, Result, limits};
use itertools::Itertools;
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::thread::LocalKey;

/// A context and a text, and what they gave.
type Remembered<T> = Cell<Option<([String; 2], T)>>;

// A program that calls in a loop gives the same files each time. A thread's own copy needs no lock.
thread_local! {
    static LAST_MODEL: Remembered<Model> = const { Cell::new(None) };
    static LAST_ENERGIES: Remembered<Energies> = const { Cell::new(None) };
}

#[derive(Clone)]
pub(crate) enum Input {
    /// A path or, for a model and for energies, a built-in name.
    Named(PathBuf),
    Held(Held),
}

/// The content of a file that exists only in memory.
#[derive(Clone)]
pub struct Held {
    /// The keyword that it was given as.
    pub name: String,
    /// What the file would hold.
    pub bytes: Vec<u8>,
    /// Whether the user has seen it as lines of text, and not as a dict or a frame.
    pub has_lines: bool,
    /// What the user calls the rows of a frame, by their lines.
    pub rows: RowLabels,
}

impl Held {
    fn title(&self) -> String {
        format!("`{}`", self.name)
    }

    fn check_size(&self, limit: usize) -> Result<()> {
        limits::at_most(self.bytes.len(), limit, "bytes").map_err(|error| error.at(self.title()))
    }

    fn without_line(&self, error: Error) -> Error {
        let (title, text) = (self.title(), error.to_string());
        match (&error, text.strip_prefix(&format!("{title}, line "))) {
            (Error::Input(_), Some(rest)) if !self.has_lines => {
                bad_input!("{title}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit()))
            }
            _ => error,
        }
    }
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Named(path) => Some(path),
            Self::Held(_) => None,
        }
    }

    /// For a message.
    pub fn title(&self) -> String {
        match self {
            Self::Named(path) => path.display().to_string(),
            Self::Held(held) => held.title(),
        }
    }

    /// For a file that records where its numbers came from.
    pub fn short_name(&self) -> String {
        match self {
            Self::Named(path) => path.file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Held(held) => held.name.clone(),
        }
    }

    pub fn bytes(&self, limit: usize) -> Result<Vec<u8>> {
        match self {
            Self::Named(path) => text::read_bytes(path, limit),
            Self::Held(held) => held.check_size(limit).map(|()| held.bytes.clone()),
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
            None => parse(&key[1], &self.title()).map_err(|error| match self {
                Self::Held(held) => held.without_line(error),
                Self::Named(_) => error,
            })?,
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

    fn table(&self, sheet: Option<&str>) -> Result<Source> {
        match self {
            Self::Named(path) => Source::read(path, sheet),
            Self::Held(held) => {
                held.check_size(limits::TABLE_BYTES)?;
                Ok(Source::from_bytes(held.bytes.clone(), &held.title(), sheet)?
                    .labelled(held.rows.clone()))
            }
        }
    }
}

/// How tables are to be read.
pub(crate) struct Reading {
    /// Each is `HEADING=NAME`.
    pub renamed: Vec<String>,
    pub ignored: Vec<String>,
    /// The columns of floats, whose trailing zeros were never printed.
    pub stored: Vec<String>,
    pub sheet: Option<String>,
    pub strict: bool,
}

impl Reading {
    pub(crate) fn is_empty(&self) -> bool {
        self.renamed.is_empty() && self.ignored.is_empty() && self.sheet.is_none() && !self.strict
    }

    pub(crate) fn overrides(&self) -> Result<Overrides> {
        let pair = |entry: &String| {
            let (heading, name) = entry.rsplit_once('=').ok_or_else(|| {
                Error::Input(message!(
                    COLUMN_OPTION,
                    ": `",
                    excerpt(entry),
                    "` is not HEADING=NAME"
                ))
            })?;
            Ok((heading.trim().into(), name.trim().into()))
        };
        Ok(Overrides {
            renamed: self.renamed.iter().map(pair).collect::<Result<_>>()?,
            ignored: self.ignored.clone(),
            stored: self.stored.clone(),
        })
    }

    pub(crate) fn open_all(&self, tables: &[Input]) -> Result<Vec<Source>> {
        let sheet = self.sheet.as_deref();
        let sources: Vec<Source> = tables.iter().map(|input| input.table(sheet)).try_collect()?;
        let has_sheets = sources.iter().any(Source::is_workbook);
        require!(sheet.is_none() || has_sheets, message!(SHEET_OPTION, " is for .xlsx workbooks"));
        Ok(sources)
    }

    pub(crate) fn open(&self, table: &Input) -> Result<Source> {
        Ok(self.open_all(std::slice::from_ref(table))?.remove(0))
    }

    /// What a strict reading fails on: every warning so far. Otherwise there is nothing.
    pub(crate) fn objections(&self, host: &Host) -> Vec<String> {
        let objections = if self.strict { host.warnings() } else { Vec::new() };
        if !objections.is_empty() {
            host.tell(Notice::Error, message!("with ", STRICT_OPTION, ", a warning is a failure"));
        }
        objections
    }
}
