//! The command line. It is public for the binary's sake only.

mod choices;
mod compare;
mod conformance;
mod export;
mod fit;
mod model;
mod output;
mod phases;
mod problem;
mod proof;
mod reproduce;
mod simulate;
mod solve;
mod sweep;
mod tables;

use crate::Error;
use crate::command::Host;
use crate::command::options::destination::copy_to_stdout;
use clap::{CommandFactory, Parser};
use output::{Outcome, Terminal};
use std::ffi::OsString;
use std::process::ExitCode;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// The face-to-diagonal reduction of the Kramers-Wannier approximation: solve it, prove the
/// answer, and check your own implementation against it.
#[derive(Parser)]
#[command(
    name = "nnecvm",
    version,
    after_help = "Example:\n  nnecvm reproduce --out report\n\n\
                  Exit status: 0 success; 1 a check failed or no result was established; 2 bad input."
)]
struct Cli {
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Use this many threads; the output does not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Recompute every number in the paper, and solve the silicate model
    #[command(after_help = "Example:\n  nnecvm reproduce --out report")]
    Reproduce(reproduce::ReproduceArgs),
    /// Print a model's site classes, counts and ranks
    #[command(after_help = "Example:\n  nnecvm model --model silicate-steric --classes")]
    Model(model::ModelArgs),
    /// Find the lowest minimum of one problem, and the other local minima
    #[command(
        after_help = "Examples:\n  nnecvm solve --x 2/3 --k 1e-4 --digits 40\n  nnecvm solve --energies na2o-melt --x 70mol% --temperature 1200C"
    )]
    Solve(solve::SolveArgs),
    /// Solve over ranges START:END:COUNT[:log], or lists A;B;C, of --x, --y, --k, --temperature or --pressure
    #[command(
        after_help = "Example:\n  nnecvm sweep --energies na2o-melt --x 0.4:0.85:46 --temperature 1473 --plot rho.svg --property density_g_cm3"
    )]
    Sweep(sweep::SweepArgs),
    /// Find miscibility gaps, spinodals and changes of branch
    #[command(
        after_help = "Example:\n  nnecvm phases --energies na2o-melt --temperature 1200:1600:3 --plot diagram.svg"
    )]
    Phases(phases::PhasesArgs),
    /// Sample the lattice model itself, by Monte Carlo
    #[command(
        after_help = "Examples:\n  nnecvm simulate --model hard-core --k 0.1 --precision 0.02 --snapshot state.xyz\n  nnecvm simulate --mu O=-5,Si=8 --size 8 --sweeps 1000"
    )]
    Simulate(simulate::SimulateArgs),
    /// Put the approximations beside the simulation, for one state or a range
    #[command(
        after_help = "Example:\n  nnecvm compare --model hard-core --k 0.05:0.25:3 --precision 0.01 --plot errors.svg"
    )]
    Compare(compare::CompareArgs),
    /// Solve the decic, Eq. (119)
    #[command(
        after_help = "Examples:\n  nnecvm decic --theta 3/4 --k 1e-4 --digits 50\n  nnecvm decic --theta 3/4 --exp-minus-k 1/2"
    )]
    Decic(solve::DecicArgs),
    /// Prove bounds on the global minimum, and write the certificate
    #[command(after_help = "Example:\n  nnecvm certify --x 1/2 --k 1e-4 --out proof.json")]
    Certify(proof::CertifyArgs),
    /// Check a certificate, with no help from the solver
    #[command(after_help = "Example:\n  nnecvm verify proof.json")]
    Verify(proof::VerifyArgs),
    /// Write the conformance suite
    #[command(after_help = "Example:\n  nnecvm vectors --out suite")]
    Vectors(conformance::VectorsArgs),
    /// Judge a table of your results, or your answers to the conformance suite
    #[command(after_help = "Example:\n  nnecvm check results.csv --k 1e-4 --junit report.xml")]
    Check(conformance::CheckArgs),
    /// Evaluate the constraints, the entropies and g at your own PMFs
    #[command(after_help = "Example:\n  nnecvm evaluate pmfs.csv --model hard-core --k 0.5")]
    Evaluate(conformance::EvaluateArgs),
    /// Compare the hard-core gas's exact virial series with each approximation
    #[command(after_help = "Example:\n  nnecvm series --order 8")]
    Series(model::SeriesArgs),
    /// Calibrate energies against measurements
    #[command(
        after_help = "Example:\n  nnecvm fit densities.csv --modifier Na --out fitted.toml --plot fit.svg"
    )]
    Fit(fit::FitArgs),
    /// Write the liquid as a CALPHAD database
    #[command(after_help = "Example:\n  nnecvm export --energies na2o-melt --out liquid.tdb")]
    Export(export::ExportArgs),
    /// Print a completion script for your shell
    #[command(after_help = "Example:\n  nnecvm completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn execute(Cli { json, threads, command }: Cli) -> Outcome {
    if let Some(threads) = threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| Error::Input(format!("--threads: {error}")))?;
    }
    match command {
        Command::Reproduce(args) => reproduce::reproduce(args, json),
        Command::Model(args) => model::model(args, json),
        Command::Solve(args) => solve::solve(args, json),
        Command::Sweep(args) => sweep::sweep(args, json),
        Command::Phases(args) => phases::phases(args, json),
        Command::Simulate(args) => simulate::simulate(args, json),
        Command::Compare(args) => compare::compare(args, json),
        Command::Decic(args) => solve::decic(args, json),
        Command::Certify(args) => proof::certify(args, json),
        Command::Verify(args) => proof::verify(args, json),
        Command::Vectors(args) => conformance::vectors(args, json),
        Command::Check(args) => conformance::check(args, json),
        Command::Evaluate(args) => conformance::evaluate(args, json),
        Command::Series(args) => model::series(args, json),
        Command::Fit(args) => fit::fit(args, json),
        Command::Export(args) => export::export(args, json),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "nnecvm", &mut script);
            copy_to_stdout(script.as_slice()).map(|()| true)
        }
    }
}

/// Runs a command as the program does, and returns its exit status.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::try_parse_from(arguments).unwrap_or_else(|error| error.exit());
    match execute(cli) {
        Ok(true) => 0,
        Ok(false) => FAILED,
        Err(error) => {
            Terminal.tell("error", &error.to_string());
            if error.is_bad_input() { BAD_INPUT } else { FAILED }
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(std::env::args_os()).into()
}
