//! `export`.

use super::output::{Outcome, Terminal, listing_without, show};
use super::problem::ModelFlag;
use crate::command::export;
use crate::command::options::input::Input;
use crate::command::options::problem::ProblemChoice;
use crate::{Approximation, Branch};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct ExportArgs {
    /// na2o-melt, k2o-melt, or an energy file
    #[arg(long, value_name = "NAME|FILE")]
    energies: PathBuf,
    /// Where to write the database
    #[arg(long, value_name = "FILE.tdb")]
    out: PathBuf,
    /// A database of solids, which is written out with the liquid
    #[arg(long, value_name = "FILE.tdb")]
    solids: Option<PathBuf>,
    /// Its functions for pure liquid SiO2 and M2O [default: GSIO2L and GNA2OL, or the like]
    #[arg(long, value_delimiter = ',', value_name = "SIO2,M2O")]
    pure_liquids: Vec<String>,
    /// The range of the SiO2 mole fraction [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    x: Option<String>,
    /// The range of the temperature, in kelvin or as in 900C:1400C [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    temperature: Option<String>,
    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, value_name = "P")]
    pressure: Option<String>,
    /// The metal M: Li, Na, K, Rb or Cs; replaces the energy file's
    #[arg(long, value_name = "METAL")]
    modifier: Option<String>,
    /// The volume of a lattice cell, in m³ or as in 6A3; replaces the energy file's
    #[arg(long, value_name = "V")]
    cell_volume: Option<String>,
    /// The level of the cluster variation method [default: the energies' own, or face]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
    /// Which minimum is the liquid [default: the energies' own, or global]
    #[arg(long, value_enum)]
    branch: Option<Branch>,
    #[command(flatten)]
    model: ModelFlag,
}

pub(super) fn export(args: ExportArgs, json: bool) -> Outcome {
    let problem = ProblemChoice {
        model: args.model.into(),
        energies: Some(Input::Named(args.energies)),
        x: args.x,
        temperature: args.temperature,
        pressure: args.pressure,
        cell_volume: args.cell_volume,
        modifier: args.modifier,
        branch: args.branch,
        approximation: args.approximation,
        y: Vec::new(),
        k: None,
    };
    let request = export::Request {
        problem,
        solids: args.solids.map(Input::Named),
        pure_liquids: args.pure_liquids,
        out: Some(args.out),
    };
    show(json, export::run(&request, &Terminal)?, |exported| listing_without(&[], exported))
}
