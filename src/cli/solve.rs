//! `solve` and `decic`: one problem.

use super::output::{Outcome, show, tell, warn};
use super::problem::{ProblemFlags, parse_whole};
use crate::caveat::Remarks;
use crate::error::require;
use crate::record::{self, Record, fields};
use crate::report::text::{listing, number, table};
use crate::setting::Setting;
use crate::solve::{PaperOutcome, Solution, solve_as_in_paper};
use crate::thermo::analyse;
use crate::{Exact, Problem, Result, exact, functional, precise};
use serde_json::json;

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
/// The digits of a decic that is given by e^−K, unless others are asked for.
const USUAL_DIGITS: usize = 17;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Method {
    /// Search for all local minima
    #[default]
    Global,
    /// The paper's three nested Newton loops
    Paper,
}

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

pub(super) fn heading(setting: &Setting) -> Record {
    fields(
        json!({"model": setting.model().name(), "approximation": setting.level.approximation(), "symmetry": setting.level.symmetry(), "branch": setting.branch}),
    )
}

fn present(
    mut report: Record,
    solution: &Solution,
    remarks: &Remarks,
    (json, full): (bool, bool),
) -> Result<()> {
    warn(&remarks.advice);
    report.shift_remove("caveats");
    report.insert("caveats".into(), json!(remarks.caveats));
    report
        .extend(fields(json!({"minima": record::minima(solution), "warnings": remarks.warnings})));
    show(json, &report, || {
        let mut shown = report.clone();
        shown.retain(|key, _| match key.as_str() {
            "site_pmf" | "diagonal_pmf" | "diagonal_pmfs" | "multipliers" => full,
            key => !["minima", "warnings"].contains(&key),
        });
        let is_real = !solution.lowest().problem().energies.0.calibration.quantities().is_empty();
        let first = MELT_FIRST
            .into_iter()
            .filter(|_| is_real)
            .filter_map(|key| shown.shift_remove_entry(key));
        let first = Some(listing(&first.collect())).filter(|text| !text.is_empty());
        let row = |state: &crate::solve::State| {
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
            listing(&shown),
            table(&["local minimum", "g", "theta", "occupancy"], solution.minima().iter().map(row))
        )
    })
}

fn paper_method(setting: &Setting, problem: &Problem, style: (bool, bool)) -> Outcome {
    let run = solve_as_in_paper(problem)?;
    let (mut report, lowest) = (heading(setting), run.solution.lowest().g);
    report.extend(record::inputs(problem));
    report.extend(fields(
        json!({"method": "paper", "outcome": run.outcome, "global_minimum": lowest}),
    ));
    let mut remarks = Remarks::from_iter(setting.assumption());
    match &run.end {
        Ok(state) => {
            report.extend(record::state(state).into_iter().chain(record::details(state)));
            let kind = if run.outcome == PaperOutcome::Saddle {
                "a stationary point that is no minimum"
            } else {
                "another local minimum"
            };
            let above = number(state.g - lowest);
            if run.outcome != PaperOutcome::Minimum {
                remarks.advise(format!(
                    "the paper's scheme ended at {kind}, {above} above the global minimum"
                ));
            }
            remarks.caveats = state.remarks().caveats;
            report.extend(record::anisotropy(state, &mut remarks.caveats));
        }
        Err(cause) => {
            report.insert("cause".into(), json!(cause));
            tell("error", format!("no convergence of the paper's scheme: {cause}"));
        }
    }
    present(report, &run.solution, &remarks, style)?;
    Ok(run.end.is_ok())
}

pub(super) fn solve(args: &SolveArgs, json: bool) -> Outcome {
    let setting = args.problem.single()?;
    let problem = setting.problem()?;
    args.problem.warn_without_temperature();
    if args.method == Method::Paper {
        args.problem
            .warn_unused(|flag| flag == "--branch", "the paper's scheme ends where it ends");
        require!(
            args.digits.is_none(),
            "--digits refines the lowest minimum; leave out --method paper"
        );
        return paper_method(&setting, &problem, (json, args.full));
    }
    let mut analysis = analyse(&problem, setting.branch)?;
    let stability = record::anisotropy(&analysis.state, &mut analysis.remarks.caveats);
    let mut report = heading(&setting);
    report.extend(
        record::summary(&analysis)
            .into_iter()
            .chain(stability)
            .chain(record::details(&analysis.state)),
    );
    if let Some(digits) = args.digits {
        let minimum = precise::minimum(&analysis.solution, setting.branch, digits)?;
        let mut precise = fields(&minimum);
        precise.insert(
            "site_fractions".into(),
            record::by_site_class(problem.model(), 1, &minimum.site_fractions).into(),
        );
        report.insert("precise".into(), precise.into());
    }
    present(report, &analysis.solution, &setting.remarks(analysis.remarks), (json, args.full))?;
    Ok(true)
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

pub(super) fn decic(
    DecicArgs { theta, k, exp_minus_k, digits }: &DecicArgs,
    json: bool,
) -> Outcome {
    let theta = &crate::rounding::snapped(theta);
    let report = match (k, exp_minus_k, digits) {
        (Some(k), _, Some(digits)) => fields(precise::decic(theta, k, *digits)?),
        (Some(k), _, None) => {
            let mut report = fields(functional::decic_root(theta, k)?);
            report.retain(|_, value| !value.is_null());
            report
        }
        (None, factor, _) => {
            let factor = factor.clone().unwrap_or_default();
            let mut report =
                fields(precise::decic_from_factor(theta, &factor, digits.unwrap_or(USUAL_DIGITS))?);
            report.insert("sturm".into(), json!(exact::isolate_decic_root(theta, &factor)?));
            report
        }
    };
    show(json, &report, || listing(&report))?;
    Ok(true)
}
