//! A spreadsheet's number formats: how a stored value is shown.

use super::grid::Digits;
use crate::base::error::{excerpt, require};
use crate::base::number::power_of_ten;
use crate::{Exact, Result};

/// A number as its user sees it, but with all its stored digits.
#[derive(Debug, PartialEq)]
pub(super) struct Shown {
    pub number: Exact,
    pub digits: Digits,
    /// What the format writes after the number, such as `%` or `°C`.
    pub suffix: String,
}

/// One section of a format: its placeholders, and the literal text after them.
#[derive(Default)]
struct Section {
    code: String,
    suffix: String,
}

/// The sections for numbers, and whether they have conditions of their own.
fn sections(format: &str) -> (Vec<Section>, bool) {
    let (mut all, mut section, mut has_conditions) = (Vec::new(), Section::default(), false);
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        let Section { code, suffix } = &mut section;
        match character {
            ';' => all.push(std::mem::take(&mut section)),
            '"' => suffix.extend(characters.by_ref().take_while(|next| *next != '"')),
            '\\' => suffix.extend(characters.next()),
            '[' => {
                has_conditions |= characters.as_str().starts_with(['<', '>', '=']);
                characters.find(|next| *next == ']');
            }
            // Padding names its character.
            '_' | '*' => drop(characters.next()),
            '%' => {
                code.push('%');
                suffix.push('%');
            }
            ' ' | '(' | ')' | '-' | '+' => {}
            _ => {
                code.push(character.to_ascii_uppercase());
                suffix.clear();
            }
        }
    }
    all.push(section);
    // A fourth is for text.
    all.truncate(3);
    (all, has_conditions)
}

/// The digits that a code shows of a number, if it is a plain fixed or scientific one.
fn digits(code: &str, number: &Exact) -> Option<Digits> {
    let (mantissa, exponent) = code.split_once('E').unzip();
    let mantissa = mantissa.unwrap_or(code);
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let is_plain = |part: &str| part.chars().all(|c| "0#?,".contains(c));
    if mantissa.is_empty() || !is_plain(whole) || !is_plain(decimals) {
        return None;
    }
    let first_place = match exponent {
        None => 0,
        Some(exponent) if whole.len() == 1 && is_plain(exponent) && number.0 != 0 => {
            number.leading_place()
        }
        Some(_) => return None,
    };
    Some(Digits::Shown(first_place - decimals.len() as i32))
}

/// Where the format is not understood, the number counts with all its stored digits.
pub(super) fn shown(value: f64, format: &str) -> Result<Shown> {
    let (sections, has_conditions) = sections(format);
    let by_sign = if value < 0.0 { 1 } else { 2 * usize::from(value == 0.0) };
    let Section { code, suffix } = sections.get(by_sign).unwrap_or(&sections[0]);
    let candidates = || sections.iter().filter(|other| has_conditions || other.code == *code);
    require!(
        candidates().all(|other| !other.code.trim_matches('%').ends_with(',')),
        "the format `{}` shows thousands of the stored value; store the value itself",
        excerpt(format)
    );
    require!(
        !has_conditions || candidates().all(|other| other.suffix == *suffix),
        "the format `{}` changes its unit with the value; give the column one format",
        excerpt(format)
    );
    let scale = power_of_ten(if code.contains('%') { 2 } else { 0 });
    let number = Exact(Exact::from_f64(value)?.0 * scale);
    let digits = digits(code.trim_matches('%'), &number).filter(|_| !has_conditions);
    Ok(Shown { number, digits: digits.unwrap_or(Digits::Stored), suffix: suffix.trim().into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_the_scale_the_digits_and_the_unit() {
        for (value, format, number, digits, suffix) in [
            (2.0, "General", "2", Digits::Stored, ""),
            (2.0, "0.000000", "2", Digits::Shown(-6), ""),
            (-2.5, "#,##0.00_);[Red](#,##0.00)", "-2.5", Digits::Shown(-2), ""),
            (0.07, "0.0%", "7", Digits::Shown(-1), "%"),
            (7.0, "0.0\"%\"", "7", Digits::Shown(-1), "%"),
            (1200.0, "0\\ \"°C\"", "1200", Digits::Shown(0), "°C"),
            (4e-9, "0.00E+00", "4e-9", Digits::Shown(-11), ""),
            (4e-9, "0.00e+00", "4e-9", Digits::Shown(-11), ""),
            (4e-9, "0.0E-0", "4e-9", Digits::Shown(-10), ""),
            (-2.5, "0.0;-0.0000", "-2.5", Digits::Shown(-4), ""),
            (0.0, "0.0;-0.0;0.000;@", "0", Digits::Shown(-3), ""),
            (4e-9, "[>=0.001]0.000;0.00E+00", "4e-9", Digits::Stored, ""),
            (4e-8, "##0.0E+0", "4e-8", Digits::Stored, ""),
            (2.5, "@", "2.5", Digits::Stored, ""),
            (0.5, "# ?/?", "0.5", Digits::Stored, ""),
        ] {
            let expected = Shown { number: number.parse().unwrap(), digits, suffix: suffix.into() };
            assert_eq!(shown(value, format), Ok(expected), "{format}");
        }
        assert!(shown(1500.0, "0.0,").is_err());
        assert!(shown(0.5, "[<1]0%;0").is_err());
    }
}
