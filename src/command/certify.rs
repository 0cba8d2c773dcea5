//! `certify`: bounds on the global minimum, with their certificate.

use super::options::destination::Outputs;
use super::options::problem::ProblemChoice;
use super::verify::Bounds;
use super::{Host, Reply};
use crate::base::caveat::Remarks;
use crate::level::Ability;
use crate::level::solve::Phase;
use crate::problem::silicate::enclosed_density;
use crate::proof::search::{self, Options};
use crate::thermo::fit_remarks;
use crate::{Caveat, Exact, Result};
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
    /// The enclosures that are wider than asked.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    wide: Vec<String>,
    phase: Phase,
    file: Option<String>,
    #[serde(flatten)]
    remarks: Remarks,
}

/// Why the certificate proves less than was asked.
fn shortfall(outcome: &search::Certified, gap: &Exact, options: &Options) -> String {
    let Some(digits) = options.digits else {
        return format!(
            "the budget ran out; the certificate proves a gap of {gap}, not {}",
            options.gap
        );
    };
    let cause = match outcome.tied {
        true => format!(
            "minima tie, or one is flat: their g differ by less than {:.0e}",
            2.0 * gap.to_f64()
        ),
        false => "the budget ran out".into(),
    };
    format!(
        "{cause}; these enclosures are true, but wider than 2e-{digits}: {}",
        outcome.wide.join(", ")
    )
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Reply<Certified>> {
    let setting = request.problem.single()?;
    setting.level.require(Ability::Certificate)?;
    let options = Options { branch: setting.branch, ..request.options.clone() };
    let problem = setting.problem()?;
    let files = Outputs::new(&request.out, "json", &request.problem.paths(), host)?;
    request.problem.warn_without_temperature(host);
    let progress = host.progress(None);
    let outcome = search::certify(&problem, &options, |step| {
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
    let mut bounds = Bounds::of(&outcome.proof);
    if let Some((enclosed, digits)) = bounds.enclosures.as_mut().zip(request.options.digits) {
        enclosed.density_g_cm3 = enclosed_density(&problem, &enclosed.proved.occupancy, digits + 2);
    }
    if !outcome.closed {
        host.tell("error", &shortfall(&outcome, &bounds.gap, &request.options));
    }
    let file = request.out.as_ref().map(|path| path.display().to_string());
    let (closed, wide, phase) = (outcome.closed, outcome.wide, outcome.state.phase);
    let result = Certified { bounds, closed, wide, phase, file, remarks };
    Ok(Reply { result, holds: closed, figure: None, file: certificate })
}
