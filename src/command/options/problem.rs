//! The options that choose a problem.

use super::grid::{Axis, Grid, Variable};
use super::input::{Input, paths};
use super::values::parse_entry;
use crate::base::error::require;
use crate::base::option::*;
use crate::base::units;
use crate::command::Host;
use crate::problem::setting::Setting;
use crate::{Approximation, Branch, Energies, Model, Result, Symmetry, limits};
use std::path::Path;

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
}

impl ProblemChoice {
    /// The files that the options may name.
    pub(crate) fn paths(&self) -> Vec<&Path> {
        paths(self.energies.iter().chain(&self.model.model))
    }

    /// Warns of each option that was given, if the test says that it can have no effect.
    pub(crate) fn warn_unused(
        &self,
        is_unused: impl Fn(OptionName) -> bool,
        reason: &str,
        host: &dyn Host,
    ) {
        let flags = [
            (MODEL_OPTION, self.model.model.is_some()),
            (SYMMETRY_OPTION, self.model.symmetry.is_some()),
            (ENERGIES_OPTION, self.energies.is_some()),
            (X_OPTION, self.x.is_some()),
            (Y_OPTION, !self.y.is_empty()),
            (K_OPTION, self.k.is_some()),
            (TEMPERATURE_OPTION, self.temperature.is_some()),
            (PRESSURE_OPTION, self.pressure.is_some()),
            (CELL_VOLUME_OPTION, self.cell_volume.is_some()),
            (MODIFIER_OPTION, self.modifier.is_some()),
            (BRANCH_OPTION, self.branch.is_some()),
            (APPROXIMATION_OPTION, self.approximation.is_some()),
        ];
        for (flag, _) in flags.into_iter().filter(|(flag, is_given)| *is_given && is_unused(*flag))
        {
            host.tell("warning", &format!("{flag} has no effect: {reason}"));
        }
    }

    /// For the commands whose conditions come from the options alone.
    pub(crate) fn warn_without_temperature(&self, host: &dyn Host) {
        let is_physical = |flag: OptionName| [CELL_VOLUME_OPTION, MODIFIER_OPTION].contains(&flag);
        self.warn_unused(
            |flag| is_physical(flag) && self.temperature.is_none(),
            "no temperature is given",
            host,
        );
    }

    /// All but the composition and the conditions.
    pub(crate) fn base(&self) -> Result<Setting> {
        let model = self.model.load()?;
        let mut energies = self
            .energies
            .as_ref()
            .map_or_else(|| Ok(Energies::zero(&model)), |input| input.energies(&model))?;
        if let Some(text) = &self.cell_volume {
            energies = units::parse_volume(text)
                .and_then(|volume| energies.with_cell_volume(volume))
                .map_err(|e| e.at(CELL_VOLUME_OPTION))?;
        }
        if let Some(symbol) = &self.modifier {
            energies = energies.with_modifier(symbol)?;
        }
        Setting::new(energies, self.approximation, self.model.symmetry, self.branch)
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
        let axis = |(flag, variable, text): (OptionName, Variable, Option<&str>)| {
            Some(
                Axis::parse(variable, text?, base.energies.0.modifier)
                    .map_err(|error| error.at(flag)),
            )
        };
        let axes = flags.into_iter().filter_map(axis).collect::<Result<Vec<_>>>()?;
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
