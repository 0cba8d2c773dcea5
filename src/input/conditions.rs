//! The columns in which a table gives each row's composition, temperature and pressure.

use super::table::{Row, Table, heading_key};
use crate::error::require;
use crate::units::{parse_pressure, parse_temperature};
use crate::{Error, Exact, Result};
use std::sync::LazyLock;

/// A quantity's headings, each with the unit that it implies.
type Headings = &'static [(&'static str, &'static str)];

const X: Headings = &[("x", ""), ("x_SiO2", "")];
const K: Headings = &[("k", "")];
const TEMPERATURE: Headings = &[
    ("T_K", "K"),
    ("T", ""),
    ("temperature", ""),
    ("temperature_K", "K"),
    ("T_C", "C"),
    ("temperature_C", "C"),
];
const PRESSURE: Headings = &[
    ("P_Pa", "Pa"),
    ("P", ""),
    ("pressure", ""),
    ("pressure_Pa", "Pa"),
    ("P_kPa", "kPa"),
    ("P_MPa", "MPa"),
    ("P_GPa", "GPa"),
    ("P_bar", "bar"),
    ("P_kbar", "kbar"),
    ("P_atm", "atm"),
];

/// What one row gives.
#[derive(Clone, Default)]
pub(crate) struct RowConditions {
    pub x: Option<Exact>,
    pub k: Option<Exact>,
    pub kelvin: Option<Exact>,
    pub pascal: Option<Exact>,
}

/// The column and the unit of x, K, T and P, where the table has them.
pub(crate) struct ConditionColumns([Option<(usize, &'static str)>; 4]);

impl ConditionColumns {
    pub fn knows(key: &str) -> bool {
        static KEYS: LazyLock<Vec<String>> = LazyLock::new(|| {
            [X, K, TEMPERATURE, PRESSURE]
                .concat()
                .iter()
                .map(|(heading, _)| heading_key(heading))
                .collect()
        });
        KEYS.iter().any(|known| known == key)
    }

    pub fn find(table: &Table) -> Result<Self> {
        let find = |headings: Headings| -> Result<_> {
            let names: Vec<&str> = headings.iter().map(|(heading, _)| *heading).collect();
            let unit = |column: usize| {
                let key = heading_key(&table.header.cells[column]);
                Some((column, headings.iter().find(|(heading, _)| heading_key(heading) == key)?.1))
            };
            Ok(table.column(&names)?.and_then(unit))
        };
        // Passing over a condition in an unknown unit would silently use the default.
        for heading in &table.header.cells {
            let lower = heading.to_lowercase();
            let word = lower.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
            require!(
                !["t", "p", "temperature", "pressure"].contains(&word)
                    || Self::knows(&heading_key(heading)),
                "{}: the unit of column `{}` is not known; use T_K, T_C, P_Pa, P_MPa, P_GPa or P_bar",
                table.place(&table.header),
                crate::error::excerpt(heading)
            );
        }
        Ok(Self([find(X)?, find(K)?, find(TEMPERATURE)?, find(PRESSURE)?]))
    }

    pub fn read(&self, table: &Table, row: &Row) -> Result<RowConditions> {
        let read = |which: usize, parse: fn(&str) -> Result<Exact>| {
            let Some((column, unit)) = self.0[which] else { return Ok(None) };
            let text =
                table.numeric_text(row, column)?.ok_or(Error::Input("the cell is empty".into()));
            let with_unit = |text: String| {
                if text.ends_with(unit) { parse(&text) } else { parse(&(text + unit)) }
            };
            text.and_then(with_unit).map(Some).map_err(|error| table.locate(row, column, error))
        };
        Ok(RowConditions {
            x: read(0, str::parse)?,
            k: read(1, str::parse)?,
            kelvin: read(2, parse_temperature)?,
            pascal: read(3, parse_pressure)?,
        })
    }
}
