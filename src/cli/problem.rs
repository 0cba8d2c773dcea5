//! The flags that choose a problem.

use crate::command::options::input::Input;
use crate::command::options::problem::{ModelChoice, ProblemChoice};
use crate::{Approximation, Branch, Symmetry};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub(super) struct ModelFlag {
    /// silicate, silicate-steric, hard-core, or a model file [default: silicate]
    #[arg(long, value_name = "NAME|FILE")]
    model: Option<PathBuf>,
    /// The symmetry that states must have [default: cubic]
    #[arg(long, value_enum)]
    symmetry: Option<Symmetry>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub(super) struct ProblemFlags {
    #[command(flatten)]
    model: ModelFlag,
    /// na2o-melt, k2o-melt, an older fit by its name, or an energy file [default: all zero]
    #[arg(long, value_name = "NAME|FILE")]
    energies: Option<PathBuf>,
    /// SiO2 mole fraction from 0 to 1, or as in 2/3, 70mol% or 75wt%
    #[arg(long, allow_hyphen_values = true)]
    x: Option<String>,
    /// Ligands per central atom, for any model: Si=3/8,Na=1/4. One that follows may be left out
    #[arg(long, value_delimiter = ',', value_name = "SPECIES=Y")]
    y: Vec<String>,
    /// Reduced pressure PV/kT, for energies in kT [default: 1e-4]
    #[arg(long, allow_hyphen_values = true)]
    k: Option<String>,
    /// In kelvin, or as in 1200C
    #[arg(long, allow_hyphen_values = true, value_name = "T")]
    temperature: Option<String>,
    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, allow_hyphen_values = true, value_name = "P")]
    pressure: Option<String>,
    /// In m³, or as in 6A3; replaces the energy file's
    #[arg(long, allow_hyphen_values = true, value_name = "V")]
    cell_volume: Option<String>,
    /// The metal M, for densities: Li, Na, K, Rb or Cs; replaces the energy file's
    #[arg(long, value_name = "METAL")]
    modifier: Option<String>,
    /// Which minimum to report [default: the energies' own, or global]
    #[arg(long, value_enum)]
    branch: Option<Branch>,
    /// The level of the cluster variation method [default: the energies' own, or face]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
}

impl From<ModelFlag> for ModelChoice {
    fn from(flags: ModelFlag) -> Self {
        Self { model: flags.model.map(Input::Named), symmetry: flags.symmetry }
    }
}

impl From<ProblemFlags> for ProblemChoice {
    fn from(flags: ProblemFlags) -> Self {
        Self {
            model: flags.model.into(),
            energies: flags.energies.map(Input::Named),
            x: flags.x,
            y: flags.y,
            k: flags.k,
            temperature: flags.temperature,
            pressure: flags.pressure,
            cell_volume: flags.cell_volume,
            modifier: flags.modifier,
            branch: flags.branch,
            approximation: flags.approximation,
        }
    }
}
