//! One cell: a number with its uncertainty and unit, no value, or the trace of a failure.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::number::{could_group_thousands, parse_printed, power_of_ten};
use crate::{Exact, Result};

/// What people put in a cell for which they have no value.
const NO_VALUE: [&str; 22] = [
    "", "-", "--", "---", "—", "―", "…", "...", "na", "n/a", "n.a.", "n.a", "<na>", "nd", "n.d.",
    "n.d", "n/d", "n. d.", "null", "none", "missing", "n.m.",
];
/// What programs print for a computation that failed, without its sign.
const NOT_A_NUMBER: [&str; 8] =
    ["nan", "snan", "qnan", "inf", "infinity", "∞", "indeterminate", "complexinfinity"];
const PLUS_MINUS: [&str; 4] = ["±", "+/-", "+-", "\\pm"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spread {
    Absolute(f64),
    /// As a part of the value.
    Relative(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Number {
    pub value: Exact,
    /// The power of ten of the last printed digit; a fraction has none.
    pub place: Option<i32>,
    pub spread: Option<Spread>,
    /// What follows the number, which only a unit may.
    pub suffix: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    /// NaN, an infinity, Fortran's stars or a spreadsheet's error.
    Broken,
    Number(Number),
    /// The value lies on this side of the number.
    Bound(Side, Number),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Below,
    Above,
}

pub(crate) fn is_blank(text: &str) -> bool {
    NO_VALUE.iter().any(|blank| blank.eq_ignore_ascii_case(text))
}

/// The side and the number of `<1` or `≥ 99`.
fn split_bound(text: &str) -> Option<(Side, &str)> {
    let below = text.strip_prefix(['<', '≤', '≲']).map(|rest| (Side::Below, rest));
    let (side, rest) =
        below.or(text.strip_prefix(['>', '≥', '≳']).map(|rest| (Side::Above, rest)))?;
    let number = rest.trim_start_matches(['<', '>', '=', ' ']);
    starts_with_number(number).then_some((side, number))
}

fn is_below_detection(text: &str) -> bool {
    const BELOW_DETECTION: [&str; 6] = ["bd", "bdl", "<dl", "<lod", "tr", "trace"];
    text.starts_with(['b', 'B', 't', 'T', '<'])
        && BELOW_DETECTION.contains(&text.to_lowercase().replace(['.', ' '], "").as_str())
}

/// Whether the cell only bounds its value, as `<1` or `b.d.l.` does.
pub(crate) fn is_bound(text: &str) -> bool {
    split_bound(text).is_some() || is_below_detection(text)
}

pub(crate) fn starts_with_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
}

pub(super) fn is_plus_minus(text: &str) -> bool {
    PLUS_MINUS.contains(&text)
}

/// Whether the text starts as `#DIV/0!`, `#N/A` or `#WERT!` does.
pub(super) fn starts_with_spreadsheet_error(text: &str) -> bool {
    let word = text.split([',', ';', '\t', ' ', '|']).next().unwrap_or_default();
    word.strip_prefix('#').is_some_and(|name| {
        let is_shouted =
            name.starts_with(|c: char| c.is_uppercase() || c == '¡') && name == name.to_uppercase();
        ["N/A", "NV", "DIV/0"].contains(&name) || (is_shouted && name.ends_with(['!', '?']))
    })
}

pub(super) const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

/// A row that starts with a spreadsheet's error, such as `#DIV/0!`, is data and must not vanish.
pub(super) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(COMMENT_MARKS)
        && !starts_with_spreadsheet_error(line.trim_start())
}

fn is_broken(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-']).to_lowercase();
    NOT_A_NUMBER.contains(&unsigned.as_str())
        || ["nan(", "1.#", "err:"].iter().any(|start| unsigned.starts_with(start))
        || ['*', '#'].iter().any(|mark| text.chars().all(|c| c == *mark))
        || starts_with_spreadsheet_error(text)
}

/// Whether the mark in this cell can only be a decimal mark.
fn shows_decimal_mark(text: &str, mark: char) -> bool {
    let number = text.split([' ', '(', '±']).next().unwrap_or_default();
    number.contains(mark)
        && !could_group_thousands(number, mark)
        && number.replacen(mark, ".", 1).parse::<Exact>().is_ok()
}

/// A number whose digits are grouped in threes.
struct Grouped {
    mark: char,
    plain: String,
    /// Whether the mark could be a decimal one too, as in `1,473`.
    is_ambiguous: bool,
}

impl Grouped {
    fn of(text: &str) -> Option<Self> {
        const MARKS: [char; 7] = [',', '.', ' ', '\'', '’', '\u{2009}', '\u{202f}'];
        let unsigned = text.trim_start_matches(['+', '-']);
        let mark = unsigned.chars().find(|c| !c.is_ascii_digit()).filter(|c| MARKS.contains(c))?;
        let end = unsigned.find(|c: char| !c.is_ascii_digit() && c != mark);
        let (whole, rest) = unsigned.split_at(end.unwrap_or(unsigned.len()));
        let groups: Vec<&str> = whole.split(mark).collect();
        let fits = (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && !rest.contains(mark);
        let is_ambiguous =
            ",.".contains(mark) && groups.len() == 2 && !rest.starts_with([',', '.']);
        fits.then(|| Self { mark, plain: text.replace(mark, "").replace(',', "."), is_ambiguous })
    }
}

/// Rewrites `1.2 × 10⁻⁴` and `10^-4` with the letter e.
fn with_plain_exponent(text: &str) -> String {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    let lowered = |c: char| RAISED.chars().zip("0123456789-+".chars()).find(|pair| pair.0 == c);
    let mut plain = String::new();
    for character in text.chars() {
        match lowered(character) {
            Some((_, digit)) if plain.ends_with("10") && !plain.contains('^') => {
                plain.extend(['^', digit])
            }
            Some((_, digit)) if plain.contains('^') => plain.push(digit),
            _ => plain.push(character),
        }
    }
    let Some((before, exponent)) = plain.split_once("10^").or(plain.split_once("10**")) else {
        return plain;
    };
    let exponent = exponent.strip_prefix('(').and_then(|e| e.strip_suffix(')')).unwrap_or(exponent);
    match before.trim_end().strip_suffix(['×', 'x', '*', '·', '⋅']) {
        Some(mantissa) => format!("{}e{exponent}", mantissa.trim_end()),
        None if ["", "-"].contains(&before) => format!("{before}1e{exponent}"),
        None => plain,
    }
}

/// What a table's cells show of its marks, by which the doubtful ones are read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    /// Whether some show that a comma is the decimal mark, and none that a point is.
    comma_is_decimal: bool,
    thousands: Option<char>,
}

impl Marks {
    pub(super) fn shown_by<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let is_decimal = |mark| cells.clone().any(|cell| shows_decimal_mark(cell, mark));
        let groups = |mark| {
            let mut grouped = cells.clone().filter_map(Grouped::of);
            grouped.any(|number| number.mark == mark && !number.is_ambiguous) && !is_decimal(mark)
        };
        Self {
            comma_is_decimal: is_decimal(',') && !is_decimal('.'),
            thousands: [',', '.'].into_iter().find(|mark| groups(*mark)),
        }
    }

    fn plain(&self, text: &str) -> Result<Number> {
        let is_clear =
            |number: &Grouped| !number.is_ambiguous || self.thousands == Some(number.mark);
        let ungrouped = Grouped::of(text.trim()).filter(is_clear).map(|number| number.plain);
        let text = ungrouped.as_deref().unwrap_or(text.trim());
        let doubtful = if self.comma_is_decimal { '.' } else { ',' };
        require!(
            !could_group_thousands(text, doubtful),
            "the `{doubtful}` in `{text}` could mark decimals or thousands; \
             use one decimal mark throughout, and no thousands separator"
        );
        let pointed = if text.contains('.') { text.into() } else { text.replacen(',', ".", 1) };
        let (value, place) = parse_printed(&with_plain_exponent(&pointed))?;
        Ok(Number { value, place, spread: None, suffix: String::new() })
    }

    /// `2.22(2)` counts in the last digit, and `2.22(0.02)` in the value's own unit.
    fn bracketed(&self, value: &str, spread: &str, exponent: &str) -> Result<Number> {
        let is_power =
            exponent.is_empty() || exponent.starts_with(|c: char| "eEdD×x*·⋅".contains(c));
        require!(is_power, "`{}` after an uncertainty is no power of ten", excerpt(exponent));
        let number = self.plain(&format!("{}{exponent}", value.trim()))?;
        if !spread.bytes().all(|byte| byte.is_ascii_digit()) {
            let spread = spread.trim_start_matches('±');
            return self.with_spread(number, &format!("{spread}{exponent}"));
        }
        let place = number.place.ok_or_else(|| bad_input!("a fraction has no last digit"))?;
        let size = Exact(self.plain(spread)?.value.0 * power_of_ten(place));
        Ok(Number { spread: Some(Spread::Absolute(size.to_f64())), ..number })
    }

    fn with_spread(&self, number: Number, spread: &str) -> Result<Number> {
        let spread = match spread.trim().strip_suffix('%') {
            Some(percent) => Spread::Relative(self.plain(percent)?.value.to_f64() / 100.0),
            None => Spread::Absolute(self.plain(spread)?.value.to_f64()),
        };
        Ok(Number { spread: Some(spread), ..number })
    }

    fn uncertain(&self, text: &str) -> Result<Number> {
        let brackets = text.split_once('(').and_then(|(a, rest)| Some((a, rest.split_once(')')?)));
        let (pair, exponent) = match brackets {
            Some(("", (pair, exponent))) if pair.contains(['±', '+']) => (pair, exponent.trim()),
            Some((value, (spread, exponent)))
                if !value.is_empty() && !value.ends_with(['^', '*']) =>
            {
                return self.bracketed(value, spread, exponent.trim());
            }
            // Brackets alone may mean a minus, a doubt or a footnote.
            _ => (text, ""),
        };
        let Some((value, spread)) = PLUS_MINUS.iter().find_map(|sign| pair.split_once(sign)) else {
            return self.plain(text);
        };
        let number = self.plain(&format!("{}{exponent}", value.trim()))?;
        // In `1.2 ± 0.1e-4`, the power of ten may be meant for both.
        let has_power = |part: &str| with_plain_exponent(part).contains(['e', 'E']);
        let lone_power = has_power(spread) && !has_power(value) && spread.contains(['×', '^']);
        require!(!lone_power, "write `{}` as (a ± b)e-4, or give both a power", excerpt(text));
        self.with_spread(number, &format!("{}{exponent}", spread.trim()))
    }

    fn with_suffix(&self, text: &str) -> Option<Number> {
        const MOST_CUTS: usize = 3;
        let cuts = text.match_indices(|c: char| c.is_alphabetic() || "°℃℉%".contains(c));
        let is_exponent = |cut: usize| {
            text[cut..].strip_prefix(['e', 'E', 'd', 'D']).is_some_and(starts_with_number)
        };
        cuts.filter(|(cut, _)| !is_exponent(*cut)).take(MOST_CUTS).find_map(|(cut, _)| {
            Some(Number { suffix: text[cut..].into(), ..self.uncertain(text[..cut].trim()).ok()? })
        })
    }
}

impl Cell {
    pub(crate) fn parse(text: &str, marks: Marks) -> Result<Self> {
        if is_blank(text) || is_below_detection(text) {
            return Ok(Self::Empty);
        }
        if is_broken(text) {
            return Ok(Self::Broken);
        }
        let bound = split_bound(text);
        let digits = bound.map_or(text, |(_, number)| number);
        let number =
            marks.uncertain(digits).or_else(|error| marks.with_suffix(digits).ok_or(error));
        let quoted = format!("`{}`", excerpt(text));
        let number = number.map_err(|error| match error.to_string() {
            // A part of the cell, such as `np.float64`, would not show what is wrong.
            cause if cause.ends_with("is not a finite number") => {
                bad_input!("{quoted} is not a finite number")
            }
            cause if cause.contains(&quoted) => error,
            _ => error.at(format!("in {quoted}")),
        })?;
        Ok(match bound {
            Some((side, _)) => Self::Bound(side, number),
            None => Self::Number(number),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_digits_and_uncertainties() {
        use Spread::{Absolute, Relative};
        for (text, value, place, spread) in [
            ("2.22 ± 0.02", "2.22", -2, Some(Absolute(0.02))),
            ("2,22+/-0,02", "2.22", -2, Some(Absolute(0.02))),
            ("2.22 ± 0.5 %", "2.22", -2, Some(Relative(0.005))),
            ("2.22(2)", "2.22", -2, Some(Absolute(0.02))),
            ("2.220 (15)", "2.22", -3, Some(Absolute(0.015))),
            ("2.22(0.02)", "2.22", -2, Some(Absolute(0.02))),
            ("3.5(2)e-8", "3.5e-8", -9, Some(Absolute(2e-9))),
            ("(3.5 ± 0.2) × 10⁻⁸", "3.5e-8", -9, Some(Absolute(2e-9))),
            ("1.2*^-4", "1.2e-4", -5, None),
            ("1.2x10^(-10)", "1.2e-10", -11, None),
            ("10⁻¹⁰", "1e-10", -10, None),
            ("2.096353+00", "2.096353", -6, None),
        ] {
            let (value, place) = (value.parse().unwrap(), Some(place));
            let number = Number { value, place, spread, suffix: String::new() };
            assert_eq!(Cell::parse(text, Marks::default()), Ok(Cell::Number(number)), "{text}");
        }
    }

    #[test]
    fn failures_and_gaps_are_told_apart() {
        for text in
            ["NaN", "-nan(ind)", "-Infinity", "********", "#DIV/0!", "#N/A", "1.#INF", "Err:502"]
        {
            assert_eq!(Cell::parse(text, Marks::default()), Ok(Cell::Broken), "{text}");
        }
        for text in ["", "n.d.", "—", "NA"] {
            assert_eq!(Cell::parse(text, Marks::default()), Ok(Cell::Empty), "{text}");
        }
        for text in ["<2.2", "2.2-2.3", "(2.22)", "2.2²", "2.22(2)5", "1.2 ± 0.1 × 10^-4"] {
            let is_plain =
                |cell| matches!(cell, Cell::Number(Number { suffix, .. }) if suffix.is_empty());
            assert!(!Cell::parse(text, Marks::default()).is_ok_and(is_plain), "{text}");
        }
    }
}
