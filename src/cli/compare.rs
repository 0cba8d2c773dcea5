//! `compare`.

use super::output::{Outcome, Terminal};
use super::problem::ProblemFlags;
use super::simulate::SamplingFlags;
use crate::command::compare;
use crate::command::options::destination::{Plot, copy_to_stdout};
use crate::command::sweep::layout::Format;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct CompareArgs {
    /// Print CSV, with a row for each level at each state
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write to this file instead; its name chooses between .csv and .json
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw g, its error and the occupancy against the range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

pub(super) fn compare(args: CompareArgs, json: bool) -> Outcome {
    let request = compare::Request {
        problem: args.problem.into(),
        sampling: args.sampling.into(),
        out: args.out,
        format: if json { Some(Format::Json) } else { args.csv.then_some(Format::Csv) },
        plot: args.plot.map(Plot::to_file),
    };
    let reply = compare::run(&request, &Terminal)?;
    if let (None, Some(text)) = (request.out, reply.file) {
        copy_to_stdout(text.as_bytes())?;
    }
    Ok(reply.holds)
}
