//! The command line. It is public for the binary's sake only.

mod fit;
mod model;
mod output;
mod phases;
mod program;
mod proof;
mod simulate;
mod solve;

use crate::base::error::{bad_input, require};
use crate::base::option::Spelling;
use crate::command::options::destination::copy_to_stdout;
use crate::command::reproduce::Reproduced;
use crate::command::sweep::Delivery;
use crate::command::sweep::layout::Format;
use crate::command::{self, FrontEnd, Host, Notice, Request};
use crate::report::result::listing;
use crate::report::text::{aligned, printable_lines};
use crate::{Error, Message};
use output::{Outcome, Terminal, listing_without, show};
use program::{Action, Program, refused_value};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// The format of a table, if a flag chooses it.
fn format(json: bool, csv: bool) -> Option<Format> {
    if json { Some(Format::Json) } else { csv.then_some(Format::Csv) }
}

fn sweep(request: &command::sweep::Request, json: bool, host: &Host) -> Outcome {
    let (is_readable, chosen) = (matches!(request.table, Some(None)), format(json, request.csv));
    let is_clear = !is_readable || chosen.is_none();
    require!(is_clear, "--table without a file cannot be used with --csv or --json");
    let format = match chosen {
        _ if is_readable => Some(Format::Table),
        None if request.out.is_some() => None,
        None if std::io::stdout().is_terminal() => Some(Format::Table),
        _ => chosen.or(Some(Format::Csv)),
    };
    let swept = command::sweep::run(request, Delivery { format, keeps_points: false }, host)?;
    if let Some(text) = swept.result.text {
        copy_to_stdout(text)?;
    }
    Ok(swept.holds)
}

fn compare(request: &command::compare::Request, json: bool, host: &Host) -> Outcome {
    let reply = command::compare::run(request, format(json, request.csv), host)?;
    if let (None, Some(text)) = (&request.out, reply.file) {
        copy_to_stdout(text.as_bytes())?;
    }
    Ok(reply.holds)
}

fn reproduce(request: &command::reproduce::Request, json: bool, host: &Host) -> Outcome {
    let closing = match &request.out {
        Some(folder) => format!("The figures are in {}.", folder.join("index.html").display()),
        None => "`--out DIR` writes the figures.".into(),
    };
    let describe = |Reproduced { sections, levels, verdict, .. }| {
        let tables =
            sections.iter().map(|part| format!("{}\n\n{}\n", part.title, aligned(&part.rows)));
        format!("{}{}\n\n{verdict} {closing}\n", String::from_iter(tables), levels.join("\n"))
    };
    show(json, command::reproduce::run(request, host)?, describe)
}

fn answer(request: &Request, json: bool, host: &Host) -> Outcome {
    use command::{certify, check, decic, evaluate, export, series, vectors};
    match request {
        Request::Reproduce(request) => reproduce(request, json, host),
        Request::Model(request) => model::run(request, json, host),
        Request::Solve(request) => solve::run(request, json, host),
        Request::Sweep(request) => sweep(request, json, host),
        Request::Phases(request) => phases::run(request, json, host),
        Request::Simulate(request) => simulate::run(request, json, host),
        Request::Compare(request) => compare(request, json, host),
        Request::Verify(request) => proof::verify(request, json),
        Request::Test(request) => {
            crate::validate::testing::process::end_programs_with_us();
            show(json, command::test::run(request, None, host)?, |outcome| outcome.to_string())
        }
        Request::Fit(request) => fit::run(request, json, host),
        Request::Decic(request) => show(json, decic::run(request)?, listing),
        Request::Certify(request) => show(json, certify::run(request, host)?, listing),
        Request::Vectors(request) => show(json, vectors::run(request, host)?, listing),
        Request::Check(request) => show(json, check::run(request, host)?, |all| all.to_string()),
        Request::Evaluate(request) => show(json, evaluate::run(request, host)?, |state| {
            printable_lines(&state.read) + "\n" + &listing_without(&["read"], state)
        }),
        Request::Series(request) => show(json, series::run(request)?, model::describe_series),
        Request::Export(request) => show(json, export::run(request, host)?, listing),
    }
}

fn execute(Program { json, threads, action }: Program) -> Outcome {
    crate::base::arithmetic::check()?;
    if let Some(threads) = threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| bad_input!("--threads: {error}"))?;
    }
    match action {
        Action::Run(request) => answer(&request, json, &Host::new(&Terminal)),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Program::flags(), "nnecvm", &mut script);
            copy_to_stdout(script.as_slice()).map(|()| true)
        }
    }
}

/// The file of `check --junit` or `test --junit`, and the other arguments as paths. clap cannot tell them if it
/// refuses another flag.
fn junit_file(arguments: &[OsString]) -> Option<(PathBuf, Vec<PathBuf>)> {
    let mut paths = Vec::new();
    for argument in arguments {
        match argument.to_str().and_then(|text| text.split_once('=')) {
            Some((flag, value)) if flag.starts_with("--") => {
                paths.extend([flag, value].map(PathBuf::from))
            }
            _ => paths.push(PathBuf::from(argument)),
        }
    }
    let place = |word: &str| paths.iter().position(|path| path == Path::new(word));
    let value = place("check").or(place("test")).and(place("--junit"))? + 1;
    // What follows `--` is the solver's.
    place("--").is_none_or(|end| value < end).then_some(())?;
    let is_path = !paths.get(value)?.to_string_lossy().starts_with('-');
    is_path.then(|| (paths.remove(value), paths))
}

/// Runs a command as the program does, and returns its exit status.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let report = |cause: &str| {
        if let Some((junit, inputs)) = junit_file(&arguments) {
            command::check::report_unfinished(&junit, cause, inputs);
        }
    };
    let refusal = |error: clap::Error| -> Error {
        refused_value(&error).unwrap_or_else(|| {
            if error.use_stderr() {
                report(error.to_string().lines().next().unwrap_or_default());
            }
            error.exit()
        })
    };
    let program = Program::read(&arguments).map_err(refusal);
    report("the check did not finish");
    match program.and_then(execute) {
        Ok(true) => 0,
        Ok(false) => FAILED,
        Err(error) => {
            report(&Message::from(&error).spelt(Spelling::Flags));
            Terminal.tell(Notice::Error, &Message::from(&error));
            if error.is_bad_input() { BAD_INPUT } else { FAILED }
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(std::env::args_os()).into()
}
