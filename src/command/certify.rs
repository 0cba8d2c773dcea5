//! `certify`: bounds on the global minimum, with their certificate.

use super::options::destination::Files;
use super::options::input::{self};
use super::options::keyword;
use super::options::problem::ProblemOptions;
use super::options::values::{TimeSpan, Whole};
use super::verify::Bounds;
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::level::solve::Phase;
use crate::problem::silicate::density::enclosed_density;
use crate::proof::search::{self, Options};
use crate::thermo::fit_remarks;
use crate::thermo::withheld::{Property, Withheld};
use crate::{Branch, Caveat, Exact, Result};
use std::path::PathBuf;

/// Prove bounds on the global minimum, and write the certificate
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm certify --x 1/2 --k 1e-4 --out proof.json")]
#[serde(default)]
pub(crate) struct Request {
    /// Where to write the certificate
    #[arg(long, value_name = "FILE", required = true)]
    #[serde(deserialize_with = "keyword::path")]
    out: Option<PathBuf>,

    /// The wanted distance between the bounds on g [default: 1e-9]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    gap: Option<Exact>,

    /// Enclose g, θ, the occupancy and the site fractions of every global minimizer to N places, up
    /// to 50
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    digits: Option<Whole<usize>>,

    /// Stop after this many seconds (or as in 5m, 2h), with the gap proved so far [default: 600]
    #[arg(long, value_name = "TIME")]
    #[serde(deserialize_with = "keyword::value")]
    time_budget: Option<TimeSpan>,

    #[command(flatten)]
    #[serde(flatten)]
    problem: ProblemOptions,
}

impl Request {
    fn options(&self, branch: Branch) -> Result<Options> {
        require!(
            self.gap.is_none() || self.digits.is_none(),
            message!("give ", OptionName::Gap, " or ", OptionName::Digits, ", not both")
        );
        let usual = Options::default();
        Ok(Options {
            gap: self.gap.clone().unwrap_or(usual.gap),
            digits: self.digits.map(|Whole(digits)| digits),
            time_budget: self.time_budget.map_or(usual.time_budget, |TimeSpan(time)| time),
            branch,
            ..Options::default()
        })
    }

    fn files(&self) -> Files {
        let inputs = input::paths(self.problem.inputs());
        Files { out: self.out.clone(), inputs, ..Files::default() }
    }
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
    let (wanted, wide, tie) = (&options.gap, outcome.wide.join(", "), 2.0 * gap.to_f64());
    let cause = match outcome.tied {
        true => format!("minima tie, or one is flat: their g differ by less than {tie:.0e}"),
        false => "the budget ran out".into(),
    };
    match options.digits {
        Some(n) => format!("{cause}; these enclosures are true, but wider than 2e-{n}: {wide}"),
        None => format!("the budget ran out; the certificate proves a gap of {gap}, not {wanted}"),
    }
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Certified>> {
    let setting = request.problem.single()?;
    setting.level.check_provable()?;
    let options = request.options(setting.branch)?;
    let problem = setting.problem()?;
    let files = request.files().checked("json", host)?;
    request.problem.warn_without_temperature(host);
    let progress = host.progress(None);
    let outcome = search::certify(&problem, &options, |step| {
        progress.describe(format!("{} nodes, gap {:.1e}", step.nodes, step.gap))
    })?;
    drop(progress);
    let certificate = files.write(outcome.certificate.to_json())?;

    let mut remarks = setting.remarks(outcome.state.remarks());
    remarks.merge(fit_remarks(&problem));
    let is_saddle = outcome.state.is_anisotropic_saddle() == Some(true);
    remarks.caveats.extend(is_saddle.then_some(Caveat::AnisotropicSaddle));
    if outcome.improved_on_solver {
        remarks
            .advise("this minimum is below those that the solver's starts reach; please report it");
    }
    let mut bounds = Bounds::of(&outcome.proof);
    if let Some((enclosed, digits)) = bounds.enclosures.as_mut().zip(options.digits) {
        let density = enclosed_density(&problem, &enclosed.proved.occupancy, digits + 2);
        let reason = Withheld::by_fit(&problem).reason(Property::Density);
        if let Some(reason) = reason {
            remarks.advise_on(Caveat::Uncalibrated, format!("the density is withheld: {reason}"));
        }
        enclosed.density_g_cm3 = density.map(|ends| reason.is_none().then_some(ends));
    }
    host.report(&mut remarks);
    if !outcome.closed {
        host.tell(Notice::Error, shortfall(&outcome, &bounds.gap, &options));
    }
    let file = request.files().out_name();
    let (closed, wide, phase) = (outcome.closed, outcome.wide, outcome.state.phase);
    let result = Certified { bounds, closed, wide, phase, file, remarks };
    Ok(Reply { result, holds: closed, figure: None, file: certificate })
}
