//! `phases`: miscibility gaps and the T-x diagram.

use super::destination::Destination;
use super::output::{Outcome, progress, show, warn};
use super::problem::ProblemFlags;
use crate::caveat::Remarks;
use crate::error::require;
use crate::record::{self, fields};
use crate::report::chart::svg;
use crate::report::pictures::phase_diagram;
use crate::report::text::{readable, significant, table};
use crate::solve::{Order, Phase};
use crate::thermo::{Isotherm, fit_remarks, isotherm};
use crate::{Result, limits};
use rayon::prelude::*;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct PhasesArgs {
    /// Draw the diagram
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemFlags,
}

fn kinds(phases: [Phase; 2], orders: Option<[Order; 2]>) -> [String; 2] {
    [0, 1].map(|side| record::kind(phases[side], orders.map(|orders| orders[side])))
}

fn rows(ordinate: f64, isotherm: &Isotherm) -> Vec<Vec<String>> {
    let (at, x) = (significant(ordinate, 7), |x: &f64| format!("{x:.6}"));
    let gaps = isotherm.gaps.iter().map(|gap| {
        let kind = if gap.known_fault { "false gap (known fault)" } else { "miscibility gap" };
        [
            kind.into(),
            gap.x.each_ref().map(x).join(" to "),
            kinds(gap.phases, gap.orders).join(" and "),
        ]
    });
    let spinodals =
        isotherm.spinodals.iter().map(|spinodal| ["spinodal".into(), x(spinodal), String::new()]);
    let changes = isotherm.branch_changes.iter().map(|change| {
        ["change of branch".into(), x(&change.x), kinds(change.phases, change.orders).join(" to ")]
    });
    gaps.chain(spinodals)
        .chain(changes)
        .map(|cells| std::iter::once(at.clone()).chain(cells).collect())
        .collect()
}

pub(super) fn phases(args: &PhasesArgs, json: bool) -> Outcome {
    let grid = args.problem.grid()?;
    let (first, ranges) = (grid.setting(0)?, grid.ranges());
    require!(first.model().is_binary_silicate(), "`phases` needs a binary silicate model");
    require!(
        first.conditions.x.is_none() && first.conditions.fractions.is_empty(),
        "`phases` covers every composition; leave out --x and --y"
    );
    require!(ranges.len() <= 1, "`phases` takes one range: of the temperature, the pressure or K");
    limits::at_most(grid.count, limits::ISOTHERMS, "isotherms")?;
    let plot = Destination::optional(args.plot.as_ref(), "svg", &args.problem.paths())?;
    let usual =
        if first.conditions.kelvin.is_some() { ("T_K", "T (K)") } else { ("k", "K = PV/kT") };
    let (column, label) = ranges
        .first()
        .map_or((usual.0.into(), usual.1.into()), |axis| (axis.column(), axis.label()));

    let problem = |index: usize| {
        let mut setting = grid.setting(index)?;
        setting.conditions.x = Some(0.into());
        setting.problem()
    };
    let problems = (0..grid.count).map(problem).collect::<Result<Vec<_>>>()?;
    args.problem.warn_without_temperature();
    let bar = progress(Some(grid.count));
    let found: Vec<_> = problems
        .par_iter()
        .map(|problem| isotherm(problem, first.branch).inspect(|_| bar.inc(1)))
        .collect();
    drop(bar);
    let (mut isotherms, mut records) = (Vec::new(), Vec::new());
    for (problem, isotherm) in problems.iter().zip(found) {
        let (isotherm, mut record) = (isotherm?, record::inputs(problem));
        record.shift_remove("x");
        record.extend(fields(&isotherm));
        isotherms.push((record::cell(&record, &column).as_f64().unwrap_or(f64::NAN), isotherm));
        records.push(record);
    }
    let mut remarks = Remarks::from_iter(first.assumption());
    problems.iter().for_each(|problem| remarks.merge(fit_remarks(problem)));
    let gaps = isotherms.iter().flat_map(|(_, isotherm)| &isotherm.gaps);
    remarks.caveats.extend(gaps.flat_map(|gap| &gap.caveats));
    warn(&remarks.advice);
    if let Some(plot) = plot {
        plot.write(&svg(&[phase_diagram(&label, &isotherms)], 1))?;
    }
    let mut report = fields(json!({"isotherms": records}));
    report.extend(fields(&remarks));
    show(json, &report, || {
        let features = isotherms.iter().flat_map(|(at, isotherm)| rows(*at, isotherm));
        table(&[column.as_str(), "feature", "x", "phases"], features)
            + &format!("\ncaveats  {}\n", readable(&report["caveats"]))
    })?;
    Ok(true)
}
