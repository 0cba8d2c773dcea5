//! `sweep`: many problems, in batches, so that the memory for its text does not grow with their number.

mod chart;
pub(crate) mod layout;
mod rows;

use super::options::destination::{Files, Plot, extension};
use super::options::grid::Grid;
use super::options::input::{self, Input};
use super::options::keyword;
use super::options::problem::EnsembleOptions;
use super::options::proof::{ProofOptions, why_unproved};
use super::options::reading::TableOptions;
use super::{Host, Notice, Reply};
use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::record::{Record, fields};
use crate::fit::deviations;
use crate::proof::proved::why_none_is_sought;
use crate::report::chart::svg;
use crate::thermo::record::{Heading, given, inputs};
use crate::thermo::{Analysis, analyse_posed, columns};
use crate::{Branch, Caveat, Error, Result};
use chart::{chart, plotted_columns};
use clap::ValueHint::FilePath;
use itertools::Itertools;
use layout::{Format, Layout, Point};
use rayon::prelude::*;
use rows::Labels;
use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::path::PathBuf;
use tempfile::SpooledTempFile;

/// Points solved at a time. It is fixed, so that the output does not depend on the number of threads.
const BATCH: usize = 512;
/// The same where states are large and slow, as at the cube level.
const SLOW_BATCH: usize = 16;
/// Output beyond this many bytes waits in a temporary file until the sweep is complete.
const IN_MEMORY: usize = 8 << 20;

/// Solve over ranges START:END:COUNT[:log], or lists A;B;C, of --x, --y, --k, --mu,
/// --temperature or --pressure
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Example:\n  nnecvm sweep --energies na2o-melt --x 0.4:0.85:46 --temperature 1473 --plot rho.svg --property density_g_cm3"
)]
#[serde(default)]
pub(crate) struct Request {
    /// Print CSV with every column, as is the default in a pipe
    #[arg(long, conflicts_with = "json")]
    #[serde(skip)]
    pub csv: bool,

    /// Solve each row of this table of conditions. Without a file: print a readable table of the
    /// main columns, as is the default on a terminal
    #[arg(long, value_name = "FILE", value_hint = FilePath)]
    pub table: Option<Option<Input>>,

    /// Write to this file instead; a name that ends in .json gets JSON
    #[arg(long, value_name = "FILE")]
    #[serde(deserialize_with = "keyword::path")]
    pub out: Option<PathBuf>,

    /// Draw the properties against the first range
    #[arg(long, value_name = "FILE.svg", value_hint = FilePath)]
    plot: Option<Plot>,

    /// The columns to draw [default: the Gibbs energy of mixing, or g; with --mu, k]
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    #[serde(deserialize_with = "keyword::names")]
    property: Vec<String>,

    #[command(flatten)]
    #[serde(flatten)]
    proof: ProofOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: EnsembleOptions,

    #[command(flatten)]
    #[serde(flatten)]
    reading: TableOptions,
}

impl Request {
    /// The table whose rows give the conditions.
    fn conditions(&self) -> Option<&Input> {
        self.table.as_ref()?.as_ref()
    }

    fn check(&self) -> Result<()> {
        let (has_table, has_plot) = (self.conditions().is_some(), self.plot.is_some());
        require!(
            has_plot || self.property.is_empty(),
            message!(OptionName::Property, " needs ", OptionName::Plot)
        );
        require!(
            !has_table || !has_plot,
            message!(OptionName::Plot, " draws ranges, and not the rows of a table")
        );
        require!(
            has_table || self.reading.is_empty(),
            message!("the options for a table need ", OptionName::Table, " with a file")
        );
        Ok(())
    }

    fn files(&self) -> Files {
        let inputs = input::paths(self.problem.inputs().chain(self.conditions()));
        Files { out: self.out.clone(), plot: self.plot.clone(), inputs, replaceable: None }
    }
}

/// What a front end wants of the points.
#[derive(Clone, Copy)]
pub(crate) struct Delivery {
    /// Of the text. Without one, the name of the file decides, and without that there is no text.
    pub format: Option<Format>,
    /// Whether the result holds every point as a record.
    pub keeps_points: bool,
}

#[derive(serde::Serialize)]
pub(crate) struct Swept {
    /// Each is a [`Point`].
    points: Vec<Record>,
    /// Unless it went to a file.
    #[serde(skip)]
    pub text: Option<SpooledTempFile>,
}

/// At how many points each thing is to be said.
#[derive(Default)]
struct Tally {
    messages: BTreeMap<(Notice, Message), usize>,
    caveats: BTreeMap<Caveat, usize>,
    /// By what is said of the proof.
    proofs: BTreeMap<String, usize>,
    /// By the reason, and the keys that it withholds.
    withheld: BTreeMap<(&'static str, Vec<&'static str>), usize>,
}

impl Tally {
    /// Bad input at one point ends the sweep. Any other failure is counted.
    fn add(&mut self, analysis: Result<Analysis>, branch: Branch) -> Result<()> {
        if let Ok(analysis) = &analysis {
            let account = match &analysis.proof {
                Some(bounds) => format!("g is the least over {}", bounds.holds_over),
                None => format!("there is none: {}", why_unproved(analysis.problem(), branch)),
            };
            *self.proofs.entry(account).or_default() += 1;
        }
        for caveat in analysis.iter().flat_map(|analysis| &analysis.caveats) {
            *self.caveats.entry(*caveat).or_default() += 1;
        }
        let reasons = analysis.iter().flat_map(|analysis| &analysis.withheld);
        for group in reasons.map(|(key, reason)| (*reason, *key)).into_group_map() {
            *self.withheld.entry(group).or_default() += 1;
        }
        let (kind, texts) = match analysis {
            Ok(analysis) => (Notice::Warning, analysis.remarks.advice),
            Err(error) if error.is_bad_input() => return Err(error),
            Err(error) => (Notice::Error, vec![Message::from(&error)]),
        };
        texts.into_iter().for_each(|text| *self.messages.entry((kind, text)).or_default() += 1);
        Ok(())
    }

    /// Says also what the format, if the points have gone into one, has no room for.
    fn tell(&self, points: usize, format: Option<Format>, host: &Host) {
        for ((kind, text), count) in &self.messages {
            host.tell(*kind, message!("at {count} of {points} points: ", text));
        }
        for ((reason, keys), count) in self.withheld.iter().filter(|_| format.is_some()) {
            let keys = keys.join(", ");
            host.tell(Notice::Withheld, format!("{keys} at {count} of {points} points: {reason}"));
        }
        for (account, count) in self.proofs.iter().filter(|_| format.is_some()) {
            host.tell(Notice::Proof, format!("at {count} of {points} points, {account}"));
        }
        if format == Some(Format::Csv) && !self.caveats.is_empty() {
            let counted = |(caveat, count)| format!("{} at {count}", name_of(caveat));
            let counts = self.caveats.iter().map(counted).join(", ");
            host.tell(Notice::Caveats, format!("{counts} of {points} points"));
        }
    }
}

/// Solves every point, and hands it on in order, with its text in this layout.
fn solve_all(
    grid: &Grid,
    proof: &ProofOptions,
    labels: &Labels,
    layout: Option<&Layout>,
    is_in_full: bool,
    host: &Host,
    mut take: impl FnMut(Record, &str) -> Result<()>,
) -> Result<Tally> {
    let progress = host.progress(Some(grid.count));
    let problem = |index| grid.setting(index)?.posed().map(|problem| proof.applied(problem));
    if why_none_is_sought(&problem(0)?, grid.base.branch).is_none() {
        progress.describe(
            message!("proving each; ", OptionName::NoProof, " is faster").spelt(host.spelling()),
        );
    }
    let batch = if grid.base.level.has_smooth_curve() { BATCH } else { SLOW_BATCH };
    let mut tally = Tally::default();
    for start in (0..grid.count).step_by(batch) {
        let indices = start..grid.count.min(start + batch);
        let problems: Vec<_> = indices.map(problem).try_collect()?;
        let analyses = analyse_posed(&problems, grid.base.branch);
        let mut found = deviations(&analyses.iter().flatten().collect_vec())?.into_iter();
        let uncertainties =
            analyses.iter().map(|analysis| analysis.as_ref().ok().and_then(|_| found.next()?));
        let point = |(index, uncertainty): (usize, _)| {
            crate::base::interrupt::check()?;
            let mut point = fields(is_in_full.then(|| Heading::of(&grid.base)));
            point.extend(fields(match &analyses[index] {
                Ok(analysis) => Point::solved(analysis, uncertainty, is_in_full, host),
                Err(error) => Point::Failed {
                    inputs: given(&problems[index]),
                    error: Message::from(error).spelt(host.spelling()),
                },
            }));
            labels.add_to(&mut point, start + index);
            Ok((layout.map_or(String::new(), |layout| layout.point(start + index, &point)), point))
        };
        let points: Result<Vec<_>> =
            uncertainties.collect_vec().into_par_iter().enumerate().map(point).collect();
        for ((text, point), analysis) in points?.into_iter().zip(analyses) {
            tally.add(analysis, grid.base.branch)?;
            take(point, &text)?;
        }
        progress.advance(problems.len());
    }
    Ok(tally)
}

pub(crate) fn run(request: &Request, delivery: Delivery, host: &Host) -> Result<Reply<Swept>> {
    request.check()?;
    let mut grid = request.problem.grid()?;
    let labels = match request.conditions() {
        Some(table) => rows::add_to(&mut grid, table, &request.reading, host)?,
        None => Labels::default(),
    };
    let (first, _) = (grid.setting(0)?.posed()?, grid.setting(grid.count - 1)?.posed()?);
    let mut outputs = Vec::from_iter(inputs(&first).into_keys());
    outputs.extend(columns::of_level(first.model(), first.level, first.physical().is_some()));
    let conditions = given(&first);
    outputs.retain(|column| !conditions.contains_key(column));
    let plotted = match request.plot.is_some() {
        true => plotted_columns(&request.property, &grid, &outputs)?,
        false => Vec::new(),
    };
    let by_name =
        |path: &PathBuf| if extension(path) == "json" { Format::Json } else { Format::Csv };
    let format = delivery.format.or(request.out.as_ref().map(by_name));
    let layout = format.map(|format| Layout::new(format, &first, &outputs, &labels.headings));
    if first.physical().is_none() {
        request.problem.warn_without_temperature(host);
    }
    let files = request.files().checked(format.map_or("", Format::extension), host)?;

    let failed = |error| Error::File(message!("cannot hold the sweep's output: {error}"));
    let mut text = tempfile::spooled_tempfile(IN_MEMORY);
    let mut write = |part: &str| text.write_all(part.as_bytes()).map_err(failed);
    let (mut points, mut curves) = (Vec::new(), vec![Vec::new(); plotted.len()]);
    write(&layout.as_ref().map_or(String::new(), Layout::opening))?;
    let is_in_full = delivery.keeps_points || format == Some(Format::Json);
    let mut tally = solve_all(
        &grid,
        &request.proof,
        &labels,
        layout.as_ref(),
        is_in_full,
        host,
        |point, line| {
            for (curve, column) in curves.iter_mut().zip(&plotted) {
                let cells = [columns::cell(&point, column), columns::deviation(&point, column)];
                curve.push(cells.map(|cell| cell.as_f64().unwrap_or(f64::NAN)));
            }
            points.extend(delivery.keeps_points.then_some(point));
            write(line)
        },
    )?;
    write(&layout.as_ref().map_or(String::new(), Layout::closing))?;
    text.rewind().map_err(failed)?;

    host.warn_of_all(grid.setting(0)?.assumption().as_slice());
    // Whoever asked for none need not be told.
    if request.proof.no_proof {
        tally.proofs.clear();
    }
    tally.tell(grid.count, format.filter(|_| !is_in_full), host);
    let charts = plotted.iter().zip(&curves).map(|(column, values)| chart(&grid, column, values));
    let charts = charts.collect::<Result<Vec<_>>>()?;
    let figure = files.draw(|| svg(&charts, 1))?;
    let text = match files.file {
        Some(file) => file.fill(text).map(|()| None)?,
        None => format.map(|_| text),
    };
    let is_unopposed = request.reading.objections(host).is_empty();
    let holds = is_unopposed && tally.messages.keys().all(|(kind, _)| *kind != Notice::Error);
    Ok(Reply { holds, figure, ..Swept { points, text }.into() })
}
