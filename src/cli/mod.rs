//! The command line. It is public for the binary's sake only.

mod fit;
mod flags;
mod model;
mod output;
mod phases;
mod proof;
mod simulate;
mod solve;

use crate::Message;
use crate::base::error::{bad_input, require};
use crate::base::option::Spelling;
use crate::command::options::destination::copy_to_stdout;
use crate::command::options::keywords::{Item, Keywords};
use crate::command::reproduce::Reproduced;
use crate::command::sweep::layout::Format;
use crate::command::{self, FrontEnd, Host, Notice};
use crate::report::text::{aligned, listing, printable_lines};
use clap::ArgMatches;
use clap::parser::ValueSource;
use output::{Outcome, Terminal, listing_without, show};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// The flags that the user gave to a command.
fn keywords(flags: &ArgMatches) -> Keywords {
    let is_given = |id: &&str| flags.value_source(id) == Some(ValueSource::CommandLine);
    let keyword = |id: &str| {
        let is_switch = flags.try_get_one::<bool>(id).is_ok();
        let values = flags.get_raw(id).into_iter().flatten().filter(|_| !is_switch);
        (id.replace('-', "_"), values.map(|value| Item::Text(value.into())).collect())
    };
    let ids = flags.ids().map(clap::Id::as_str).filter(|id| !["json", "threads"].contains(id));
    Keywords::new(ids.filter(is_given).map(keyword).collect())
}

/// The format of a table, if a flag chooses it.
fn format(given: &mut Keywords, json: bool) -> Option<Format> {
    if json { Some(Format::Json) } else { given.stands_alone("csv").then_some(Format::Csv) }
}

fn sweep(mut given: Keywords, json: bool) -> Outcome {
    let (is_readable, chosen) = (given.stands_alone("table"), format(&mut given, json));
    let is_clear = !is_readable || chosen.is_none();
    require!(is_clear, "--table without a file cannot be used with --csv or --json");
    let mut request = given.read(command::sweep::request)?;
    request.keeps_points = false;
    request.format = match chosen {
        _ if is_readable => Some(Format::Table),
        None if request.files.out.is_some() => None,
        None if std::io::stdout().is_terminal() => Some(Format::Table),
        _ => chosen.or(Some(Format::Csv)),
    };
    let swept = command::sweep::run(&request, &Host::new(&Terminal))?;
    if let Some(text) = swept.result.text {
        copy_to_stdout(text)?;
    }
    Ok(swept.holds)
}

fn compare(mut given: Keywords, json: bool) -> Outcome {
    let format = format(&mut given, json);
    let mut request = given.read(command::compare::request)?;
    request.format = format;
    let reply = command::compare::run(&request, &Host::new(&Terminal))?;
    if let (None, Some(text)) = (request.files.out, reply.file) {
        copy_to_stdout(text.as_bytes())?;
    }
    Ok(reply.holds)
}

fn reproduce(given: Keywords, json: bool) -> Outcome {
    let request = given.read(command::reproduce::request)?;
    let closing = match &request.out {
        Some(folder) => format!("The figures are in {}.", folder.join("index.html").display()),
        None => "`--out DIR` writes the figures.".into(),
    };
    let describe = |Reproduced { sections, levels, verdict, .. }| {
        let tables =
            sections.iter().map(|part| format!("{}\n\n{}\n", part.title, aligned(&part.rows)));
        format!("{}{}\n\n{verdict} {closing}\n", String::from_iter(tables), levels.join("\n"))
    };
    show(json, command::reproduce::run(&request, &Host::new(&Terminal))?, describe)
}

fn execute(name: &str, flags: &ArgMatches) -> Outcome {
    use command::{certify, check, decic, evaluate, export, series, vectors};
    crate::base::arithmetic::check()?;
    if let Some(&threads) = flags.get_one::<u16>("threads") {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| bad_input!("--threads: {error}"))?;
    }
    let (given, json, host) = (keywords(flags), flags.get_flag("json"), &Host::new(&Terminal));
    match name {
        "reproduce" => reproduce(given, json),
        "model" => model::run(given, json),
        "solve" => solve::run(given, json),
        "sweep" => sweep(given, json),
        "phases" => phases::run(given, json),
        "simulate" => simulate::run(given, json),
        "compare" => compare(given, json),
        "verify" => proof::verify(given, json),
        "fit" => fit::run(given, json),
        "decic" => show(json, decic::run(&given.read(decic::request)?)?, listing),
        "certify" => show(json, certify::run(&given.read(certify::request)?, host)?, listing),
        "vectors" => show(json, vectors::run(&given.read(vectors::request)?, host)?, listing),
        "check" => show(json, check::run(&given.read(check::request)?, host)?, |judgement| {
            judgement.to_string()
        }),
        "evaluate" => show(json, evaluate::run(&given.read(evaluate::request)?, host)?, |state| {
            printable_lines(&state.read) + "\n" + &listing_without(&["read"], state)
        }),
        "series" => show(json, series::run(&given.read(series::request)?)?, model::describe_series),
        "export" => show(json, export::run(&given.read(export::request)?, host)?, listing),
        _ => {
            let shell = flags.get_one::<clap_complete::Shell>("shell").expect("it is required");
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut flags::program(), "nnecvm", &mut script);
            copy_to_stdout(script.as_slice()).map(|()| true)
        }
    }
}

/// The file of `check --junit`, and the other arguments as paths. clap cannot tell them if it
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
    let value = place("check").and(place("--junit"))? + 1;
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
    let matches = flags::program().try_get_matches_from(&arguments).unwrap_or_else(|error| {
        if error.use_stderr() {
            report(error.to_string().lines().next().unwrap_or_default());
        }
        error.exit()
    });
    report("the check did not finish");
    let (name, flags) = matches.subcommand().expect("a command is required");
    match execute(name, flags) {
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
