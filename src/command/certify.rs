//! `certify`: bounds on the global minimum, with their certificate.

use super::options::destination::{Destination, write_if_any};
use super::options::problem::ProblemChoice;
use super::verify::bounds;
use super::{Host, Response};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::option::BRANCH_OPTION;
use crate::level::Ability;
use crate::proof::search::{self, Options};
use crate::thermo::fit_remarks;
use crate::thermo::record::{Record, fields};
use crate::{Branch, Caveat, Exact, Result};
use serde_json::json;
use std::path::PathBuf;

pub(crate) struct Request {
    pub problem: ProblemChoice,
    pub options: Options,
    pub out: Option<PathBuf>,
}

pub(crate) struct Certified {
    pub outcome: search::Certified,
    file: Option<PathBuf>,
    remarks: Remarks,
}

impl Certified {
    /// All keys but the warnings.
    pub fn summary(&self) -> Record {
        let Self { outcome, file, remarks } = self;
        let (mut summary, file) =
            (bounds(&outcome.proof), file.as_ref().map(|own| own.display().to_string()));
        summary.extend(fields(
            json!({"closed": outcome.closed, "phase": outcome.state.phase, "file": file, "caveats": remarks.caveats}),
        ));
        summary
    }
}

impl Response for Certified {
    fn holds(&self) -> bool {
        self.outcome.closed
    }

    fn into_record(self) -> Record {
        let mut record = self.summary();
        record.insert("warnings".into(), self.remarks.warnings.into());
        record
    }
}

pub(crate) fn run(request: &Request, host: &dyn Host) -> Result<Certified> {
    let setting = request.problem.single()?;
    setting.level.require(Ability::Certificate)?;
    require!(
        setting.branch == Branch::Global,
        "a certificate bounds the global minimum; leave out {BRANCH_OPTION}"
    );
    let problem = setting.problem()?;
    let out = Destination::optional(request.out.as_ref(), "json", &request.problem.paths(), host)?;
    request.problem.warn_without_temperature(host);
    let progress = host.progress(None);
    let outcome = search::certify(&problem, &request.options, |step| {
        progress.describe(format!("{} nodes, gap {:.1e}", step.nodes, step.gap))
    })?;
    drop(progress);
    write_if_any(out, Some(&outcome.certificate.to_json()))?;

    let mut remarks = setting.remarks(outcome.state.remarks());
    remarks.merge(fit_remarks(&problem));
    remarks.caveats.extend(
        (outcome.state.is_anisotropic_saddle() == Some(true)).then_some(Caveat::AnisotropicSaddle),
    );
    if outcome.improved_on_solver {
        remarks.advise("this minimum is below the one that `solve` finds; please report it");
    }
    host.warn(&remarks.advice);
    if !outcome.closed {
        let (gap, wanted) =
            (Exact(outcome.proof.upper.0.clone() - &outcome.proof.lower.0), &request.options.gap);
        host.tell(
            "error",
            &format!("the budget ran out; the certificate proves a gap of {gap}, not {wanted}"),
        );
    }
    Ok(Certified { outcome, file: request.out.clone(), remarks })
}
