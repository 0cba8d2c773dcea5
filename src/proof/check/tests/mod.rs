//! Tests that fail if the checker is made weaker. `make mutants` measures how well they do that.

mod certificates;
mod leaves;
mod narrowing;
mod packing;

use super::format::File;
use super::region::Region;
use super::{Certificate, Proof};
use rug::Rational;
use serde_json::Value;

fn boxed(ends: &[[f64; 2]]) -> Region {
    ends.iter().map(|ends| ends.map(|end| Rational::from_f64(end).unwrap())).collect()
}

pub(super) fn stored(name: &str) -> Value {
    let path = format!("{}/proofs/certificates/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub(super) fn verify(file: &Value) -> crate::Result<Proof> {
    Certificate::parse(&file.to_string())?.verify()
}

fn melt() -> File {
    Certificate::parse(&stored("melt").to_string()).unwrap().0
}

#[track_caller]
pub(super) fn assert_refused(original: &Value, path: &str, value: Value, reason: &str) {
    let mut file = original.clone();
    *file.pointer_mut(path).unwrap() = value;
    let error = verify(&file).expect_err(path).to_string();
    assert!(error.contains(reason), "{path}: {error}");
}
