//! `phases`: miscibility gaps and the T-x diagram.

use super::options::destination::Files;
use super::options::grid::Variable;
use super::options::keywords::Keywords;
use super::options::problem::ProblemChoice;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::{in_order, require};
use crate::base::option::{X_OPTION, Y_OPTION};
use crate::base::record::{Named, name_of};
use crate::report::chart::svg;
use crate::report::pictures::phase_diagram;
use crate::thermo::record::inputs;
use crate::thermo::{Isotherm, fit_remarks, isotherm};
use crate::{Caveat, Result, limits};
use rayon::prelude::*;
use serde::Serialize;

pub(crate) struct Request {
    problem: ProblemChoice,
    files: Files,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    Ok(Request { problem: given.problem()?, files: given.files(&["plot"])? })
}

#[derive(Serialize)]
pub(crate) struct Diagram {
    isotherms: Vec<Row>,
    #[serde(flatten)]
    pub remarks: Remarks,
    /// The key of the condition that varies.
    #[serde(skip)]
    pub column: String,
}

#[derive(Serialize)]
struct Row {
    #[serde(flatten)]
    conditions: Named<f64>,
    #[serde(flatten)]
    isotherm: Isotherm,
}

impl Diagram {
    /// Each with its value of the condition that varies.
    pub fn isotherms(&self) -> Vec<(f64, &Isotherm)> {
        self.isotherms.iter().map(|row| (row.conditions[&self.column], &row.isotherm)).collect()
    }
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Diagram>> {
    let grid = request.problem.grid()?;
    let (first, ranges) = (grid.setting(0)?, grid.ranges());
    require!(first.model().is_binary_silicate(), "`phases` needs a binary silicate model");
    require!(
        first.conditions.x.is_none() && first.conditions.fractions.is_empty(),
        "`phases` covers every composition; leave out {X_OPTION} and {Y_OPTION}"
    );
    require!(ranges.len() <= 1, "`phases` takes one range: of the temperature, the pressure or K");
    limits::at_most(grid.count, limits::ISOTHERMS, "isotherms")?;
    let files = request.files.checked("", host)?;
    let usual = if first.conditions.kelvin.is_some() { Variable::Temperature } else { Variable::K };
    let ordinate = ranges.first().map_or(&usual, |axis| &axis.variable);
    let (column, label) = (ordinate.column(), ordinate.label());

    let problem = |index: usize| {
        let mut setting = grid.setting(index)?;
        setting.conditions.x = Some(0.into());
        setting.problem()
    };
    let problems = (0..grid.count).map(problem).collect::<Result<Vec<_>>>()?;
    request.problem.warn_without_temperature(host);
    let progress = host.progress(Some(grid.count));
    let row = |problem| {
        let mut conditions = inputs(problem);
        conditions.shift_remove("x");
        let isotherm = isotherm(problem, first.branch).inspect(|_| progress.advance(1))?;
        Ok(Row { conditions, isotherm })
    };
    let isotherms = in_order(problems.par_iter().map(row))?;
    drop(progress);
    let mut remarks = Remarks::from_iter(first.assumption());
    // The user gave no x, so only a feature can lie outside its fitted range.
    let fitted = first.energies.0.calibration.ranges[0].clone().unwrap_or([0.into(), 1.into()]);
    let [low, high] = fitted.map(|end| end.clamp(0.into(), 1.into()));
    for problem in &problems {
        remarks.merge(fit_remarks(&problem.with_silica_fraction(&low)));
    }
    let mut features = isotherms.iter().flat_map(|row| row.isotherm.compositions());
    if features.any(|x| x < low.to_f64() || x > high.to_f64()) {
        let text = format!("a feature lies outside the fitted range of x, {low} to {high}");
        remarks.advise_on(Caveat::Extrapolated, text);
    }
    let gaps = isotherms.iter().flat_map(|row| &row.isotherm.gaps);
    remarks.caveats.extend(gaps.flat_map(|gap| &gap.caveats));
    if isotherms.iter().any(|row| row.isotherm.leaves_its_branch) {
        let text = format!(
            "the {} branch ends, and the lowest other minimum stands in for it; G jumps there, \
             and a gap across that jump is no miscibility gap",
            name_of(first.branch)
        );
        remarks.advise_on(Caveat::BranchEnded, text);
    }
    host.warn(&remarks.advice);
    let diagram = Diagram { isotherms, remarks, column };
    let figure = files.draw(|| svg(&[phase_diagram(&label, &diagram.isotherms())], 1))?;
    Ok(Reply { figure, ..diagram.into() })
}
