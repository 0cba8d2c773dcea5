//! `sweep`.

use super::output::{Outcome, Terminal};
use super::problem::ProblemFlags;
use super::tables::TableFlags;
use crate::base::error::require;
use crate::command::options::destination::{Plot, copy_to_stdout};
use crate::command::options::input::Input;
use crate::command::sweep;
use crate::command::sweep::layout::Format;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    /// Print CSV with every column, as is the default in a pipe
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Solve each row of this table of conditions. Without a file: print a readable table of the
    /// main columns, as is the default on a terminal
    #[arg(long, value_name = "FILE")]
    table: Option<Option<PathBuf>>,
    /// Write to this file instead; a name that ends in .json gets JSON
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the properties against the first range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The columns to draw [default: the Gibbs energy of mixing, or g]
    #[arg(long, value_delimiter = ',', requires = "plot", value_name = "COLUMN")]
    property: Vec<String>,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    reading: TableFlags,
}

pub(super) fn sweep(args: SweepArgs, json: bool) -> Outcome {
    let is_readable = args.table == Some(None);
    require!(
        !(is_readable && (json || args.csv)),
        "--table without a file cannot be used with --csv or --json"
    );
    let format = match &args.out {
        _ if json => Some(Format::Json),
        _ if is_readable => Some(Format::Table),
        _ if args.csv => Some(Format::Csv),
        Some(_) => None,
        None if std::io::stdout().is_terminal() => Some(Format::Table),
        None => Some(Format::Csv),
    };
    let request = sweep::Request {
        problem: args.problem.into(),
        table: args.table.flatten().map(Input::Named),
        reading: args.reading.into(),
        out: args.out,
        format,
        keeps_points: false,
        plot: args.plot.map(Plot::to_file),
        properties: args.property,
    };
    let swept = sweep::run(&request, &Terminal)?;
    swept.result.text.map(copy_to_stdout).transpose()?;
    Ok(swept.holds)
}
