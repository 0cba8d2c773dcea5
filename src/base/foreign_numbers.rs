//! Bare numbers that TOML would refuse, such as `1.0D-04`, `.5`, `2/3` or `0,6`.

use super::error::require;
use super::number::could_group_thousands;
use crate::{Exact, Result};
use toml::de::DeValue;

/// The length of the string or comment that starts the text, if one does.
fn verbatim_length(text: &str) -> Option<usize> {
    if text.starts_with('#') {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| text.starts_with(quote))?;
    let mut escaped = false;
    for (offset, character) in text.char_indices().skip(quote.len()) {
        if !escaped && text[offset..].starts_with(quote) {
            return Some(offset + quote.len());
        }
        escaped = !escaped && character == '\\' && quote.starts_with('"');
    }
    Some(text.len())
}

/// The bare value that starts the text. Outside a list, a comma before a digit is part of it.
fn bare_value(text: &str, in_list: bool) -> &str {
    let ends = |&(offset, character): &(usize, char)| match character {
        ',' => in_list || !text[offset + 1..].starts_with(|next: char| next.is_ascii_digit()),
        other => "[]{}#\n\"'=".contains(other),
    };
    text[..text.char_indices().find(ends).map_or(text.len(), |(offset, _)| offset)].trim_end()
}

fn quoted_if_foreign(value: &str) -> Result<String> {
    let pointed = value.replacen(',', ".", 1);
    if pointed.parse::<Exact>().is_err() || DeValue::parse(value).is_ok() {
        return Ok(value.into());
    }
    require!(
        !could_group_thousands(value, ','),
        "the comma in `{value}` could mark decimals or thousands; use a point"
    );
    Ok(format!("\"{pointed}\""))
}

/// The document with each such number in quotes. Every line keeps its number.
pub(super) fn quote_foreign_numbers(text: &str, source: &str) -> Result<String> {
    let (mut rest, mut output) = (text, String::new());
    let (mut brackets, mut expects_value) = (Vec::new(), false);
    while let Some(first) = rest.chars().next() {
        let in_list = brackets.last() == Some(&'[');
        let starts_value = expects_value && !first.is_whitespace();
        let value = if starts_value { bare_value(rest, in_list) } else { "" };
        if !value.is_empty() {
            let place = || format!("{source}, line {}", output.matches('\n').count() + 1);
            let quoted = quoted_if_foreign(value).map_err(|error| error.at(place()))?;
            output += &quoted;
            (rest, expects_value) = (&rest[value.len()..], false);
            continue;
        }
        match first {
            '[' | '{' if expects_value => brackets.push(first),
            ']' | '}' => drop(brackets.pop()),
            _ => {}
        }
        expects_value = match first {
            '=' => true,
            ',' => in_list,
            '[' | '#' | ' ' | '\t' => expects_value,
            '\n' => expects_value && in_list,
            _ => false,
        };
        let (taken, after) = rest.split_at(verbatim_length(rest).unwrap_or(first.len_utf8()));
        output += taken;
        rest = after;
    }
    Ok(output + "\n")
}
