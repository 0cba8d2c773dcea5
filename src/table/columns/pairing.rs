//! Which value each uncertainty belongs to.

use super::Column;
use super::heading::{Heading, Subject};
use super::leftover::remedy;
use crate::base::error::{bad_input, require};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::table::read::{Cell, Table};
use crate::{Error, Result};
use itertools::Itertools;

fn is_value(column: &Column) -> bool {
    matches!(column.heading.subject, Subject::Output(_))
}

/// `sweep` prints the reason for a failure under `error`.
fn is_message_column(table: &Table, column: &Column) -> bool {
    let is_number = |row| matches!(table.cell(row, column.index), Ok(Cell::Number(_)));
    table.header.cells[column.index].eq_ignore_ascii_case("error")
        && !table.rows.iter().any(is_number)
}

/// The position among `values` of the column that an uncertainty belongs to.
fn owner(table: &Table, spread: &Column, values: &[Column], spreads: &[Column]) -> Option<usize> {
    let outputs = values.iter().positions(is_value).collect_vec();
    if spread.heading.subject != Subject::Unnamed {
        let is_named =
            |position: &usize| values[*position].heading.subject == spread.heading.subject;
        let named = outputs.into_iter().filter(is_named);
        return named.find_or_first(|&at| values[at].heading.logarithm == spread.heading.logarithm);
    }
    let is_followed =
        |&position: &usize| spreads.iter().any(|other| other.index == values[position].index + 1);
    if table.header.cells[spread.index].starts_with(['±', '+']) || outputs.iter().all(is_followed)
    {
        return outputs.into_iter().find(|&position| values[position].index + 1 == spread.index);
    }
    outputs.into_iter().exactly_one().ok()
}

/// An uncertainty has its value's unit, and an unnamed one its logarithm, unless it says otherwise.
fn completed(spread: &Heading, value: &Heading) -> Option<Heading> {
    let logarithm =
        if spread.subject == Subject::Unnamed { value.logarithm } else { spread.logarithm };
    let unit = value.unit.filter(|_| !spread.is_relative());
    let uncertainty = spread.uncertainty;
    let like_value = Heading { uncertainty, logarithm, unit, negated: false, ..value.clone() };
    spread.unit.map_or(Some(like_value.clone()), |unit| like_value.in_unit(unit))
}

/// Hangs each uncertainty on its value. One without a value is an error.
pub(super) fn pair(
    table: &Table,
    columns: Vec<Column>,
    doubts: &mut Vec<Message>,
) -> Result<Vec<Column>> {
    let (mut spreads, mut values): (Vec<Column>, Vec<Column>) =
        columns.into_iter().partition(|column| column.heading.uncertainty.is_some());
    spreads.retain(|column| !is_message_column(table, column));
    for spread in &spreads {
        let name = table.name(spread.index);
        let position =
            owner(table, spread, &values, &spreads).ok_or_else(|| match &spread.heading {
                heading if heading.subject == Subject::Unnamed => Error::Input(message!(
                    "say which column the uncertainty `{name}` belongs to, as in `sigma_density`; ",
                    remedy(&name)
                )),
                heading if heading.is_condition() => Error::Input(message!(
                    "column `{name}` is the uncertainty of a condition, which cannot be used; ",
                    remedy(&name)
                )),
                _ => Error::Input(message!(
                    "column `{name}` is an uncertainty, but no column has its value; ",
                    remedy(&name)
                )),
            })?;
        let value = &mut values[position];
        let other = table.name(value.index);
        let heading = completed(&spread.heading, &value.heading)
            .ok_or_else(|| bad_input!("the unit of column `{name}` does not suit `{other}`"))?;
        require!(
            value.spread.is_none(),
            message!(
                "column `{other}` has two uncertainties; leave one out with ",
                OptionName::Ignore
            )
        );
        if spread.heading.subject == Subject::Unnamed && spread.index < value.index {
            doubts.push(message!(
                "`{name}` is taken as the uncertainty of `{other}`, though it comes before it"
            ));
        }
        value.spread = Some(Box::new(Column { heading, ..spread.clone() }));
    }
    Ok(values)
}
