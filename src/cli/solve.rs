//! `solve`.

use super::output::{Outcome, listing_without, show};
use crate::base::record::{Record, fields};
use crate::command::Host;
use crate::command::solve::{self, Solved};
use crate::level::solve::{Bounds, State};
use crate::report::result::{listing, with_deviation};
use crate::report::text::{number, readable, table};
use crate::thermo::record;
use serde_json::Value;

/// A real melt's readable output opens with these keys.
const MELT_FIRST: [&str; 11] = [
    "modifier",
    "x",
    "T_K",
    "P_Pa",
    "density_g_cm3",
    "molar_volume_cm3_mol",
    "log10_a_SiO2",
    "log10_a_M2O",
    "qn",
    "gibbs_mixing_kJ_mol",
    "stability",
];

fn describe(solved: Solved, full: bool) -> String {
    let (mut shown, solution) = (fields(&solved), solved.solution);
    shown["proof"] = match solved.proof {
        Some(Bounds { lower, upper, holds_over, k }) => {
            let on_k = k.map(|[low, high]| format!(", and so {low} ≤ greatest K ≤ {high}"));
            format!("{lower} ≤ least g ≤ {upper}{}, over {holds_over}", on_k.unwrap_or_default())
        }
        None => format!("none: {}", solved.unproved),
    }
    .into();
    if let Some(Value::Object(deviations)) = shown.shift_remove("uncertainty") {
        for (key, deviation) in &deviations {
            shown[key] = with_deviation(&shown[key], deviation, " ± ").into();
        }
    }
    shown.shift_remove("uncalibrated");
    if let Some(Value::Object(reasons)) = shown.shift_remove("withheld") {
        for (key, reason) in &reasons {
            shown[key] = format!("withheld: {}", readable(reason)).into();
        }
    }
    let hidden = ["minima", "site_pmf", "diagonal_pmf", "diagonal_pmfs", "multipliers"];
    let is_real = solution.lowest().problem().energies.calibration().is_fitted();
    let first =
        MELT_FIRST.into_iter().filter(|_| is_real).filter_map(|key| shown.shift_remove_entry(key));
    let mut parts = vec![listing(Record::from_iter(first))];
    parts.retain(|text| !text.is_empty());
    let row = |state: &State| {
        let kind = match state.is_unphysical() {
            Some(true) => "unphysical".into(),
            _ => record::kind(state.phase, state.order()),
        };
        vec![kind, number(state.g), number(state.theta), number(state.occupancy)]
    };
    parts.push(listing_without(if full { &hidden[..1] } else { &hidden }, shown));
    let header = ["local minimum", "g", "theta", "occupancy"];
    parts.push(table(&header, solution.minima().iter().map(row)));
    parts.join("\n")
}

pub(super) fn run(request: &solve::Request, json: bool, host: &Host) -> Outcome {
    show(json, solve::run(request, host)?, |solved| describe(solved, request.full))
}
