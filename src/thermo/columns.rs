//! The columns of a table of results, and their values in a record.

pub(crate) use super::withheld::PHYSICAL_COLUMNS;
use crate::Model;
use crate::base::record::Record;
use crate::problem::approximation::Level;
use serde_json::Value;

const STATE_COLUMNS: [&str; 6] = ["g", "theta", "occupancy", "phase", "entropy", "energy"];
const SILICATE_COLUMNS: [&str; 4] =
    ["gibbs_mixing_RT", "bridging_oxygen", "non_bridging_oxygen", "free_oxygen"];
const ORDER_COLUMNS: [&str; 2] = ["order", "hand"];
/// These take the test for a saddle, which is dear.
pub(crate) const ANISOTROPY_COLUMNS: [&str; 3] =
    ["anisotropic_saddle", "symmetry_group", "symmetry_order"];
/// The columns that hold words.
pub(crate) const TEXT_COLUMNS: [&str; 6] =
    ["phase", "order", "stability", "anisotropic_saddle", "symmetry_group", "unphysical"];
const POTENTIAL: &str = "mu_";
const PAIR_ESTIMATE: &str = "_pair_estimate";

pub(crate) fn fraction_column(species: &str) -> String {
    format!("y_{species}")
}

pub(crate) fn potential_column(species: &str) -> String {
    format!("{POTENTIAL}{species}")
}

pub(crate) fn activity_column(species: &str) -> String {
    format!("activity_{species}")
}

/// A species' particles for each site.
pub(crate) fn site_density_column(species: &str) -> String {
    format!("site_density_{species}")
}

pub(crate) fn potential_columns(model: &Model) -> impl Iterator<Item = String> {
    model.species().iter().map(|species| potential_column(&species.name))
}

/// The output columns of a model at a level, with or without a temperature.
pub(crate) fn of_level(model: &Model, level: Level, physical: bool) -> Vec<String> {
    let mut columns: Vec<String> = STATE_COLUMNS.map(String::from).into();
    columns.extend(ORDER_COLUMNS.map(String::from).into_iter().filter(|_| level.has_orders()));
    columns.extend(model.site_classes()[1..].iter().map(|class| class.name.clone()));
    if model.is_binary_silicate() {
        columns.extend(SILICATE_COLUMNS.map(String::from));
        columns.extend(tetrahedron_columns(PAIR_ESTIMATE));
        columns.extend(tetrahedron_columns("").filter(|_| level.has_tetrahedra()));
        columns.extend(PHYSICAL_COLUMNS.map(String::from).into_iter().filter(|_| physical));
    }
    columns.extend(potential_columns(model));
    columns
}

/// What a problem lacks for a column that no level would give it.
pub(crate) fn lacking_for(column: &str, model: &Model, physical: bool) -> Option<&'static str> {
    let is_physical = PHYSICAL_COLUMNS.contains(&column);
    let mut estimates = tetrahedron_columns(PAIR_ESTIMATE);
    let is_of_silicate = is_physical
        || column == "x"
        || SILICATE_COLUMNS.contains(&column)
        || estimates.any(|other| other == column);
    if is_of_silicate && !model.is_binary_silicate() {
        return Some("a binary silicate model");
    }
    match column {
        "density_g_cm3" if !physical => {
            Some("a temperature, as it is in g/cm³; a density of sites is `occupancy`")
        }
        _ => ((is_physical || column == "P_Pa") && !physical).then_some("a temperature"),
    }
}

/// The output columns that do not take their names from a model.
pub(crate) fn general_columns() -> Vec<String> {
    let of_some_levels = [&ORDER_COLUMNS[..], &ANISOTROPY_COLUMNS, &["unphysical"]].concat();
    let named =
        [&STATE_COLUMNS[..], &of_some_levels, &SILICATE_COLUMNS, &PHYSICAL_COLUMNS].concat();
    let tetrahedra = tetrahedron_columns(PAIR_ESTIMATE).chain(tetrahedron_columns(""));
    named.into_iter().map(String::from).chain(tetrahedra).collect()
}

pub(crate) fn tetrahedron_columns(suffix: &str) -> impl Iterator<Item = String> {
    (0..=4).map(move |n| format!("Q{n}{suffix}"))
}

/// The key of the list that holds a column of Qⁿ, and its place in that.
fn among_tetrahedra(column: &str) -> Option<(String, usize)> {
    let (n, suffix) = column.strip_prefix('Q')?.split_at_checked(1)?;
    Some((format!("qn{suffix}"), n.parse().ok()?))
}

/// The key that holds a column's value.
pub(crate) fn key_of(column: &str) -> String {
    among_tetrahedra(column).map_or(column.into(), |(key, _)| key)
}

/// Why a record has no value for a column, if that is withheld.
pub(crate) fn why_withheld<'a>(record: &'a Record, column: &str) -> Option<&'a str> {
    record.get("withheld")?.get(key_of(column))?.as_str()
}

/// A column's value in a record.
pub(crate) fn cell<'a>(record: &'a Record, column: &str) -> &'a Value {
    let tetrahedra = || among_tetrahedra(column).and_then(|(key, n)| record.get(&key)?.get(n));
    let fraction = || record.get("site_fractions")?.get(column);
    let potential = || record.get("mu")?.get(column.strip_prefix(POTENTIAL)?);
    let found = record.get(column).or_else(fraction).or_else(tetrahedra).or_else(potential);
    found.unwrap_or(&Value::Null)
}

/// Its standard deviation, if it has one.
pub(crate) fn deviation<'a>(record: &'a Record, column: &str) -> &'a Value {
    let all = record.get("uncertainty").and_then(Value::as_object);
    all.map_or(&Value::Null, |all| cell(all, column))
}
