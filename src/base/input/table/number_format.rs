//! A spreadsheet's number formats: how a stored value is shown.

use super::grid::Digits;
use crate::error::{excerpt, require};
use crate::number::power_of_ten;
use crate::{Exact, Result};

/// A number as its user sees it, but with all its stored digits.
#[derive(Debug, PartialEq)]
pub(super) struct Shown {
    pub number: Exact,
    pub digits: Digits,
    /// What the format writes after the number, such as `%` or `°C`.
    pub suffix: String,
}

/// The placeholders of a format's first section, and the literal text after them.
fn split(format: &str) -> (String, String) {
    let (mut code, mut suffix) = (String::new(), String::new());
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => suffix.extend(characters.by_ref().take_while(|next| *next != '"')),
            '\\' => suffix.extend(characters.next()),
            // Colours and conditions; then padding, which names its character.
            '[' => drop(characters.find(|next| *next == ']')),
            '_' | '*' => drop(characters.next()),
            '%' => {
                code.push('%');
                suffix.push('%');
            }
            '0' | '#' | '?' | '.' | ',' | '/' | 'E' | '+' => {
                code.push(character);
                suffix.clear();
            }
            _ => {}
        }
    }
    (code, suffix.trim().into())
}

pub(super) fn shown(value: f64, format: &str) -> Result<Shown> {
    let (code, suffix) = split(format);
    let (mantissa, exponent) = code.split_once('E').unzip();
    let mantissa = mantissa.unwrap_or(&code).trim_matches('%');
    require!(
        !mantissa.ends_with(','),
        "the format `{}` shows thousands of the stored value; store the value itself",
        excerpt(format)
    );
    let scale = power_of_ten(if code.contains('%') { 2 } else { 0 });
    let number = Exact(Exact::from_f64(value)?.0 * scale);
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len()) as i32;
    let digits = match exponent {
        _ if !code.contains(['0', '#']) || code.contains('/') => Digits::Stored,
        Some(_) if value == 0.0 => Digits::Stored,
        Some(_) => Digits::Shown(number.leading_place() - decimals),
        None => Digits::Shown(-decimals),
    };
    Ok(Shown { number, digits, suffix })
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
            (0.5, "# ?/?", "0.5", Digits::Stored, ""),
        ] {
            let expected = Shown { number: number.parse().unwrap(), digits, suffix: suffix.into() };
            assert_eq!(shown(value, format), Ok(expected), "{format}");
        }
        assert!(shown(1500.0, "0.0,").is_err());
    }
}
