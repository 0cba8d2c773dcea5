//! `certify` and `verify`.

use super::output::{Outcome, Terminal, listing_without, show};
use super::problem::ProblemFlags;
use crate::Exact;
use crate::base::error::escaped;
use crate::command::options::input::Input;
use crate::command::options::values::parse_duration;
use crate::command::verify::Verified;
use crate::command::{certify, verify};
use crate::proof::search::Options;
use crate::report::text::{listing, table};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

/// Up to this many distinct energies are printed without being asked for.
const FEW_ENERGIES: usize = 24;

#[derive(clap::Args)]
pub(super) struct CertifyArgs {
    /// Where to write the certificate
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The wanted distance between the bounds on g
    #[arg(long, default_value = "1e-9", allow_hyphen_values = true)]
    gap: Exact,
    /// Enclose g, θ, the occupancy and the site fractions of every global minimizer to N places, up to 50
    #[arg(long, conflicts_with = "gap", value_name = "N")]
    digits: Option<usize>,
    /// Stop after this many seconds (or as in 5m, 2h), with the gap proved so far
    #[arg(long, visible_alias = "time-limit", default_value = "600", value_parser = parse_duration, value_name = "TIME")]
    time_budget: Duration,
    #[command(flatten)]
    problem: ProblemFlags,
}

pub(super) fn certify(
    CertifyArgs { out, gap, digits, time_budget, problem }: CertifyArgs,
    json: bool,
) -> Outcome {
    let request = certify::Request {
        problem: problem.into(),
        options: Options { gap, digits, time_budget, ..Options::default() },
        out: Some(out),
    };
    show(json, certify::run(&request, &Terminal)?, |certified| listing_without(&[], certified))
}

#[derive(clap::Args)]
pub(super) struct VerifyArgs {
    /// The certificate
    file: PathBuf,
    /// Also print the model's file and the energy of every diagonal class, which JSON always has
    #[arg(long)]
    full: bool,
}

fn describe(mut verified: Verified, full: bool) -> String {
    verified.problem.model = std::mem::take(&mut verified.problem.quoted_model);
    let energies = std::mem::take(&mut verified.problem.energies);
    let definition = std::mem::take(&mut verified.problem.definition);
    let mut distinct: BTreeMap<&Exact, (usize, &String)> = BTreeMap::new();
    energies.iter().for_each(|(ends, u)| distinct.entry(u).or_insert((0, ends)).0 += 1);
    let details = if full {
        table(
            &["diagonal class", "energy (kT)"],
            energies.iter().map(|(ends, u)| vec![ends.clone(), u.to_string()]),
        ) + "\n"
            + &definition.lines().map(|line| escaped(line) + "\n").collect::<String>()
    } else if distinct.len() <= FEW_ENERGIES {
        let rows = distinct
            .iter()
            .map(|(u, (count, ends))| vec![count.to_string(), ends.to_string(), u.to_string()]);
        table(&["classes", "such as", "energy (kT)"], rows)
    } else {
        format!("The classes have {} distinct energies; --full lists them.\n", distinct.len())
    };
    format!("{}\n{details}", listing(verified))
}

pub(super) fn verify(VerifyArgs { file, full }: VerifyArgs, json: bool) -> Outcome {
    match verify::run(&verify::Request { file: Input::Named(file) }) {
        Ok(verified) => show(json, verified, |verified| describe(verified, full)),
        Err(error) => {
            show(json, verify::refusal(&error), |_| "valid  false\n".into())?;
            Err(error)
        }
    }
}
