//! One sheet of an `.xlsx` workbook.

use super::cell::is_comment;
use super::grid::{CELL_BYTES, Digits, Lexicon, Row, Table, line_list, listed};
use super::number_format::{Shown, shown};
use super::sheet_layout::Layout;
use crate::base::error::{bad_input, excerpt, require, unknown};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::text::normalize;
use crate::{Error, Result, limits};
use calamine::{DataRef, Reader, Xlsx};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn unreadable(cause: impl std::fmt::Display) -> Error {
    bad_input!("this is no readable .xlsx workbook: {}", excerpt(&cause.to_string()))
}

fn too_large() -> Error {
    let mebibytes = limits::TABLE_BYTES >> 20;
    Error::TooLarge(message!("unpacked, the workbook is larger than the limit of {mebibytes} MiB"))
}

/// Unpacks every part, since the sizes that an archive states may be false.
fn check_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::TABLE_BYTES as u64;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// A cell's text as its user sees it and, for a number, its digits.
fn content(
    value: &DataRef,
    format: &str,
    lexicon: &dyn Lexicon,
) -> Result<(String, Option<Digits>)> {
    let number = |value: f64| {
        let Shown { number, digits, suffix } = shown(value, format)?;
        let unit = if suffix == "%" || lexicon.is_unit(&suffix) { &suffix } else { "" };
        Ok((format!("{number}{unit}"), Some(digits)))
    };
    let text = match value {
        DataRef::Int(value) => return number(*value as f64),
        DataRef::Float(value) if value.is_finite() => return number(*value),
        DataRef::Float(value) => value.to_string(),
        DataRef::String(text) => normalize(text).trim().replace('\n', " "),
        DataRef::SharedString(text) => normalize(text).trim().replace('\n', " "),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        // A date's serial number must not pass for a measurement.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "a date".into(),
        DataRef::Empty => String::new(),
    };
    Ok((text, None))
}

/// As in `D2`, from a line that counts from 1 and a column that counts from 0.
fn cell_name(line: usize, column: usize) -> String {
    let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = digits.map(|digit| char::from(b'A' + (digit % 26) as u8)).collect();
    format!("{}{line}", String::from_iter(letters.iter().rev()))
}

/// A sheet's cells, which may take only so much memory: one far-off cell, one long text used
/// often, or one huge merged range must not cost more unseen.
struct Cells<'a> {
    rows: BTreeMap<usize, Row>,
    room: &'a mut usize,
}

impl Cells<'_> {
    fn set(&mut self, line: usize, column: usize, content: (String, Option<Digits>)) -> Result<()> {
        let (text, digits) = content;
        limits::at_most(column + 1, limits::TABLE_COLUMNS, "columns")?;
        let row = self.rows.entry(line).or_insert_with(|| Row::new(line, Vec::new()));
        let cost = text.len() + size_of::<String>() * column.saturating_sub(row.cells.len());
        *self.room = self.room.checked_sub(cost).ok_or_else(too_large)?;
        row.cells.resize(row.cells.len().max(column + 1), String::new());
        row.cells[column] = text;
        row.digits.extend(digits.map(|digits| (column, digits)));
        Ok(())
    }

    /// A merged cell counts in all its rows and columns. A title or comment does not.
    fn fill(&mut self, range: calamine::Dimensions, width: usize) -> Result<()> {
        let [(top, left), (bottom, right)] =
            [range.start, range.end].map(|(row, column)| (row as usize + 1, column as usize));
        let Some(row) = self.rows.get(&top) else { return Ok(()) };
        let Some(text) = row.cells.get(left).filter(|text| !text.is_empty()) else { return Ok(()) };
        let is_title = right > left && right + 1 >= width && row.cells[..left].concat().is_empty();
        if is_title || is_comment(text) {
            return Ok(());
        }
        let content = (text.clone(), row.digits.get(&left).copied());
        let count = (top..=bottom).count().saturating_mul((left..=right).count());
        *self.room =
            self.room.checked_sub(count.saturating_mul(CELL_BYTES)).ok_or_else(too_large)?;
        for line in top..=bottom {
            (left..=right).try_for_each(|column| self.set(line, column, content.clone()))?;
        }
        Ok(())
    }
}

fn rows(
    book: &mut Workbook,
    sheet: &str,
    lexicon: &dyn Lexicon,
    room: &mut usize,
) -> Result<Vec<Row>> {
    let merged = book.merge_cells_by_sheet_name(sheet).map_err(unreadable)?;
    let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cells = Cells { rows: BTreeMap::new(), room };
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let (line, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let located = |error: Error| error.at(cell_name(line, column));
        let content = content(cell.get_value(), format, lexicon).map_err(located)?;
        if !content.0.is_empty() {
            cells.set(line, column, content)?;
        }
    }
    let width = cells.rows.values().map(|row| row.cells.len()).max().unwrap_or(0);
    merged.into_iter().try_for_each(|range| cells.fill(range, width))?;
    Ok(cells.rows.into_values().collect())
}

/// Refuses formulas without a value, and notes what the user cannot see.
fn inspect(
    book: &mut Workbook,
    bytes: &[u8],
    sheet: &str,
    table: &mut Table,
    lexicon: &dyn Lexicon,
) -> Result<()> {
    let layout = Layout::of(bytes, sheet).ok_or_else(|| unreadable("a part is missing"))?;
    let is_shown = |listed: &calamine::Sheet| listed.visible == calamine::SheetVisible::Visible;
    if book.sheets_metadata().iter().any(|listed| listed.name == sheet && !is_shown(listed)) {
        table.doubts.push("this sheet is hidden, but read like any other".into());
    }
    let headings = &table.header.cells;
    let is_used =
        |column: usize| !headings.get(column).is_some_and(|heading| lexicon.is_ignored(heading));
    let (mut reader, mut lacking) =
        (book.worksheet_cells_reader(sheet).map_err(unreadable)?, Vec::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (line, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
        let has_none =
            cell.value == DataRef::Empty || (layout.is_stale && cell.value == DataRef::Float(0.0));
        if cell.formula.is_some() && has_none && line >= table.header.line && is_used(column) {
            lacking.push(cell_name(line, column));
        }
    }
    require!(
        lacking.is_empty(),
        "the formulas in {} have no stored value; open the workbook in a spreadsheet program and \
         save it",
        listed(&lacking)
    );
    let lines = table.rows.iter().map(|row| row.line);
    let hidden =
        Vec::from_iter(lines.filter(|line| layout.hidden_rows.binary_search(line).is_ok()));
    if !hidden.is_empty() {
        table
            .doubts
            .push(format!("{}: hidden, but read like any other row", line_list(&hidden)).into());
    }
    for (column, heading) in headings.iter().enumerate().filter(|(column, _)| is_used(*column)) {
        let is_hidden = layout.hidden_columns.iter().any(|range| range.contains(&(column + 1)));
        if is_hidden && !heading.is_empty() {
            let name = excerpt(heading);
            table.doubts.push(message!("column `{name}` is hidden, but read like any other"));
        }
    }
    Ok(())
}

/// The table on the chosen sheet, or on the only sheet that has one.
pub(super) fn read(
    bytes: &[u8],
    source: &str,
    sheet: Option<&str>,
    lexicon: &dyn Lexicon,
    most_rows: usize,
) -> Result<Option<Table>> {
    let located = |error: Error| error.at(source);
    check_size(bytes).map_err(located)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable).map_err(located)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let sheets = workbook.sheets_metadata().iter().filter(is_worksheet);
    let mut names = sheets.map(|sheet| sheet.name.clone()).collect_vec();
    if let Some(wanted) = sheet {
        let by_name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let by_number = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let chosen =
            by_name.or_else(by_number).ok_or_else(|| located(unknown("sheet", wanted, &names)))?;
        names = vec![chosen.clone()];
    }
    let (mut found, mut room) = (Vec::new(), limits::TABLE_BYTES);
    for name in &names {
        let place = format!("{}, sheet `{}`", source, excerpt(name));
        let lines =
            rows(&mut workbook, name, lexicon, &mut room).map_err(|error| error.at(&place))?;
        let table = Table::from_cells(lines, &place, lexicon, most_rows)?;
        let table = table.filter(|table| names.len() == 1 || !table.rows.is_empty());
        found.extend(table.map(|table| (name, table)));
    }
    let listed = found.iter().map(|(name, _)| excerpt(name)).join(", ");
    require!(
        found.len() <= 1,
        message!(
            "{source}: several sheets hold a table: {listed}; choose one with ",
            OptionName::Sheet
        )
    );
    let Some((name, mut table)) = found.pop() else { return Ok(None) };
    inspect(&mut workbook, bytes, name, &mut table, lexicon).map_err(|e| e.at(&table.source))?;
    Ok(Some(table))
}
