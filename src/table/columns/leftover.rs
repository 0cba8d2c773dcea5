//! The columns that are not understood: which are mere labels, and which could change a result.

use super::spelling::normalized;
use super::unit::Unit;
use super::vocabulary::{OTHER_OXIDES, UNCERTAINTY_WORDS};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::table::read::{Cell, Table, starts_with_number};

const CONDITION_WORDS: [&str; 16] = [
    "t", "p", "tk", "tc", "kelvin", "celsius", "degc", "gpa", "mpa", "kpa", "kbar", "bar", "atm",
    "psi", "unit", "units",
];
/// How a heading starts that names a value of an energy file.
const ENERGY_KEYS: [&str; 6] =
    ["contact", "shared", "site si", "site m", "cell energy", "cell vol"];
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

/// What the heading looks like, if that is a part of the problem or an uncertainty.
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
    } else if plain == "bond" || ENERGY_KEYS.iter().any(|key| plain.starts_with(key)) {
        Some("a part of the energies")
    } else {
        (is_condition || plain.contains('°')).then_some("a condition")
    }
}

/// Whether a cell holds a number, also one in a wrapping such as `np.float64(0.6)` or `[0.1, 0.2]`.
fn is_numeric(cell: &str) -> bool {
    let is_decimal = |part: &str| part.contains('.') && part.parse::<f64>().is_ok();
    let wraps_decimal = cell.ends_with([')', ']', '}', '*', '†'])
        && cell.split(|c: char| "()[]{},;*† ".contains(c)).any(is_decimal);
    match Cell::parse(cell, Default::default()) {
        Ok(Cell::Number(number)) => {
            number.suffix.is_empty() || !Unit::named(&number.suffix).is_empty()
        }
        Ok(Cell::Bound(..)) => true,
        // A comma may be in doubt, but the cell is a number all the same.
        _ => {
            wraps_decimal
                || starts_with_number(cell) && cell.replace(',', "").parse::<f64>().is_ok()
        }
    }
}

/// Whether a column holds words, and no number.
pub(crate) fn holds_text(table: &Table, column: usize) -> bool {
    let cells = || table.rows.iter().map(|row| row.cells[column].as_str());
    let is_word =
        |cell| !matches!(Cell::parse(cell, Default::default()), Ok(Cell::Empty | Cell::Broken));
    !cells().any(is_numeric) && cells().any(is_word)
}

/// Whether a heading ends as `error....` does, which is what R makes of `error (%)`.
pub(super) fn has_lost_its_end(heading: &str) -> bool {
    let rest = heading.trim_end_matches(['.', '_', '(', ')', '[', ']', ' ']);
    let marks = &heading[rest.len()..];
    let is_whole_word = ["error", "sigma", "uncertainty"].contains(&&*normalized(rest));
    ["..", "__", "()", "[]"].iter().any(|pair| marks.replace(' ', "").contains(pair))
        || (is_whole_word && marks == ".")
}

/// How to tell us what a column is.
pub(crate) fn remedy(name: &str) -> Message {
    message!(
        "say what it holds with ",
        OptionName::Column,
        " \"{name}=NAME\", or leave it out with ",
        OptionName::Ignore,
        " \"{name}\""
    )
}
