//! The ranges that a composition and its conditions may run over, and every combination of them.

use super::range::Points;
use crate::base::error::require;
use crate::problem::setting::{Given, Setting};
use crate::problem::silicate::share::Share;
use crate::report::pictures::X_AXIS;
use crate::thermo::columns::{fraction_column, potential_column};
use crate::{Exact, Result};

#[derive(Clone, PartialEq)]
pub(crate) enum Variable {
    X,
    Fraction(String),
    Potential(String),
    K,
    Temperature,
    Pressure,
}

impl Variable {
    pub fn column(&self) -> String {
        match self {
            Self::X => "x".into(),
            Self::Fraction(species) => fraction_column(species),
            Self::Potential(species) => potential_column(species),
            Self::K => "k".into(),
            Self::Temperature => "T_K".into(),
            Self::Pressure => "P_Pa".into(),
        }
    }

    pub fn label(&self) -> String {
        match self {
            Self::X => X_AXIS.into(),
            Self::Fraction(species) => format!("{species} per central atom"),
            Self::Potential(species) => format!("μ of {species} (kT)"),
            Self::K => "K = PV/kT".into(),
            Self::Temperature => "T (K)".into(),
            Self::Pressure => "P (Pa)".into(),
        }
    }
}

pub(crate) struct Axis {
    pub variable: Variable,
    points: Points,
    /// For a composition by mass.
    metal: Option<&'static str>,
}

impl Axis {
    pub fn new(variable: Variable, points: Points, metal: Option<&'static str>) -> Result<Self> {
        let axis = Self { variable, points, metal };
        axis.value(0)?;
        Ok(axis)
    }

    pub fn count(&self) -> usize {
        self.points.count
    }

    /// Its label and its places, as the horizontal axis of a plot.
    pub fn abscissas(&self) -> (String, Vec<f64>) {
        let values = (0..self.count())
            .map(|index| self.value(index).map_or(f64::NAN, |value| value.to_f64()));
        match self.points.logarithmic {
            true => {
                (format!("log10 of {}", self.variable.label()), values.map(f64::log10).collect())
            }
            false => (self.variable.label(), values.collect()),
        }
    }

    pub fn value(&self, index: usize) -> Result<Exact> {
        let share =
            Share { fraction: self.points.get(index)?, is_by_mass: self.points.are_by_mass };
        share.mole_fraction(self.metal)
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
            let value = axis.value(index % axis.count())?;
            index /= axis.count();
            let conditions = &mut setting.conditions;
            match &axis.variable {
                Variable::X => conditions.x = Some(value),
                Variable::Fraction(species) => conditions.fractions.push((species.clone(), value)),
                Variable::Potential(species) => {
                    conditions.potentials.push((species.clone(), value))
                }
                Variable::K => conditions.k = Some(value),
                Variable::Temperature => conditions.kelvin = Some(value),
                Variable::Pressure => conditions.pascal = Some(value),
            }
        }
        Ok(row.map(|row| setting.for_row(row.clone()).0).unwrap_or(setting))
    }

    pub fn single(&self) -> Result<Setting> {
        require!(self.count == 1, "this command takes single values; ranges are for `sweep`");
        self.setting(0)
    }

    pub fn ranges(&self) -> Vec<&Axis> {
        self.axes.iter().filter(|axis| axis.count() > 1).collect()
    }
}
