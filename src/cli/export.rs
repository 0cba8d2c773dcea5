//! `export`.

use super::output::{Outcome, Terminal, show};
use super::problem::ModelFlag;
use crate::base::units;
use crate::command::options::input::Input;
use crate::command::{Response, export};
use crate::report::text::listing;
use crate::{Approximation, Branch, Exact};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct ExportArgs {
    /// na2o-polyhedron, k2o-polyhedron, or an energy file
    #[arg(long, value_name = "NAME|FILE")]
    energies: PathBuf,
    /// Where to write the database
    #[arg(long, value_name = "FILE.tdb")]
    out: PathBuf,
    /// The range of the SiO2 mole fraction [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    x: Option<String>,
    /// The range of the temperature, in kelvin or as in 900C:1400C [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    temperature: Option<String>,
    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, value_name = "P", value_parser = units::parse_pressure)]
    pressure: Option<Exact>,
    /// The metal M: Li, Na, K, Rb or Cs; replaces the energy file's
    #[arg(long, value_name = "METAL")]
    modifier: Option<String>,
    /// The volume of a lattice cell, in m³ or as in 6A3; replaces the energy file's
    #[arg(long, value_name = "V", value_parser = units::parse_volume)]
    cell_volume: Option<Exact>,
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
    let request = export::Request {
        model: args.model.into(),
        energies: Input::Named(args.energies),
        modifier: args.modifier,
        cell_volume: args.cell_volume,
        approximation: args.approximation,
        branch: args.branch,
        x: args.x,
        temperature: args.temperature,
        pressure: args.pressure,
        out: Some(args.out),
    };
    show(json, export::run(&request, &Terminal)?, |exported| {
        let mut record = exported.into_record();
        record.shift_remove("warnings");
        listing(&record)
    })
}
