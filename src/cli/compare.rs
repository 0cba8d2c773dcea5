//! `compare`.

use super::destination::{Destination, extension};
use super::output::{Outcome, copy_to_stdout, pretty, progress, warn};
use super::problem::{Grid, ProblemFlags};
use super::simulate::SamplingFlags;
use crate::caveat::Remarks;
use crate::compare::{Comparison, levels};
use crate::error::require;
use crate::record::{Record, fields};
use crate::report::chart::svg;
use crate::report::comparison::{charts, csv_rows, readable_rows};
use crate::report::text::{aligned, csv};
use crate::thermo::other_level_remarks;
use crate::{Result, Symmetry, limits};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct CompareArgs {
    /// Print CSV, with a row for each level at each state
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write to this file instead; its name chooses between .csv and .json
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// For Python: print JSON, whatever is written to the file
    #[arg(long, hide = true)]
    echo: bool,
    /// Draw g, its error and the occupancy against the range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

/// The horizontal axis, and each point's place on it. One state stands at its own x or K.
fn abscissas(grid: &Grid, points: &[Record]) -> (String, Vec<f64>) {
    let ranges = grid.ranges();
    let usual = if points[0].contains_key("x") { "x" } else { "k" };
    let column = ranges.first().map_or(usual.into(), |axis| axis.column());
    let is_log = ranges.first().is_some_and(|axis| axis.logarithmic);
    let label = ranges.first().map_or(column.clone(), |axis| axis.label());
    let place = |point: &Record| {
        point
            .get(&column)
            .and_then(|value| value.as_f64())
            .map_or(f64::NAN, |value| if is_log { value.log10() } else { value })
    };
    (if is_log { format!("log10 of {label}") } else { label }, points.iter().map(place).collect())
}

pub(super) fn compare(args: &CompareArgs, json: bool) -> Outcome {
    let grid = args.problem.grid()?;
    limits::at_most(grid.count, limits::COMPARED_POINTS, "points")?;
    require!(
        args.plot.is_none() || grid.ranges().len() <= 1,
        "a comparison is drawn against one range"
    );
    let (only, symmetry) = (args.problem.approximation, args.problem.model.symmetry);
    let levels = levels(only, symmetry)?;
    if only.is_some() {
        grid.base.branch.check_at(levels[0])?;
    }
    let adds_nothing = only.is_none() && symmetry != Some(Symmetry::None);
    args.problem.warn_unused(
        |flag| flag == "--symmetry" && adds_nothing,
        "that level is compared anyway; with --approximation, it is the only one",
    );
    let named = args.out.as_deref().map(extension).unwrap_or_default();
    let format = match named.as_str() {
        _ if json && !args.echo => "json",
        _ if args.csv => "csv",
        "json" | "csv" => &named,
        _ => "txt",
    };
    let out = Destination::optional(args.out.as_ref(), format, &args.problem.paths())?;
    let plot = Destination::optional(args.plot.as_ref(), "svg", &args.problem.paths())?;
    Destination::check_apart(out.as_ref(), plot.as_ref())?;
    let problems = (0..grid.count)
        .map(|index| grid.setting(index)?.unapproximated())
        .collect::<Result<Vec<_>>>()?;

    let (bar, options) = (progress(Some(grid.count)), args.sampling.options());
    let mut remarks = Remarks::from_iter(grid.setting(0)?.assumption());
    remarks.merge(other_level_remarks(&grid.base.energies));
    let (mut points, mut all_equilibrated) = (Vec::new(), true);
    for (problem, number) in problems.iter().zip(1..) {
        crate::interrupt::check()?;
        let comparison = Comparison::new(problem, &levels, grid.base.branch, &options)?;
        for (name, state) in &comparison.states {
            match state {
                Ok(state) => remarks.caveats.extend(state.remarks().caveats),
                Err(error) => remarks.advise(format!("no result at the {name} level: {error}")),
            }
        }
        if let Err(reason) = &comparison.simulation.estimate {
            remarks
                .advise(format!("the simulation of point {number} is not equilibrated: {reason}"));
            all_equilibrated = false;
        }
        points.push(comparison.record());
        bar.inc(1);
    }
    drop(bar);
    warn(&remarks.advice);
    if let Some(plot) = plot {
        let (axis, places) = abscissas(&grid, &points);
        plot.write(&svg(&charts(&axis, &places, &points), 1))?;
    }
    let mut report = fields(
        json!({"model": grid.base.model().name(), "size": options.size, "seed": options.seed, "points": points}),
    );
    report.extend(fields(&remarks));
    let text = match format {
        "json" => pretty(&report),
        "csv" => csv(csv_rows(&points)),
        _ => aligned(&readable_rows(&points)),
    };
    out.map_or_else(|| copy_to_stdout(text.as_bytes()), |out| out.write(&text))?;
    if args.echo {
        copy_to_stdout(pretty(&report).as_bytes())?;
    }
    Ok(all_equilibrated)
}
