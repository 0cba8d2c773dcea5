//! The fields of a request, from the values of Python's keywords. Each function is for serde's
//! `deserialize_with`.

use super::values::{Entry, OptionValue};
use crate::Result;
use crate::base::error::variant_named;
use crate::base::record::Named;
use clap::ValueEnum;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use std::ffi::OsString;
use std::path::PathBuf;

type Outcome<'de, T, D> = std::result::Result<T, <D as Deserializer<'de>>::Error>;

/// A number that these cannot hold, such as a fraction or one with a unit, comes as a string.
#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "it takes a number or a string")]
pub(crate) enum Scalar {
    Whole(i64),
    Float(f64),
    Text(String),
}

impl Scalar {
    /// A float stands for the shortest decimal that rounds to it.
    pub fn into_text(self) -> String {
        match self {
            Self::Whole(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Text(text) => text,
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "it takes a number or a string")]
enum Scalars {
    One(Scalar),
    Many(Vec<Scalar>),
}

impl Scalars {
    fn into_texts(self) -> Vec<String> {
        match self {
            Self::One(item) => vec![item.into_text()],
            Self::Many(items) => items.into_iter().map(Scalar::into_text).collect(),
        }
    }

    fn parse<T: OptionValue>(self) -> Result<T> {
        match &self.into_texts()[..] {
            [text] => text.parse(),
            items => T::from_list(items),
        }
    }
}

pub(crate) fn value<'de, D: Deserializer<'de>, T: OptionValue>(
    from: D,
) -> Outcome<'de, Option<T>, D> {
    Scalars::deserialize(from)?.parse().map(Some).map_err(D::Error::custom)
}

/// A variant, by its name in a result.
pub(crate) fn choice<'de, D: Deserializer<'de>, T: ValueEnum + Serialize + Copy>(
    from: D,
) -> Outcome<'de, Option<T>, D> {
    let name = Scalar::deserialize(from)?.into_text();
    variant_named("choice", &name, T::value_variants()).map(Some).map_err(D::Error::custom)
}

/// One string, or a list of them.
pub(crate) fn texts<'de, D: Deserializer<'de>>(from: D) -> Outcome<'de, Vec<String>, D> {
    Ok(Scalars::deserialize(from)?.into_texts())
}

/// The same, where one string may hold several between commas.
pub(crate) fn names<'de, D: Deserializer<'de>>(from: D) -> Outcome<'de, Vec<String>, D> {
    Ok(texts(from)?.iter().flat_map(|text| text.split(',')).map(String::from).collect())
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "it takes a dict")]
enum Entries {
    Dict(Named<Scalars>),
    AsInFlags(Scalars),
}

impl Entries {
    /// In a string, `separators` stand between the entries.
    fn parse<T: OptionValue>(self, separators: &[char]) -> Result<Vec<Entry<T>>> {
        let entry = |(name, value): (String, Scalars)| Ok(Entry { name, value: value.parse()? });
        match self {
            Self::Dict(items) => items.into_iter().map(entry).collect(),
            Self::AsInFlags(texts) => {
                let texts = texts.into_texts();
                texts.iter().flat_map(|text| text.split(separators)).map(str::parse).collect()
            }
        }
    }
}

/// A dict by species.
pub(crate) fn by_species<'de, D: Deserializer<'de>, T: OptionValue>(
    from: D,
) -> Outcome<'de, Vec<Entry<T>>, D> {
    Entries::deserialize(from)?.parse(&[',']).map_err(D::Error::custom)
}

/// A dict by headings, which may hold commas.
pub(crate) fn by_heading<'de, D: Deserializer<'de>, T: OptionValue>(
    from: D,
) -> Outcome<'de, Vec<Entry<T>>, D> {
    Entries::deserialize(from)?.parse(&[]).map_err(D::Error::custom)
}

/// A path comes as bytes, since it need not be text.
pub(crate) fn path_bytes<'de, D: Deserializer<'de>>(from: D) -> Outcome<'de, PathBuf, D> {
    let bytes = serde_bytes::ByteBuf::deserialize(from)?.into_vec();
    #[cfg(unix)]
    let path: OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    let path: OsString = String::from_utf8(bytes).map_err(D::Error::custom)?.into();
    Ok(path.into())
}

pub(crate) fn path<'de, D: Deserializer<'de>>(from: D) -> Outcome<'de, Option<PathBuf>, D> {
    path_bytes(from).map(Some)
}

/// A program and its arguments, each of which comes as a path does.
pub(crate) fn words<'de, D: Deserializer<'de>>(from: D) -> Outcome<'de, Vec<OsString>, D> {
    #[derive(Deserialize)]
    struct Word(#[serde(deserialize_with = "path_bytes")] PathBuf);
    Ok(Vec::deserialize(from)?.into_iter().map(|Word(path)| path.into()).collect())
}
