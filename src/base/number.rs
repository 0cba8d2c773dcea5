//! Exact numbers, as users write them.

use super::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::{Error, Result, limits};
use rug::{Complete, Float, Integer, Rational};
use std::fmt;
use std::str::FromStr;

/// A rational number. `"0.1"` parses to exactly one tenth, and `"2/3"` to two thirds.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exact(pub(crate) Rational);

impl Exact {
    /// The shortest decimal that rounds to `value`, so that `0.1` means one tenth.
    pub fn from_f64(value: f64) -> Result<Self> {
        format!("{value:e}").parse()
    }

    /// The nearest `f64`; infinite beyond its range.
    pub fn to_f64(&self) -> f64 {
        nearest_f64(&self.0)
    }

    /// The power of ten of its first digit; 0 for zero.
    pub(crate) fn leading_place(&self) -> i32 {
        let text = format!("{:e}", self.to_f64());
        text.split_once('e').and_then(|(_, place)| place.parse().ok()).unwrap_or(0)
    }

    pub(crate) fn ratio(numerator: i64, denominator: i64) -> Self {
        Self(Rational::from((numerator, denominator)))
    }
}

pub(crate) fn nearest_f64(value: &Rational) -> f64 {
    const EXACT_BITS: u32 = f64::MANTISSA_DIGITS;
    let (numerator, denominator) = (value.numer(), value.denom());
    if numerator.significant_bits().max(denominator.significant_bits()) <= EXACT_BITS {
        return numerator.to_f64() / denominator.to_f64();
    }
    Float::with_val(EXACT_BITS, value).to_f64()
}

/// `value`, rounded to this many significant digits.
pub(crate) fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub(crate) fn power_of_ten(exponent: i32) -> Rational {
    let power = Rational::from(Integer::u_pow_u(10, exponent.unsigned_abs()).complete());
    if exponent < 0 { power.recip() } else { power }
}

impl From<i32> for Exact {
    fn from(value: i32) -> Self {
        Self(value.into())
    }
}

/// A number with the place value of its last printed digit; `None` for a fraction.
pub(crate) fn parse_printed(text: &str) -> Result<(Exact, Option<i32>)> {
    super::arithmetic::check()?;
    limits::at_most(text.len(), limits::NUMBER_LENGTH, "characters in a number")?;
    let Some((above, below)) = text.split_once('/') else {
        let (value, place) = parse_decimal(text, text)?;
        return Ok((Exact(value), Some(place)));
    };
    let (numerator, denominator) = (parse_decimal(above, text)?.0, parse_decimal(below, text)?.0);
    require!(denominator != 0, "`{}` divides by zero", excerpt(text));
    Ok((Exact(numerator / denominator), None))
}

/// Whether a sign inside a number starts an exponent, as in Fortran's `1.0-100` and
/// `2.096353+00`. A range such as `10.5-20` must not pass for one.
fn is_bare_exponent(mantissa: &str, exponent: &str) -> bool {
    mantissa.split_once('.').is_some_and(|(whole, fraction)| match exponent.len() - 1 {
        1 => whole.len() <= 1 && fraction.len() >= 5,
        2 => whole.len() <= 1 && fraction.len() >= 2,
        digits => digits == 3,
    })
}

/// The digits of an unsigned number, and its power of ten.
fn split_exponent(unsigned: &str) -> (&str, &str) {
    let bare = || {
        let parts = unsigned.split_at(unsigned.find(['+', '-'])?);
        is_bare_exponent(parts.0, parts.1).then_some(parts)
    };
    let marked = unsigned.split_once(['e', 'E', 'd', 'D']).or_else(|| unsigned.split_once("*^"));
    marked.or_else(bare).unwrap_or((unsigned, "0"))
}

/// Messages quote `written`, of which `text` may be one side of a fraction.
fn parse_decimal(text: &str, written: &str) -> Result<(Rational, i32)> {
    let malformed = || bad_input!("`{}` is not a finite number", excerpt(written.trim()));
    let plain = text.trim().replace(['\u{2212}', '\u{2013}'], "-");
    let (mantissa, exponent) = split_exponent(plain.strip_prefix(['+', '-']).unwrap_or(&plain));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(malformed());
    }
    let exponent: i32 = exponent.parse().map_err(|_| malformed())?;
    if exponent.unsigned_abs() as usize > limits::DECIMAL_EXPONENT {
        let (text, limit) = (excerpt(text), limits::DECIMAL_EXPONENT);
        return Err(Error::TooLarge(message!("the exponent of `{text}` is beyond ±{limit}")));
    }
    let place = exponent - fraction.len() as i32;
    let size = power_of_ten(place) * digits.parse::<Integer>().map_err(|_| malformed())?;
    Ok((if plain.starts_with('-') { -size } else { size }, place))
}

/// Whether the text reads as `1,234` does: a decimal to some, and a thousand to others.
pub(crate) fn could_group_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['+', '-']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits(before)
            && digits(after)
    })
}

impl FromStr for Exact {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(parse_printed(text)?.0)
    }
}

/// A decimal where one is exact, and a fraction otherwise.
impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rest, twos) = self.0.denom().clone().remove_factor(&2.into());
        let (rest, fives) = rest.remove_factor(&5.into());
        if rest != 1 || self.0 == 0 {
            return formatter.pad(&self.0.to_string());
        }
        let places = twos.max(fives) as i32;
        let scaled = (power_of_ten(places) * &self.0).abs().to_string();
        let exponent = scaled.len() as i32 - places - 1;
        formatter.pad(&decimal_text(self.0 < 0, scaled.trim_end_matches('0'), exponent))
    }
}

/// Writes d.ddd × 10^exponent, without the exponent where that is short.
pub(crate) fn decimal_text(negative: bool, digits: &str, exponent: i32) -> String {
    let sign = if negative { "-" } else { "" };
    let with_point = |whole: usize| match digits.split_at_checked(whole) {
        Some((before, after)) if !after.is_empty() => format!("{before}.{after}"),
        _ => format!("{digits:0<whole$}"),
    };
    match exponent {
        0..=14 => format!("{sign}{}", with_point(exponent as usize + 1)),
        -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        _ => format!("{sign}{}e{exponent}", with_point(1)),
    }
}

impl serde::Serialize for Exact {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Exact {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
    }
}
