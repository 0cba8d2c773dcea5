//! A table, cut into a header, rows of cells, and the notes around them.

use super::cell::{self, Cell, Marks, is_blank};
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::{Error, Result, limits};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::fmt::Display;

/// The header is sought among this many lines.
pub(super) const LONGEST_PREAMBLE: usize = 200;

/// About the memory of one short cell, with its text and its digits.
pub(super) const CELL_BYTES: usize = 128;

/// What a caller's words tell the reader about a line.
pub(crate) trait Lexicon {
    fn is_heading(&self, cell: &str) -> bool;
    fn is_unit(&self, cell: &str) -> bool;

    /// Whether the user has asked to leave out this column, or a note such as `line 7`.
    fn is_ignored(&self, _heading: &str) -> bool {
        false
    }

    /// A line with fewer is no header.
    fn fewest_headings(&self) -> usize {
        1
    }
}

/// Headings that are plain words, in any case.
impl<const N: usize> Lexicon for [&str; N] {
    fn is_heading(&self, cell: &str) -> bool {
        self.iter().any(|word| word.eq_ignore_ascii_case(cell))
    }

    fn is_unit(&self, _: &str) -> bool {
        false
    }
}

/// The digits of a number that a program has stored, and nobody has printed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Digits {
    /// Its format shows it to this power of ten.
    Shown(i32),
    /// Nothing says how many of its zeros count.
    Stored,
}

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// By column, for the cells that are no printed text.
    pub digits: BTreeMap<usize, Digits>,
}

impl Row {
    pub(super) fn new(line: usize, cells: Vec<String>) -> Self {
        Self { line, cells, digits: BTreeMap::new() }
    }
}

/// The first few of some names, for a message.
pub(crate) fn listed(names: &[impl Display]) -> String {
    const MOST_LISTED: usize = 12;
    let first = names.iter().take(MOST_LISTED).join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

pub(super) fn line_list(lines: &[usize]) -> String {
    counted("line", lines)
}

fn counted(noun: &str, names: &[impl Display]) -> String {
    format!("{noun}{} {}", if names.len() == 1 { "" } else { "s" }, listed(names))
}

/// What the user calls the rows of a table that was never a file, by the line that each was written to.
pub(crate) type RowLabels = BTreeMap<usize, String>;

/// A title, a comment or a line of units.
pub(crate) struct Note {
    pub text: String,
    /// The same line, cut as the header is.
    pub row: Row,
    /// Whether a mark such as `#` starts it.
    pub is_comment: bool,
}

impl Note {
    /// Its text without digits. Notes that differ only in a count need not all be read.
    pub fn words(&self) -> String {
        self.text.replace(|character: char| character.is_ascii_digit(), "")
    }

    /// How to say that it is not about the rows.
    pub fn remedy(&self) -> Message {
        message!(
            "leave the note out with ",
            OptionName::Ignore,
            " \"",
            line_list(&[self.row.line]),
            "\""
        )
    }

    pub(super) fn of_cells(row: Row) -> Self {
        let text = row.cells.join(" ");
        Self { is_comment: cell::is_comment(&text), text, row }
    }
}

#[derive(Default)]
pub(crate) struct Table {
    pub source: String,
    pub header: Row,
    pub rows: Vec<Row>,
    /// Those above the first row and below the last, which are about the whole table.
    pub notes: Vec<Note>,
    /// Those among the rows, or at the end of one. They may be about some rows only.
    pub inner_notes: Vec<Note>,
    /// The lines that are shaped like rows, and may be meant so, but were not read.
    pub unread_lines: Vec<usize>,
    /// What the reader left out or is in doubt about.
    pub doubts: Vec<Message>,
    pub(super) marks: Marks,
    pub(super) labels: RowLabels,
}

/// How well a line would do as the header. Better is greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HeaderScore {
    /// No comment outranks a plain line in which most cells are headings.
    is_plain_header: bool,
    pub known: usize,
    all_known: bool,
}

impl HeaderScore {
    pub(super) fn of(cells: &[String], is_comment: bool, lexicon: &dyn Lexicon) -> Self {
        if cells.len() > limits::TABLE_COLUMNS {
            return Self::default();
        }
        let known = cells.iter().filter(|cell| lexicon.is_heading(cell)).count();
        if known < lexicon.fewest_headings() {
            return Self::default();
        }
        let is_plain_header = !is_comment && known > 1 && 2 * known > cells.len();
        Self { is_plain_header, known, all_known: known > 0 && known == cells.len() }
    }
}

pub(super) fn is_data(cells: &[String]) -> bool {
    2 * cells.iter().filter(|cell| cell::starts_with_number(cell)).count() > cells.len()
}

/// Whether the cells hold units, and nothing but units and blanks.
pub(crate) fn is_unit_line(cells: &[String], lexicon: &dyn Lexicon) -> bool {
    let is_label = |cell: &str| ["unit", "units"].is_heading(cell.trim_end_matches(':'));
    let mut filled = cells.iter().filter(|cell| !is_blank(cell) && !is_label(cell)).peekable();
    filled.peek().is_some() && filled.all(|cell| lexicon.is_unit(cell))
}

pub(super) fn trim_trailing_blanks(cells: &mut Vec<String>) {
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
}

/// Short rows are filled with empty cells, which take memory that the file's size does not bound.
pub(super) fn check_padding(cells: usize) -> Result<()> {
    limits::at_most(cells, limits::TABLE_BYTES / size_of::<String>(), "empty cells")
}

impl Table {
    pub(super) fn finished(mut self, lexicon: &dyn Lexicon) -> Result<Self> {
        require!(!self.rows.is_empty(), "{}: no rows follow the header", self.place(&self.header));
        self.sort_notes(lexicon);
        self.refuse_second_header(lexicon)?;
        let known = self.header.cells.iter().map(|cell| lexicon.is_heading(cell)).collect_vec();
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().zip(&known));
        let under_known = cells.filter(|(_, known)| **known).map(|(cell, _)| cell.as_str());
        self.marks = Marks::shown_by(under_known);
        Ok(self)
    }

    /// Drops the lines that the user asks to leave out, and sets the inner notes apart.
    fn sort_notes(&mut self, lexicon: &dyn Lexicon) {
        let is_full_row = |row: &&Row| {
            row.cells.len() == self.width() && row.cells.len() > 1 && is_data(&row.cells)
        };
        let above = self.notes.iter().filter(|note| !note.is_comment).map(|note| &note.row);
        let above = above.filter(is_full_row).filter(|row| row.line < self.header.line);
        self.unread_lines.splice(..0, Vec::from_iter(above.map(|row| row.line)));
        let is_wanted = |line: usize| !lexicon.is_ignored(&line_list(&[line]));
        self.unread_lines.retain(|line| is_wanted(*line));
        self.notes.retain(|note| is_wanted(note.row.line));
        let body = self.rows[0].line..=self.rows[self.rows.len() - 1].line;
        self.inner_notes =
            self.notes.extract_if(.., |note| body.contains(&note.row.line)).collect();
    }

    /// The rows below another header would be read under the first.
    fn refuse_second_header(&self, lexicon: &dyn Lexicon) -> Result<()> {
        let letters = |cells: &[String]| cells.concat().replace(' ', "").to_lowercase();
        let is_other_header = |row: &&Row| {
            let words = || row.cells[0].split_whitespace().skip(1).map(String::from).collect();
            let is_one_cell = row.cells.len() == 1 && cell::is_comment(&row.cells[0]);
            let cells: Vec<String> = if is_one_cell { words() } else { row.cells.clone() };
            // A note such as `T in K` is made of headings too.
            let is_prose = cells.iter().any(|cell| cell.split(' ').contains(&"in"));
            if is_prose || cells.iter().any(|cell| cell::starts_with_number(cell)) {
                return false;
            }
            let known = cells.iter().filter(|cell| lexicon.is_heading(cell)).count();
            let starts_alike = cells.len() == self.width() && cells[0] == self.header.cells[0];
            (known > 1 && 2 * known > cells.len() || starts_alike && known > 0)
                && letters(&cells) != letters(&self.header.cells)
        };
        let notes = self.inner_notes.iter().unique_by(|note| &note.text).map(|note| &note.row);
        match notes.chain(&self.rows).find(is_other_header) {
            Some(row) => Err(bad_input!(
                "{}: this is a second header, and not that of {}; save each block as its own table",
                self.place(row),
                line_list(&[self.header.line])
            )),
            None => Ok(()),
        }
    }

    /// From lines that come cut into cells. The header is the best line above the first numbers.
    pub(super) fn from_cells(
        mut lines: Vec<Row>,
        source: &str,
        lexicon: &dyn Lexicon,
        most_rows: usize,
    ) -> Result<Option<Self>> {
        lines.iter_mut().for_each(|row| trim_trailing_blanks(&mut row.cells));
        lines.retain(|row| !row.cells.is_empty());
        let (mut best, mut best_score) = (None, HeaderScore::default());
        for (index, row) in lines.iter().enumerate().take(LONGEST_PREAMBLE) {
            if best.is_some() && is_data(&row.cells) {
                break;
            }
            let score = HeaderScore::of(&row.cells, false, lexicon);
            if score.known > 0 && score >= best_score {
                (best, best_score) = (Some(index), score);
            }
        }
        let Some(index) = best else { return Ok(None) };
        let mut table =
            Self { source: source.into(), header: lines[index].clone(), ..Self::default() };
        for (position, row) in lines.into_iter().enumerate() {
            let is_remark = row.cells.len() == 1 && cell::is_comment(&row.cells[0]);
            if row.cells == table.header.cells {
                continue;
            } else if position < index || is_remark || table.takes_as_units(&row, lexicon) {
                table.notes.push(Note::of_cells(row));
            } else {
                table.push(row, most_rows)?;
            }
        }
        let width =
            table.rows.iter().fold(table.width(), |widest, row| widest.max(row.cells.len()));
        check_padding(table.rows.iter().map(|row| width - row.cells.len()).sum())
            .map_err(|error| error.at(source))?;
        for row in table.rows.iter_mut().chain([&mut table.header]) {
            row.cells.resize(width, String::new());
        }
        table.join_header_rows(lexicon);
        Ok(Some(table))
    }

    pub(super) fn takes_as_units(&self, row: &Row, lexicon: &dyn Lexicon) -> bool {
        let is_dashes = row.cells.iter().all(|cell| cell == "-");
        self.rows.is_empty() && (is_dashes || is_unit_line(&row.cells, lexicon))
    }

    pub(super) fn push(&mut self, row: Row, most_rows: usize) -> Result<()> {
        limits::at_most(self.rows.len() + 1, most_rows, "rows")
            .map_err(|error| error.at(self.place(&row)))?;
        self.rows.push(row);
        Ok(())
    }

    /// Each text once, whether it is about the whole table or not.
    pub fn all_notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().chain(&self.inner_notes).unique_by(|note| &note.text)
    }

    pub fn width(&self) -> usize {
        self.header.cells.len()
    }

    /// A column's heading, for a message.
    pub fn name(&self, column: usize) -> String {
        excerpt(&self.header.cells[column])
    }

    /// The same in backticks or, without a heading, its number.
    pub fn title(&self, column: usize) -> String {
        match self.name(column) {
            name if name.is_empty() => format!("column {}", column + 1),
            name => format!("`{name}`"),
        }
    }

    pub fn place(&self, row: &Row) -> String {
        match self.labels.is_empty() || self.labels.contains_key(&row.line) {
            true => format!("{}, {}", self.source, self.names_of(&[row.line])),
            false => self.source.clone(),
        }
    }

    /// As in `lines 2, 5`, or for a frame `rows 0, 3`.
    pub fn names_of(&self, lines: &[usize]) -> String {
        let name =
            |line: &usize| self.labels.get(line).cloned().unwrap_or_else(|| line.to_string());
        let noun = if self.labels.is_empty() { "line" } else { "row" };
        counted(noun, &Vec::from_iter(lines.iter().map(name)))
    }

    pub fn locate(&self, row: &Row, column: usize, error: Error) -> Error {
        error.at(format!("{}, column `{}`", self.place(row), self.name(column)))
    }

    /// The error for an inner note that would change how a column is read.
    pub fn about_some_rows(&self, note: &Note, what: &str) -> Error {
        Error::Input(message!(
            self.place(&note.row),
            ": this note among the rows {what}; save each block as its own table, or ",
            note.remedy()
        ))
    }

    pub fn missing(&self, name: &str) -> Error {
        bad_input!("{}: column {name} is missing", self.place(&self.header))
    }

    pub fn cell(&self, row: &Row, column: usize) -> Result<Cell> {
        Cell::parse(&row.cells[column], self.marks).map_err(|error| self.locate(row, column, error))
    }
}
