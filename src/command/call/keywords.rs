//! A call's keywords, as the parts of a request.

use crate::base::error::{bad_input, not_among, require, unknown};
use crate::base::record::name_of;
use crate::command::options::destination::Plot;
use crate::command::options::input::{Held, Input, Reading};
use crate::command::options::problem::{ModelChoice, ProblemChoice};
use crate::command::options::values::{parse_duration, parse_whole};
use crate::command::simulate::Sampling;
use crate::{Approximation, Branch, Result, Symmetry};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

/// One value of a keyword.
pub enum Item {
    /// A name, a path, or a number as its exact text.
    Text(OsString),
    /// In place of a path.
    Held(Held),
}

/// A keyword's values. `True` has none.
pub(super) type Given = Vec<Item>;

pub(super) struct Keywords {
    given: BTreeMap<String, Given>,
    /// Those that the command has asked for.
    known: Vec<&'static str>,
}

fn text_of(item: Item, key: &str) -> Result<String> {
    match item {
        Item::Text(text) => text.into_string().map_err(|_| bad_input!("`{key}` is not valid text")),
        Item::Held(_) => Err(bad_input!("`{key}` takes a number or a string")),
    }
}

fn input_of(item: Item) -> Input {
    match item {
        Item::Text(path) => Input::Named(path.into()),
        Item::Held(held) => Input::Held(held),
    }
}

pub(super) fn required<T>(value: Option<T>, key: &str) -> Result<T> {
    value.ok_or_else(|| bad_input!("`{key}` is missing"))
}

impl Keywords {
    pub fn new(given: BTreeMap<String, Given>) -> Self {
        Self { given, known: Vec::new() }
    }

    /// Passes a request on, unless a keyword is left that it did not ask for.
    pub fn finish<T>(self, request: T) -> Result<T> {
        match self.given.keys().next() {
            Some(key) => Err(unknown("keyword", key, self.known.into_iter().chain(["threads"]))),
            None => Ok(request),
        }
    }

    /// Lets `other` stand for `key`.
    pub fn alias(&mut self, other: &str, key: &str) -> Result<()> {
        let clash = self.given.remove(other).and_then(|value| self.given.insert(key.into(), value));
        require!(clash.is_none(), "`{other}` and `{key}` are the same; give one of them");
        Ok(())
    }

    fn take(&mut self, key: &'static str) -> Option<Given> {
        self.known.push(key);
        self.given.remove(key)
    }

    fn items(&mut self, key: &'static str) -> Result<Given> {
        let items = self.take(key);
        require!(!items.as_ref().is_some_and(Vec::is_empty), "`{key}` takes a value, not True");
        Ok(items.unwrap_or_default())
    }

    fn item(&mut self, key: &'static str) -> Result<Option<Item>> {
        let mut items = self.items(key)?;
        require!(items.len() <= 1, "`{key}` takes one value");
        Ok(items.pop())
    }

    pub fn switch(&mut self, key: &'static str) -> Result<bool> {
        let items = self.take(key);
        require!(items.as_ref().is_none_or(Vec::is_empty), "`{key}` takes True or False");
        Ok(items.is_some())
    }

    pub fn texts(&mut self, key: &'static str) -> Result<Vec<String>> {
        self.items(key)?.into_iter().map(|item| text_of(item, key)).collect()
    }

    /// The same, where one text may hold several between commas.
    pub fn list(&mut self, key: &'static str) -> Result<Vec<String>> {
        Ok(self.texts(key)?.iter().flat_map(|text| text.split(',')).map(String::from).collect())
    }

    pub fn text(&mut self, key: &'static str) -> Result<Option<String>> {
        self.item(key)?.map(|item| text_of(item, key)).transpose()
    }

    pub fn parsed<T>(
        &mut self,
        key: &'static str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.text(key)?
            .map(|text| parse(&text).map_err(|error| error.at(format!("`{key}`"))))
            .transpose()
    }

    /// The one of these whose name in a result is given.
    pub fn choice<T: Copy + serde::Serialize>(
        &mut self,
        key: &'static str,
        all: &[T],
    ) -> Result<Option<T>> {
        let named = |text: String| {
            let found = all.iter().find(|choice| name_of(choice) == text);
            found.copied().ok_or_else(|| not_among(key, &text, all.iter().map(name_of)))
        };
        self.text(key)?.map(named).transpose()
    }

    pub fn input(&mut self, key: &'static str) -> Result<Option<Input>> {
        Ok(self.item(key)?.map(input_of))
    }

    pub fn inputs(&mut self, key: &'static str) -> Result<Vec<Input>> {
        Ok(self.items(key)?.into_iter().map(input_of).collect())
    }

    pub fn path(&mut self, key: &'static str) -> Result<Option<PathBuf>> {
        let path = |input: Input| {
            input.path().map(PathBuf::from).ok_or_else(|| bad_input!("`{key}` takes a path"))
        };
        self.input(key)?.map(path).transpose()
    }

    /// `True`, or a path.
    pub fn plot(&mut self) -> Result<Option<Plot>> {
        match self.given.get("plot").is_some_and(Vec::is_empty) {
            true => Ok(self.take("plot").map(|_| Plot { path: None })),
            false => Ok(self.path("plot")?.map(Plot::to_file)),
        }
    }

    pub fn approximation(&mut self) -> Result<Option<Approximation>> {
        self.choice("approximation", &Approximation::ALL)
    }

    pub fn branch(&mut self) -> Result<Option<Branch>> {
        self.choice("branch", &Branch::ALL)
    }

    pub fn model(&mut self) -> Result<ModelChoice> {
        let symmetries = [Symmetry::Cubic, Symmetry::Tetrahedral, Symmetry::None];
        Ok(ModelChoice {
            model: self.input("model")?,
            symmetry: self.choice("symmetry", &symmetries)?,
        })
    }

    pub fn problem(&mut self) -> Result<ProblemChoice> {
        Ok(ProblemChoice {
            model: self.model()?,
            energies: self.input("energies")?,
            x: self.text("x")?,
            y: self.list("y")?,
            k: self.text("k")?,
            temperature: self.text("temperature")?,
            pressure: self.text("pressure")?,
            cell_volume: self.text("cell_volume")?,
            modifier: self.text("modifier")?,
            branch: self.branch()?,
            approximation: self.approximation()?,
        })
    }

    pub fn sampling(&mut self) -> Result<Sampling> {
        Ok(Sampling {
            size: self.parsed("size", parse_whole)?,
            seed: self.parsed("seed", parse_whole)?,
            time_budget: self.parsed("time_budget", parse_duration)?,
            precision: self.parsed("precision", str::parse)?,
            sweeps: self.parsed("sweeps", parse_whole)?,
        })
    }

    pub fn reading(&mut self) -> Result<Reading> {
        Ok(Reading {
            renamed: self.texts("column")?,
            ignored: self.texts("ignore")?,
            stored: self.texts("stored")?,
            sheet: self.text("sheet")?,
            strict: self.switch("strict")?,
        })
    }
}
