//! The program's own flags, around those of its commands.

use crate::Error;
use crate::command::Request;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, CommandFactory, FromArgMatches, ValueHint, value_parser};
use std::ffi::OsString;

const CLOSING: &str = "Example:\n  nnecvm reproduce --out report\n\n\
    Exit status: 0 success; 1 a check failed or no result was established; 2 bad input.";

/// The face-to-diagonal reduction of the Kramers-Wannier approximation: solve it, prove the
/// answer, and check your own implementation against it
#[derive(clap::Parser)]
#[command(name = "nnecvm", version, after_help = CLOSING)]
pub(super) struct Program {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,

    /// Use this many threads; the output does not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    #[command(subcommand)]
    pub action: Action,
}

#[derive(clap::Subcommand)]
pub(super) enum Action {
    #[command(flatten)]
    Run(Box<Request>),

    /// Print a completion script for your shell
    #[command(after_help = "Example:\n  nnecvm completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// A number or a heading may start with a minus, as in `-10C`. A path or a choice does not.
fn taking_minus(flag: Arg) -> Arg {
    let is_free = flag.get_action().takes_values()
        && flag.get_value_hint() == ValueHint::Unknown
        && flag.get_possible_values().is_empty();
    flag.allow_hyphen_values(is_free)
}

impl Program {
    pub fn flags() -> clap::Command {
        Self::command().mut_subcommands(|command| command.mut_args(taking_minus))
    }

    pub fn read(arguments: &[OsString]) -> Result<Self, clap::Error> {
        Self::from_arg_matches(&Self::flags().try_get_matches_from(arguments)?)
    }
}

/// Our own error for a flag's value. clap would quote the whole value, control characters too.
pub(super) fn refused_value(error: &clap::Error) -> Option<Error> {
    (error.kind() == ErrorKind::ValueValidation).then_some(())?;
    let cause = std::error::Error::source(error)?.downcast_ref::<Error>()?;
    let usage = error.get(ContextKind::InvalidArg)?.to_string();
    Some(cause.clone().at(usage.split(' ').next()?))
}
