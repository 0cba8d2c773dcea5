//! A header of two rows, such as `Composition (mol%)` above `SiO2` and `Na2O`.

use super::cell::{is_blank, starts_with_number};
use super::grid::{Lexicon, Note, Row, Table};

/// One column's heading. A word that only names a group of columns is dropped, but not its unit.
fn joined(top: &str, bottom: &str, lexicon: &dyn Lexicon) -> String {
    if top == bottom || is_blank(bottom) {
        return top.into();
    }
    let unit = top.find(['(', '[', ',', '/']).map_or("", |start| &top[start..]);
    let stacked = format!("{top} {bottom}");
    let readings = [
        stacked.clone(),
        format!("{bottom} {top}"),
        format!("{} {bottom} {unit}", &top[..top.len() - unit.len()]),
        format!("{bottom} {unit}"),
        bottom.into(),
    ];
    let known = readings.iter().map(|text| text.trim()).find(|text| lexicon.is_heading(text));
    known.unwrap_or(stacked.trim()).into()
}

impl Table {
    fn joined_header(&self, rows: [&Row; 2], lexicon: &dyn Lexicon) -> Option<Vec<String>> {
        let is_words = |row: &&Row| !row.cells.iter().any(|cell| starts_with_number(cell));
        if rows[0].line + 1 != rows[1].line || !rows.iter().all(is_words) {
            return None;
        }
        let heading = |column: usize| {
            let [top, bottom] = rows.map(|row| row.cells.get(column).map_or("", String::as_str));
            joined(top, bottom, lexicon)
        };
        let cells: Vec<String> = (0..self.width()).map(heading).collect();
        let known = |cells: &[String]| cells.iter().filter(|cell| lexicon.is_heading(cell)).count();
        (known(&cells) >= known(&self.header.cells)).then_some(cells)
    }

    /// Joins the header with the line below it or above it, where no heading is lost by that.
    /// A line of units is not joined, and the other line remains a note.
    pub(super) fn join_header_rows(&mut self, lexicon: &dyn Lexicon) {
        let first = self.rows.first().filter(|row| row.cells.iter().any(|c| lexicon.is_heading(c)));
        if let Some(cells) = first.and_then(|row| self.joined_header([&self.header, row], lexicon))
        {
            let top = std::mem::replace(&mut self.header, Row { cells, ..self.rows.remove(0) });
            self.notes.push(Note::of_cells(top));
            return;
        }
        let is_header =
            |row: &&Row| row.cells.len() > 1 && !super::grid::is_unit_line(&row.cells, lexicon);
        let mut above = self.notes.iter().map(|note| &note.row).filter(is_header);
        if let Some(cells) = above.find_map(|row| self.joined_header([row, &self.header], lexicon))
        {
            // A heading that only the group's name made unknown is better read without it.
            let pairs = self.header.cells.iter_mut().zip(cells);
            pairs
                .filter(|(old, new)| old.is_empty() || lexicon.is_heading(new))
                .for_each(|(old, new)| *old = new);
        }
    }
}
