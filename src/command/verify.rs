//! `verify`: a certificate's claim, checked with no help from the solver.

use super::Reply;
use super::options::input::Input;
use super::options::problem::{ProblemOptions, required};
use crate::base::option::OptionName;
use crate::base::record::{Named, named};
use crate::proof::check::format::Question;
use crate::proof::check::{Certificate, Enclosures, Proof};
use crate::thermo::columns::fraction_column;
use crate::{Error, Exact, Model, Result, Symmetry, limits};
use clap::ValueHint::FilePath;
use serde::Serialize;

/// Check a certificate, with no help from the solver. With the flags of a problem, also confirm that
/// it is about that one
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm verify proof.json")]
#[serde(default)]
pub(crate) struct Request {
    /// The certificate
    #[arg(required = true, value_name = "FILE", value_hint = FilePath)]
    file: Option<Input>,

    /// Also print the model's file and the energy of every diagonal class, which JSON always has
    #[arg(long)]
    pub full: bool,

    #[command(flatten)]
    #[serde(flatten)]
    problem: ProblemOptions,
}

#[derive(Serialize)]
pub(super) struct Bounds {
    lower: Exact,
    upper: Exact,
    pub gap: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    theta_max: Option<Exact>,
    /// Of every global minimizer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enclosures: Option<Enclosed>,
    leaves: usize,
    symmetry: Symmetry,
    /// The states that the lower bound is about.
    holds_over: String,
}

#[derive(Serialize)]
pub(super) struct Enclosed {
    #[serde(flatten)]
    pub proved: Enclosures,
    /// A certificate names no metal, so only `certify` knows it. That may withhold it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density_g_cm3: Option<Option<[Exact; 2]>>,
}

impl Bounds {
    pub fn of(proof: &Proof) -> Self {
        let Proof { problem, lower, upper, theta_max, leaves, enclosures } = proof;
        Self {
            lower: lower.clone(),
            upper: upper.clone(),
            gap: Exact(upper.0.clone() - &lower.0),
            theta_max: theta_max.clone(),
            enclosures: enclosures.clone().map(|proved| Enclosed { proved, density_g_cm3: None }),
            leaves: *leaves,
            symmetry: problem.symmetry(),
            holds_over: proof.bounds().holds_over,
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Verified {
    valid: bool,
    built_in: bool,
    /// If a problem was given. Any other is refused.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_the_given_problem: bool,
    #[serde(flatten)]
    bounds: Bounds,
    pub problem: Statement,
    /// As it was asked, if the file records that. The problem follows from it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub question: Option<Question>,
}

#[derive(Serialize)]
pub(crate) struct Statement {
    pub model: String,
    /// For a reader. In `model`, a built-in name has no quotes.
    #[serde(skip)]
    pub quoted_model: String,
    /// K, any energy of a cell, and the composition.
    #[serde(flatten)]
    conditions: Named<Exact>,
    /// In kT, by diagonal class.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub energies: Named<Exact>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub definition: String,
}

/// For a certificate that does not verify.
#[derive(Serialize)]
pub(crate) struct Refusal {
    valid: bool,
    reason: String,
}

pub(crate) fn refusal(error: &Error) -> Reply<Refusal> {
    Reply { holds: false, ..Refusal { valid: false, reason: error.to_string() }.into() }
}

/// A file may give its model any name, so quote it, and say whether it is the built-in one.
fn describe(model: &Model) -> (bool, String) {
    let name = format!("\"{}\"", model.name().replace('"', "\\\""));
    let (is_built_in, origin) = match Model::built_in(model.name()) {
        Ok(built_in) if built_in == *model => (true, "the built-in model"),
        Ok(_) => (false, "NOT the built-in model of that name"),
        Err(_) => (false, "defined in the certificate"),
    };
    let [states, classes] = [model.configurations().len(), model.diagonal_classes().len()];
    (is_built_in, format!("{name} ({origin}; {states} configurations, {classes} diagonal classes)"))
}

pub(crate) fn run(request: &Request) -> Result<Reply<Verified>> {
    let file = required(&request.file, OptionName::File)?;
    let setting =
        (!request.problem.given().is_empty()).then(|| request.problem.single()).transpose()?;
    let asked = setting
        .map(|setting| setting.problem().map(|problem| (problem, setting.branch)))
        .transpose()?;
    let bytes = file.bytes(limits::CERTIFICATE_BYTES)?;
    let in_file = |error: Error| error.at(file.title());
    let certificate = Certificate::from_bytes(&bytes).map_err(in_file)?;
    let proof = certificate.verify().map_err(in_file)?;
    if let Some((problem, branch)) = &asked {
        proof.confirm(problem, *branch).map_err(in_file)?;
    }
    let (problem, model) = (&proof.problem, proof.problem.model());

    let mut conditions = named(["k"], [problem.reduced_pressure().clone()]);
    conditions.extend(named(["cell_energy"], problem.exact_cell_energy()));
    conditions.extend(named(["x"], problem.silica_fraction()));
    let ligands = model.species()[1..].iter().map(|species| fraction_column(&species.name));
    conditions.extend(named(ligands, problem.composition().fractions()[1..].to_vec()));
    let energies = problem.exact_energies_of(problem.energies.class_links()).map(Exact);
    let (built_in, quoted_model) = describe(model);
    let problem = Statement {
        model: if built_in { quoted_model.replace('"', "") } else { quoted_model.clone() },
        quoted_model,
        conditions,
        energies: named(model.diagonal_names().skip(1), energies),
        definition: model.definition().into(),
    };
    Ok(Verified {
        valid: true,
        built_in,
        is_the_given_problem: asked.is_some(),
        bounds: Bounds::of(&proof),
        problem,
        question: certificate.0.problem.question,
    }
    .into())
}
