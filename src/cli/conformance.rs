//! `check`, `evaluate` and `vectors`.

use super::output::{Outcome, Terminal, listing_without, show};
use super::problem::ProblemFlags;
use super::tables::TableFlags;
use crate::Approximation;
use crate::command::options::input::Input;
use crate::command::options::values::parse_tolerance;
use crate::command::{check, evaluate, vectors};
use crate::report::judgement::describe;
use crate::report::text::{listing, printable_lines};
use crate::validate::conformance::Tolerance;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct CheckArgs {
    /// A table of results, or answers to the conformance suite
    table: PathBuf,
    /// Allow this absolute error, whatever the digits printed
    #[arg(long, visible_aliases = ["atol", "tolerance"], value_parser = parse_tolerance, value_name = "ERROR")]
    abs_tol: Option<f64>,
    /// Allow this relative error; the two add up
    #[arg(long, visible_alias = "rtol", value_parser = parse_tolerance, value_name = "ERROR")]
    rel_tol: Option<f64>,
    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

pub(super) fn check(args: CheckArgs, json: bool) -> Outcome {
    let request = check::Request {
        table: Input::Named(args.table),
        reading: args.reading.into(),
        problem: args.problem.into(),
        tolerance: Tolerance {
            absolute: args.abs_tol,
            relative: args.rel_tol,
            ..Tolerance::default()
        },
        junit: args.junit,
    };
    show(json, check::run(&request, &Terminal)?, |judgement| describe(&judgement))
}

#[derive(clap::Args)]
pub(super) struct EvaluateArgs {
    /// The PMFs: a list, matrices, or the JSON of `solve`
    file: PathBuf,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

pub(super) fn evaluate(
    EvaluateArgs { file, reading, problem }: EvaluateArgs,
    json: bool,
) -> Outcome {
    let request = evaluate::Request {
        file: Input::Named(file),
        reading: reading.into(),
        problem: problem.into(),
    };
    show(json, evaluate::run(&request, &Terminal)?, |evaluated| {
        printable_lines(&evaluated.read) + "\n" + &listing_without(&["read"], evaluated)
    })
}

#[derive(clap::Args)]
pub(super) struct VectorsArgs {
    /// The folder for vectors.json, vectors.schema.json and vectors.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Only the stages that test this approximation [default: all]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
    /// Also prove every digit of the stages `minima` and `lower-symmetry`, and write the proofs
    #[arg(long)]
    certificates: bool,
}

pub(super) fn vectors(
    VectorsArgs { out, approximation, certificates }: VectorsArgs,
    json: bool,
) -> Outcome {
    let request = vectors::Request { out: Some(out), approximation, certificates };
    show(json, vectors::run(&request, &Terminal)?, listing)
}
