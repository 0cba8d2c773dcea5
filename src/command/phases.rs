//! `phases`: miscibility gaps and the T-x diagram.

use super::options::destination::{Files, Plot};
use super::options::grid::Variable;
use super::options::input::{self};
use super::options::problem::ProblemOptions;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::{in_order, require};
use crate::base::message::message;
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::record::{Named, named};
use crate::report::chart::svg;
use crate::report::pictures::phase_diagram;
use crate::thermo::record::inputs;
use crate::thermo::{Isotherm, fit_remarks, isotherm, why_no_isotherm};
use crate::{Branch, Caveat, Exact, Problem, Result, limits};
use clap::ValueHint::FilePath;
use rayon::prelude::*;
use serde::Serialize;

/// Find miscibility gaps, spinodals and changes of branch
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Example:\n  nnecvm phases --energies na2o-melt --temperature 900:1200:4 --plot diagram.svg"
)]
#[serde(default)]
pub(crate) struct Request {
    /// Draw the diagram
    #[arg(long, value_name = "FILE.svg", value_hint = FilePath)]
    plot: Option<Plot>,

    #[command(flatten)]
    #[serde(flatten)]
    problem: ProblemOptions,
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
    features: Features,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Features {
    Found(Isotherm),
    Withheld { gaps: (), spinodals: (), branch_changes: (), withheld: Named<&'static str> },
}

impl Features {
    fn of(problem: &Problem, branch: Branch) -> Result<Self> {
        let Some(reason) = why_no_isotherm(problem, branch)? else {
            return isotherm(problem, branch).map(Self::Found);
        };
        let withheld = named(["gaps", "spinodals", "branch_changes"], [reason; 3]);
        Ok(Self::Withheld { gaps: (), spinodals: (), branch_changes: (), withheld })
    }
}

impl Diagram {
    /// For each value of the condition that varies: its isotherm, or why that is withheld.
    pub fn rows(&self) -> Vec<(f64, std::result::Result<&Isotherm, &'static str>)> {
        let rows = self.isotherms.iter().map(|row| {
            let found = match &row.features {
                Features::Found(isotherm) => Ok(isotherm),
                Features::Withheld { withheld, .. } => Err(withheld[0]),
            };
            (row.conditions[&self.column], found)
        });
        rows.collect()
    }

    fn found(&self) -> Vec<(f64, &Isotherm)> {
        self.rows().into_iter().filter_map(|(at, found)| Some((at, found.ok()?))).collect()
    }

    /// What is to be said of the isotherms, on this branch and with this fitted range of x.
    fn remarks_on_features(&self, branch: Branch, fitted: &[Exact; 2]) -> Remarks {
        let reasons = self.rows().into_iter().filter_map(|(_, found)| found.err());
        let mut remarks = Remarks::default();
        for reason in reasons {
            remarks.advise_on(Caveat::Uncalibrated, format!("the phases are withheld: {reason}"));
        }
        let [low, high] = fitted;
        for (_, isotherm) in self.found() {
            if isotherm.compositions().iter().any(|x| *x < low.to_f64() || *x > high.to_f64()) {
                let text = format!("a feature lies outside the fitted range of x, {low} to {high}");
                remarks.advise_on(Caveat::Extrapolated, text);
            }
            remarks.caveats.extend(isotherm.gaps.iter().flat_map(|gap| &gap.caveats));
            if isotherm.leaves_its_branch {
                let text = format!(
                    "the {} branch ends, and the lowest other minimum stands in for it; G jumps \
                     there, so the ends of a gap across that jump are withheld",
                    name_of(branch)
                );
                remarks.advise_on(Caveat::BranchEnded, text);
            }
        }
        remarks
    }
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Diagram>> {
    let grid = request.problem.grid()?;
    let (first, ranges) = (grid.setting(0)?, grid.ranges());
    require!(first.model().is_binary_silicate(), "`phases` needs a binary silicate model");
    require!(
        first.conditions.x.is_none() && first.conditions.fractions.is_empty(),
        message!(
            "`phases` covers every composition; leave out ",
            OptionName::X,
            " and ",
            OptionName::Y
        )
    );
    require!(ranges.len() <= 1, "`phases` takes one range: of the temperature, the pressure or K");
    limits::at_most(grid.count, limits::ISOTHERMS, "isotherms")?;
    let inputs_read = input::paths(request.problem.inputs());
    let files = Files { plot: request.plot.clone(), inputs: inputs_read, ..Files::default() };
    let files = files.checked("", host)?;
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
        let features = Features::of(problem, first.branch).inspect(|_| progress.advance(1))?;
        Ok(Row { conditions, features })
    };
    let isotherms = in_order(problems.par_iter().map(row))?;
    drop(progress);
    let mut remarks = Remarks::from_iter(first.assumption());
    // The user gave no x, so only a feature can lie outside its fitted range.
    let fitted = first.energies.calibration().ranges[0].clone().unwrap_or([0.into(), 1.into()]);
    let fitted = fitted.map(|end| end.clamp(0.into(), 1.into()));
    for problem in &problems {
        remarks.merge(fit_remarks(&problem.with_silica_fraction(&fitted[0])));
    }
    let mut diagram = Diagram { isotherms, remarks, column };
    diagram.remarks.merge(diagram.remarks_on_features(first.branch, &fitted));
    host.report(&mut diagram.remarks);
    let found = diagram.found();
    let figure = files.draw(|| svg(&[phase_diagram(&label, &found)], 1))?;
    Ok(Reply { holds: !found.is_empty(), figure, ..diagram.into() })
}
