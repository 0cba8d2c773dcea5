//! A typed result as keys and values, which is how it is printed and looked up by column.

use super::error::{Result, not_among};
use serde::Serialize;
use serde_json::{Map, Value};

pub(crate) type Record = Map<String, Value>;
/// Values under names that a model gives, in its order.
pub(crate) type Named<T> = indexmap::IndexMap<String, T>;

/// The version of this crate, which every result states.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The fields of a command's result, and then the version that gave it.
pub(crate) fn versioned(result: impl Serialize) -> Record {
    let mut record = fields(result);
    record.insert("version".into(), VERSION.into());
    record
}

/// The fields of a struct.
pub(crate) fn fields(result: impl Serialize) -> Record {
    match serde_json::to_value(result) {
        Ok(Value::Object(fields)) => fields,
        _ => Record::new(),
    }
}

/// An enum's name in files and in JSON.
pub(crate) fn name_of(variant: impl Serialize) -> String {
    serde_json::to_value(variant).unwrap_or_default().as_str().unwrap_or_default().into()
}

/// The one of `all` that has this name, in any case. `what` says what it is, for a message.
pub(crate) fn variant_named<T: Serialize + Copy>(what: &str, name: &str, all: &[T]) -> Result<T> {
    let found = all.iter().find(|variant| name_of(variant).eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| not_among(what, name, all.iter().map(name_of)))
}

pub(crate) fn named<T>(
    names: impl IntoIterator<Item = impl ToString>,
    values: impl IntoIterator<Item = T>,
) -> Named<T> {
    names.into_iter().map(|name| name.to_string()).zip(values).collect()
}
