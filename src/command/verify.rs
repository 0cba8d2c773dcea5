//! `verify`: a certificate's claim, checked with no help from the solver.

use super::Response;
use super::options::input::Input;
use crate::proof::check::{Certificate, Proof};
use crate::thermo::record::{Record, fields, fraction_column};
use crate::{Error, Exact, Model, Result, limits};
use serde_json::{Value, json};

pub(crate) struct Request {
    pub file: Input,
}

pub(crate) struct Verified {
    pub proof: Proof,
}

/// The states that the lower bound is about.
fn scope(proof: &Proof) -> String {
    format!("{}; a state with less symmetry may lie lower", proof.problem.symmetry().states())
}

pub(super) fn bounds(proof: &Proof) -> Record {
    let gap = Exact(proof.upper.0.clone() - &proof.lower.0);
    fields(
        json!({"lower": proof.lower, "upper": proof.upper, "gap": gap, "leaves": proof.leaves, "symmetry": proof.problem.symmetry(), "holds_over": scope(proof)}),
    )
}

/// A file may give its model any name, so say whether it is the built-in one.
fn describe(model: &Model, name: &str) -> String {
    let origin = match Model::built_in(model.name()) {
        Ok(built_in) if built_in == *model => "the built-in model",
        Ok(_) => "NOT the built-in model of that name",
        Err(_) => "defined in the certificate",
    };
    format!(
        "{name} ({origin}; {} configurations, {} diagonal classes)",
        model.configurations().len(),
        model.diagonal_classes().len()
    )
}

impl Verified {
    /// The bounds, and the problem in brief. A name that the file chose is always quoted.
    pub fn summary(&self, quotes_any_name: bool) -> Record {
        let (problem, model) = (&self.proof.problem, self.proof.problem.model());
        let fractions = model.species().iter().zip(problem.composition().fractions()).skip(1);
        let is_built_in = Model::built_in(model.name()).is_ok_and(|built_in| built_in == *model);
        let quoted = format!("\"{}\"", model.name().replace('"', "\\\""));
        let name = if is_built_in && !quotes_any_name { model.name() } else { &quoted };
        let mut statement =
            fields(json!({"model": describe(model, name), "k": problem.reduced_pressure()}));
        statement
            .extend(problem.exact_cell_energy().map(|cell| ("cell_energy".into(), json!(cell))));
        statement.extend(problem.silica_fraction().map(|x| ("x".into(), json!(x))));
        statement.extend(fractions.map(|(species, y)| (fraction_column(&species.name), json!(y))));
        let mut summary = fields(json!({"valid": true, "built_in": is_built_in}));
        summary.extend(bounds(&self.proof));
        summary.insert("problem".into(), statement.into());
        summary
    }

    /// In kT, with the ends of each diagonal class.
    pub fn energies(&self) -> Vec<(String, Exact)> {
        let problem = &self.proof.problem;
        let exact = problem.exact_energies_of(problem.energies.class_links());
        exact.zip(1..).map(|(u, class)| (problem.model().ends(class).join(" "), Exact(u))).collect()
    }
}

impl Response for Verified {
    fn into_record(self) -> Record {
        let mut record = self.summary(false);
        record["problem"]["energies"] =
            self.energies().into_iter().map(|(ends, u)| (ends, json!(u))).collect::<Value>();
        record["problem"]["definition"] = self.proof.problem.model().definition().into();
        record
    }
}

/// The keys for a certificate that does not verify.
pub(crate) fn refusal(error: &Error) -> Record {
    fields(json!({"valid": false, "reason": error.to_string()}))
}

pub(crate) fn run(Request { file }: &Request) -> Result<Verified> {
    let text = file.text(limits::CERTIFICATE_BYTES)?;
    let proof = Certificate::parse(&text).and_then(|certificate| certificate.verify());
    Ok(Verified { proof: proof.map_err(|error| error.at(file.title()))? })
}
