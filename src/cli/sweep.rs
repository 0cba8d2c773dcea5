//! `sweep`: many problems, streamed so that memory does not grow with their number.

use super::destination::{Destination, extension};
use super::output::{Outcome, copy_to_stdout, progress, tell};
use super::problem::{Grid, ProblemFlags};
use crate::columns::Vocabulary;
use crate::error::{bad_input, require, unknown};
use crate::level::Ability;
use crate::record::{self, Record, fields};
use crate::report::chart::{Chart, Mark, Series, svg};
use crate::report::text;
use crate::thermo::{Analysis, analyse_all};
use crate::{Error, Problem, Result};
use rayon::prelude::*;
use serde_json::json;
use std::collections::BTreeMap;
use std::io::{IsTerminal, Seek, Write};
use std::path::PathBuf;

/// Points solved at a time. It is fixed, so that the output is the same on every machine.
const BATCH: usize = 1024;
/// The same where states are large and slow, as at the cube level.
const SLOW_BATCH: usize = 16;
/// Output beyond this many bytes waits in a temporary file until the sweep is complete.
const IN_MEMORY: usize = 8 << 20;
const MOST_CURVES: usize = 14;
/// The outputs that fit a terminal, where the problem has them.
const BRIEF: [&str; 11] = [
    "g",
    "theta",
    "occupancy",
    "phase",
    "order",
    "gibbs_mixing_RT",
    "density_g_cm3",
    "log10_a_SiO2",
    "log10_a_M2O",
    "stability",
    "caveats",
];

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    /// Print CSV with every column, as is the default in a pipe
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print a readable table of the main columns, as is the default on a terminal
    #[arg(long, conflicts_with_all = ["csv", "json"])]
    table: bool,
    /// Write to this file instead; a name that ends in .json gets JSON
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// For Python: print JSON, whatever is written to the file
    #[arg(long, hide = true)]
    echo: bool,
    /// Draw the properties against the first range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The columns to draw [default: the Gibbs energy of mixing, or g]
    #[arg(long, value_delimiter = ',', requires = "plot", value_name = "COLUMN")]
    property: Vec<String>,
    #[command(flatten)]
    problem: ProblemFlags,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Csv,
    Table,
}

impl Format {
    /// A flag decides; without one, the name of the file or the presence of a terminal.
    fn chosen(args: &SweepArgs, json: bool) -> Self {
        match &args.out {
            _ if json && !args.echo => Self::Json,
            _ if args.table => Self::Table,
            _ if args.csv => Self::Csv,
            Some(path) if extension(path) == "json" => Self::Json,
            None if std::io::stdout().is_terminal() => Self::Table,
            _ => Self::Csv,
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Table => "txt",
        }
    }
}

#[derive(Clone)]
struct Layout {
    format: Format,
    inputs: Vec<String>,
    columns: Vec<String>,
    heading: Record,
}

impl Layout {
    fn line(&self, cells: Vec<String>) -> String {
        if self.format == Format::Csv {
            return text::csv([cells]);
        }
        let padded = cells
            .iter()
            .zip(&self.columns)
            .map(|(cell, column)| format!("{cell:<0$}  ", column.len().max(14)));
        padded.collect::<String>().trim_end().to_owned() + "\n"
    }

    /// A point's text and its record. One that fails keeps its place, with the reason.
    fn point(&self, problem: &Problem, analysis: &Result<Analysis>) -> (String, Record) {
        let mut point = analysis.as_ref().map_or_else(|_| record::inputs(problem), record::summary);
        point.extend(
            analysis.as_ref().err().map(|error| ("error".into(), error.to_string().into())),
        );
        if self.format == Format::Json {
            let mut whole = self.heading.clone();
            whole.extend(point);
            if let Ok(Analysis { solution, state, remarks, warnings, .. }) = analysis {
                let mut caveats = remarks.caveats.clone();
                whole.extend(record::anisotropy(state, &mut caveats));
                whole.extend(fields(
                    json!({"minima": record::minima(solution), "caveats": caveats, "warnings": warnings}),
                ));
            }
            return (serde_json::to_string(&whole).expect("records have string keys"), whole);
        }
        let shown = |column: &String| {
            let value = record::cell(&point, column);
            // The results belong to the input's every digit.
            let is_input =
                self.inputs.contains(column) && (column != "k" || problem.physical().is_none());
            match value.as_f64() {
                _ if self.format == Format::Csv => text::cell(value),
                Some(number) => text::significant(number, if is_input { 12 } else { 7 }),
                // Between aligned columns, a blank or an empty cell would shift the rest.
                None => text::readable(value).replace(", ", "+"),
            }
        };
        (self.line(self.columns.iter().map(shown).collect()), point)
    }
}

fn plotted_columns(args: &SweepArgs, grid: &Grid, outputs: &[String]) -> Result<Vec<String>> {
    let Some(_) = args.plot else { return Ok(Vec::new()) };
    let ranges = grid.ranges();
    require!(!ranges.is_empty(), "a plot needs a range, as in --x 0:1:101");
    require!(
        grid.count / ranges[0].count <= MOST_CURVES,
        "a plot has room for {MOST_CURVES} curves; shorten the other ranges"
    );
    let numeric =
        || outputs.iter().filter(|column| !record::TEXT_COLUMNS.contains(&column.as_str()));
    let vocabulary = Vocabulary::new(Some(grid.base.model()), &[]);
    let key = |name: &str| vocabulary.parse(name).and_then(|heading| heading.own_key());
    let find = |name: &str| numeric().find(|column| Some(*column) == key(name).as_ref()).cloned();
    if args.property.is_empty() {
        return Ok(["gibbs_mixing_kJ_mol", "gibbs_mixing_RT", "g"]
            .into_iter()
            .find_map(find)
            .into_iter()
            .collect());
    }
    let missing = |name: &str| match key(name) {
        Some(key)
            if record::PHYSICAL_COLUMNS.contains(&key.as_str()) && !outputs.contains(&key) =>
        {
            bad_input!("the property `{key}` needs a temperature, and a binary silicate")
        }
        _ => unknown("property", name, numeric()),
    };
    args.property.iter().map(|name| find(name).ok_or_else(|| missing(name))).collect()
}

/// `values` holds one property at every point of the grid.
fn chart(grid: &Grid, column: &str, values: &[f64]) -> Result<Chart> {
    let ranges = grid.ranges();
    let abscissa = |index: usize| {
        let value = ranges[0].value(index)?.to_f64();
        Ok(if ranges[0].logarithmic { value.log10() } else { value })
    };
    let abscissas = (0..ranges[0].count).map(abscissa).collect::<Result<Vec<f64>>>()?;
    let mut series = Vec::new();
    for (curve, values) in values.chunks(abscissas.len()).enumerate() {
        let (mut rest, mut labels) = (curve, Vec::new());
        for axis in &ranges[1..] {
            labels.push(format!(
                "{} = {}",
                axis.column(),
                text::significant(axis.value(rest % axis.count)?.to_f64(), 6)
            ));
            rest /= axis.count;
        }
        series.push(Series::new(
            labels.join(", "),
            Mark::Line,
            curve,
            abscissas.iter().copied().zip(values.iter().copied()),
        ));
    }
    let axis =
        format!("{}{}", if ranges[0].logarithmic { "log10 of " } else { "" }, ranges[0].label());
    let unit = match column {
        "g" | "energy" => " (kT per central atom)",
        "entropy" => " (k per central atom)",
        _ => "",
    };
    Ok(Chart::new(
        format!("{}: {column}", grid.base.model().name()),
        [&axis, &format!("{column}{unit}")],
        series,
    ))
}

pub(super) fn sweep(args: &SweepArgs, json: bool) -> Outcome {
    let grid = args.problem.grid()?;
    let problem = |index: usize| grid.setting(index)?.problem();
    let (first, _) = (problem(0)?, problem(grid.count - 1)?);
    let outputs = record::columns(first.model(), first.level, first.physical().is_some());
    let plotted = plotted_columns(args, &grid, &outputs)?;
    let format = Format::chosen(args, json);
    let json = format == Format::Json;
    args.problem.warn_without_temperature();
    let out = Destination::optional(args.out.as_ref(), format.extension(), &args.problem.paths())?;
    let plot = Destination::optional(args.plot.as_ref(), "svg", &args.problem.paths())?;
    Destination::check_apart(out.as_ref(), plot.as_ref())?;

    let wanted = |column: &String| format != Format::Table || BRIEF.contains(&column.as_str());
    // People compare whole CSV files, so that format's caveats go to standard error.
    let last = if format == Format::Table { "caveats" } else { "error" };
    let outputs = outputs.into_iter().chain([last.into()]).filter(wanted);
    let inputs: Vec<String> = record::inputs(&first).into_iter().map(|(key, _)| key).collect();
    let columns = inputs.iter().cloned().chain(outputs).collect();
    let layout = Layout { format, inputs, columns, heading: super::solve::heading(&grid.base) };

    let echo = args.echo.then(|| Layout { format: Format::Json, ..layout.clone() });
    let mut echoed = Vec::new();
    let failed = |error| Error::File(format!("cannot hold the sweep's output: {error}"));
    let mut spool = tempfile::spooled_tempfile(IN_MEMORY);
    let opening =
        if json { "{\"points\": [\n".into() } else { layout.line(layout.columns.clone()) };
    spool.write_all(opening.as_bytes()).map_err(failed)?;
    let (mut remarks, mut curves) =
        (BTreeMap::<(&str, String), usize>::new(), vec![Vec::new(); plotted.len()]);
    let mut caveats = BTreeMap::new();
    let bar = progress(Some(grid.count));
    let batch = if first.level.has(Ability::SmoothCurve) { BATCH } else { SLOW_BATCH };
    for start in (0..grid.count).step_by(batch) {
        let problems =
            (start..grid.count.min(start + batch)).map(problem).collect::<Result<Vec<_>>>()?;
        let analyses = analyse_all(&problems, grid.base.branch);
        let point = |(problem, analysis)| {
            crate::interrupt::check()?;
            let (line, record) = layout.point(problem, analysis);
            let value =
                |column: &String| record::cell(&record, column).as_f64().unwrap_or(f64::NAN);
            Ok((line, plotted.iter().map(value).collect::<Vec<_>>()))
        };
        let points = problems.par_iter().zip(&analyses).map(point).collect::<Result<Vec<_>>>()?;
        if let Some(echo) = &echo {
            let point = |(problem, analysis)| {
                crate::interrupt::check().map(|()| echo.point(problem, analysis).0)
            };
            echoed
                .extend(problems.par_iter().zip(&analyses).map(point).collect::<Result<Vec<_>>>()?);
        }
        for (index, ((line, values), analysis)) in (start..).zip(points.into_iter().zip(analyses)) {
            let separator = if json && index > 0 { ",\n" } else { "" };
            spool.write_all(format!("{separator}{line}").as_bytes()).map_err(failed)?;
            curves.iter_mut().zip(values).for_each(|(curve, value)| curve.push(value));
            for caveat in analysis.iter().flat_map(|analysis| &analysis.caveats) {
                *caveats.entry(*caveat).or_insert(0) += 1;
            }
            let (kind, texts) = match analysis {
                Ok(analysis) => ("warning", analysis.remarks.advice),
                Err(error) if error.is_bad_input() => return Err(error),
                Err(error) => ("error", vec![error.to_string()]),
            };
            texts.into_iter().for_each(|text| *remarks.entry((kind, text)).or_default() += 1);
        }
        bar.inc(problems.len() as u64);
    }
    drop(bar);
    spool
        .write_all(if json { b"\n]}\n" } else { b"" })
        .and_then(|()| spool.rewind())
        .map_err(failed)?;

    grid.setting(0)?.assumption().inspect(|assumption| tell("warning", assumption));
    for ((kind, text), count) in &remarks {
        tell(kind, format!("at {count} of {} points: {text}", grid.count));
    }
    if format == Format::Csv && !caveats.is_empty() {
        let counted =
            caveats.iter().map(|(caveat, count)| format!("{} at {count}", record::name(caveat)));
        tell(
            "caveats",
            format!("{} of {} points", counted.collect::<Vec<_>>().join(", "), grid.count),
        );
    }
    if let Some(plot) = plot {
        let charts =
            plotted.iter().zip(&curves).map(|(column, values)| chart(&grid, column, values));
        plot.write(&svg(&charts.collect::<Result<Vec<_>>>()?, 1))?;
    }
    match out {
        Some(out) => out.fill(spool)?,
        None => copy_to_stdout(spool)?,
    }
    if args.echo {
        copy_to_stdout(format!("{{\"points\": [{}]}}", echoed.join(",")).as_bytes())?;
    }
    Ok(remarks.keys().all(|(kind, _)| *kind != "error"))
}
