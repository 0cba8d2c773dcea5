//! The flags of a command, or the keywords of a call from Python, as the parts of a request.

use super::destination::Files;
use super::input::{Held, Input, Reading};
use super::problem::{ModelChoice, ProblemChoice};
use crate::Error;
use crate::base::error::{bad_input, require, unknown};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::record::variant_named;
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

#[derive(Default)]
pub(crate) struct Keywords {
    /// Those that are still to be read. `True`, or a flag that stands alone, has no items.
    given: BTreeMap<String, Vec<Item>>,
    /// Those that the command has asked for, and whether each was given.
    asked: Vec<(OptionName, bool)>,
    /// The files that the command is to read.
    inputs: Vec<PathBuf>,
}

pub(crate) fn required<T>(value: Option<T>, key: &'static str) -> Result<T> {
    value.ok_or_else(|| Error::Input(message!(OptionName(key), " is missing")))
}

fn single<T>(mut values: Vec<T>, key: &'static str) -> Result<Option<T>> {
    require!(values.len() <= 1, message!(OptionName(key), " takes one value"));
    Ok(values.pop())
}

impl Keywords {
    pub fn new(given: BTreeMap<String, Vec<Item>>) -> Self {
        Self { given, ..Self::default() }
    }

    /// Builds a request. A keyword that it does not ask for is an error.
    pub fn read<R>(mut self, request: fn(&mut Self) -> Result<R>) -> Result<R> {
        let request = request(&mut self)?;
        let known = self.asked.iter().map(|(option, _)| option.0).chain(["threads"]);
        match self.given.keys().next() {
            Some(key) => Err(unknown("keyword", key, known)),
            None => Ok(request),
        }
    }

    fn take(&mut self, key: &'static str) -> Option<Vec<Item>> {
        self.asked.push((OptionName(key), self.given.contains_key(key)));
        self.given.remove(key)
    }

    /// Whether it is given with no value. One that has a value is left to be read.
    pub fn stands_alone(&mut self, key: &'static str) -> bool {
        self.given.get(key).is_some_and(Vec::is_empty) && self.take(key).is_some()
    }

    pub fn switch(&mut self, key: &'static str) -> Result<bool> {
        let is_set = self.stands_alone(key);
        require!(self.take(key).is_none(), "`{key}` takes True or False");
        Ok(is_set)
    }

    fn items(&mut self, key: &'static str) -> Result<Vec<Item>> {
        require!(!self.stands_alone(key), "`{key}` takes a value, not True");
        Ok(self.take(key).unwrap_or_default())
    }

    pub fn texts(&mut self, key: &'static str) -> Result<Vec<String>> {
        let text = |item| match item {
            Item::Text(text) => {
                text.into_string().map_err(|_| bad_input!("`{key}` is not valid text"))
            }
            Item::Held(_) => Err(bad_input!("`{key}` takes a number or a string")),
        };
        self.items(key)?.into_iter().map(text).collect()
    }

    /// The same, where one text may hold several between commas.
    pub fn list(&mut self, key: &'static str) -> Result<Vec<String>> {
        Ok(self.texts(key)?.iter().flat_map(|text| text.split(',')).map(String::from).collect())
    }

    pub fn text(&mut self, key: &'static str) -> Result<Option<String>> {
        single(self.texts(key)?, key)
    }

    pub fn parsed<T>(&mut self, key: &'static str, by: fn(&str) -> Result<T>) -> Result<Option<T>> {
        self.text(key)?.as_deref().map(by).transpose().map_err(|error| error.at(OptionName(key)))
    }

    /// The one of these whose name in a result is given.
    pub fn choice<T>(&mut self, key: &'static str, all: &[T]) -> Result<Option<T>>
    where
        T: Copy + serde::Serialize,
    {
        self.text(key)?.map(|text| variant_named(key, &text, all)).transpose()
    }

    pub fn inputs(&mut self, key: &'static str) -> Result<Vec<Input>> {
        let input = |item| match item {
            Item::Text(path) => Input::Named(path.into()),
            Item::Held(held) => Input::Held(held),
        };
        let inputs = Vec::from_iter(self.items(key)?.into_iter().map(input));
        self.inputs.extend(inputs.iter().filter_map(Input::path).map(PathBuf::from));
        Ok(inputs)
    }

    pub fn input(&mut self, key: &'static str) -> Result<Option<Input>> {
        single(self.inputs(key)?, key)
    }

    pub fn path(&mut self, key: &'static str) -> Result<Option<PathBuf>> {
        match single(self.items(key)?, key)? {
            Some(Item::Text(path)) => Ok(Some(path.into())),
            Some(Item::Held(_)) => Err(bad_input!("`{key}` takes a path")),
            None => Ok(None),
        }
    }

    /// The files that these keywords name: one for the text, and `plot`. A request reads them last,
    /// when all its inputs are known.
    pub fn files(&mut self, keys: &[&'static str]) -> Result<Files> {
        let mut files = Files { inputs: self.inputs.clone(), ..Files::default() };
        for &key in keys {
            if key == "plot" {
                files.wants_figure = self.stands_alone(key);
                files.plot = self.path(key)?;
                files.wants_figure |= files.plot.is_some();
            } else {
                files.out = self.path(key)?;
            }
        }
        Ok(files)
    }

    pub fn approximation(&mut self) -> Result<Option<Approximation>> {
        self.choice("approximation", &Approximation::ALL)
    }

    pub fn model(&mut self) -> Result<ModelChoice> {
        let model = self.input("model")?;
        Ok(ModelChoice { model, symmetry: self.choice("symmetry", &Symmetry::ALL)? })
    }

    pub fn problem(&mut self) -> Result<ProblemChoice> {
        let first = self.asked.len();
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
            branch: self.choice("branch", &Branch::ALL)?,
            approximation: self.approximation()?,
            given: self.asked[first..].iter().filter_map(|&(key, is)| is.then_some(key)).collect(),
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
