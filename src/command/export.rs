//! `export`: the liquid as a CALPHAD database.

use super::options::destination::{Destination, write_if_any};
use super::options::input::{Input, paths};
use super::options::problem::ModelChoice;
use super::{Host, Response};
use crate::base::error::{bad_input, excerpt};
use crate::base::option::{OptionName, TEMPERATURE_OPTION, X_OPTION};
use crate::base::units;
use crate::fit::export::{self, Export};
use crate::problem::setting::Setting;
use crate::thermo::record::{Record, fields};
use crate::{Approximation, Branch, Exact, Result};
use serde_json::json;
use std::path::PathBuf;

pub(crate) struct Request {
    pub model: ModelChoice,
    pub energies: Input,
    pub modifier: Option<String>,
    /// In m³.
    pub cell_volume: Option<Exact>,
    pub approximation: Option<Approximation>,
    pub branch: Option<Branch>,
    /// Each is `LOW:HIGH`.
    pub x: Option<String>,
    pub temperature: Option<String>,
    /// In pascal.
    pub pressure: Option<Exact>,
    pub out: Option<PathBuf>,
}

pub(crate) struct Exported {
    pub database: Export,
    file: Option<PathBuf>,
}

impl Response for Exported {
    fn holds(&self) -> bool {
        self.database.failure.is_none()
    }

    fn into_record(self) -> Record {
        let Export { ranges, associates, errors, remarks, .. } = self.database;
        let [x, kelvins] = ranges.each_ref().map(|range| range.each_ref().map(Exact::to_f64));
        fields(json!({
            "file": self.file.map(|own| own.display().to_string()),
            "phase": "LIQUID",
            "x": x,
            "T_K": kelvins,
            "associates": associates,
            "largest_error_kJ_mol": errors.gibbs,
            "largest_error_log10_a": errors.activity,
            "largest_enthalpy_error_kJ_mol": errors.enthalpy,
            "caveats": remarks.caveats,
            "warnings": remarks.warnings,
        }))
    }
}

fn range(
    text: &Option<String>,
    flag: OptionName,
    value: fn(&str) -> Result<Exact>,
) -> Result<Option<[Exact; 2]>> {
    let ends = |text: &String| match text.split([':', ';']).collect::<Vec<_>>()[..] {
        [low, high] => Ok([value(low)?, value(high)?]),
        _ => Err(bad_input!("`{}` is not LOW:HIGH", excerpt(text))),
    };
    text.as_ref().map(ends).transpose().map_err(|error| error.at(flag))
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Exported> {
    let mut energies = request.energies.energies(&request.model.load()?)?;
    if let Some(symbol) = &request.modifier {
        energies = energies.with_modifier(symbol)?;
    }
    if let Some(volume) = &request.cell_volume {
        energies = energies.with_cell_volume(volume.clone())?;
    }
    let mut setting =
        Setting::new(energies, request.approximation, request.model.symmetry, request.branch)?;
    setting.conditions.pascal = request.pressure.clone();
    let ranges = [
        range(&request.x, X_OPTION, str::parse)?,
        range(&request.temperature, TEMPERATURE_OPTION, units::parse_temperature)?,
    ];
    let inputs = paths([&request.energies].into_iter().chain(&request.model.model));
    let out = Destination::optional(request.out.as_ref(), "tdb", &inputs, host)?;
    let progress = host.progress(None);
    let database = export::export(&setting, ranges, &request.energies.short_name())?;
    drop(progress);
    write_if_any(out, Some(&database.text))?;
    host.warn(&database.remarks.advice);
    if let Some(failure) = &database.failure {
        host.tell("error", failure);
    }
    Ok(Exported { database, file: request.out.clone() })
}
