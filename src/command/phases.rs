//! `phases`: miscibility gaps and the T-x diagram.

use super::options::destination::{Destination, Plot, write_if_any};
use super::options::problem::ProblemChoice;
use super::{Host, Response};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::{X_OPTION, Y_OPTION};
use crate::report::chart::svg;
use crate::report::pictures::phase_diagram;
use crate::thermo::record::{self, Record, fields};
use crate::thermo::{Isotherm, fit_remarks, isotherm};
use crate::{Caveat, Result, limits};
use rayon::prelude::*;
use serde_json::json;

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub plot: Option<Plot>,
}

pub(crate) struct Diagram {
    /// The key of the condition that varies.
    pub column: String,
    /// Each with its value of that condition.
    pub isotherms: Vec<(f64, Isotherm)>,
    /// The same with all their conditions.
    records: Vec<Record>,
    pub remarks: Remarks,
    pub figure: Option<String>,
}

impl Response for Diagram {
    fn into_record(self) -> Record {
        let mut record = fields(json!({"isotherms": self.records}));
        record.extend(fields(&self.remarks));
        record
    }
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Diagram> {
    let grid = request.problem.grid()?;
    let (first, ranges) = (grid.setting(0)?, grid.ranges());
    require!(first.model().is_binary_silicate(), "`phases` needs a binary silicate model");
    require!(
        first.conditions.x.is_none() && first.conditions.fractions.is_empty(),
        "`phases` covers every composition; leave out {X_OPTION} and {Y_OPTION}"
    );
    require!(ranges.len() <= 1, "`phases` takes one range: of the temperature, the pressure or K");
    limits::at_most(grid.count, limits::ISOTHERMS, "isotherms")?;
    let plot = Destination::of_plot(&request.plot, &request.problem.paths(), host)?;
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
    request.problem.warn_without_temperature(host);
    let progress = host.progress(Some(grid.count));
    let found: Vec<_> = problems
        .par_iter()
        .map(|problem| isotherm(problem, first.branch).inspect(|_| progress.advance(1)))
        .collect();
    drop(progress);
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
    if isotherms.iter().any(|(_, isotherm)| isotherm.leaves_its_branch) {
        let text = format!(
            "the {} branch ends, and the lowest other minimum stands in for it; G jumps there, \
             and a gap across that jump is no miscibility gap",
            record::name(first.branch)
        );
        remarks.advise_on(Caveat::BranchEnded, text);
    }
    host.warn(&remarks.advice);
    let figure = request.plot.as_ref().map(|_| svg(&[phase_diagram(&label, &isotherms)], 1));
    write_if_any(plot, figure.as_deref())?;
    Ok(Diagram { column, isotherms, records, remarks, figure })
}
