//! `solve`: one problem.

use super::options::problem::ProblemChoice;
use super::{Host, Response};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::{BRANCH_OPTION, DIGITS_OPTION, METHOD_OPTION};
use crate::level::precise;
use crate::level::solve::{PaperOutcome, Solution, solve_as_in_paper};
use crate::problem::setting::Setting;
use crate::report::text::number;
use crate::thermo::analyse;
use crate::thermo::record::{self, Record, fields};
use crate::{Problem, Result};
use serde_json::json;

#[derive(Clone, Copy, Default, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    #[default]
    Global,
    Paper,
}

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub digits: Option<usize>,
    pub method: Method,
}

pub(crate) struct Solved {
    /// The keys of the state that was reached.
    pub state: Record,
    pub solution: Solution,
    warnings: Vec<String>,
    converged: bool,
}

impl Solved {
    fn new(mut state: Record, solution: Solution, remarks: Remarks, host: &dyn Host) -> Self {
        host.warn(&remarks.advice);
        state.shift_remove("caveats");
        state.insert("caveats".into(), json!(remarks.caveats));
        Self { state, solution, warnings: remarks.warnings, converged: true }
    }
}

impl Response for Solved {
    fn holds(&self) -> bool {
        self.converged
    }

    fn into_record(mut self) -> Record {
        self.state.insert("minima".into(), record::minima(&self.solution));
        self.state.insert("warnings".into(), self.warnings.into());
        self.state
    }
}

pub(super) fn heading(setting: &Setting) -> Record {
    fields(
        json!({"model": setting.model().name(), "approximation": setting.level.approximation(), "symmetry": setting.level.symmetry(), "branch": setting.branch}),
    )
}

fn paper_method(setting: &Setting, problem: &Problem, host: &dyn Host) -> Result<Solved> {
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
            host.tell("error", &format!("no convergence of the paper's scheme: {cause}"));
        }
    }
    Ok(Solved { converged: run.end.is_ok(), ..Solved::new(report, run.solution, remarks, host) })
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Solved> {
    let setting = request.problem.single()?;
    let problem = setting.problem()?;
    request.problem.warn_without_temperature(host);
    if request.method == Method::Paper {
        request.problem.warn_unused(
            |flag| flag == BRANCH_OPTION,
            "the paper's scheme ends where it ends",
            host,
        );
        require!(
            request.digits.is_none(),
            "{DIGITS_OPTION} refines the lowest minimum; leave out {METHOD_OPTION} paper"
        );
        return paper_method(&setting, &problem, host);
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
    if let Some(digits) = request.digits {
        let minimum = precise::minimum(&analysis.solution, setting.branch, digits)?;
        let mut precise = fields(&minimum);
        precise.insert(
            "site_fractions".into(),
            record::by_site_class(problem.model(), 1, &minimum.site_fractions).into(),
        );
        report.insert("precise".into(), precise.into());
    }
    Ok(Solved::new(report, analysis.solution, setting.remarks(analysis.remarks), host))
}
