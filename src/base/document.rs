//! TOML with line numbers, and with numbers kept as exact decimals.

use super::error::{bad_input, excerpt, unknown};
use super::foreign_numbers::quote_foreign_numbers;
use super::text::normalize;
use crate::{Error, Exact, Result, limits};
use itertools::Itertools;
use std::rc::Rc;
use toml::de::{DeTable, DeValue};

enum Value {
    Text(String),
    Number(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
}

pub(crate) struct Node {
    pub key: String,
    pub line: usize,
    source: Rc<str>,
    value: Value,
}

struct Reader {
    source: Rc<str>,
    line_starts: Vec<usize>,
}

impl Reader {
    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) + 1
    }

    fn table(&self, table: &DeTable) -> Value {
        let entries = table.iter().sorted_by_key(|(key, _)| key.span().start);
        let nodes =
            entries.map(|(key, value)| self.node(key.get_ref(), key.span().start, value.get_ref()));
        Value::Table(nodes.collect())
    }

    fn node(&self, key: &str, offset: usize, value: &DeValue) -> Node {
        let value = match value {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(number) => Value::Number(number.to_string()),
            DeValue::Float(number) => Value::Number(number.as_str().into()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Array(items) => {
                let nodes =
                    items.iter().map(|item| self.node(key, item.span().start, item.get_ref()));
                Value::List(nodes.collect())
            }
            DeValue::Table(table) => self.table(table),
        };
        Node { key: key.into(), line: self.line(offset), source: self.source.clone(), value }
    }
}

impl Node {
    pub fn parse(text: &str, source: &str) -> Result<Self> {
        limits::at_most(text.len(), limits::DEFINITION_BYTES, "bytes")
            .map_err(|error| error.at(source))?;
        let plain = quote_foreign_numbers(&normalize(text), source)?;
        let line_starts = plain.match_indices('\n').map(|(offset, _)| offset + 1).collect();
        let reader = Reader { source: source.into(), line_starts };
        let table = DeTable::parse(&plain).map_err(|error| {
            let line = reader.line(error.span().map_or(0, |span| span.start));
            let quoted = excerpt(plain.lines().nth(line - 1).unwrap_or_default().trim());
            bad_input!("{source}, line {line}: {} in `{quoted}`", error.message())
        })?;
        let value = reader.table(table.get_ref());
        Ok(Self { key: "the file".into(), line: 1, source: reader.source, value })
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at(format!("{}, line {}", self.source, self.line))
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.locate(Error::Input(cause.into().into()))
    }

    fn expected(&self, kind: &str) -> Error {
        self.error(format!("`{}` must be {kind}", excerpt(&self.key)))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn entries(&self) -> Result<&[Node]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table")),
        }
    }

    /// Refuses a table with a key that is repeated, or is none of these. Keys may be in any case.
    pub fn with_keys(&self, keywords: &[&str]) -> Result<&Self> {
        for entry in self.entries()? {
            if !keywords.iter().any(|word| word.eq_ignore_ascii_case(&entry.key)) {
                return Err(entry.locate(unknown("key", &entry.key, keywords)));
            }
            if self.get(&entry.key).is_some_and(|first| !std::ptr::eq(first, entry)) {
                return Err(entry.error(format!("duplicate key `{}`", entry.key)));
            }
        }
        Ok(self)
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().ok()?.iter().find(|entry| entry.key.eq_ignore_ascii_case(key))
    }

    pub fn required(&self, key: &str) -> Result<&Node> {
        self.get(key).ok_or_else(|| self.error(format!("the key `{key}` is missing")))
    }

    /// The items of a list that may be left out.
    pub fn items_of(&self, key: &str) -> Result<&[Node]> {
        self.get(key).map_or(Ok(&[]), Node::list)
    }

    /// The entries of a table that may be left out.
    pub fn entries_of(&self, key: &str) -> Result<&[Node]> {
        self.get(key).map_or(Ok(&[]), Node::entries)
    }

    /// What its text stands for.
    pub fn parsed<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(self.text()?).map_err(|error| self.locate(error))
    }

    /// A file without a `format` key is of version 1.
    pub fn check_format(&self, newest: i32) -> Result<()> {
        let Some(node) = self.get("format") else { return Ok(()) };
        if (1..=newest).any(|known| node.number() == Ok(known.into())) {
            return Ok(());
        }
        let given = excerpt(node.text()?);
        Err(node.error(format!(
            "format {given} is not known; this release reads up to format {newest}"
        )))
    }

    pub fn list(&self) -> Result<&[Node]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.expected("a list; write a list of tables with double brackets")),
        }
    }

    pub fn tuple<const N: usize>(&self) -> Result<&[Node; N]> {
        let items = self.list().ok().and_then(|items| items.try_into().ok());
        items.ok_or_else(|| self.expected(&format!("a list of {N} items")))
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) | Value::Number(text) => Ok(text),
            _ => Err(self.expected("a number or quoted text")),
        }
    }

    pub fn number(&self) -> Result<Exact> {
        self.parsed(|text| text.parse().map_err(|error: Error| error.at(excerpt(&self.key))))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.expected("true or false")),
        }
    }
}
