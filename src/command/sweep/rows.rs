//! The points of a sweep, from the rows of a table.

use crate::command::Host;
use crate::command::options::grid::Grid;
use crate::command::options::input::{Input, Reading};
use crate::problem::setting::OVERRULED_FLAG;
use crate::table::columns::{Reader, Subject, Vocabulary};
use crate::{Result, limits};

/// Repeats the grid for each row. Returns whether a strict reading has nothing to object to.
pub(super) fn add_to(
    grid: &mut Grid,
    table: &Input,
    options: &Reading,
    host: &dyn Host,
) -> Result<bool> {
    let (overrides, flags) = (options.overrides()?, grid.setting(0)?);
    let vocabulary = Vocabulary::new(Some(flags.model()), &[]);
    let reader = Reader::beside(&flags, vocabulary, &overrides, "x_SiO2 and T_K");
    let mut reading = reader.read(&options.open(table)?)?;
    overrides.check_used(&reading.table.header.cells)?;
    let has_temperature = reading.has_temperature(&flags);
    reading.leave_out("no condition", |column| match column.heading.subject {
        Subject::ReducedPressure => has_temperature,
        Subject::Output(_) | Subject::Label(_) => true,
        _ => false,
    });
    if reading.columns.is_empty() {
        return Err(reading.lacks("no column gives a composition, a temperature or a pressure"));
    }
    let mut is_overruled = false;
    for row in &reading.table.rows {
        let given = reading.conditions(row, true)?;
        let (setting, overrules) = flags.for_row(given.clone());
        setting.problem().map_err(|error| error.at(reading.table.place(row)))?;
        is_overruled |= overrules;
        grid.rows.push(given);
    }
    grid.count = grid.count.saturating_mul(grid.rows.len());
    limits::at_most(grid.count, limits::SWEEP_POINTS, "points")?;
    host.tell("read", &reading.summary(grid.rows.iter()));
    reading.omissions.extend(is_overruled.then(|| OVERRULED_FLAG.into()));
    host.warn(&reading.omissions);
    Ok(options.objections(&reading.omissions, 0, host).is_empty())
}
