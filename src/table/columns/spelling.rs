//! The many ways to type one word, reduced to one. Nothing that carries a meaning is dropped.

use itertools::Itertools;

/// Marks that only join the parts of a heading.
const JOINERS: &str = " \t_.,:;()[]{}$·⋅";
/// Cyrillic and Greek letters whose capitals look Latin, and the letters that they pass for.
const LOOKALIKES: [&str; 2] = ["авекмнорстхοκτ", "abekmhopctxokt"];
/// What LaTeX puts around a symbol, in a heading that was pasted into another kind of table.
const LATEX_MARKS: [&str; 5] = ["\\widehat", "\\hat", "\\mathbf", "\\mathcal", "\\"];
const LETTERS: [(char, &str); 31] = [
    // The paper puts a hat on each of its estimates.
    ('\u{302}', ""),
    ('ĝ', "g"),
    ('ŝ', "s"),
    ('℃', "°c"),
    ('℉', "°f"),
    ('º', "°"),
    ('˚', "°"),
    ('ρ', "rho"),
    ('ϱ', "rho"),
    ('θ', "theta"),
    ('ϑ', "theta"),
    ('χ', "chi"),
    ('σ', "sigma "),
    ('δ', "delta "),
    ('∆', "delta "),
    ('μ', "mu "),
    ('µ', "mu "),
    ('α', "alpha"),
    ('β', "beta "),
    ('⁻', "-"),
    ('⁰', "0"),
    ('¹', "1"),
    ('²', "2"),
    ('³', "3"),
    ('⁴', "4"),
    ('₀', "0"),
    ('₁', "1"),
    ('₂', "2"),
    ('₃', "3"),
    ('₄', "4"),
    ('₅', "5"),
];

/// Lower case, Greek letters by name, and one blank for each run of joining marks.
pub(super) fn normalized(text: &str) -> String {
    // Here the case is the meaning: mPa is not MPa.
    let mut lower = text.replace("mPa", "millipascal").to_lowercase();
    if lower.contains('\\') {
        lower = LATEX_MARKS.iter().fold(lower, |text, mark| text.replace(mark, ""));
    }
    let lower = lower.replace("**", "^").replace("+/-", "±").replace("+-", "±");
    let latin = |letter: char| {
        let mut pairs = LOOKALIKES[0].chars().zip(LOOKALIKES[1].chars());
        pairs.find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1)
    };
    let characters: Vec<char> = lower.chars().map(latin).collect();
    let mut plain = String::new();
    for (index, &character) in characters.iter().enumerate() {
        let after_word = plain.trim_end().ends_with(char::is_alphanumeric);
        let after_bracket = index > 0 && "([{".contains(characters[index - 1]);
        let next = characters[index + 1..].iter().find(|next| **next != ' ');
        let joins = after_word && !after_bracket && next.is_some_and(|next| next.is_alphabetic());
        match LETTERS.iter().find(|(letter, _)| *letter == character) {
            Some((_, name)) => plain += name,
            None if JOINERS.contains(character) => plain.push(' '),
            // Between two words a hyphen joins. Anywhere else it is a sign.
            None if character == '-' && joins => plain.push(' '),
            None if character == '^' && plain.ends_with(char::is_alphabetic) => {}
            None => plain.push(character),
        }
    }
    plain.split_whitespace().join(" ")
}

/// What is left of a normalized text that starts with the pattern.
///
/// In a pattern, a blank and a `/` may be left out, `/` may be `per`, and `~` allows a `-1`.
pub(super) fn after<'a>(text: &'a str, pattern: &str) -> Option<&'a str> {
    let optional = |text: &'a str, part: &str| text.trim_start().strip_prefix(part).unwrap_or(text);
    pattern.chars().try_fold(text.trim_start(), |rest, wanted| match wanted {
        ' ' => Some(rest.trim_start()),
        '/' => Some(optional(optional(rest, "/"), "per").trim_start()),
        '~' => Some(optional(rest, "-1")),
        _ => rest.strip_prefix(wanted),
    })
}

/// A formula as a pattern, which allows `SiO_2` for `SiO2`.
pub(super) fn formula_pattern(formula: &str) -> String {
    let spaced = |c: char| if c.is_ascii_lowercase() { c.to_string() } else { format!(" {c}") };
    formula.chars().map(spaced).collect::<String>().to_lowercase()
}

/// Whether two names differ at most in case and in the marks that join their parts.
pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    normalized(a).replace(' ', "") == normalized(b).replace(' ', "")
}
