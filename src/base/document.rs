//! TOML with line numbers, and with numbers kept as exact decimals.

use super::error::{bad_input, excerpt, unknown};
use super::foreign_numbers::quote_foreign_numbers;
use super::text::normalize;
use crate::{Error, Exact, Result, limits};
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
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let node = |(key, value): (&toml::Spanned<_>, &toml::Spanned<DeValue>)| {
            let name: &std::borrow::Cow<str> = key.get_ref();
            self.node(name, key.span().start, value.get_ref())
        };
        Value::Table(entries.into_iter().map(node).collect())
    }

    fn node(&self, key: &str, offset: usize, value: &DeValue) -> Node {
        let value = match value {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(number) => Value::Number(number.to_string()),
            DeValue::Float(number) => Value::Number(number.as_str().into()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Array(items) => Value::List(
                items
                    .iter()
                    .map(|item| self.node(key, item.span().start, item.get_ref()))
                    .collect(),
            ),
            DeValue::Table(table) => self.table(table),
        };
        Node { key: key.into(), line: self.line(offset), source: self.source.clone(), value }
    }
}

/// The same document in plain TOML, which other programs can read.
pub(crate) fn plain_toml(text: &str, source: &str) -> Result<String> {
    quote_foreign_numbers(&normalize(text), source)
}

impl Node {
    pub fn parse(text: &str, source: &str) -> Result<Self> {
        limits::at_most(text.len(), limits::DEFINITION_BYTES, "bytes").map_err(|e| e.at(source))?;
        let plain = plain_toml(text, source)?;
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
        self.locate(Error::Input(cause.into()))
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

    /// The entries under the given keywords, in any case. Any other key is an error.
    pub fn fields<const N: usize>(&self, keywords: [&str; N]) -> Result<[Option<&Node>; N]> {
        let mut found = [None; N];
        for entry in self.entries()? {
            let index = keywords.iter().position(|word| word.eq_ignore_ascii_case(&entry.key));
            let index = index.ok_or_else(|| entry.locate(unknown("key", &entry.key, keywords)))?;
            if found[index].replace(entry).is_some() {
                return Err(entry.error(format!("duplicate key `{}`", entry.key)));
            }
        }
        Ok(found)
    }

    pub fn required<'a>(&self, field: Option<&'a Node>, key: &str) -> Result<&'a Node> {
        field.ok_or_else(|| self.error(format!("the key `{key}` is missing")))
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
        self.text()?.parse().map_err(|error: Error| self.locate(error.at(excerpt(&self.key))))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.expected("true or false")),
        }
    }
}

/// The items of a list that may be left out.
pub(crate) fn items(list: Option<&Node>) -> Result<&[Node]> {
    list.map_or(Ok(&[]), Node::list)
}

/// The entries of a table that may be left out.
pub(crate) fn entries(table: Option<&Node>) -> Result<&[Node]> {
    table.map_or(Ok(&[]), Node::entries)
}

/// A file without a `format` key is of version 1.
pub(crate) fn check_format(format: Option<&Node>, newest: i32) -> Result<()> {
    match format {
        Some(node) if !(1..=newest).map(Exact::from).any(|known| node.number() == Ok(known)) => {
            Err(node.error(format!(
                "format {} is not known; this release reads up to format {newest}",
                excerpt(node.text()?)
            )))
        }
        _ => Ok(()),
    }
}
