//! `reproduce`.

use super::output::{Outcome, Terminal, show};
use crate::command::reproduce::{self, Reproduced};
use crate::report::text::aligned;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ReproduceArgs {
    /// Also write the figures as SVG and CSV, and index.html, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn describe(
    Reproduced { sections, levels, verdict, .. }: Reproduced,
    folder: Option<&Path>,
) -> String {
    let tables =
        sections.iter().map(|section| format!("{}\n\n{}\n", section.title, aligned(&section.rows)));
    let closing = match folder {
        Some(folder) => format!("The figures are in {}.", folder.join("index.html").display()),
        None => "`--out DIR` writes the figures.".into(),
    };
    format!("{}{}\n\n{verdict} {closing}\n", tables.collect::<String>(), levels.join("\n"))
}

pub(super) fn reproduce(ReproduceArgs { out }: ReproduceArgs, json: bool) -> Outcome {
    let request = reproduce::Request { out };
    show(json, reproduce::run(&request, &Terminal)?, |result| {
        describe(result, request.out.as_deref())
    })
}
