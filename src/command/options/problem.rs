//! The options that choose a problem.

use super::grid::{Axis, Grid, Variable};
use super::input::{Input, paths};
use super::values::parse_entry;
use crate::base::error::require;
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
        is_unused: impl Fn(&str) -> bool,
        reason: &str,
        host: &dyn Host,
    ) {
        let flags = [
            ("--model", self.model.model.is_some()),
            ("--symmetry", self.model.symmetry.is_some()),
            ("--energies", self.energies.is_some()),
            ("--x", self.x.is_some()),
            ("--y", !self.y.is_empty()),
            ("--k", self.k.is_some()),
            ("--temperature", self.temperature.is_some()),
            ("--pressure", self.pressure.is_some()),
            ("--cell-volume", self.cell_volume.is_some()),
            ("--modifier", self.modifier.is_some()),
            ("--branch", self.branch.is_some()),
            ("--approximation", self.approximation.is_some()),
        ];
        for (flag, _) in flags.into_iter().filter(|(flag, is_given)| *is_given && is_unused(flag)) {
            host.tell("warning", &format!("{flag} has no effect: {reason}"));
        }
    }

    /// For the commands whose conditions come from the options alone.
    pub(crate) fn warn_without_temperature(&self, host: &dyn Host) {
        let is_physical = |flag: &str| ["--cell-volume", "--modifier"].contains(&flag);
        self.warn_unused(
            |flag| is_physical(flag) && self.temperature.is_none(),
            "no temperature is given",
            host,
        );
    }

    fn energies(&self) -> Result<Energies> {
        let model = self.model.load()?;
        let mut energies = self
            .energies
            .as_ref()
            .map_or_else(|| Ok(Energies::zero(&model)), |input| input.energies(&model))?;
        if let Some(text) = &self.cell_volume {
            energies = units::parse_volume(text)
                .and_then(|volume| energies.with_cell_volume(volume))
                .map_err(|e| e.at("--cell-volume"))?;
        }
        self.modifier.as_ref().map_or(Ok(energies.clone()), |symbol| energies.with_modifier(symbol))
    }

    pub(crate) fn grid(&self) -> Result<Grid> {
        let mut flags = vec![("--x", Variable::X, self.x.as_deref())];
        for entry in &self.y {
            let (species, value) = parse_entry(entry).map_err(|error| error.at("--y"))?;
            flags.push(("--y", Variable::Fraction(species.into()), Some(value)));
        }
        flags.push(("--k", Variable::K, self.k.as_deref()));
        flags.push(("--temperature", Variable::Temperature, self.temperature.as_deref()));
        flags.push(("--pressure", Variable::Pressure, self.pressure.as_deref()));
        let axis = |(flag, variable, text): (&str, Variable, Option<&str>)| {
            Some(Axis::parse(variable, text?).map_err(|error| error.at(flag)))
        };
        let axes = flags.into_iter().filter_map(axis).collect::<Result<Vec<_>>>()?;
        let count = axes.iter().fold(1usize, |product, axis| product.saturating_mul(axis.count));
        limits::at_most(count, limits::SWEEP_POINTS, "points")?;
        let base =
            Setting::new(self.energies()?, self.approximation, self.model.symmetry, self.branch)?;
        Ok(Grid { base, axes, count })
    }

    pub(crate) fn single(&self) -> Result<Setting> {
        let grid = self.grid()?;
        require!(grid.count == 1, "this command takes single values; ranges are for `sweep`");
        grid.setting(0)
    }
}
