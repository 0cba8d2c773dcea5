//! `export`: the liquid as a CALPHAD database.

use super::options::destination::Files;
use super::options::input::Input;
use super::options::keywords::{Keywords, required};
use super::options::problem::ProblemChoice;
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::base::option::*;
use crate::base::units;
use crate::fit::export::{self, Errors, Export, Solids};
use crate::problem::silicate::share::parse_x;
use crate::{Exact, Result, limits};

pub(crate) struct Request {
    /// Its `x` and `temperature` are each `LOW:HIGH`.
    problem: ProblemChoice,
    /// A database that the liquid joins, and its functions for the two pure liquids.
    solids: Option<Input>,
    pure_liquids: Vec<String>,
    files: Files,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    let (problem, solids) = (given.problem()?, given.input("solids")?);
    let pure_liquids = given.list("pure_liquids")?;
    Ok(Request { problem, solids, pure_liquids, files: given.files(&["out"])? })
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

fn range(
    text: &Option<String>,
    flag: OptionName,
    value: impl Fn(&str) -> Result<Exact>,
) -> Result<Option<[Exact; 2]>> {
    let ends = |text: &String| match text.split([':', ';']).collect::<Vec<_>>()[..] {
        [low, high] => Ok([value(low)?, value(high)?]),
        _ => Err(bad_input!("`{}` is not LOW:HIGH", excerpt(text))),
    };
    text.as_ref().map(ends).transpose().map_err(|error| error.at(flag))
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Exported>> {
    let Request { problem, solids, pure_liquids, files } = request;
    let source = required(problem.energies.as_ref(), "energies")?;
    let is_physical = problem.y.is_empty() && problem.k.is_none();
    require!(is_physical, message!("an export takes no ", Y_OPTION, " and no ", K_OPTION));
    let mut setting = problem.base()?;
    let pascal = problem.pressure.as_deref().map(units::parse_pressure).transpose();
    setting.conditions.pascal = pascal.map_err(|error| error.at(PRESSURE_OPTION))?;
    let ranges = [
        range(&problem.x, X_OPTION, |text| parse_x(text, setting.energies.named_modifier()))?,
        range(&problem.temperature, TEMPERATURE_OPTION, units::parse_temperature)?,
    ];
    let (file, files) = (files.out_name(), files.checked("tdb", host)?);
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
