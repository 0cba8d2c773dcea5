//! The options that choose a problem.

use super::grid::{Axis, Grid, Variable};
use super::input::Input;
use super::values::parse_entry;
use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::base::option::*;
use crate::base::units;
use crate::command::Host;
use crate::problem::setting::{Choices, Setting};
use crate::{Approximation, Branch, Energies, Model, Result, Symmetry, limits};

pub(crate) struct ModelChoice {
    /// The silicate, if there is none.
    pub model: Option<Input>,
    pub symmetry: Option<Symmetry>,
}

impl ModelChoice {
    pub(crate) fn load(&self) -> Result<Model> {
        self.model.as_ref().map_or_else(|| Model::built_in("silicate"), Input::model)
    }
}

/// The quantities are text, since each may have a unit, and may be a list or a range.
pub(crate) struct ProblemChoice {
    pub model: ModelChoice,
    pub energies: Option<Input>,
    pub x: Option<String>,
    /// Each is `SPECIES=VALUE`.
    pub y: Vec<String>,
    pub k: Option<String>,
    pub temperature: Option<String>,
    pub pressure: Option<String>,
    pub cell_volume: Option<String>,
    pub modifier: Option<String>,
    pub branch: Option<Branch>,
    pub approximation: Option<Approximation>,
    /// Which of them the user gave.
    pub given: Vec<OptionName>,
}

impl ProblemChoice {
    /// Warns of each of these options that was given, since it can have no effect.
    pub(crate) fn warn_unused(
        &self,
        options: &[OptionName],
        reason: impl Into<Message>,
        host: &Host,
    ) {
        let reason = reason.into();
        for option in self.given.iter().filter(|option| options.contains(option)) {
            host.warn(message!(*option, " has no effect: ", &reason));
        }
    }

    /// For the commands whose conditions come from the options alone.
    pub(crate) fn warn_without_temperature(&self, host: &Host) {
        if self.temperature.is_none() {
            let physical = [CELL_VOLUME_OPTION, MODIFIER_OPTION];
            self.warn_unused(&physical, "no temperature is given", host);
        }
    }

    /// All but the composition and the conditions.
    pub(crate) fn base(&self) -> Result<Setting> {
        let model = self.model.load()?;
        let mut energies = match &self.energies {
            Some(input) => input.energies(&model)?,
            None => Energies::zero(&model),
        };
        if let Some(text) = &self.cell_volume {
            energies = units::parse_volume(text)
                .and_then(|volume| energies.with_cell_volume(volume))
                .map_err(|error| error.at(CELL_VOLUME_OPTION))?;
        }
        if let Some(symbol) = &self.modifier {
            energies = energies.for_metal(symbol)?;
        }
        let Self { approximation, branch, .. } = *self;
        let choices =
            Choices { approximation, symmetry: self.model.symmetry, branch, modifier: None };
        let energies_name = self.energies.as_ref().map(Input::short_name);
        Ok(Setting { energies_name, ..Setting::new(energies, choices)? })
    }

    pub(crate) fn grid(&self) -> Result<Grid> {
        let mut flags = vec![(X_OPTION, Variable::X, self.x.as_deref())];
        for entry in &self.y {
            let (species, value) = parse_entry(entry).map_err(|error| error.at(Y_OPTION))?;
            flags.push((Y_OPTION, Variable::Fraction(species.into()), Some(value)));
        }
        flags.push((K_OPTION, Variable::K, self.k.as_deref()));
        flags.push((TEMPERATURE_OPTION, Variable::Temperature, self.temperature.as_deref()));
        flags.push((PRESSURE_OPTION, Variable::Pressure, self.pressure.as_deref()));
        let base = self.base()?;
        let (metal, mut axes) = (base.energies.named_modifier(), Vec::new());
        for (flag, variable, text) in flags {
            let axis = text.map(|text| Axis::parse(variable, text, metal));
            axes.extend(axis.transpose().map_err(|error| error.at(flag))?);
        }
        let count = axes.iter().fold(1usize, |product, axis| product.saturating_mul(axis.count));
        limits::at_most(count, limits::SWEEP_POINTS, "points")?;
        Ok(Grid { base, rows: Vec::new(), axes, count })
    }

    pub(crate) fn single(&self) -> Result<Setting> {
        let grid = self.grid()?;
        require!(grid.count == 1, "this command takes single values; ranges are for `sweep`");
        grid.setting(0)
    }
}
