//! A typed result as keys and values, which is how it is printed and looked up by column.

use serde::Serialize;
use serde_json::{Map, Value};

pub(crate) type Record = Map<String, Value>;
/// Values under names that a model gives, in its order.
pub(crate) type Named<T> = indexmap::IndexMap<String, T>;

/// The fields of a struct.
pub(crate) fn fields(result: impl Serialize) -> Record {
    match serde_json::to_value(result) {
        Ok(Value::Object(fields)) => fields,
        _ => Record::new(),
    }
}

pub(crate) fn named<T>(
    names: impl IntoIterator<Item = impl ToString>,
    values: impl IntoIterator<Item = T>,
) -> Named<T> {
    names.into_iter().map(|name| name.to_string()).zip(values).collect()
}
