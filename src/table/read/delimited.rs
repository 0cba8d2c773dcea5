//! Plain text: any delimiter, titles, comments, blank rows, and an index without a heading.

use super::aligned;
use super::cell::{
    COMMENT_MARKS, is_blank, is_comment, starts_with_number, starts_with_spreadsheet_error,
};
use super::fields::{BLANKS, DELIMITERS, runs_on, split};
use super::grid::{
    HeaderScore, LONGEST_PREAMBLE, Lexicon, Note, Row, Table, is_data, line_list,
    trim_trailing_blanks,
};
use crate::Result;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;

fn filled(line: &str, delimiter: char) -> Vec<String> {
    let mut cells = split(line, delimiter);
    trim_trailing_blanks(&mut cells);
    cells
}

fn uncommented(line: &str) -> &str {
    if is_comment(line) { line.trim_start().trim_start_matches(COMMENT_MARKS) } else { line }
}

fn is_rule(line: &str) -> bool {
    line.chars().all(|c| "-=|:+` \t".contains(c))
}

/// A row without the comment that follows its last cell. `0.5 %` and `Smith #2` have none.
fn before_comment(record: &str, delimiter: char, width: usize) -> &str {
    const MOST_TRIES: usize = 16;
    let starts_comment = |&(offset, mark): &(usize, &str)| {
        let (head, tail) = (&record[..offset], &record[offset + 1..]);
        let cells = filled(head, delimiter);
        let after_value =
            cells.last().is_some_and(|last| starts_with_number(last) || is_blank(last));
        let apart = head.ends_with(char::is_whitespace);
        let looks_so = match mark {
            "!" => after_value || (apart && tail.starts_with(' ')),
            _ => apart && !tail.trim().is_empty() && (after_value || tail.starts_with(' ')),
        };
        looks_so
            && cells.len() >= width
            && head.matches('"').count() % 2 == 0
            && !starts_with_spreadsheet_error(&record[offset..])
    };
    let found = record.match_indices(COMMENT_MARKS).take(MOST_TRIES).find(starts_comment);
    found.map_or(record, |(offset, _)| &record[..offset])
}

/// The headings of a line, without a comment after them.
fn headings(line: &str) -> &str {
    let bare = uncommented(line);
    [" # ", " ! "].iter().fold(bare, |text, mark| match text.split_once(mark) {
        Some((head, tail)) if tail.starts_with(char::is_alphabetic) => head,
        _ => text,
    })
}

/// The best line above the first row of numbers, and its delimiter. It may be commented out, as
/// NumPy and MATLAB write it.
fn find_header(lines: &[&str], lexicon: &dyn Lexicon) -> Option<(usize, char)> {
    let (mut best, mut best_score) = (None, HeaderScore::default());
    for (index, line) in lines.iter().enumerate().take(LONGEST_PREAMBLE) {
        let splits = DELIMITERS.map(|delimiter| (delimiter, filled(headings(line), delimiter)));
        if best.is_some() && !is_comment(line) && splits.iter().any(|(_, cells)| is_data(cells)) {
            break;
        }
        let mut scored = splits.map(|(delimiter, cells)| {
            (HeaderScore::of(&cells, is_comment(line), lexicon), delimiter)
        });
        // Prose has blanks too, so they delimit only where no other mark gives known columns.
        let [marked @ .., by_blanks] = &mut scored;
        if marked.iter().any(|(score, _)| score.known > 1) {
            by_blanks.0 = HeaderScore::default();
        }
        for (score, delimiter) in scored.into_iter().rev() {
            if score.known > 0 && score >= best_score {
                (best, best_score) = (Some((index, delimiter)), score);
            }
        }
    }
    best
}

/// The cells of the last line. Blank ones at its end count where the line above has a heading.
fn header_cells(lines: &[&str], delimiter: char) -> Vec<String> {
    let last = headings(lines[lines.len() - 1]);
    let above = lines.iter().nth_back(1).filter(|line| !is_comment(line));
    let width = above.map_or(0, |line| filled(line, delimiter).len());
    let mut cells = filled(last, delimiter);
    if (cells.len()..=split(last, delimiter).len()).contains(&width) {
        cells.resize(width, String::new());
    }
    cells
}

/// NumPy's `savetxt` takes its header as free text, so the rows may have another delimiter.
fn row_delimiter(lines: &[&str], header_delimiter: char, width: usize) -> char {
    let first = lines.iter().find(|line| !is_comment(line) && !is_rule(line)).unwrap_or(&"");
    let fits = |delimiter: &char| {
        let cells = filled(before_comment(first, *delimiter, width), *delimiter);
        cells.len() == width && !cells.iter().any(|cell| cell.ends_with([',', ';']))
    };
    std::iter::once(header_delimiter).chain(DELIMITERS).find(fits).unwrap_or(header_delimiter)
}

/// Fills in the rows and the notes below the header. Returns the text of each row.
fn read_body(
    table: &mut Table,
    lines: &[&str],
    delimiter: char,
    lexicon: &dyn Lexicon,
    most_rows: usize,
) -> Result<Vec<String>> {
    let (mut records, mut commented, width) = (Vec::new(), Vec::new(), table.width());
    let mut numbered = lines.iter().zip(1..).skip(table.header.line);
    while let Some((line, number)) = numbered.next() {
        if is_comment(line) {
            let cells = split(before_comment(uncommented(line), delimiter, width), delimiter);
            let numbers = cells.iter().filter(|cell| starts_with_number(cell)).count();
            let is_row = is_data(&cells) || (cells.len() == width && numbers > 1);
            if cells.len() >= width && is_row && !line.contains('=') {
                commented.push(number);
            } else {
                table.notes.push(note(line, number, delimiter));
            }
            continue;
        }
        let mut record = before_comment(line, delimiter, width).to_owned();
        if record.len() < line.len() {
            table.notes.push(note(&line[record.len()..], number, BLANKS));
        }
        let mut open = runs_on(&record, delimiter);
        while open {
            let unclosed =
                || bad_input!("{}, line {number}: a quotation mark is never closed", table.source);
            let (more, _) = numbered.next().ok_or_else(unclosed)?;
            open ^= more.matches('"').count() % 2 == 1;
            record.extend([" ", more]);
        }
        let row = Row::new(number, filled(&record, delimiter));
        if is_rule(line) || row.cells.is_empty() || row.cells == table.header.cells {
            continue;
        } else if table.takes_as_units(&row, lexicon) {
            table.notes.push(note(line, number, delimiter));
        } else {
            table.push(row, most_rows)?;
            records.push(record);
        }
    }
    // Among labels, `#1` may be one too.
    let starts_with_labels = table.rows.iter().any(|row| !starts_with_number(&row.cells[0]));
    let may_be_label = |number: &mut usize| {
        starts_with_labels && !uncommented(lines[*number - 1]).starts_with(char::is_whitespace)
    };
    table.unread_lines.extend(commented.extract_if(.., may_be_label));
    if !commented.is_empty() {
        let lines = line_list(&commented);
        table.doubts.push(message!("{lines}: left out as a comment, but shaped like a row"));
    }
    Ok(records)
}

fn note(line: &str, number: usize, delimiter: char) -> Note {
    let text = uncommented(line);
    // A comment's units may be aligned by blanks, whatever parts the cells.
    let delimiter = if text.contains(delimiter) { delimiter } else { BLANKS };
    let row = Row::new(number, split(text, delimiter));
    Note { text: text.into(), row, is_comment: is_comment(line) }
}

/// R writes a name before each row, in quotes or counting from 1, and no heading for it.
fn has_row_names(table: &Table, records: &[String], delimiter: char) -> bool {
    let longer = table.rows.iter().all(|row| row.cells.len() == table.width() + 1);
    let counted = table.rows.iter().zip(1..).all(|(row, count)| row.cells[0] == count.to_string());
    let quoted = records.iter().all(|record| record.starts_with('"'));
    longer && (quoted || (counted && delimiter != ',' && records.len() > 1))
}

fn fit_to_header(row: &mut Row, record: &str, delimiter: char, width: usize) -> Result<()> {
    let ends_in_words = || row.cells[width - 1].starts_with(char::is_alphabetic);
    if delimiter == BLANKS && row.cells.len() > width && ends_in_words() {
        let words = row.cells.split_off(width - 1).join(" ");
        row.cells.push(words);
    }
    if delimiter != BLANKS && row.cells.len() < width && split(record, delimiter).len() >= width {
        row.cells.resize(width, String::new());
    }
    let count = row.cells.len();
    let holds_two = |cell: &&String| starts_with_number(cell) && cell.matches('.').count() > 1;
    if let Some(cell) = row.cells.iter().find(holds_two).filter(|_| count < width) {
        let cell = excerpt(cell);
        return Err(bad_input!("`{cell}` holds numbers that touch; print them with wider columns"));
    }
    let hint = match delimiter {
        ',' if count > width => "; decimal commas need semicolons between the cells",
        BLANKS => "; between aligned columns, write `-` for an empty cell",
        _ => "",
    };
    require!(count == width, "{count} cells, but the header has {width}{hint}");
    Ok(())
}

pub(super) fn read(
    text: &str,
    source: &str,
    lexicon: &dyn Lexicon,
    most_rows: usize,
) -> Result<Option<Table>> {
    let lines: Vec<&str> = text.lines().collect();
    let Some((index, header_delimiter)) = find_header(&lines, lexicon) else { return Ok(None) };
    let header = Row::new(index + 1, header_cells(&lines[..=index], header_delimiter));
    let delimiter = match is_comment(lines[index]) {
        true => row_delimiter(&lines[index + 1..], header_delimiter, header.cells.len()),
        false => header_delimiter,
    };
    let notes =
        lines[..index].iter().zip(1..).map(|(line, number)| note(line, number, header_delimiter));
    let mut table =
        Table { source: source.into(), header, notes: notes.collect(), ..Table::default() };
    let after_headings = &uncommented(lines[index])[headings(lines[index]).len()..];
    table.notes.push(note(after_headings, index + 1, BLANKS));

    let records = read_body(&mut table, &lines, delimiter, lexicon, most_rows)?;
    if delimiter == BLANKS && header_delimiter == BLANKS {
        let header_line =
            lines[index].replacen(COMMENT_MARKS, " ", usize::from(is_comment(lines[index])));
        if aligned::cut_at_gutters(&mut table, &header_line, &records, lexicon) {
            return Ok(Some(table));
        }
    }
    if has_row_names(&table, &records, delimiter) {
        table.header.cells.insert(0, String::new());
    }
    let width = table.width();
    for (row, record) in table.rows.iter_mut().zip(&records) {
        fit_to_header(row, record, delimiter, width)
            .map_err(|error| error.at(format!("{source}, line {}", row.line)))?;
    }
    // The words of a comment, or between blanks, need not stand above their columns.
    if delimiter != BLANKS
        && !lines[index.saturating_sub(1)..=index].iter().any(|line| is_comment(line))
    {
        table.join_header_rows(lexicon);
    }
    Ok(Some(table))
}
