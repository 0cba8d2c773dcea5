//! Tables as people have them.

mod aligned;
mod cell;
mod delimited;
mod fields;
mod grid;
mod latex;
mod number_format;
mod points;
mod sheet_layout;
mod source;
mod two_rows;
mod workbook;

pub(crate) use cell::{Cell, Marks, Number, Side, Spread, is_blank, is_bound, starts_with_number};
pub(crate) use grid::{Digits, Lexicon, Note, Row, Table, is_unit_line, listed};
pub(crate) use source::Source;
