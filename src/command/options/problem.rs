//! The options that choose a problem.

use super::grid::{Axis, Grid, Variable};
use super::input::Input;
use super::keyword;
use super::range::{Points, Values};
use super::values::{CubicMetres, Entry, Kelvin, Pascal};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::command::Host;
use crate::problem::setting::{Choices, Setting};
use crate::problem::silicate::share::Share;
use crate::{Approximation, Branch, Energies, Error, Exact, Model, Result, Symmetry, limits};
use clap::ValueHint::FilePath;

/// The value of an option that clap requires, and that Python may have given as `None`.
pub(crate) fn required<T>(value: &Option<T>, option: OptionName) -> Result<&T> {
    value.as_ref().ok_or_else(|| Error::Input(message!(option, " is missing")))
}

#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Problem")]
#[serde(default)]
pub(crate) struct ModelOptions {
    /// silicate, silicate-steric, hard-core, or a model file [default: silicate]
    #[arg(long, value_name = "NAME|FILE", value_hint = FilePath)]
    pub model: Option<Input>,

    /// The symmetry that states must have [default: cubic]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    pub symmetry: Option<Symmetry>,
}

impl ModelOptions {
    pub fn load(&self) -> Result<Model> {
        self.model.as_ref().map_or_else(|| Model::built_in("silicate"), Input::model)
    }
}

/// All of a problem but its composition and its conditions.
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Problem")]
#[serde(default)]
pub(crate) struct SystemOptions {
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,

    /// na2o-melt, k2o-melt, or an energy file [default: all zero]
    #[arg(long, value_name = "NAME|FILE", value_hint = FilePath)]
    pub energies: Option<Input>,

    /// In m³, or as in 6A3; replaces the energy file's
    #[arg(long, value_name = "V")]
    #[serde(deserialize_with = "keyword::value")]
    cell_volume: Option<CubicMetres>,

    /// The metal M, for densities: Li, Na, K, Rb or Cs; replaces the energy file's
    #[arg(long, value_name = "METAL")]
    modifier: Option<String>,

    /// Which minimum to report [default: the energies' own, or global]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    pub branch: Option<Branch>,

    /// The level of the cluster variation method [default: the energies' own, or face]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    pub approximation: Option<Approximation>,
}

impl SystemOptions {
    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.model.model.iter().chain(&self.energies)
    }

    pub fn setting(&self) -> Result<Setting> {
        let model = self.model.load()?;
        let mut energies = match &self.energies {
            Some(input) => input.energies(&model)?,
            None => Energies::zero(&model),
        };
        if let Some(CubicMetres(volume)) = self.cell_volume.clone() {
            energies = energies
                .with_cell_volume(volume)
                .map_err(|error| error.at(OptionName::CellVolume))?;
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
}

#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Problem")]
#[serde(default)]
pub(crate) struct ProblemOptions {
    /// SiO2 mole fraction from 0 to 1, or as in 2/3, 70mol% or 75wt%
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    x: Option<Values<Share>>,

    /// Ligands per central atom, for any model: Si=3/8,Na=1/4. One that follows may be left out
    #[arg(long, value_name = "SPECIES=Y", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::by_species")]
    y: Vec<Entry<Values<Exact>>>,

    /// Reduced pressure PV/kT, for energies in kT [default: 1e-4]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    k: Option<Values<Exact>>,

    /// In kelvin, or as in 1200C
    #[arg(long, value_name = "T")]
    #[serde(deserialize_with = "keyword::value")]
    temperature: Option<Values<Kelvin>>,

    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, value_name = "P")]
    #[serde(deserialize_with = "keyword::value")]
    pressure: Option<Values<Pascal>>,

    #[command(flatten)]
    #[serde(flatten)]
    pub system: SystemOptions,
}

impl ProblemOptions {
    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.system.inputs()
    }

    /// Those that the user gave.
    pub fn given(&self) -> Vec<OptionName> {
        let system = &self.system;
        let all = [
            (OptionName::Model, system.model.model.is_some()),
            (OptionName::Symmetry, system.model.symmetry.is_some()),
            (OptionName::Energies, system.energies.is_some()),
            (OptionName::X, self.x.is_some()),
            (OptionName::Y, !self.y.is_empty()),
            (OptionName::K, self.k.is_some()),
            (OptionName::Temperature, self.temperature.is_some()),
            (OptionName::Pressure, self.pressure.is_some()),
            (OptionName::CellVolume, system.cell_volume.is_some()),
            (OptionName::Modifier, system.modifier.is_some()),
            (OptionName::Branch, system.branch.is_some()),
            (OptionName::Approximation, system.approximation.is_some()),
        ];
        all.into_iter().filter_map(|(option, is_given)| is_given.then_some(option)).collect()
    }

    /// Warns of each of these options that was given, since it can have no effect.
    pub fn warn_unused(&self, options: &[OptionName], reason: impl Into<Message>, host: &Host) {
        let reason = reason.into();
        for option in self.given().into_iter().filter(|option| options.contains(option)) {
            host.warn(message!(option, " has no effect: ", &reason));
        }
    }

    /// For the commands whose conditions come from the options alone.
    pub fn warn_without_temperature(&self, host: &Host) {
        if self.temperature.is_none() {
            let physical = [OptionName::CellVolume, OptionName::Modifier];
            self.warn_unused(&physical, "no temperature is given", host);
        }
    }

    /// In the order in which they vary, the fastest first.
    fn variables(&self) -> Vec<(Variable, &Points)> {
        let mut all = Vec::from_iter(self.x.iter().map(|x| (Variable::X, &x.points)));
        all.extend(self.y.iter().map(|y| (Variable::Fraction(y.name.clone()), &y.value.points)));
        all.extend(self.k.iter().map(|k| (Variable::K, &k.points)));
        all.extend(self.temperature.iter().map(|t| (Variable::Temperature, &t.points)));
        all.extend(self.pressure.iter().map(|p| (Variable::Pressure, &p.points)));
        all
    }

    fn grid_of(&self, variables: Vec<(Variable, &Points)>) -> Result<Grid> {
        let (base, mut axes) = (self.system.setting()?, Vec::new());
        for (variable, points) in variables {
            axes.push(Axis::new(variable, points.clone(), base.energies.named_modifier())?);
        }
        let count = axes.iter().map(Axis::count).fold(1, usize::saturating_mul);
        limits::at_most(count, limits::SWEEP_POINTS, "points")?;
        Ok(Grid { base, rows: Vec::new(), axes, count })
    }

    pub fn grid(&self) -> Result<Grid> {
        self.grid_of(self.variables())
    }

    pub fn single(&self) -> Result<Setting> {
        self.grid()?.single()
    }
}

/// The same, for the commands that take chemical potentials too.
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Problem")]
#[serde(default)]
pub(crate) struct EnsembleOptions {
    /// Chemical potentials in kT per particle, in place of composition and pressure: O=-5,Si=8
    #[arg(long, value_name = "SPECIES=MU", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::by_species")]
    mu: Vec<Entry<Values<Exact>>>,

    #[command(flatten)]
    #[serde(flatten)]
    others: ProblemOptions,
}

impl std::ops::Deref for EnsembleOptions {
    type Target = ProblemOptions;

    fn deref(&self) -> &ProblemOptions {
        &self.others
    }
}

impl EnsembleOptions {
    pub fn has_potentials(&self) -> bool {
        !self.mu.is_empty()
    }

    pub fn grid(&self) -> Result<Grid> {
        let potentials =
            self.mu.iter().map(|mu| (Variable::Potential(mu.name.clone()), &mu.value.points));
        self.grid_of(potentials.chain(self.variables()).collect())
    }

    pub fn single(&self) -> Result<Setting> {
        self.grid()?.single()
    }
}
