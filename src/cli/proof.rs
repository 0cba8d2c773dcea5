//! `certify` and `verify`.

use super::destination::Destination;
use super::output::{Outcome, progress, show, tell, warn};
use super::problem::{ProblemFlags, parse_duration};
use crate::certificate::{Certificate, Proof};
use crate::certify::{self, Options};
use crate::error::{escaped, require};
use crate::level::Ability;
use crate::record::{Record, fields};
use crate::report::text::{listing, table};
use crate::thermo::fit_remarks;
use crate::{Branch, Caveat, Error, Exact, Model, Result};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

/// Up to this many distinct energies are printed without being asked for.
const FEW_ENERGIES: usize = 24;

#[derive(clap::Args)]
pub(super) struct CertifyArgs {
    /// Where to write the certificate
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The wanted distance between the bounds on g
    #[arg(long, default_value = "1e-9", allow_hyphen_values = true)]
    gap: Exact,
    /// Stop after this many seconds (or as in 5m, 2h), with the gap proved so far
    #[arg(long, visible_alias = "time-limit", default_value = "600", value_parser = parse_duration, value_name = "TIME")]
    time_budget: Duration,
    #[command(flatten)]
    problem: ProblemFlags,
}

/// The states that the lower bound is about.
fn scope(proof: &Proof) -> String {
    format!("{}; a state with less symmetry may lie lower", proof.problem.symmetry().states())
}

fn bounds(proof: &Proof) -> Record {
    let gap = Exact(proof.upper.0.clone() - &proof.lower.0);
    fields(
        json!({"lower": proof.lower, "upper": proof.upper, "gap": gap, "leaves": proof.leaves, "symmetry": proof.problem.symmetry(), "holds_over": scope(proof)}),
    )
}

pub(super) fn certify(args: &CertifyArgs, json: bool) -> Outcome {
    let setting = args.problem.single()?;
    setting.level.require(Ability::Certificate)?;
    require!(
        setting.branch == Branch::Global,
        "a certificate bounds the global minimum; leave out --branch"
    );
    let (problem, out) =
        (setting.problem()?, Destination::new(&args.out, "json", &args.problem.paths())?);
    args.problem.warn_without_temperature();
    let bar = progress(None);
    let options = Options { gap: args.gap.clone(), time_budget: args.time_budget };
    let outcome = certify::certify(&problem, &options, |step| {
        bar.set_message(format!("{} nodes, gap {:.1e}", step.nodes, step.gap))
    })?;
    drop(bar);
    out.write(&outcome.certificate.to_json())?;

    let mut remarks = setting.remarks(outcome.state.remarks());
    remarks.merge(fit_remarks(&problem));
    remarks.caveats.extend(
        (outcome.state.is_anisotropic_saddle() == Some(true)).then_some(Caveat::AnisotropicSaddle),
    );
    if outcome.improved_on_solver {
        remarks.advise("this minimum is below the one that `solve` finds; please report it");
    }
    warn(&remarks.advice);
    let mut report = bounds(&outcome.proof);
    report.extend(fields(json!({"closed": outcome.closed, "phase": outcome.state.phase, "file": args.out.display().to_string(), "caveats": remarks.caveats})));
    if !outcome.closed {
        tell(
            "error",
            format!(
                "the budget ran out; the certificate proves a gap of {}, not {}",
                report["gap"].as_str().unwrap_or_default(),
                args.gap
            ),
        );
    }
    let text = listing(&report);
    report.insert("warnings".into(), remarks.warnings.into());
    show(json, &report, || text)?;
    Ok(outcome.closed)
}

#[derive(clap::Args)]
pub(super) struct VerifyArgs {
    /// The certificate
    file: PathBuf,
    /// Also print the model's file and the energy of every diagonal class, which JSON always has
    #[arg(long)]
    full: bool,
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

fn present(proof: &Proof, json: bool, full: bool) -> Result<()> {
    let (problem, model) = (&proof.problem, proof.problem.model());
    let fractions = model.species().iter().zip(problem.composition().fractions()).skip(1);
    let is_built_in = Model::built_in(model.name()).is_ok_and(|built_in| built_in == *model);
    let quoted = format!("\"{}\"", model.name().replace('"', "\\\""));
    let name = if json && is_built_in { model.name() } else { &quoted };
    let mut statement = fields(json!({"model": describe(model, name), "k": problem.k}));
    statement.extend(problem.silica_fraction().map(|x| ("x".into(), json!(x))));
    statement.extend(
        fractions.map(|(species, y)| (crate::record::fraction_column(&species.name), json!(y))),
    );
    let energies: Vec<(String, Exact)> = problem
        .exact_energies_of(problem.energies.class_links())
        .zip(1..)
        .map(|(u, class)| (model.ends(class).join(" "), Exact(u)))
        .collect();

    let mut report = fields(json!({"valid": true, "built_in": is_built_in}));
    report.extend(bounds(proof));
    report.insert("problem".into(), statement.clone().into());
    let summary = listing(&report);
    statement.insert(
        "energies".into(),
        energies.iter().map(|(ends, u)| (ends.clone(), json!(u))).collect::<Value>(),
    );
    statement.insert("definition".into(), model.definition().into());
    report.insert("problem".into(), statement.into());
    show(json, &report, || {
        let mut distinct: BTreeMap<&Exact, (usize, &String)> = BTreeMap::new();
        energies.iter().for_each(|(ends, u)| distinct.entry(u).or_insert((0, ends)).0 += 1);
        let details = if full {
            table(
                &["diagonal class", "energy (kT)"],
                energies.iter().map(|(ends, u)| vec![ends.clone(), u.to_string()]),
            ) + "\n"
                + &model.definition().lines().map(|line| escaped(line) + "\n").collect::<String>()
        } else if distinct.len() <= FEW_ENERGIES {
            let rows = distinct
                .iter()
                .map(|(u, (count, ends))| vec![count.to_string(), ends.to_string(), u.to_string()]);
            table(&["classes", "such as", "energy (kT)"], rows)
        } else {
            format!("The classes have {} distinct energies; --full lists them.\n", distinct.len())
        };
        format!("{summary}\n{details}")
    })
}

pub(super) fn verify(args: &VerifyArgs, json: bool) -> Outcome {
    let located = |error: Error| error.at(args.file.display());
    match Certificate::read(&args.file)
        .and_then(|certificate| certificate.verify().map_err(located))
    {
        Ok(proof) => present(&proof, json, args.full).map(|()| true),
        Err(error) => {
            show(json, &json!({"valid": false, "reason": error.to_string()}), || {
                "valid  false\n".into()
            })?;
            Err(error)
        }
    }
}
