//! Columns that only blanks part, where a heading or a cell may hold blanks too.

use super::cell::{is_plus_minus, starts_with_number};
use super::grid::{Lexicon, Table};
use std::ops::Range;

/// Fortran fills a field that overflows with stars, and so leaves no blank beside it.
fn apart_from_stars(word: String) -> Vec<String> {
    let Some(start) = word.find("***") else { return vec![word] };
    let end = word.len() - word[start..].trim_start_matches('*').len();
    [&word[..start], &word[start..end], &word[end..]].map(String::from).into()
}

/// Joins the words that cannot stand alone, as in `T (K)`, `2.22 ± 0.02`, `0.5 %` and `1 - S₀`.
pub(super) fn glued(words: Vec<String>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let mut open = false;
    for word in words.into_iter().flat_map(apart_from_stars).filter(|word| !word.is_empty()) {
        let after_number = cells.last().is_some_and(|last| starts_with_number(last));
        let is_operator = word == "/" || (after_number && (is_plus_minus(&word) || word == "×"));
        let is_bracket = word.starts_with(['(', '['])
            && !cells.last().is_some_and(|last| last.starts_with(['(', '[']));
        match cells.last_mut() {
            Some(last) if open || is_operator || is_bracket || word == "%" => {
                last.extend([" ", &word])
            }
            _ => cells.push(word),
        }
        let unclosed =
            |last: &String| last.matches(['(', '[']).count() > last.matches([')', ']']).count();
        open = is_operator || cells.last().is_some_and(unclosed);
    }
    let is_occupancy = |three: &[String]| {
        three[..2] == ["1", "-"] && ["S₀", "Ŝ₀", "S0", "S_0"].contains(&three[2].as_str())
    };
    if let Some(start) = cells.windows(3).position(is_occupancy) {
        let heading = cells[start..start + 3].join(" ");
        cells.splice(start..start + 3, [heading]);
    }
    cells
}

/// The runs of positions at which some line has a character.
fn occupied_runs<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Range<usize>> {
    let mut occupied = Vec::new();
    for (position, character) in lines.flat_map(|line| line.chars().enumerate()) {
        occupied.resize(occupied.len().max(position + 1), false);
        occupied[position] |= character != ' ';
    }
    let mut runs: Vec<Range<usize>> = Vec::new();
    for position in (0..occupied.len()).filter(|&position| occupied[position]) {
        match runs.last_mut() {
            Some(run) if run.end == position => run.end += 1,
            _ => runs.push(position..position + 1),
        }
    }
    runs
}

fn cells_in(line: &str, spans: &[Range<usize>]) -> Vec<String> {
    let characters: Vec<char> = line.chars().collect();
    let cell =
        |span: &Range<_>| String::from_iter(characters.iter().take(span.end).skip(span.start));
    spans.iter().map(|span| cell(span).trim().into()).collect()
}

/// The span of each column. A run with only a heading or only data joins its nearer neighbour,
/// unless it is an index before the first heading.
fn spans(header: &str, records: &[String]) -> Vec<Range<usize>> {
    let lines = || records.iter().map(String::as_str);
    let mut spans = occupied_runs(lines().chain([header]));
    let [headings, data] = [occupied_runs([header].into_iter()), occupied_runs(lines())];
    let meets = |runs: &[Range<usize>], span: &Range<usize>| {
        runs.iter().any(|run| span.contains(&run.start))
    };
    loop {
        let is_whole = |&index: &usize| {
            meets(&data, &spans[index]) && (index == 0 || meets(&headings, &spans[index]))
        };
        let part = (0..spans.len()).find(|index| !is_whole(index));
        let Some(part) = part.filter(|_| spans.len() > 1) else { return spans };
        let gap = |left: usize| {
            spans.get(left + 1).map_or(usize::MAX, |right| right.start - spans[left].end)
        };
        let left = if part > 0 && gap(part - 1) <= gap(part) { part - 1 } else { part };
        spans[left].end = spans.remove(left + 1).end;
    }
}

fn unknown_words(headings: &[String], lexicon: &dyn Lexicon) -> usize {
    let unknown = headings.iter().filter(|heading| !lexicon.is_heading(heading));
    unknown.map(|heading| heading.split_whitespace().count()).sum()
}

/// Cuts the table again where every line has a blank, as pandas' `to_string` needs. Returns
/// false, and changes nothing, if the lines are not aligned or that explains them worse.
pub(super) fn cut_at_gutters(
    table: &mut Table,
    header: &str,
    records: &[String],
    lexicon: &dyn Lexicon,
) -> bool {
    const WIDEST_LINE: usize = 4096;
    let is_plain = |line: &str| line.len() <= WIDEST_LINE && !line.contains(['"', '\t']);
    if !is_plain(header) || !records.iter().all(|record| is_plain(record)) {
        return false;
    }
    let spans = spans(header, records);
    let headings = cells_in(header, &spans);
    let rows: Vec<Vec<String>> = records.iter().map(|record| cells_in(record, &spans)).collect();
    let is_one_value = |cell: &String| {
        let words = glued(cell.split(' ').map(String::from).collect());
        let has_units = words.iter().skip(1).all(|word| lexicon.is_unit(word));
        !cell.is_empty() && (has_units || !starts_with_number(cell))
    };
    let is_index = |row: &Vec<String>| !row[0].contains(['.', ',']);
    let [before, after] =
        [&table.header.cells, &headings].map(|cells| unknown_words(cells, lexicon));
    let fits = rows.iter().flatten().all(is_one_value)
        && headings.iter().all(|heading| !heading.contains("  "))
        && (headings.first().is_some_and(|first| !first.is_empty()) || rows.iter().all(is_index))
        && after <= before;
    // Where the words match one to one, fewer columns must explain more of the header.
    let words_fit = table.rows.iter().all(|row| row.cells.len() == table.width());
    if !fits || (words_fit && headings.len() != table.width() && after == before) {
        return false;
    }
    table.header.cells = headings;
    table.rows.iter_mut().zip(rows).for_each(|(row, cells)| row.cells = cells);
    true
}
