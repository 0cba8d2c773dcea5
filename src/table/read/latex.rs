//! A LaTeX `tabular`, as pasted from a paper.

use super::grid::Row;
use itertools::Itertools;

/// Commands that stand for a character.
const SYMBOLS: [(&str, &str); 25] = [
    ("pm", "±"),
    ("times", "×"),
    ("cdot", "·"),
    ("rho", "ρ"),
    ("varrho", "ρ"),
    ("sigma", "σ"),
    ("theta", "θ"),
    ("vartheta", "θ"),
    ("chi", "χ"),
    ("mu", "μ"),
    ("Delta", "Δ"),
    ("delta", "δ"),
    ("circ", "°"),
    ("degree", "°"),
    ("textdegree", "°"),
    ("celsius", "°C"),
    ("degreeCelsius", "°C"),
    ("infty", "∞"),
    ("dots", "…"),
    ("ldots", "…"),
    ("cdots", "…"),
    ("nodata", "…"),
    ("textemdash", "—"),
    ("textendash", "-"),
    ("percent", "%"),
];
/// Commands that change only the look of their argument, or of the table.
const DECORATIONS: [&str; 34] = [
    "hat",
    "widehat",
    "mathcal",
    "mathrm",
    "mathit",
    "mathbf",
    "boldsymbol",
    "text",
    "textrm",
    "textit",
    "textbf",
    "emph",
    "textsubscript",
    "rm",
    "bf",
    "it",
    "num",
    "si",
    "SI",
    "unit",
    "qty",
    "ce",
    "left",
    "right",
    "hline",
    "toprule",
    "midrule",
    "bottomrule",
    "centering",
    "small",
    "footnotesize",
    "caption",
    "addlinespace",
    "quad",
];
/// Commands whose first arguments are no content, with their number.
const LAYOUT: [(&str, usize); 9] = [
    ("begin", 1),
    ("end", 1),
    ("label", 1),
    ("cline", 1),
    ("cmidrule", 1),
    ("phantom", 1),
    ("noalign", 1),
    ("multicolumn", 2),
    ("multirow", 2),
];

pub(super) fn is_latex(text: &str) -> bool {
    let is_row = |line: &str| {
        line.contains('&')
            && line.trim_end().trim_end_matches("\\hline").trim_end().ends_with("\\\\")
    };
    let mut lines = text.lines().take(super::grid::LONGEST_PREAMBLE);
    lines.any(|line| line.trim_start().starts_with("\\begin{tab") || is_row(line))
}

/// The parts between the marks that no backslash escapes.
fn parts(text: &str, mark: char) -> impl Iterator<Item = &str> {
    let mut escaped = false;
    text.split(move |character: char| {
        let cuts = character == mark && !escaped;
        escaped = character == '\\' && !escaped;
        cuts
    })
}

/// The content of the group that starts the text, and what follows it.
fn group(text: &str, [open, close]: [char; 2]) -> Option<(&str, &str)> {
    let (inner, mut depth) = (text.strip_prefix(open)?, 1);
    let end = inner.find(|character: char| {
        depth += i32::from(character == open) - i32::from(character == close);
        depth == 0
    })?;
    Some((&inner[..end], &inner[end + 1..]))
}

fn after_options(mut text: &str) -> &str {
    while let Some((_, rest)) = group(text, ['[', ']']).or(group(text, ['(', ')'])) {
        text = rest;
    }
    text
}

fn after_arguments(mut text: &str, count: usize) -> &str {
    for _ in 0..count {
        text = after_options(text);
        text = group(text, ['{', '}']).map_or(text, |(_, rest)| rest);
    }
    text
}

/// What a command prints, and the text after it. One that is not known stays, and is refused.
fn command(text: &str) -> (&str, &str) {
    let length = text[1..].find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len() - 1);
    let (name, rest) = text[1..].split_at(length);
    if let Some((_, count)) = LAYOUT.iter().find(|(known, _)| *known == name) {
        let rest = after_arguments(rest, *count);
        // An environment's placement, width and column types follow its name.
        return ("", if name == "begin" { after_options(after_arguments(rest, 2)) } else { rest });
    }
    match SYMBOLS.iter().find(|(known, _)| *known == name) {
        Some((_, symbol)) => (symbol, rest),
        None if DECORATIONS.contains(&name) => ("", rest),
        None if ["log", "ln", "lg"].contains(&name) => (name, rest),
        None if name.is_empty() && rest.starts_with([',', '!']) => ("", &rest[1..]),
        None if name.is_empty() && rest.starts_with([';', ':', ' ']) => (" ", &rest[1..]),
        None if name.is_empty() => ("", rest),
        None => text.split_at(length + 1),
    }
}

fn plain(cell: &str) -> String {
    let (mut text, mut rest) = (String::new(), cell);
    while let Some(character) = rest.chars().next() {
        let (printed, after) = match character {
            '\\' => command(rest),
            '$' | '{' | '}' => ("", &rest[1..]),
            '~' => (" ", &rest[1..]),
            _ => rest.split_at(character.len_utf8()),
        };
        text += printed;
        rest = after;
    }
    let text = text.replace("^°", "°").split_whitespace().join(" ");
    // In text mode, a minus is often typed as an en dash.
    text.strip_prefix("--")
        .filter(|rest| !rest.starts_with('-'))
        .map_or(text.clone(), |rest| format!("-{rest}"))
}

fn cells(record: &str) -> Vec<String> {
    let mut cells = Vec::new();
    for cell in parts(record, '&') {
        cells.push(plain(cell));
        let span = cell.split_once("\\multicolumn").and_then(|(_, rest)| group(rest, ['{', '}']));
        let span = span.and_then(|(count, _)| count.parse::<u8>().ok()).unwrap_or(1);
        cells.extend((1..span).map(|_| String::new()));
    }
    cells
}

/// Each row, under the line on which its first cell stands. A line outside the rows is a note.
pub(super) fn rows(text: &str) -> Vec<Row> {
    let (mut rows, mut record, mut first) = (Vec::new(), String::new(), None);
    let mut finish = |record: &mut String, first: &mut Option<usize>| {
        let (line, mut cells) = (first.take().unwrap_or(0), cells(&std::mem::take(record)));
        if cells.len() == 1 && !cells[0].is_empty() {
            cells[0].insert_str(0, "% ");
        }
        rows.push(Row::new(line, cells));
    };
    let mut comments = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let code = parts(line, '%').next().unwrap_or_default();
        if code.len() < line.len() {
            comments.push(Row::new(number, vec![plain(&line[code.len()..])]));
        }
        let is_outside = ["\\begin", "\\end", "\\caption", "\\label"]
            .iter()
            .any(|start| code.trim_start().starts_with(start));
        for (index, piece) in code.split("\\\\").enumerate() {
            if index > 0 || is_outside {
                finish(&mut record, &mut first);
            }
            if first.is_none() && !plain(piece).is_empty() {
                first = Some(number);
            }
            let spacing = group(piece, ['[', ']']).filter(|_| index > 0);
            let piece = spacing.map_or(piece, |(_, rest)| rest);
            record.extend([piece, " "]);
        }
        if is_outside && !record.contains('&') {
            finish(&mut record, &mut first);
        }
    }
    finish(&mut record, &mut first);
    rows.extend(comments);
    rows
}
