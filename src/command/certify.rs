//! `certify`: bounds on the global minimum, with their certificate.

use super::options::destination::Outputs;
use super::options::problem::ProblemChoice;
use super::verify::Bounds;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::BRANCH_OPTION;
use crate::level::Ability;
use crate::level::solve::Phase;
use crate::proof::search::{self, Options};
use crate::thermo::fit_remarks;
use crate::{Branch, Caveat, Result};
use std::path::PathBuf;

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub options: Options,
    pub out: Option<PathBuf>,
}

#[derive(serde::Serialize)]
pub(crate) struct Certified {
    #[serde(flatten)]
    bounds: Bounds,
    closed: bool,
    phase: Phase,
    file: Option<String>,
    #[serde(flatten)]
    remarks: Remarks,
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Certified>> {
    let setting = request.problem.single()?;
    setting.level.require(Ability::Certificate)?;
    require!(
        setting.branch == Branch::Global,
        "a certificate bounds the global minimum; leave out {BRANCH_OPTION}"
    );
    let problem = setting.problem()?;
    let files = Outputs::new(&request.out, "json", &request.problem.paths(), host)?;
    request.problem.warn_without_temperature(host);
    let progress = host.progress(None);
    let outcome = search::certify(&problem, &request.options, |step| {
        progress.describe(format!("{} nodes, gap {:.1e}", step.nodes, step.gap))
    })?;
    drop(progress);
    let certificate = files.write(outcome.certificate.to_json())?;

    let mut remarks = setting.remarks(outcome.state.remarks());
    remarks.merge(fit_remarks(&problem));
    remarks.caveats.extend(
        (outcome.state.is_anisotropic_saddle() == Some(true)).then_some(Caveat::AnisotropicSaddle),
    );
    if outcome.improved_on_solver {
        remarks.advise("this minimum is below the one that `solve` finds; please report it");
    }
    host.warn(&remarks.advice);
    let (bounds, closed) = (Bounds::of(&outcome.proof), outcome.closed);
    if !closed {
        let (gap, wanted) = (&bounds.gap, &request.options.gap);
        host.tell(
            "error",
            &format!("the budget ran out; the certificate proves a gap of {gap}, not {wanted}"),
        );
    }
    let file = request.out.as_ref().map(|path| path.display().to_string());
    let result = Certified { bounds, closed, phase: outcome.state.phase, file, remarks };
    Ok(Reply { result, holds: closed, figure: None, file: certificate })
}
