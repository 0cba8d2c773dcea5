//! One record of delimited text, split into its cells by the `csv` crate's parser.

use super::aligned;
use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// As a delimiter, a space stands for any run of blanks.
pub(super) const BLANKS: char = ' ';
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', BLANKS];

/// Building a parser takes longer than reading a line. One that runs as an NFA can be cloned.
static PARSERS: LazyLock<BTreeMap<char, Reader>> = LazyLock::new(|| {
    let parser = |delimiter| ReaderBuilder::new().delimiter(delimiter as u8).nfa(true).build();
    DELIMITERS.map(|delimiter| (delimiter, parser(delimiter))).into()
});

/// The cells, and whether the last is a quoted one that is still open.
fn parse(line: &str, delimiter: char) -> (Vec<String>, bool) {
    let record = match delimiter {
        BLANKS => line.replace(char::is_whitespace, " ") + "\n",
        _ => format!("{line}\n"),
    };
    let mut reader = PARSERS[&delimiter].clone();
    let (mut rest, mut cells, mut cell) = (record.as_bytes(), Vec::new(), vec![0; record.len()]);
    loop {
        // Unlike in strict CSV, blanks may come before a quotation mark.
        while let [blank @ (b' ' | b'\t'), after @ ..] = rest
            && char::from(*blank) != delimiter
        {
            rest = after;
        }
        let (outcome, read, written) = reader.read_field(rest, &mut cell);
        cells.push(String::from_utf8_lossy(&cell[..written]).trim().into());
        rest = &rest[read..];
        if outcome != (ReadFieldResult::Field { record_end: false }) {
            return (cells, outcome == ReadFieldResult::InputEmpty && line.contains('"'));
        }
    }
}

pub(super) fn split(line: &str, delimiter: char) -> Vec<String> {
    let (cells, _) = parse(line, delimiter);
    if delimiter == BLANKS { aligned::glued(cells) } else { cells }
}

/// Whether a quoted cell is still open at the end of the line.
pub(super) fn runs_on(line: &str, delimiter: char) -> bool {
    line.contains('"') && parse(line, delimiter).1
}
