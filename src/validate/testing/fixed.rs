//! The fixed problems, which the folder `suite` holds.

use crate::Result;
use crate::base::error::bad_input;
use crate::validate::trial::Exercise;
use crate::validate::trial::question::Question;
use indexmap::IndexMap;
use std::collections::BTreeMap;

/// Each file of minima to find, under the input that it needs.
pub(super) const FILES: [(&str, &str); 6] = [
    ("site", include_str!("../../../suite/problems/site.csv")),
    ("contact", include_str!("../../../suite/problems/contact.csv")),
    ("shared", include_str!("../../../suite/problems/shared.csv")),
    ("temperature", include_str!("../../../suite/problems/temperature.csv")),
    ("overlaps", include_str!("../../../suite/problems/overlaps.csv")),
    ("classes", include_str!("../../../suite/problems/classes.csv")),
];
pub(super) const STATES: &str = include_str!("../../../suite/problems/states.csv");
const ANSWERS: &str = include_str!("../../../suite/answers.csv");

fn rows<T: serde::de::DeserializeOwned>(file: &str) -> Result<Vec<T>> {
    let rows = csv::Reader::from_reader(file.as_bytes()).into_deserialize();
    rows.collect::<csv::Result<_>>().map_err(|error| bad_input!("the suite is damaged: {error}"))
}

pub(super) fn exercises(file: &str) -> Result<Vec<Exercise>> {
    #[derive(serde::Deserialize)]
    struct Purpose {
        id: usize,
        purpose: String,
    }
    let purposes = rows(ANSWERS)?.into_iter().map(|Purpose { id, purpose }| (id, purpose));
    let purposes = BTreeMap::from_iter(purposes);
    let exercise = |columns: IndexMap<String, f64>| {
        let columns = Question::from_iter(columns);
        let id = columns.get("id") as usize;
        let question = columns.keeping(|column| column != "id").trimmed();
        Exercise { id, purpose: purposes.get(&id).cloned().unwrap_or_default(), question }
    };
    Ok(rows(file)?.into_iter().map(exercise).collect())
}
