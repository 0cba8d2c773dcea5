//! `solve` and `decic`: one problem.

use super::output::{Outcome, Terminal, listing_without, show};
use super::problem::ProblemFlags;
use crate::Exact;
use crate::base::record::{Record, fields};
use crate::command::options::values::parse_whole;
use crate::command::solve::{Method, Solved};
use crate::command::{decic, solve};
use crate::level::solve::State;
use crate::report::text::{listing, number, table, with_deviation};
use crate::thermo::record;
use serde_json::Value;

/// A real melt's readable output opens with these keys.
const MELT_FIRST: [&str; 13] = [
    "modifier",
    "x",
    "T_K",
    "P_Pa",
    "density_g_cm3",
    "molar_volume_cm3_mol",
    "thermal_expansion_per_K",
    "log10_a_SiO2",
    "log10_a_M2O",
    "qn",
    "gibbs_mixing_kJ_mol",
    "stability",
    "uncalibrated",
];

#[derive(clap::Args)]
pub(super) struct SolveArgs {
    /// Also give this many correct digits
    #[arg(long, value_parser = parse_whole::<usize>, value_name = "N")]
    digits: Option<usize>,
    /// How to look for the minimum
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Also print the PMFs and the multipliers, which JSON always has
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    problem: ProblemFlags,
}

fn describe(solved: Solved, full: bool) -> String {
    let (mut shown, solution) = (fields(&solved), solved.solution);
    if let Some(Value::Object(deviations)) = shown.shift_remove("uncertainty") {
        for (key, deviation) in &deviations {
            shown[key] = with_deviation(&shown[key], deviation, " ± ").into();
        }
    }
    let hidden = ["minima", "site_pmf", "diagonal_pmf", "diagonal_pmfs", "multipliers"];
    let is_real = solution.lowest().problem().energies.0.calibration.is_fitted();
    let first =
        MELT_FIRST.into_iter().filter(|_| is_real).filter_map(|key| shown.shift_remove_entry(key));
    let first = Some(listing(Record::from_iter(first))).filter(|text| !text.is_empty());
    let row = |state: &State| {
        vec![
            match state.is_unphysical() {
                Some(true) => "unphysical".into(),
                _ => record::kind(state.phase, state.order()),
            },
            number(state.g),
            number(state.theta),
            number(state.occupancy),
        ]
    };
    format!(
        "{}{}\n{}",
        first.map_or(String::new(), |text| text + "\n"),
        listing_without(if full { &hidden[..1] } else { &hidden }, shown),
        table(&["local minimum", "g", "theta", "occupancy"], solution.minima().iter().map(row))
    )
}

pub(super) fn solve(SolveArgs { digits, method, full, problem }: SolveArgs, json: bool) -> Outcome {
    let request = solve::Request { problem: problem.into(), digits, method };
    show(json, solve::run(&request, &Terminal)?, |solved| describe(solved, full))
}

#[derive(clap::Args)]
pub(super) struct DecicArgs {
    /// θ, from 1/2 to 1
    #[arg(long, allow_hyphen_values = true)]
    theta: Exact,
    /// The reduced pressure K
    #[arg(long, allow_hyphen_values = true, required_unless_present = "exp_minus_k")]
    k: Option<Exact>,
    /// A rational e^−K in place of K. The root is then also isolated by a Sturm sequence
    #[arg(long, allow_hyphen_values = true, conflicts_with = "k", value_name = "FRACTION")]
    exp_minus_k: Option<Exact>,
    /// Give this many correct digits
    #[arg(long, value_parser = parse_whole::<usize>, value_name = "N")]
    digits: Option<usize>,
}

pub(super) fn decic(DecicArgs { theta, k, exp_minus_k, digits }: DecicArgs, json: bool) -> Outcome {
    show(json, decic::run(&decic::Request { theta, k, exp_minus_k, digits })?, listing)
}
