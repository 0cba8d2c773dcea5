//! Measurements, and the tables that hold them.

use crate::error::{bad_input, require};
use crate::input::conditions::ConditionColumns;
use crate::input::table::{Row, Table, heading_key};
use crate::{Composition, Exact, Result, limits, units};
use std::f64::consts::LN_10;
use std::path::Path;

/// A measured property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quantity {
    /// In g/cm³.
    Density,
    /// log10 of the activity of M2O.
    LogActivityM2O,
    /// log10 of the activity of SiO2.
    LogActivitySiO2,
    /// In kJ per mole of oxide.
    GibbsMixing,
    /// In kJ per mole of oxide.
    EnthalpyMixing,
}

impl Quantity {
    pub(crate) const ALL: [Self; 5] = [
        Self::Density,
        Self::LogActivityM2O,
        Self::LogActivitySiO2,
        Self::GibbsMixing,
        Self::EnthalpyMixing,
    ];

    /// Its column heading and JSON key.
    pub fn key(self) -> &'static str {
        match self {
            Self::Density => "density_g_cm3",
            Self::LogActivityM2O => "log10_a_M2O",
            Self::LogActivitySiO2 => "log10_a_SiO2",
            Self::GibbsMixing => "gibbs_mixing_kJ_mol",
            Self::EnthalpyMixing => "enthalpy_mixing_kJ_mol",
        }
    }

    /// For a table that gives none: about the scatter between laboratories.
    fn usual_uncertainty(self) -> f64 {
        match self {
            Self::Density => 0.02,
            Self::LogActivityM2O | Self::LogActivitySiO2 => 0.15,
            Self::GibbsMixing | Self::EnthalpyMixing => 2.0,
        }
    }
}

/// One measured value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The SiO2 mole fraction.
    pub x: Exact,
    /// T in kelvin.
    pub kelvin: Exact,
    /// P in pascal.
    pub pascal: Exact,
    /// What was measured.
    pub quantity: Quantity,
    /// The value, in the unit of [`Quantity::key`].
    pub value: f64,
    /// Its standard uncertainty.
    pub uncertainty: f64,
    /// Who measured it; may be empty.
    pub source: String,
}

/// How a column's numbers become values of its quantity.
#[derive(Clone, Copy)]
enum Scale {
    Times(f64),
    Logarithm,
}

/// The headings that a value column may have.
fn value_headings(modifier: &str) -> Vec<(String, Quantity, Scale)> {
    let mut headings: Vec<_> =
        Quantity::ALL.map(|q| (q.key().to_owned(), q, Scale::Times(1.0))).into();
    headings.extend([
        ("density".into(), Quantity::Density, Scale::Times(1.0)),
        ("rho_g_cm3".into(), Quantity::Density, Scale::Times(1.0)),
        ("density_kg_m3".into(), Quantity::Density, Scale::Times(1e-3)),
        ("a_M2O".into(), Quantity::LogActivityM2O, Scale::Logarithm),
        (format!("a_{modifier}2O"), Quantity::LogActivityM2O, Scale::Logarithm),
        (format!("log10_a_{modifier}2O"), Quantity::LogActivityM2O, Scale::Times(1.0)),
        ("a_SiO2".into(), Quantity::LogActivitySiO2, Scale::Logarithm),
    ]);
    headings
}

const UNCERTAINTY_WORDS: [&str; 4] = ["sigma", "uncertainty", "error", "u"];
/// No melt of these oxides is denser; a larger number is in another unit.
const LARGEST_DENSITY: f64 = 25.0;

fn uncertainty_headings(heading: &str) -> Vec<String> {
    UNCERTAINTY_WORDS
        .iter()
        .flat_map(|word| [format!("{word}_{heading}"), format!("{heading}_{word}")])
        .collect()
}

struct ValueColumn {
    index: usize,
    uncertainty: Option<usize>,
    quantity: Quantity,
    scale: Scale,
}

impl ValueColumn {
    /// The value and its uncertainty, unless the cell is empty.
    fn read(&self, table: &Table, row: &Row) -> Result<Option<(f64, f64)>> {
        let cell = |column: usize, positive: bool| {
            let value = table.printed(row, column)?.map(|(value, _)| value.to_f64());
            match value {
                Some(value) if !value.is_finite() || (positive && value <= 0.0) => Err(table
                    .locate(
                        row,
                        column,
                        bad_input!("{value} is out of range: it must be positive and finite"),
                    )),
                _ => Ok(value),
            }
        };
        let is_density = self.quantity == Quantity::Density;
        let Some(raw) = cell(self.index, is_density || matches!(self.scale, Scale::Logarithm))?
        else {
            return Ok(None);
        };
        let (value, slope) = match self.scale {
            Scale::Times(factor) => (raw * factor, factor),
            Scale::Logarithm => (raw.log10(), 1.0 / (raw * LN_10)),
        };
        if is_density && value > LARGEST_DENSITY {
            let cause = bad_input!(
                "{raw} g/cm³ is no density of a melt; for kg/m³, name the column `density_kg_m3`"
            );
            return Err(table.locate(row, self.index, cause));
        }
        let given = self.uncertainty.map(|column| cell(column, true)).transpose()?.flatten();
        Ok(Some((value, given.map_or(self.quantity.usual_uncertainty(), |raw| raw * slope))))
    }
}

/// The measurements in a table's text, and a note for each column that was not used.
/// `modifier` lets a heading say `a_Na2O` for `a_M2O`.
pub fn parse_measurements(
    text: &str,
    source: &str,
    modifier: &str,
) -> Result<(Vec<Measurement>, Vec<String>)> {
    let headings = value_headings(modifier);
    let mut keys: Vec<String> =
        UNCERTAINTY_WORDS.iter().chain(&["source"]).map(|word| word.to_string()).collect();
    for (heading, ..) in &headings {
        keys.extend(
            uncertainty_headings(heading)
                .iter()
                .chain([heading])
                .map(|heading| heading_key(heading)),
        );
    }
    let known = |key: &str| keys.iter().any(|known| known == key) || ConditionColumns::knows(key);
    let table =
        Table::parse(text, source, &known, "x_SiO2, T_K and density_g_cm3", limits::MEASUREMENTS)?;
    let (conditions, place) = (ConditionColumns::find(&table)?, table.place(&table.header));
    let mut columns: Vec<ValueColumn> = Vec::new();
    for (heading, quantity, scale) in headings {
        if let Some(index) = table.column(&[&heading])? {
            let repeated = columns.iter().any(|column| column.quantity == quantity);
            require!(!repeated, "{place}: two columns give {}", quantity.key());
            let uncertainty = table.column(&uncertainty_headings(&heading))?;
            columns.push(ValueColumn { index, uncertainty, quantity, scale });
        }
    }
    let expected = Quantity::ALL.map(Quantity::key).join(", ");
    require!(
        !columns.is_empty(),
        "{place}: no column to fit; expected a_M2O, a_SiO2 or one of {expected}"
    );
    if let Some(bare) = table.column(&UNCERTAINTY_WORDS)? {
        let example = format!("sigma_{}", table.header.cells[columns[0].index]);
        let lone = columns.len() == 1 && columns[0].uncertainty.is_none();
        require!(lone, "{place}: say which column the uncertainty belongs to, as in `{example}`");
        columns[0].uncertainty = Some(bare);
    }
    let (origin, mut measurements) = (table.column(&["source"])?, Vec::new());
    for row in &table.rows {
        let given = conditions.read(&table, row)?;
        let x = given.x.ok_or_else(|| bad_input!("{place}: column `x_SiO2` is missing"))?;
        Composition::silica_fraction(&x).map_err(|error| error.at(table.place(row)))?;
        let kelvin =
            given.kelvin.ok_or_else(|| bad_input!("{place}: column `T_K` or `T_C` is missing"))?;
        let pascal = given.pascal.unwrap_or(units::STANDARD_PRESSURE_PA.into());
        for column in &columns {
            let Some((value, uncertainty)) = column.read(&table, row)? else { continue };
            let absent = [(Quantity::LogActivitySiO2, 0), (Quantity::LogActivityM2O, 1)];
            let undefined =
                absent.iter().any(|(quantity, at)| *quantity == column.quantity && x.0 == *at);
            require!(
                !undefined,
                "{}: an oxide that is absent has no activity to fit",
                table.place(row)
            );
            let (x, kelvin, pascal, quantity) =
                (x.clone(), kelvin.clone(), pascal.clone(), column.quantity);
            let source = origin.map_or(String::new(), |column| row.cells[column].clone());
            measurements.push(Measurement {
                x,
                kelvin,
                pascal,
                quantity,
                value,
                uncertainty,
                source,
            });
        }
    }
    require!(!measurements.is_empty(), "{place}: every value is empty");
    Ok((measurements, table.unused_columns(&known)))
}

/// The same for a file.
pub fn read_measurements(path: &Path, modifier: &str) -> Result<(Vec<Measurement>, Vec<String>)> {
    let text = crate::input::text::read(path, limits::TABLE_BYTES)?;
    parse_measurements(&text, &path.display().to_string(), modifier)
}
