//! Measurements from a user's table.

use super::{Measurement, Quantity};
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::problem::rounding::snapped;
use crate::problem::setting::{Given, Setting};
use crate::problem::silicate::oxides;
use crate::table::columns::{
    Column, Content, Entry, Overrides, Reader, Reading, Subject, Vocabulary,
};
use crate::table::read::{Row, Source, Spread};
use crate::{Composition, Exact, Result, limits};
use itertools::Itertools;
use std::f64::consts::LN_10;

/// Measured shares of Qⁿ may miss a sum of 1 by this much.
const SUM_SLACK: f64 = 0.1;
/// What older programs put where nothing was measured, with either sign. In J/mol or kg/m³ it could pass for a value.
const MISSING_VALUES: [f64; 6] = [999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0];
/// What pandas, NumPy and spreadsheets put there.
const NOT_MEASURED: [&str; 2] = ["nan", "#n/a"];

/// How a column's result becomes a value of its quantity.
#[derive(Clone, Copy)]
enum Conversion {
    None,
    /// That of the value to this power.
    Logarithm(f64),
    /// From a molar volume, with the molar mass.
    Reciprocal(f64),
}

fn quantity_of(column: &Column) -> Option<Quantity> {
    let Subject::Output(key) = &column.heading.subject else { return None };
    match key.as_str() {
        "molar_volume_cm3_mol" => Some(Quantity::Density),
        "a_M2O" => Some(Quantity::LogActivityM2O),
        "a_SiO2" => Some(Quantity::LogActivitySiO2),
        key => Quantity::ALL.into_iter().find(|quantity| quantity.key() == key),
    }
}

fn is_tetrahedra(column: &Column) -> bool {
    quantity_of(column).is_some_and(|quantity| quantity.bridges().is_some())
}

/// Qⁿ without a unit is in percent if any of it is too large for a fraction. The summary says so.
fn settle_percent(reading: &mut Reading) {
    let is_bare = |column: &Column| is_tetrahedra(column) && column.heading.unit.is_none();
    let is_large = |column: &Column, row: &Row| match column.read(&reading.table, row) {
        Ok(Content::Number(entry)) => {
            entry.number.value.to_f64() * entry.factor() > 1.0 + SUM_SLACK
        }
        _ => false,
    };
    let mut bare = reading.columns.iter().filter(|column| is_bare(column));
    if bare.any(|column| reading.table.rows.iter().any(|row| is_large(column, row))) {
        reading.columns.iter_mut().filter(|column| is_bare(column)).for_each(Column::set_percent);
    }
}

/// Five shares must add up to one, and fewer to no more.
fn check_tetrahedra(measurements: &[Measurement]) -> Result<()> {
    let shares = Vec::from_iter(measurements.iter().filter(|m| m.quantity.bridges().is_some()));
    let sum: f64 = shares.iter().map(|m| m.value).sum();
    require!(shares.iter().all(|m| m.x.0 > 0), "a melt without SiO2 has no Qⁿ");
    require!(shares.iter().all(|m| m.value >= 0.0), "a share of Qⁿ must not be negative");
    require!(
        sum <= 1.0 + SUM_SLACK && (shares.len() < 5 || sum >= 1.0 - SUM_SLACK),
        "the shares of Qⁿ add up to {:.1}%",
        100.0 * sum
    );
    Ok(())
}

impl Conversion {
    fn of(entry: &Entry, molar_mass: f64) -> Self {
        match entry.heading.key().as_deref() {
            Some("molar_volume_cm3_mol") => Self::Reciprocal(molar_mass),
            Some("a_M2O" | "a_SiO2") => Self::Logarithm(entry.power()),
            _ => Self::None,
        }
    }

    /// The size of the derivative, where the quantity has this value.
    fn slope(self, value: f64) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Logarithm(power) => power * 10f64.powf(-value / power) / LN_10,
            Self::Reciprocal(mass) => value * value / mass,
        }
    }

    fn apply(self, result: f64) -> f64 {
        match self {
            Self::None => result,
            Self::Logarithm(power) => power * result.log10(),
            Self::Reciprocal(mass) => mass / result,
        }
    }

    fn undo(self, value: f64) -> f64 {
        match self {
            Self::Logarithm(power) => 10f64.powf(value / power),
            _ => self.apply(value),
        }
    }
}

/// One row, as far as its measurements need it.
struct Place<'a> {
    reading: &'a Reading,
    row: &'a Row,
    molar_mass: f64,
}

impl Place<'_> {
    fn entry(&self, column: &Column) -> Result<Option<Entry>> {
        let table = &self.reading.table;
        match column.read(table, self.row)? {
            Content::Empty => Ok(None),
            Content::Broken
                if NOT_MEASURED.contains(&self.row.cells[column.index].to_lowercase().as_str()) =>
            {
                Ok(None)
            }
            _ => column.required(table, self.row).map(Some),
        }
    }

    /// A spread in the terms of `entry`, as an uncertainty of the quantity.
    fn propagated(&self, entry: &Entry, spread: Spread, value: f64) -> f64 {
        let conversion = Conversion::of(entry, self.molar_mass);
        conversion.slope(value)
            * match spread {
                Spread::Absolute(size) => size * entry.factor().abs(),
                Spread::Relative(part) => part * conversion.undo(value).abs(),
            }
    }

    fn uncertainty(&self, column: &Column, entry: &Entry, value: f64) -> Result<Option<f64>> {
        // Beside a share in percent, an uncertainty in percent is in points.
        let propagated = |terms: &Entry, spread: Spread| match spread {
            Spread::Relative(part) if is_tetrahedra(column) && entry.factor() < 1.0 => part,
            _ => self.propagated(terms, spread, value),
        };
        let in_cell = entry.number.spread.map(|spread| propagated(entry, spread));
        let beside = column.spread.as_ref().map(|column| self.entry(column)).transpose()?.flatten();
        let Some((beside, kind)) =
            beside.and_then(|entry| entry.heading.uncertainty.map(|kind| (entry, kind)))
        else {
            return Ok(in_cell);
        };
        if in_cell.is_some() {
            let cause = bad_input!("the cell has an uncertainty, and so has the column beside it");
            return Err(self.reading.table.locate(self.row, column.index, cause));
        }
        let size = beside.number.value.to_f64() / kind.coverage;
        let spread = match beside.heading.unit {
            Some(unit) if kind.relative => Spread::Relative(size * unit.size().to_f64()),
            None if kind.relative => Spread::Relative(size),
            _ => Spread::Absolute(size),
        };
        Ok(Some(propagated(&beside, spread)))
    }

    /// The value and its uncertainty, unless nothing was measured.
    fn value(
        &self,
        column: &Column,
        quantity: Quantity,
        is_absent: bool,
    ) -> Result<Option<[f64; 2]>> {
        let Some(entry) = self.entry(column)? else { return Ok(None) };
        let (raw, conversion) =
            (entry.number.value.to_f64(), Conversion::of(&entry, self.molar_mass));
        if is_absent && raw == 0.0 && matches!(conversion, Conversion::Logarithm(_)) {
            return Ok(None);
        }
        let value = conversion.apply(raw * entry.factor());
        let uncertainty =
            self.uncertainty(column, &entry, value)?.unwrap_or(quantity.usual_uncertainty());
        let check = || {
            require!(!is_absent, "an oxide that is absent has no activity to fit");
            let cell = excerpt(&self.row.cells[column.index]);
            let is_nines = MISSING_VALUES.contains(&raw.abs());
            let is_possible = quantity.possible_values().contains(&value) && !is_nines;
            let advice = match quantity {
                Quantity::Density if raw > 0.0 && !is_nines => {
                    "give the column its unit, as in `density_kg_m3`"
                }
                _ => "if it stands for no value, leave the cell empty",
            };
            require!(is_possible, "`{cell}` is out of range for a melt; {advice}");
            require!(
                uncertainty > 0.0 && uncertainty.is_finite(),
                "its uncertainty is out of range: it must be positive and finite"
            );
            Ok(Some([value, uncertainty]))
        };
        check()
            .map_err(|error: crate::Error| self.reading.table.locate(self.row, column.index, error))
    }

    /// The first column with a value counts. Another, such as a molar volume, must agree with it.
    fn measured(&self, quantity: Quantity, x: &Exact) -> Result<Option<[f64; 2]>> {
        let is_absent = (quantity == Quantity::LogActivitySiO2 && x.0 == 0)
            || (quantity == Quantity::LogActivityM2O && x.0 == 1);
        let mut first: Option<[f64; 2]> = None;
        let columns =
            self.reading.columns.iter().filter(|column| quantity_of(column) == Some(quantity));
        for column in columns.sorted_by_key(|column| column.spread.is_none()) {
            let Some([value, uncertainty]) = self.value(column, quantity, is_absent)? else {
                continue;
            };
            let [earlier, _] = *first.get_or_insert([value, uncertainty]);
            require!(
                (value - earlier).abs() <= quantity.usual_uncertainty(),
                message!(
                    self.reading.table.place(self.row),
                    ": two columns give ",
                    quantity.key(),
                    ", and they disagree; leave one out with ",
                    OptionName::Ignore
                )
            );
        }
        Ok(first)
    }
}

/// The measurements in one table, and how they were read.
#[derive(Default)]
pub(crate) struct Measured {
    pub measurements: Vec<Measurement>,
    pub headings: Vec<String>,
    pub summary: String,
    /// What was left out or is in doubt.
    pub warnings: Vec<Message>,
    /// The cells without a value.
    pub skipped: usize,
}

impl Measured {
    pub fn join(&mut self, other: Self) {
        self.measurements.extend(other.measurements);
        self.headings.extend(other.headings);
        self.summary = format!("{}\n{}", self.summary, other.summary).trim_start().into();
        self.warnings.extend(other.warnings);
        self.skipped += other.skipped;
    }

    /// `fit` says what is fitted. A row about any other problem is an error.
    pub fn read(source: &Source, overrides: &Overrides, fit: &Setting) -> Result<Self> {
        let expected = "x_SiO2, T_K and density_g_cm3";
        let reader = Reader::beside(fit, Vocabulary::new(None, &[]), overrides, expected);
        let reader = Reader { most_rows: limits::MEASUREMENTS, ..reader };
        let mut reading = reader.read(source)?;
        reading.leave_out_bounds();
        let header = reading.table.place(&reading.table.header);
        reading.leave_out("is not fitted", |column| {
            matches!(column.heading.subject, Subject::Output(_) | Subject::ReducedPressure)
                && quantity_of(column).is_none()
        });
        let takes_qn = fit.level.has_tetrahedra();
        let reason = message!("is not fitted without ", OptionName::Approximation, " polyhedron");
        reading.leave_out(&reason, |column| !takes_qn && is_tetrahedra(column));
        settle_percent(&mut reading);
        let quantities =
            reading.columns.iter().filter_map(quantity_of).sorted().dedup().collect_vec();
        if quantities.is_empty() {
            let taken = Quantity::ALL
                .into_iter()
                .filter(|quantity| takes_qn || quantity.bridges().is_none());
            let expected = taken.map(Quantity::key).join(", ");
            let cause = format!("no column to fit; expected a_M2O, a_SiO2 or one of {expected}");
            return Err(reading.lacks(&cause));
        }

        let conditions: Vec<Given> =
            reading.table.rows.iter().map(|row| reading.conditions(row, false)).try_collect()?;
        let settings = conditions.iter().map(|given| fit.for_row(given.clone()).0).collect_vec();
        reading.confirm(&settings, &reader.vocabulary)?;
        let (mut measurements, mut empty_rows) = (Vec::new(), Vec::new());
        for (row, given) in reading.table.rows.iter().zip(&conditions) {
            let of_row = row_measurements(&reading, row, given, &quantities)?;
            empty_rows.extend(of_row.is_empty().then_some(row.line));
            measurements.extend(of_row);
        }
        require!(!measurements.is_empty(), "{header}: every value is empty");
        let summary = reading.summary(conditions.iter());
        reading.omit(&empty_rows, "no value to fit");
        let (warnings, table) = (reading.warnings(), reading.table);
        let skipped = table.rows.len() * quantities.len() - measurements.len();
        Ok(Self { measurements, headings: table.header.cells, summary, warnings, skipped })
    }
}

fn row_measurements(
    reading: &Reading,
    row: &Row,
    given: &Given,
    quantities: &[Quantity],
) -> Result<Vec<Measurement>> {
    let missing = |name: &str| reading.table.missing(name);
    let x = &snapped(given.x.as_ref().ok_or_else(|| missing("`x_SiO2`"))?);
    Composition::silica_fraction(x).map_err(|error| error.at(reading.table.place(row)))?;
    let kelvin = given.kelvin.as_ref().ok_or_else(|| missing("`T_K` or `T_C`"))?;
    let source = reading.text(row, "source");
    let place = Place { reading, row, molar_mass: oxides::molar_mass(x, reading.metal()) };
    let mut measurements = Vec::new();
    for &quantity in quantities {
        measurements.extend(place.measured(quantity, x)?.map(|[value, uncertainty]| Measurement {
            x: x.clone(),
            kelvin: kelvin.clone(),
            pascal: given.pressure(),
            quantity,
            value,
            uncertainty,
            source: source.into(),
        }));
    }
    check_tetrahedra(&measurements).map_err(|error| error.at(reading.table.place(row)))?;
    Ok(measurements)
}
