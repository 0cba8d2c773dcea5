//! The name of a variant of an enum.

use serde::Serialize;

/// An enum's name in files and in JSON.
pub(crate) fn name_of(variant: impl Serialize) -> String {
    serde_json::to_value(variant).unwrap_or_default().as_str().unwrap_or_default().into()
}
