//! `export`.

use super::destination::Destination;
use super::output::{Outcome, progress, show, tell};
use super::problem::{ModelFlag, load_energies};
use crate::error::{bad_input, excerpt};
use crate::export::{self, ACTIVITY_TOLERANCE, GIBBS_TOLERANCE};
use crate::record::fields;
use crate::report::text::listing;
use crate::setting::Setting;
use crate::{Approximation, Branch, Exact, Result, units};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ExportArgs {
    /// na2o-polyhedron, k2o-polyhedron, or an energy file
    #[arg(long, value_name = "NAME|FILE")]
    energies: String,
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
    /// The level of the cluster variation method [default: the energies' own, or face]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
    /// Which minimum is the liquid [default: the energies' own, or global]
    #[arg(long, value_enum)]
    branch: Option<Branch>,
    #[command(flatten)]
    model: ModelFlag,
}

fn range(
    text: &Option<String>,
    flag: &str,
    value: fn(&str) -> Result<Exact>,
) -> Result<Option<[Exact; 2]>> {
    let ends = |text: &String| match text.split([':', ';']).collect::<Vec<_>>()[..] {
        [low, high] => Ok([value(low)?, value(high)?]),
        _ => Err(bad_input!("`{}` is not LOW:HIGH", excerpt(text))),
    };
    text.as_ref().map(ends).transpose().map_err(|error| error.at(flag))
}

pub(super) fn export(args: &ExportArgs, json: bool) -> Outcome {
    let mut energies = load_energies(&args.model.load()?, &args.energies)?;
    if let Some(symbol) = &args.modifier {
        energies = energies.with_modifier(symbol)?;
    }
    let mut setting = Setting::new(energies, args.approximation, args.model.symmetry, args.branch)?;
    setting.conditions.pascal = args.pressure.clone();
    let ranges = [
        range(&args.x, "--x", str::parse)?,
        range(&args.temperature, "--temperature", units::parse_temperature)?,
    ];
    let out = Destination::new(&args.out, "tdb", &[Path::new(&args.energies), args.model.path()])?;
    let name = Path::new(&args.energies).file_name().unwrap_or_default().to_string_lossy();
    let bar = progress(None);
    let found = export::export(&setting, ranges, &name)?;
    drop(bar);
    out.write(&found.text)?;
    if !found.is_within_tolerance() {
        tell(
            "error",
            format!(
                "the database misses the model by more than {GIBBS_TOLERANCE} kJ/mol or {ACTIVITY_TOLERANCE} in log10 a, as it must \
             across a miscibility gap or a change of branch; `phases` shows those, and --x and --temperature can avoid them"
            ),
        );
    }
    let [x, kelvins] = found.ranges.each_ref().map(|range| range.each_ref().map(Exact::to_f64));
    let report = fields(json!({
        "file": args.out.display().to_string(),
        "phase": "LIQUID",
        "x": x,
        "T_K": kelvins,
        "associates": found.associates,
        "largest_error_kJ_mol": found.errors[0],
        "largest_error_log10_a": found.errors[1],
        "caveats": found.caveats,
    }));
    show(json, &report, || listing(&report))?;
    Ok(found.is_within_tolerance())
}
