//! Whether a table's chemical potentials are its conditions, or its composition and its pressure are.

use super::column::Column;
use super::heading::{Heading, Subject};
use super::leftover::remedy;
use super::spelling::normalized;
use super::unit::Dimension;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::problem::setting::Given;
use crate::table::read::Table;
use crate::{Error, Result};

fn is_of_closed_system(subject: &Subject) -> bool {
    use Subject::{Fraction, MetalOxide, Pressure, ReducedPressure, Silica};
    matches!(subject, Silica | MetalOxide | Fraction(_) | ReducedPressure | Pressure)
}

/// The flags decide, and else the first such column: people write what they varied first.
fn is_open(table: &Table, columns: &[Column], flags: &Given) -> Result<bool> {
    let tells = |Column { heading, .. }: &&Column| {
        let subject = &heading.subject;
        heading.uncertainty.is_none()
            && (subject.potential_of().is_some() || is_of_closed_system(subject))
    };
    let first = columns.iter().find(tells);
    let leading = first.filter(|column| column.heading.subject.potential_of().is_some());
    if let Some((column, option)) = leading.zip(flags.first_closed()) {
        let name = table.name(column.index);
        let cause = message!(
            "column `{name}` replaces the composition and the pressure; leave out ",
            option
        );
        return Err(Error::Input(cause));
    }
    Ok(leading.is_some() || !flags.potentials.is_empty())
}

/// Makes results of the columns that follow from the conditions.
pub(super) fn settle(table: &Table, columns: &mut [Column], flags: &Given) -> Result<()> {
    let is_open = is_open(table, columns, flags)?;
    let is_temperature = |column: &Column| column.heading.subject == Subject::Temperature;
    let is_physical = flags.kelvin.is_some() || columns.iter().any(is_temperature);
    let mut given: Vec<String> = Vec::new();
    for Column { heading, index, is_renamed, .. } in columns {
        let name = table.name(*index);
        if is_open && !is_physical && heading.subject == Subject::Pressure && heading.unit.is_none()
        {
            let reduced = Heading::new(Subject::ReducedPressure, Dimension::None);
            *heading = Heading {
                logarithm: heading.logarithm,
                uncertainty: heading.uncertainty,
                ..reduced
            };
        }
        let is_log_of_z = ["lnz", "logz"].contains(&&*normalized(&name).replace(' ', ""));
        require!(
            is_open || *is_renamed || !(is_log_of_z && name.contains('z')),
            message!(
                "column `{name}` may be `mu`, the logarithm of an activity, or `k`, that of Z for each site; ",
                remedy(&name)
            )
        );
        let is_result = match heading.subject.potential_of() {
            Some(species) if is_open && !given.iter().any(|known| known == species) => {
                given.extend(heading.uncertainty.is_none().then(|| species.into()));
                false
            }
            Some(_) => true,
            None => is_open && is_of_closed_system(&heading.subject),
        };
        if is_result {
            *heading = heading.as_result().ok_or_else(|| {
                Error::Input(message!(
                    "beside potentials, column `{name}` is a result, and ours are `x` and `P_Pa`; \
                     give those, or leave it out with ",
                    OptionName::Ignore,
                    " \"{name}\""
                ))
            })?;
        }
    }
    Ok(())
}
