//! `verify`.

use super::output::{Outcome, show};
use crate::Exact;
use crate::base::error::escaped;
use crate::command::verify::{self, Verified};
use crate::report::result::listing;
use crate::report::text::{row, table};
use std::collections::BTreeMap;

/// Up to this many distinct energies are printed without being asked for.
const FEW_ENERGIES: usize = 24;

fn describe(mut verified: Verified, full: bool) -> String {
    verified.problem.model = std::mem::take(&mut verified.problem.quoted_model);
    let energies = std::mem::take(&mut verified.problem.energies);
    let definition = std::mem::take(&mut verified.problem.definition);
    let mut distinct: BTreeMap<&Exact, (usize, &String)> = BTreeMap::new();
    energies.iter().for_each(|(ends, u)| distinct.entry(u).or_insert((0, ends)).0 += 1);
    let details = if full {
        let rows = energies.iter().map(|(ends, u)| row![ends, u]);
        let lines = String::from_iter(definition.lines().map(|line| escaped(line) + "\n"));
        table(&["diagonal class", "energy (kT)"], rows) + "\n" + &lines
    } else if distinct.len() <= FEW_ENERGIES {
        let rows = distinct.iter().map(|(u, (count, ends))| row![count, ends, u]);
        table(&["classes", "such as", "energy (kT)"], rows)
    } else {
        format!("The classes have {} distinct energies; --full lists them.\n", distinct.len())
    };
    format!("{}\n{details}", listing(verified))
}

pub(super) fn verify(request: &verify::Request, json: bool) -> Outcome {
    match verify::run(request) {
        Ok(verified) => show(json, verified, |verified| describe(verified, request.full)),
        Err(error) => {
            show(json, verify::refusal(&error), |_| "valid  false\n".into())?;
            Err(error)
        }
    }
}
