//! A table of answers by identifier, as a solver prints it.

use crate::base::error::{bad_input, excerpt, require};
use crate::table::columns::{Overrides, holds_text};
use crate::table::read::{Cell, Lexicon, Row, Source, Table};
use crate::validate::trial::answer::{Answer, Quantity};
use crate::validate::trial::question::{Question, is_energy};
use crate::{Result, limits};
use itertools::Itertools;
use std::collections::BTreeMap;

/// By identifier.
pub(super) type Answers = BTreeMap<usize, Answer>;

struct Headings<'a>(&'a Overrides);

impl Lexicon for Headings<'_> {
    fn is_heading(&self, cell: &str) -> bool {
        ["id"].is_heading(self.0.name_of(cell)) || Quantity::named(self.0.name_of(cell)).is_some()
    }

    fn is_unit(&self, _: &str) -> bool {
        false
    }

    fn is_ignored(&self, heading: &str) -> bool {
        self.0.ignored.iter().any(|ignored| ignored == heading)
    }

    fn fewest_headings(&self) -> usize {
        2
    }
}

pub(super) struct AnswerTable {
    pub table: Table,
    id_column: usize,
    quantities: Vec<(Quantity, usize)>,
    /// The columns of numbers that are no answers.
    others: Vec<usize>,
}

/// NaN, unless the cell is a plain number.
fn number(table: &Table, row: &Row, column: usize) -> Result<f64> {
    match table.cell(row, column)? {
        Cell::Number(number) if number.suffix.is_empty() => Ok(number.value.to_f64()),
        Cell::Empty | Cell::Broken => Ok(f64::NAN),
        _ => Err(table.locate(
            row,
            column,
            bad_input!("`{}` is no plain number", excerpt(&row.cells[column])),
        )),
    }
}

impl AnswerTable {
    /// `None` if no line is a header with `id` and `g`.
    pub fn find(source: &Source, overrides: &Overrides) -> Result<Option<Self>> {
        let headings = Headings(overrides);
        let Some(table) = Table::find(source, &headings, limits::TABLE_ROWS)? else {
            return Ok(None);
        };
        let kept =
            (0..table.width()).filter(|index| !headings.is_ignored(&table.header.cells[*index]));
        let name = |index: usize| headings.0.name_of(&table.header.cells[index]);
        let (known, others): (Vec<usize>, Vec<usize>) =
            kept.partition(|index| headings.is_heading(&table.header.cells[*index]));
        if let Some(index) = known.iter().duplicates_by(|index| name(**index).to_lowercase()).next()
        {
            return Err(bad_input!(
                "{}: column {} is repeated",
                table.place(&table.header),
                table.title(*index)
            ));
        }
        let quantities = Vec::from_iter(
            known.iter().filter_map(|&index| Some((Quantity::named(name(index))?, index))),
        );
        let id_column = known.iter().find(|index| ["id"].is_heading(name(**index)));
        let Some(&id_column) =
            id_column.filter(|_| quantities.iter().any(|(quantity, _)| *quantity == Quantity::G))
        else {
            return Ok(None);
        };
        let is_filled = |index: usize| table.rows.iter().any(|row| !row.cells[index].is_empty());
        let others = others
            .into_iter()
            .filter(|index| is_filled(*index) && !holds_text(&table, *index))
            .collect();
        Ok(Some(Self { table, id_column, quantities, others }))
    }

    /// A row's identifier, if it is a whole number.
    pub fn id(&self, row: &Row) -> Option<usize> {
        let id = number(&self.table, row, self.id_column).ok()?;
        (id >= 0.0 && id.fract() == 0.0).then_some(id as usize)
    }

    pub fn answers(&self) -> Result<Answers> {
        let (table, mut answers) = (&self.table, Answers::new());
        for row in &table.rows {
            let id = self
                .id(row)
                .ok_or_else(|| bad_input!("{}: the id is no whole number", table.place(row)))?;
            let values = self
                .quantities
                .iter()
                .map(|&(quantity, index)| Ok((quantity, number(table, row, index)?)));
            let earlier = answers.insert(id, Answer(values.collect::<Result<_>>()?));
            require!(earlier.is_none(), "{}: problem {id} is answered twice", table.place(row));
        }
        Ok(answers)
    }

    /// The other columns of numbers, but for those that only repeat the problems' own.
    pub fn unchecked<'a>(&self, question: impl Fn(usize) -> Option<&'a Question>) -> Vec<String> {
        const SIX_DIGITS: f64 = 1e-5;
        let table = &self.table;
        let is_echo = |index: usize, row: &Row| {
            let column = &table.header.cells[index];
            let Some(question) = self.id(row).and_then(&question) else { return true };
            let sent = question.get(column);
            (question.has(column) || is_energy(column))
                && number(table, row, index)
                    .is_ok_and(|given| (given - sent).abs() <= SIX_DIGITS * sent.abs())
        };
        let unchecked =
            self.others.iter().filter(|index| !table.rows.iter().all(|row| is_echo(**index, row)));
        unchecked.map(|index| table.title(*index).trim_matches('`').into()).collect()
    }
}
