//! Which of the headings that are not understood could change a result if they were passed over.

use super::spelling::normalized;
use super::vocabulary::{OTHER_OXIDES, UNCERTAINTY_WORDS};
use crate::base::option::{COLUMN_OPTION, IGNORE_OPTION};

const CONDITION_WORDS: [&str; 14] = [
    "t", "p", "tk", "tc", "kelvin", "celsius", "degc", "gpa", "mpa", "kpa", "kbar", "bar", "atm",
    "psi",
];
const COMPOSITION_WORDS: [&str; 10] =
    ["x", "y", "wt", "composition", "silica", "soda", "alkali", "molpct", "wtpct", "ppm"];
const COMPOSITION_PHRASES: [&str; 5] = ["mol%", "mol %", "mole frac", "mol frac", "mass frac"];
const OTHER_UNCERTAINTY_WORDS: [&str; 10] =
    ["delta", "deviation", "stdev", "stddev", "stderr", "rsd", "variance", "var", "ci", "weight"];

pub(super) const COMPOSITION: &str = "a composition";

/// Whether a column is the total of an analysis, which says nothing new.
pub(super) fn is_total(heading: &str) -> bool {
    let plain = normalized(heading);
    let mut words = plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.next().is_some_and(|word| ["total", "sum"].contains(&word))
        && words.all(|word| ["wt", "mass", "weight", "mol", "pct"].contains(&word))
}

/// Whether a word is written as `CaO`, `Al2O3` or `NaO0` is.
pub(super) fn is_formula(word: &str) -> bool {
    let Some((element, count)) = word.rsplit_once('O') else { return false };
    let symbol = element.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut letters = symbol.chars();
    letters.next().is_some_and(|first| first.is_ascii_uppercase())
        && element.len() > 1
        && symbol.len() <= 2
        && letters.all(|letter| letter.is_ascii_lowercase())
        && count.bytes().all(|byte| byte.is_ascii_digit())
}

/// What the heading looks like, if that is a condition, a composition or an uncertainty.
pub(super) fn resemblance(heading: &str) -> Option<&'static str> {
    let plain = normalized(heading);
    let words: Vec<&str> =
        plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stems: Vec<&str> = words.iter().map(|word| word.trim_matches(char::is_numeric)).collect();
    let has = |list: &[&str]| stems.iter().any(|stem| list.contains(stem));
    let starts =
        |list: &[&str]| stems.iter().any(|stem| list.iter().any(|start| stem.starts_with(start)));
    let names_oxide = |word: &&str| {
        let mut formulas = OTHER_OXIDES.iter().chain(&["SiO2", "M2O"]);
        formulas.any(|formula| word.strip_prefix('x').unwrap_or(word) == formula.to_lowercase())
    };
    let is_uncertainty =
        has(&Vec::from_iter(UNCERTAINTY_WORDS.split('|'))) || has(&OTHER_UNCERTAINTY_WORDS);
    let is_composition = has(&COMPOSITION_WORDS)
        || words.iter().any(names_oxide)
        || heading.split(|c: char| !c.is_alphanumeric()).any(is_formula)
        || COMPOSITION_PHRASES.iter().any(|part| plain.contains(part));
    let is_condition =
        has(&CONDITION_WORDS) || starts(&["temp", "press"]) || stems.first() == Some(&"k");
    if is_uncertainty || starts(&["sigma", "uncert"]) || plain.contains('±') {
        Some("an uncertainty")
    } else if is_composition {
        Some(COMPOSITION)
    } else {
        (is_condition || plain.contains('°')).then_some("a condition")
    }
}

/// How to tell us what a column is.
pub(super) fn remedy(name: &str) -> String {
    format!(
        "say what it holds with {COLUMN_OPTION} \"{name}=NAME\", or leave it out with {IGNORE_OPTION} \"{name}\""
    )
}
