//! The grammar of a certificate: section 1 of `docs/certificate-format.md`.
//!
//! A program writes the file, so each value has one form. serde alone would also take `null` for a
//! key that is left out, an array for an object, and a number in any spelling that a user may type.

use crate::base::error::excerpt;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor};
use std::collections::BTreeSet;
use std::fmt;

enum Shape {
    /// One of these strings.
    Word(&'static [&'static str]),
    Text,
    /// Printable ASCII without blanks.
    Name,
    /// A decimal or a fraction, in a string.
    Exact,
    /// A JSON number of digits alone.
    Whole,
    /// Any JSON number.
    Double,
    Boolean,
    Array(&'static Shape),
    /// An object whose keys the model names.
    ByName(&'static Shape),
    /// An object with no keys but these.
    Object(&'static [(&'static str, Shape)]),
    /// Two shapes of different JSON types.
    Either(&'static [Shape; 2]),
}

use Shape::*;

const EXACTS: Shape = Array(&Exact);
const BY_CLASS: Shape = Array(&Object(&[("ends", Array(&Name)), ("value", Exact)]));
const ENERGY: Shape = Object(&[("h", Exact), ("s", Exact)]);
const QUESTION: Shape = Object(&[
    ("x", Exact),
    ("physical", Object(&[("T_K", Exact), ("P_Pa", Exact), ("cell_volume_m3", Exact)])),
    ("unit", Word(&["kT", "kJ/mol", "J/mol", "eV"])),
    ("cell_energy", ENERGY),
    ("site", ByName(&ENERGY)),
    ("contact", ByName(&ENERGY)),
    ("shared", ByName(&ENERGY)),
    ("pair", Array(&Object(&[("ends", Array(&Name)), ("h", Exact), ("s", Exact)]))),
]);
const PROBLEM: Shape = Object(&[
    ("question", QUESTION),
    ("k", Exact),
    ("cell_energy", Exact),
    ("composition", ByName(&Exact)),
    ("symmetry", Word(&["tetrahedral"])),
    ("approximation", Word(&["polyhedron"])),
    ("energies", BY_CLASS),
    ("model", Text),
]);
const ENCLOSURES: Shape = Object(&[
    ("g", EXACTS),
    ("theta", EXACTS),
    ("occupancy", EXACTS),
    ("site_fractions", ByName(&EXACTS)),
]);
const CLAIM: Shape =
    Object(&[("lower", Exact), ("upper", Exact), ("theta_max", Exact), ("enclosures", ENCLOSURES)]);
const NUMBER: Shape = Either(&[Double, Exact]);
const SPLIT: Shape = Object(&[("class", Whole), ("at", NUMBER)]);
const LEAF: Shape = Object(&[
    ("potentials", Array(&NUMBER)),
    ("multipliers", Array(&NUMBER)),
    ("anchors", Array(&NUMBER)),
    ("weights", Array(&Double)),
    ("scaled", Array(&Boolean)),
]);
const NODE: Shape = Either(&[Word(&["empty"]), Object(&[("split", SPLIT), ("leaf", LEAF)])]);
const FILE: Shape = Object(&[
    ("format", Whole),
    ("problem", PROBLEM),
    ("claim", CLAIM),
    ("bits", Whole),
    ("witness", BY_CLASS),
    ("tetrahedra", EXACTS),
    ("combinations", Array(&EXACTS)),
    ("tree", Array(&NODE)),
]);

/// Refuses any value of the wrong form, and any unknown or repeated key. The types of `format.rs`
/// then ask for the keys that must be there, and for the lengths of the arrays.
pub(super) fn check(json: &str) -> serde_json::Result<()> {
    FILE.deserialize(&mut serde_json::Deserializer::from_str(json))
}

/// `-?D/D` or `-?D(.D)?(e[+-]?D)?`, where D is one or more digits.
fn is_exact(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_integer = |part: &str| is_digits(part.strip_prefix('-').unwrap_or(part));
    if let Some((numerator, denominator)) = text.split_once('/') {
        return is_integer(numerator) && is_digits(denominator);
    }
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    is_integer(whole) && is_digits(decimals) && is_digits(exponent)
}

impl Shape {
    fn alternatives(&self) -> &[Self] {
        match self {
            Either(both) => *both,
            only => std::slice::from_ref(only),
        }
    }

    /// Whether it takes a value that passes `fits`.
    fn takes<E: Error>(&self, found: Unexpected, fits: impl Fn(&Self) -> bool) -> Result<(), E> {
        match self.alternatives().iter().any(fits) {
            true => Ok(()),
            false => Err(E::invalid_value(found, &self)),
        }
    }

    fn under_key(&self, key: &str) -> Option<&Self> {
        match self {
            ByName(value) => Some(value),
            Object(keys) => keys.iter().find(|(known, _)| *known == key).map(|(_, value)| value),
            _ => None,
        }
    }
}

impl<'de> DeserializeSeed<'de> for &Shape {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &Shape {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Word(words) => write!(formatter, "\"{}\"", words.join("\" or \"")),
            Text => formatter.write_str("a string"),
            Name => formatter.write_str("a name without blanks"),
            Exact => formatter.write_str("a decimal or a fraction in a string"),
            Whole => formatter.write_str("a whole number"),
            Double => formatter.write_str("a number"),
            Boolean => formatter.write_str("true or false"),
            Array(_) => formatter.write_str("an array"),
            ByName(_) | Object(_) => formatter.write_str("an object"),
            Either([first, second]) => {
                first.expecting(formatter)?;
                formatter.write_str(" or ")?;
                second.expecting(formatter)
            }
        }
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        self.takes(Unexpected::Bool(value), |shape| matches!(shape, Boolean))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.takes(Unexpected::Unsigned(value), |shape| match shape {
            Whole => u32::try_from(value).is_ok(),
            other => matches!(other, Double),
        })
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.takes(Unexpected::Signed(value), |shape| matches!(shape, Double))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        self.takes(Unexpected::Float(value), |shape| matches!(shape, Double))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        self.takes(Unexpected::Str(&excerpt(text)), |shape| match shape {
            Word(words) => words.contains(&text),
            Name => !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic()),
            Exact => is_exact(text),
            other => matches!(other, Text),
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Array(item) = self else { return Err(Error::invalid_value(Unexpected::Seq, &self)) };
        while items.next_element_seed(*item)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.takes(Unexpected::Map, |shape| matches!(shape, ByName(_) | Object(_)))?;
        let mut seen = BTreeSet::new();
        while let Some(key) = entries.next_key::<String>()? {
            let refused = |fault| Error::custom(format!("{fault} key `{}`", excerpt(&key)));
            let value = self.alternatives().iter().find_map(|shape| shape.under_key(&key));
            entries.next_value_seed(value.ok_or_else(|| refused("unknown"))?)?;
            if !seen.insert(key.clone()) {
                return Err(refused("duplicate"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_has_one_form() {
        let claim = |lower: &str| format!(r#"{{"claim": {{"lower": "{lower}"}}}}"#);
        for lower in ["0", "-1.5e-3", "2e+7", "-1/3"] {
            assert!(check(&claim(lower)).is_ok(), "{lower}");
        }
        for lower in ["", "1d-1", "1*^-1", "1/100/10", "1_0", ".5", "1.", "+1", "1/-3", "0.5/2"] {
            assert!(check(&claim(lower)).is_err(), "{lower}");
        }
        for json in [
            r#"{"format": 1.0}"#,
            r#"{"format": 4294967296}"#,
            r#"{"bits": -1}"#,
            r#"{"bits": true}"#,
            r#"{"bits": null}"#,
            r#"{"claim": ["1", "2"]}"#,
            r#"{"tree": [{"empty": null}]}"#,
            r#"{"tree": ["leaf"]}"#,
            r#"{"tree": [{"leaf": {"scaled": [0]}}]}"#,
            r#"{"witness": [{"ends": ["X ", "0"]}]}"#,
            r#"{"witness": [{"ends": ["", "0"]}]}"#,
            r#"{"problem": {"symmetry": {}}}"#,
            r#"{"problem": {"composition": {"M": "1", "M": "1"}}}"#,
        ] {
            assert!(check(json).is_err(), "{json}");
        }
    }
}
