//! `solve`: one problem.

use super::options::keyword;
use super::options::problem::EnsembleOptions;
use super::options::proof::{ProofOptions, why_unproved};
use super::options::values::Whole;
use super::{Host, Notice, Reply};
use crate::base::caveat::Remarks;
use crate::base::error::require;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::base::record::{Named, Record};
use crate::fit::deviations;
use crate::level::precise::{self, PreciseMinimum};
use crate::level::solve::{Bounds, PaperOutcome, PaperRun, Solution, solve_as_in_paper};
use crate::problem::setting::Setting;
use crate::report::text::number;
use crate::thermo::analyse;
use crate::thermo::record::{Anisotropy, Details, Heading, StateValues, Summary, inputs};
use crate::{Caveat, Problem, Result};
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Method {
    /// Search for all local minima
    Global,
    /// The paper's three nested Newton loops
    Paper,
}

/// Find the lowest minimum of one problem, and the other local minima
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Examples:\n  nnecvm solve --x 2/3 --k 1e-4 --digits 40\n  nnecvm solve --energies na2o-melt --x 70mol% --temperature 1200C\n  nnecvm solve --model hard-core --mu X=-2"
)]
#[serde(default)]
pub(crate) struct Request {
    /// Also give this many correct digits
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    digits: Option<Whole<usize>>,

    /// How to look for the minimum [default: global]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::choice")]
    method: Option<Method>,

    /// Also print the PMFs and the multipliers, which JSON always has
    #[arg(long)]
    pub full: bool,

    #[command(flatten)]
    #[serde(flatten)]
    proof: ProofOptions,

    #[command(flatten)]
    #[serde(flatten)]
    problem: EnsembleOptions,
}

#[derive(Serialize)]
pub(crate) struct Solved {
    #[serde(flatten)]
    heading: Heading,
    #[serde(flatten)]
    end: End,
    pub proof: Option<Bounds>,
    /// Why there is none.
    #[serde(skip)]
    pub unproved: &'static str,
    caveats: BTreeSet<Caveat>,
    minima: Vec<StateValues>,
    warnings: Vec<Message>,
    #[serde(skip)]
    pub solution: Solution,
}

/// The state that a method has reached.
#[derive(Serialize)]
#[serde(untagged)]
#[expect(clippy::large_enum_variant, reason = "a command makes one")]
enum End {
    Lowest {
        #[serde(flatten)]
        summary: Summary,
        #[serde(skip_serializing_if = "Option::is_none")]
        uncertainty: Option<Record>,
        #[serde(flatten)]
        anisotropy: Option<Anisotropy>,
        #[serde(flatten)]
        details: Details,
        #[serde(skip_serializing_if = "Option::is_none")]
        precise: Option<Box<Precise>>,
    },
    OfPaperScheme {
        #[serde(flatten)]
        inputs: Named<f64>,
        method: Method,
        outcome: PaperOutcome,
        global_minimum: f64,
        #[serde(flatten)]
        state: Option<StateValues>,
        #[serde(flatten)]
        details: Option<Details>,
        #[serde(flatten)]
        anisotropy: Option<Anisotropy>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cause: Option<&'static str>,
    },
}

/// With its shares by their names.
#[derive(Serialize)]
struct Precise {
    #[serde(flatten)]
    minimum: PreciseMinimum,
    site_fractions: Named<Option<String>>,
}

impl Solved {
    fn new(setting: &Setting, end: End, solution: Solution, remarks: Remarks, host: &Host) -> Self {
        let mut remarks = setting.remarks(remarks);
        host.report(&mut remarks);
        let Remarks { caveats, warnings, .. } = remarks;
        let minima = solution.minima().iter().map(StateValues::of).collect();
        let (proof, unproved) = match end {
            End::Lowest { .. } => {
                let lowest = solution.lowest();
                (lowest.proof.clone(), why_unproved(lowest.problem(), setting.branch))
            }
            End::OfPaperScheme { .. } => (None, "the paper's scheme ends where it ends"),
        };
        Self {
            heading: Heading::of(setting),
            end,
            proof,
            unproved,
            caveats,
            minima,
            warnings,
            solution,
        }
    }
}

fn paper_method(setting: &Setting, problem: &Problem, host: &Host) -> Result<Reply<Solved>> {
    let PaperRun { outcome, end, solution } = solve_as_in_paper(problem)?;
    let (global_minimum, mut remarks) = (solution.lowest().g, Remarks::default());
    let state = end.as_ref().ok();
    remarks.caveats.extend(state.iter().flat_map(|state| state.remarks().caveats));
    match &end {
        Ok(_) if outcome == PaperOutcome::Minimum => {}
        Ok(state) => {
            let kind = match outcome {
                PaperOutcome::Saddle => "a stationary point that is no minimum",
                _ => "another local minimum",
            };
            let above = number(state.g - global_minimum);
            remarks.advise(format!(
                "the paper's scheme ended at {kind}, {above} above the global minimum"
            ));
        }
        Err(cause) => {
            host.tell(Notice::Error, format!("no convergence of the paper's scheme: {cause}"))
        }
    }
    let reached = End::OfPaperScheme {
        inputs: inputs(problem),
        method: Method::Paper,
        outcome,
        global_minimum,
        state: state.map(StateValues::of),
        details: state.map(Details::of),
        anisotropy: state.and_then(|state| Anisotropy::of(state, &mut remarks.caveats)),
        cause: end.as_ref().err().copied(),
    };
    let solved = Solved::new(setting, reached, solution, remarks, host);
    Ok(Reply { holds: end.is_ok(), ..solved.into() })
}

pub(crate) fn run(request: &Request, host: &Host) -> Result<Reply<Solved>> {
    let setting = request.problem.single()?;
    require!(
        request.method != Some(Method::Paper) || !request.problem.has_potentials(),
        message!("the paper's scheme takes K and a composition, and not ", OptionName::Mu)
    );
    let problem = request.proof.applied(setting.problem()?);
    request.problem.warn_without_temperature(host);
    if request.method == Some(Method::Paper) {
        let reason = "the paper's scheme ends where it ends";
        request.problem.warn_unused(&[OptionName::Branch], reason, host);
        require!(
            request.digits.is_none(),
            message!(
                OptionName::Digits,
                " refines the lowest minimum; leave out ",
                OptionName::Method,
                " paper"
            )
        );
        return paper_method(&setting, &problem, host);
    }
    let mut analysis = analyse(&problem, setting.branch)?;
    let refine = |Whole(digits)| {
        let minimum = precise::minimum(&analysis.solution, setting.branch, digits)?;
        let site_fractions = problem.model().by_site_class(minimum.site_fractions.clone());
        Ok(Box::new(Precise { minimum, site_fractions }))
    };
    let end = End::Lowest {
        precise: request.digits.map(refine).transpose()?,
        summary: Summary::of(&analysis),
        uncertainty: deviations(&[&analysis])?.pop().flatten(),
        anisotropy: Anisotropy::of(&analysis.state, &mut analysis.remarks.caveats),
        details: Details::of(&analysis.state),
    };
    Ok(Solved::new(&setting, end, analysis.solution, analysis.remarks, host).into())
}
