//! The points of a sweep, from the rows of a table.

use crate::base::message::message;
use crate::base::record::{Record, named};
use crate::command::options::grid::Grid;
use crate::command::options::input::Input;
use crate::command::options::reading::TableOptions;
use crate::command::{Host, Notice};
use crate::problem::setting::Setting;
use crate::table::columns::{self, Reader, Subject, Vocabulary};
use crate::{Result, limits};
use itertools::Itertools;

/// Our own output has these, so a table's older ones are not carried through.
const OWN_KEYS: [&str; 7] =
    ["proof", "warnings", "caveats", "minima", "uncalibrated", "withheld", "error"];

/// The columns that are no condition and no result, which each point keeps as text.
#[derive(Default)]
pub(super) struct Labels {
    pub headings: Vec<String>,
    /// By row.
    cells: Vec<Vec<String>>,
}

impl Labels {
    fn of(reading: &columns::Reading) -> Self {
        let known = reading.columns.iter().filter(|column| column.heading.is_text());
        let unknown = reading.leftovers.iter().filter(|leftover| !leftover.is_known);
        let indices =
            known.map(|column| column.index).chain(unknown.map(|leftover| leftover.index));
        let heading = |index: &usize| reading.table.header.cells[*index].clone();
        let mut indices = indices.chain(reading.labels.clone()).sorted().collect_vec();
        indices.retain(|index| !heading(index).is_empty() && !OWN_KEYS.contains(&&*heading(index)));
        let indices = indices.into_iter().unique_by(heading).collect_vec();
        let of_row = |cells: &[String]| indices.iter().map(|index| cells[*index].clone()).collect();
        Self {
            headings: indices.iter().map(heading).collect(),
            cells: reading.table.rows.iter().map(|row| of_row(&row.cells)).collect(),
        }
    }

    /// Adds them to the point with this index. The rows vary fastest.
    pub fn add_to(&self, point: &mut Record, index: usize) {
        let cells = self.cells.get(index % self.cells.len().max(1)).into_iter().flatten();
        for (heading, cell) in named(&self.headings, cells) {
            point.entry(heading).or_insert(cell.as_str().into());
        }
    }
}

/// Repeats the grid for each row.
pub(super) fn add_to(
    grid: &mut Grid,
    table: &Input,
    options: &TableOptions,
    host: &Host,
) -> Result<Labels> {
    let (overrides, flags) = (options.overrides(), grid.setting(0)?);
    let vocabulary = Vocabulary::new(Some(flags.model()), &[]);
    let reader = Reader::beside(&flags, vocabulary, &overrides, "x_SiO2 and T_K");
    let mut reading = reader.read(&options.open(table)?)?;
    overrides.check_used(&reading.table.header.cells)?;
    let has_temperature = reading.has_temperature(&flags);
    reading.leave_out("is no condition", |column| match column.heading.subject {
        Subject::ReducedPressure => has_temperature,
        Subject::Output(_) => true,
        _ => false,
    });
    if !reading.columns.iter().any(|column| column.heading.is_condition()) {
        return Err(reading
            .lacks("no column gives a composition, a temperature, a pressure or a potential"));
    }
    let settings = reading.settings(&flags)?;
    reading.require_one_level(&settings)?;
    reading.confirm(&settings, &reader.vocabulary)?;
    for (row, setting) in reading.table.rows.iter().zip(&settings) {
        setting.posed().map_err(|error| error.at(reading.table.place(row)))?;
        grid.rows.push(reading.conditions(row, true)?);
    }
    grid.base = Setting { conditions: grid.base.conditions.clone(), ..settings[0].clone() };
    grid.count = grid.count.saturating_mul(grid.rows.len());
    limits::at_most(grid.count, limits::SWEEP_POINTS, "points")?;
    host.tell(Notice::Read, reading.summary(grid.rows.iter()));
    let labels = Labels::of(&reading);
    for leftover in reading.leftovers.extract_if(.., |leftover| !leftover.is_known) {
        let (source, title) = (&reading.table.source, reading.table.title(leftover.index));
        reading.doubts.push(message!(
            "{source}: {title} ",
            leftover.reason,
            ", so it is only a label"
        ));
    }
    host.warn_of_all(&reading.warnings());
    Ok(labels)
}
