//! `compare`: each level beside the simulation.

use super::options::destination::{Files, Plot, extension};
use super::options::grid::Grid;
use super::options::input::{self};
use super::options::keyword;
use super::options::problem::EnsembleOptions;
use super::simulate::SamplingOptions;
use super::sweep::layout::Format;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::report::chart::svg;
use crate::report::comparison::{charts, csv_rows, readable_rows};
use crate::report::result::{csv, pretty};
use crate::report::text::aligned;
use crate::thermo::other_level_remarks;
use crate::validate::compare::{Comparison, LevelResult, levels};
use crate::{Result, Symmetry, limits};
use clap::ValueHint::FilePath;
use std::path::PathBuf;

/// Put the approximations beside the simulation, for one state or a range
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Example:\n  nnecvm compare --model hard-core --k 0.05:0.25:3 --precision 0.01 --plot errors.svg"
)]
#[serde(default)]
pub(crate) struct Request {
    /// Print CSV, with a row for each level at each state
    #[arg(long, conflicts_with = "json")]
    #[serde(skip)]
    pub csv: bool,

    /// Write to this file instead; its name chooses between .csv and .json
    #[arg(long, value_name = "FILE")]
    #[serde(deserialize_with = "keyword::path")]
    pub out: Option<PathBuf>,

    /// Draw g or, with --mu, K, its error and the occupancy against the range
    #[arg(long, value_name = "FILE.svg", value_hint = FilePath)]
    plot: Option<Plot>,

    #[command(flatten)]
    #[serde(flatten)]
    sampling: SamplingOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: EnsembleOptions,
}

impl Request {
    fn files(&self) -> Files {
        let inputs = input::paths(self.problem.inputs());
        Files { out: self.out.clone(), plot: self.plot.clone(), inputs, replaceable: None }
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Compared {
    model: String,
    size: usize,
    seed: u64,
    points: Vec<Comparison>,
    #[serde(flatten)]
    remarks: Remarks,
}

/// One state stands at its own x, K or first potential.
fn figure(grid: &Grid, points: &[Comparison]) -> String {
    let inputs = &points[0].inputs;
    let usual = ["x", "k"].into_iter().find_map(|key| inputs.get_key_value(key)).or(inputs.first());
    let (label, places) = match (grid.ranges().first(), usual) {
        (Some(axis), _) => axis.abscissas(),
        (None, usual) => usual.map(|(key, place)| (key.clone(), vec![*place])).unwrap_or_default(),
    };
    svg(&charts(&label, &places, points), 1)
}

/// Without a `format` for the text, the name of the file decides.
pub(crate) fn run(
    request: &Request,
    format: Option<Format>,
    host: &Host,
) -> Result<Reply<Compared>> {
    let grid = request.problem.grid()?;
    limits::at_most(grid.count, limits::COMPARED_POINTS, "points")?;
    let is_drawable = request.plot.is_none() || grid.ranges().len() <= 1;
    require!(is_drawable, "a comparison is drawn against one range");
    let (only, symmetry) =
        (request.problem.system.approximation, request.problem.system.model.symmetry);
    let levels = levels(only, symmetry)?;
    if only.is_some() {
        grid.base.branch.check_at(levels[0])?;
    } else if symmetry != Some(Symmetry::None) {
        let reason = &message!(
            "that level is compared anyway; with ",
            OptionName::Approximation,
            ", it is the only one"
        );
        request.problem.warn_unused(&[OptionName::Symmetry], reason, host);
    }
    let by_name = match request.out.as_deref().map(extension).as_deref() {
        Some("json") => Format::Json,
        Some("csv") => Format::Csv,
        _ => Format::Table,
    };
    let format = format.unwrap_or(by_name);
    let files = request.files().checked(format.extension(), host)?;
    let problems = (0..grid.count)
        .map(|index| grid.setting(index)?.unapproximated())
        .collect::<Result<Vec<_>>>()?;

    let (progress, options) = (host.progress(Some(grid.count)), request.sampling.options(host));
    let mut remarks = Remarks::from_iter(grid.setting(0)?.assumption());
    remarks.merge(other_level_remarks(&grid.base.energies));
    let (mut points, mut holds) = (Vec::new(), true);
    for (problem, number) in problems.iter().zip(1..) {
        crate::base::interrupt::check()?;
        let mut comparison = Comparison::new(problem, &levels, grid.base.branch, &options)?;
        for (name, level) in &comparison.levels {
            match (level, level.reason()) {
                (LevelResult::Solved { caveats, .. }, _) => remarks.caveats.extend(caveats),
                (LevelResult::Simulated(_), Some(reason)) => {
                    let run = format!("the simulation of point {number}");
                    remarks.advise(message!("{run} is not equilibrated: ", reason));
                    holds = false;
                }
                (_, Some(why)) => remarks.advise(message!("no result at the {name} level: ", why)),
                (_, None) => {}
            }
        }
        comparison.spell(host.spelling());
        points.push(comparison);
        progress.advance(1);
    }
    drop(progress);
    host.report(&mut remarks);
    let figure = files.draw(|| figure(&grid, &points))?;
    let model = grid.base.model().name().into();
    let result = Compared { model, size: options.size, seed: options.seed, points, remarks };
    let file = files.write(match format {
        Format::Json => pretty(&result),
        Format::Csv => csv(csv_rows(&result.points)),
        Format::Table => aligned(&readable_rows(&result.points)),
    })?;
    Ok(Reply { result, holds, figure, file })
}
