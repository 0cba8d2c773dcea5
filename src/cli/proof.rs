//! `verify`.

use super::output::{Outcome, show};
use crate::Exact;
use crate::base::error::escaped;
use crate::base::record::Named;
use crate::command::verify::{self, Verified};
use crate::problem::energy::term::CELL_ENERGY;
use crate::proof::check::format::{GivenEnergy, Physical, Question};
use crate::report::result::listing;
use crate::report::text::{row, table};
use std::collections::BTreeMap;

/// Up to this many distinct energies are printed without being asked for.
const FEW_ENERGIES: usize = 24;

/// The conditions and the energies as they were asked.
fn account(question: &Question) -> String {
    let conditions = question.physical.as_ref().map_or(String::new(), |given| {
        let Physical { kelvin, pascal, cell_volume_m3: volume } = given;
        format!("K follows from T = {kelvin} K, P = {pascal} Pa and a cell of {volume} m³.\n\n")
    });
    let entry = |table: &str, key: &str, GivenEnergy { h, s }: &GivenEnergy| match s {
        Some(s) => row![table, key, format!("{h} − T·({s})")],
        None => row![table, key, h],
    };
    let mut rows = Vec::from_iter(question.cell_energy.iter().map(|u| entry(CELL_ENERGY, "", u)));
    for (table, entries) in question.tables() {
        rows.extend(entries.iter().map(|(key, energy)| entry(table, key, energy)));
    }
    rows.extend(question.pair.iter().map(|pair| entry("pair", &pair.ends.join(" "), &pair.energy)));
    match rows.is_empty() {
        true => conditions + "All energies are 0.\n",
        false => {
            conditions + &table(&["table", "key", &format!("energy ({})", question.unit)], rows)
        }
    }
}

/// For a file that has only the energies of the diagonal classes.
fn distinct_energies(energies: &Named<Exact>) -> String {
    let mut distinct: BTreeMap<&Exact, (usize, &String)> = BTreeMap::new();
    energies.iter().for_each(|(ends, u)| distinct.entry(u).or_insert((0, ends)).0 += 1);
    if distinct.len() > FEW_ENERGIES {
        return format!(
            "The classes have {} distinct energies; --full lists them.\n",
            distinct.len()
        );
    }
    let rows = distinct.iter().map(|(u, (count, ends))| row![count, ends, u]);
    table(&["classes", "such as", "energy (kT)"], rows)
}

fn describe(mut verified: Verified, full: bool) -> String {
    verified.problem.model = std::mem::take(&mut verified.problem.quoted_model);
    let energies = std::mem::take(&mut verified.problem.energies);
    let definition = std::mem::take(&mut verified.problem.definition);
    let question = verified.question.take();
    let mut parts = vec![listing(verified)];
    parts.extend(question.as_ref().map(account));
    if full {
        let rows = energies.iter().map(|(ends, u)| row![ends, u]);
        parts.push(table(&["diagonal class", "energy (kT)"], rows));
        parts.push(String::from_iter(definition.lines().map(|line| escaped(line) + "\n")));
    } else if question.is_none() {
        parts.push(distinct_energies(&energies));
    }
    parts.join("\n")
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
