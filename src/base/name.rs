//! The names of the variants of an enum.

use super::error::{Result, not_among};
use serde::Serialize;

/// An enum's name in files and in JSON.
pub(crate) fn name_of(variant: impl Serialize) -> String {
    serde_json::to_value(variant).unwrap_or_default().as_str().unwrap_or_default().into()
}

/// The one of `all` that has this name, in any case. `what` says what it is, for a message.
pub(crate) fn variant_named<T: Serialize + Copy>(what: &str, name: &str, all: &[T]) -> Result<T> {
    let found = all.iter().find(|variant| name_of(variant).eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| not_among(what, name, all.iter().map(name_of)))
}
