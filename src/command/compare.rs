//! `compare`: each level beside the simulation.

use super::options::destination::{Destination, Plot, extension, write_if_any};
use super::options::grid::Grid;
use super::options::problem::ProblemChoice;
use super::simulate::Sampling;
use super::sweep::layout::Format;
use super::{Host, Response};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::{APPROXIMATION_OPTION, SYMMETRY_OPTION};
use crate::report::chart::svg;
use crate::report::comparison::{charts, csv_rows, readable_rows};
use crate::report::text::{aligned, csv, pretty};
use crate::thermo::other_level_remarks;
use crate::thermo::record::{Record, fields};
use crate::validate::compare::{Comparison, levels};
use crate::{Result, Symmetry, limits};
use serde_json::json;
use std::path::PathBuf;

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub sampling: Sampling,
    pub out: Option<PathBuf>,
    /// Of the text. Without one, the name of `out` decides.
    pub format: Option<Format>,
    pub plot: Option<Plot>,
}

pub(crate) struct Compared {
    record: Record,
    /// Unless it went to a file.
    pub text: Option<String>,
    pub figure: Option<String>,
    all_equilibrated: bool,
}

impl Response for Compared {
    fn holds(&self) -> bool {
        self.all_equilibrated
    }

    fn into_record(self) -> Record {
        self.record
    }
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

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Compared> {
    let grid = request.problem.grid()?;
    limits::at_most(grid.count, limits::COMPARED_POINTS, "points")?;
    require!(
        request.plot.is_none() || grid.ranges().len() <= 1,
        "a comparison is drawn against one range"
    );
    let (only, symmetry) = (request.problem.approximation, request.problem.model.symmetry);
    let levels = levels(only, symmetry)?;
    if only.is_some() {
        grid.base.branch.check_at(levels[0])?;
    }
    let adds_nothing = only.is_none() && symmetry != Some(Symmetry::None);
    request.problem.warn_unused(
        |flag| flag == SYMMETRY_OPTION && adds_nothing,
        &format!("that level is compared anyway; with {APPROXIMATION_OPTION}, it is the only one"),
        host,
    );
    let format = request.format.unwrap_or(match request.out.as_deref().map(extension).as_deref() {
        Some("json") => Format::Json,
        Some("csv") => Format::Csv,
        _ => Format::Table,
    });
    let out = Destination::optional(
        request.out.as_ref(),
        format.extension(),
        &request.problem.paths(),
        host,
    )?;
    let plot = Destination::of_plot(&request.plot, &request.problem.paths(), host)?;
    Destination::check_apart(out.as_ref(), plot.as_ref())?;
    let problems = (0..grid.count)
        .map(|index| grid.setting(index)?.unapproximated())
        .collect::<Result<Vec<_>>>()?;

    let (progress, options) = (host.progress(Some(grid.count)), request.sampling.options(host));
    let mut remarks = Remarks::from_iter(grid.setting(0)?.assumption());
    remarks.merge(other_level_remarks(&grid.base.energies));
    let (mut points, mut all_equilibrated) = (Vec::new(), true);
    for (problem, number) in problems.iter().zip(1..) {
        crate::base::interrupt::check()?;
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
        progress.advance(1);
    }
    drop(progress);
    host.warn(&remarks.advice);
    let figure = request.plot.as_ref().map(|_| {
        let (axis, places) = abscissas(&grid, &points);
        svg(&charts(&axis, &places, &points), 1)
    });
    write_if_any(plot, figure.as_deref())?;
    let mut record = fields(
        json!({"model": grid.base.model().name(), "size": options.size, "seed": options.seed, "points": points}),
    );
    record.extend(fields(&remarks));
    let text = match format {
        Format::Json => pretty(&record),
        Format::Csv => csv(csv_rows(&points)),
        Format::Table => aligned(&readable_rows(&points)),
    };
    write_if_any(out, Some(&text))?;
    Ok(Compared { record, text: request.out.is_none().then_some(text), figure, all_equilibrated })
}
