//! The ranges that a composition and its conditions may run over, and every combination of them.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::units;
use crate::problem::setting::{Given, Setting};
use crate::problem::silicate::oxides;
use crate::problem::silicate::share::{has_unit, mass_basis, parse_share};
use crate::report::pictures::X_AXIS;
use crate::thermo::columns::fraction_column;
use crate::{Exact, Result, limits};
use itertools::Itertools;

#[derive(Clone, PartialEq)]
pub(crate) enum Variable {
    X,
    Fraction(String),
    K,
    Temperature,
    Pressure,
}

impl Variable {
    pub fn column(&self) -> String {
        match self {
            Self::X => "x".into(),
            Self::Fraction(species) => fraction_column(species),
            Self::K => "k".into(),
            Self::Temperature => "T_K".into(),
            Self::Pressure => "P_Pa".into(),
        }
    }

    pub fn label(&self) -> String {
        match self {
            Self::X => X_AXIS.into(),
            Self::Fraction(species) => format!("{species} per central atom"),
            Self::K => "K = PV/kT".into(),
            Self::Temperature => "T (K)".into(),
            Self::Pressure => "P (Pa)".into(),
        }
    }
}

/// One value, a list `A;B;C`, or `START:END:COUNT`, with `:log` for equal ratios.
pub(crate) struct Axis {
    pub variable: Variable,
    /// Every value of a list, or else the two ends.
    given: Vec<Exact>,
    pub count: usize,
    pub logarithmic: bool,
    /// The metal, if the values are mass fractions of SiO2. A range is even in those.
    by_mass_with: Option<&'static str>,
}

impl Axis {
    pub fn parse(variable: Variable, text: &str, metal: Option<&'static str>) -> Result<Self> {
        let by_mass_with = if variable == Variable::X { mass_basis(text, metal)? } else { None };
        let value = |text: &str| match variable {
            Variable::Temperature => units::parse_temperature(text),
            Variable::Pressure => units::parse_pressure(text),
            Variable::X => Ok(parse_share(text)?.0),
            _ => text.parse(),
        };
        if text.contains(';') {
            let given = text.split(';').map(value).collect::<Result<Vec<_>>>()?;
            let are_alike = text.split(';').map(has_unit).all_equal();
            require!(are_alike, "give a unit with every value of the list, or with none");
            let count = given.len();
            return Ok(Self { variable, given, count, logarithmic: false, by_mass_with });
        }
        let (quoted, most) = (excerpt(text), limits::SWEEP_POINTS);
        let (start, end, count, logarithmic) = match text.split(':').collect::<Vec<_>>()[..] {
            [single] => (single, single, "1", false),
            [start, end, count] => (start, end, count, false),
            [start, end, count, "log"] => (start, end, count, true),
            _ => return Err(bad_input!("`{quoted}` is neither a value nor START:END:COUNT")),
        };
        let (ends, count) = ([value(start)?, value(end)?], count.trim().parse::<usize>());
        let count = count.map_err(|_| {
            bad_input!("the count in `{quoted}` must be a whole number up to {most}")
        })?;
        require!(
            count > 1 || (count == 1 && ends[0] == ends[1]),
            "a range needs at least two points"
        );
        require!(
            has_unit(start) == has_unit(end) || ends[0].0 == 0,
            "give a unit at both ends of the range, or at neither"
        );
        require!(
            !logarithmic || ends.iter().all(|end| end.to_f64().is_normal() && end.0 > 0),
            "a logarithmic range needs positive ends"
        );
        Ok(Self { variable, given: ends.into(), count, logarithmic, by_mass_with })
    }

    /// Its label and its places, as the horizontal axis of a plot.
    pub fn abscissas(&self) -> (String, Vec<f64>) {
        let values =
            (0..self.count).map(|index| self.value(index).map_or(f64::NAN, |value| value.to_f64()));
        match self.logarithmic {
            true => {
                (format!("log10 of {}", self.variable.label()), values.map(f64::log10).collect())
            }
            false => (self.variable.label(), values.collect()),
        }
    }

    pub fn value(&self, index: usize) -> Result<Exact> {
        let value = self.as_given(index)?;
        Ok(self.by_mass_with.map_or(value.clone(), |metal| oxides::mole_fraction(&value, metal)))
    }

    fn as_given(&self, index: usize) -> Result<Exact> {
        let (start, end, last) = (&self.given[0], &self.given[1], self.count - 1);
        match index {
            _ if self.given.len() == self.count => Ok(self.given[index].clone()),
            0 => Ok(start.clone()),
            _ if index == last => Ok(end.clone()),
            _ if self.logarithmic => {
                let [start, end] = [start, end].map(|value| value.to_f64().log10());
                format!("{:.12e}", 10f64.powf(start + (end - start) * index as f64 / last as f64))
                    .parse()
            }
            _ => Ok(Exact((end.0.clone() - &start.0) * index / last + &start.0)),
        }
    }
}

/// Every combination of the axes' values. Any rows vary fastest, and then the first axis.
pub(crate) struct Grid {
    pub base: Setting,
    /// Of a table. They overrule the axes.
    pub rows: Vec<Given>,
    pub axes: Vec<Axis>,
    pub count: usize,
}

impl Grid {
    pub fn setting(&self, mut index: usize) -> Result<Setting> {
        let (mut setting, rows) = (self.base.clone(), self.rows.len().max(1));
        let row = self.rows.get(index % rows);
        index /= rows;
        for axis in &self.axes {
            let value = axis.value(index % axis.count)?;
            index /= axis.count;
            let conditions = &mut setting.conditions;
            match &axis.variable {
                Variable::X => conditions.x = Some(value),
                Variable::Fraction(species) => conditions.fractions.push((species.clone(), value)),
                Variable::K => conditions.k = Some(value),
                Variable::Temperature => conditions.kelvin = Some(value),
                Variable::Pressure => conditions.pascal = Some(value),
            }
        }
        Ok(row.map(|row| setting.for_row(row.clone()).0).unwrap_or(setting))
    }

    pub fn ranges(&self) -> Vec<&Axis> {
        self.axes.iter().filter(|axis| axis.count > 1).collect()
    }
}
