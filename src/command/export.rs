//! `export`: the liquid as a CALPHAD database.

use super::options::destination::Files;
use super::options::input::{self, Input};
use super::options::keyword;
use super::options::problem::{SystemOptions, required};
use super::options::values::{Kelvin, Pascal, Span};
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::option::OptionName;
use crate::fit::export::{self, Errors, Export, Solids};
use crate::problem::silicate::share::Share;
use crate::{Exact, Result, limits};
use clap::ValueHint::FilePath;
use std::path::PathBuf;

/// Write the liquid as a CALPHAD database
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm export --energies na2o-melt --out liquid.tdb")]
#[command(mut_arg("energies", |flag| flag.required(true).help("na2o-melt, k2o-melt, or an energy file")))]
#[serde(default)]
pub(crate) struct Request {
    /// Where to write the database
    #[arg(long, value_name = "FILE.tdb", required = true)]
    #[serde(deserialize_with = "keyword::path")]
    out: Option<PathBuf>,

    /// A database of solids, which is written out with the liquid
    #[arg(long, value_name = "FILE.tdb", value_hint = FilePath)]
    solids: Option<Input>,

    /// Its functions for pure liquid SiO2 and M2O [default: GSIO2L and GNA2OL, or the like]
    #[arg(long, value_name = "SIO2,M2O", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::names")]
    pure_liquids: Vec<String>,

    /// The range of the SiO2 mole fraction [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    #[serde(deserialize_with = "keyword::value")]
    x: Option<Span<Share>>,

    /// The range of the temperature, in kelvin or as in 900C:1400C [default: the fitted range]
    #[arg(long, value_name = "LOW:HIGH")]
    #[serde(deserialize_with = "keyword::value")]
    temperature: Option<Span<Kelvin>>,

    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, value_name = "P")]
    #[serde(deserialize_with = "keyword::value")]
    pressure: Option<Pascal>,

    #[command(flatten)]
    #[serde(flatten)]
    system: SystemOptions,
}

impl Request {
    /// Of x, and of T in kelvin.
    fn ranges(&self, metal: Option<&'static str>) -> Result<[Option<[Exact; 2]>; 2]> {
        let x = match &self.x {
            Some(Span([low, high])) => {
                Some([low.mole_fraction(metal)?, high.mole_fraction(metal)?])
            }
            None => None,
        };
        Ok([x, self.temperature.clone().map(|Span(ends)| ends.map(|Kelvin(kelvin)| kelvin))])
    }

    fn files(&self) -> Files {
        let inputs = input::paths(self.system.inputs().chain(&self.solids));
        Files { out: self.out.clone(), inputs, ..Files::default() }
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Exported {
    file: Option<String>,
    phase: &'static str,
    x: [f64; 2],
    #[serde(rename = "T_K")]
    kelvins: [f64; 2],
    associates: usize,
    #[serde(flatten)]
    errors: Errors,
    #[serde(flatten)]
    remarks: Remarks,
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Exported>> {
    let Request { system, solids, pure_liquids, pressure, .. } = request;
    let (source, mut setting) =
        (required(&system.energies, OptionName::Energies)?, system.setting()?);
    setting.conditions.pascal = pressure.clone().map(|Pascal(pascal)| pascal);
    let ranges = request.ranges(setting.energies.named_modifier())?;
    let (file, files) = (request.files().out_name(), request.files().checked("tdb", host)?);
    let text = solids.as_ref().map(|file| file.text(limits::TABLE_BYTES)).transpose()?;
    let solids = Solids::new(text, pure_liquids, setting.energies.modifier())?;
    let progress = host.progress(None);
    let Export { text, ranges, associates, errors, mut remarks, failure } =
        export::export(&setting, ranges, &source.short_name(), &solids)?;
    drop(progress);
    let database = files.write(text)?;
    host.report(&mut remarks);
    if let Some(failure) = &failure {
        host.tell(Notice::Error, failure);
    }
    let [x, kelvins] = ranges.map(|range| range.each_ref().map(Exact::to_f64));
    let result = Exported { file, phase: "LIQUID", x, kelvins, associates, errors, remarks };
    Ok(Reply { result, holds: failure.is_none(), figure: None, file: database })
}
