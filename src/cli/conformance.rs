//! `check`, `evaluate` and `vectors`.

use super::destination::{Destination, make_folder, write_in};
use super::output::{Outcome, pretty, show, warn};
use super::problem::ProblemFlags;
use super::tables::TableFlags;
use crate::conformance::suite::{FORMAT, SCHEMA, STAGES};
use crate::conformance::{self, Judgement, Tolerance, evaluate as evaluation, pmf_file};
use crate::error::require;
use crate::report::junit;
use crate::report::text::{csv, listing, printable_lines, table};
use crate::{Approximation, Exact, Model, Result};
use serde_json::{Value, json};
use std::path::PathBuf;

/// More mismatches than this are left to the JSON and the XML.
const MOST_SHOWN: usize = 40;

#[derive(clap::Args)]
pub(super) struct CheckArgs {
    /// A table of results, or answers to the conformance suite
    table: PathBuf,
    /// Allow this absolute error, whatever the digits printed
    #[arg(long, visible_aliases = ["atol", "tolerance"], value_parser = parse_tolerance, value_name = "ERROR")]
    abs_tol: Option<f64>,
    /// Allow this relative error; the two add up
    #[arg(long, visible_alias = "rtol", value_parser = parse_tolerance, value_name = "ERROR")]
    rel_tol: Option<f64>,
    /// The tolerance of Python's `assert_matches`, if none is given
    #[arg(long, hide = true, value_parser = parse_tolerance)]
    usual_tol: Option<f64>,
    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

fn parse_tolerance(text: &str) -> Result<f64> {
    let tolerance = text.parse::<Exact>()?.to_f64();
    require!(
        tolerance >= 0.0 && tolerance.is_finite(),
        "a tolerance must be finite and not negative"
    );
    Ok(tolerance)
}

fn describe(judgement: &Judgement) -> String {
    let mut text = printable_lines(&judgement.read) + "\n";
    if !judgement.stages.is_empty() {
        let rows = judgement.stages.iter().map(|stage| {
            let verdict = if stage.failed > 0 {
                "FAILED"
            } else if stage.passed > 0 {
                "passed"
            } else {
                "not answered"
            };
            vec![
                stage.stage.into(),
                stage.passed.to_string(),
                stage.failed.to_string(),
                verdict.into(),
            ]
        });
        text += &(table(&["stage", "right", "wrong", "verdict"], rows) + "\n");
    }
    let rows = judgement.rows.iter().filter(|row| row.stage == judgement.first_failing_stage);
    let wrong: Vec<_> = rows
        .flat_map(|row| {
            row.values.iter().filter(|value| !value.passed).map(move |value| (row, value))
        })
        .collect();
    text.extend(
        judgement.first_failing_stage.map(|stage| format!("The first failing stage is {stage}:\n")),
    );
    text.extend(wrong.iter().take(MOST_SHOWN).map(|(row, value)| {
        format!("{}, {}: {}\n", row.name, value.column, junit::mismatch(value))
    }));
    if wrong.len() > MOST_SHOWN {
        text += &format!("and {} more, which --json lists\n", wrong.len() - MOST_SHOWN);
    }
    let Judgement { passed, failed, skipped, .. } = judgement;
    let skipped = if *skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    text + &format!("{passed} values right, {failed} wrong{skipped}\n")
}

pub(super) fn check(args: &CheckArgs, json: bool) -> Outcome {
    let source = args.reading.open(&args.table)?;
    let junit = Destination::optional(
        args.junit.as_ref(),
        "xml",
        &[args.problem.paths(), vec![&args.table]].concat(),
    )?;
    let (setting, tolerance) = (
        args.problem.single()?,
        Tolerance { absolute: args.abs_tol, relative: args.rel_tol, usual: args.usual_tol },
    );
    let judgement = conformance::check(&source, &args.reading.overrides()?, &setting, tolerance)?;
    warn(&judgement.warnings);
    if !judgement.is_solved {
        let is_suite = !judgement.stages.is_empty();
        args.problem
            .warn_unused(|flag| is_suite || flag != "--k", "this file poses its own problems");
    }
    let objections = args.reading.objections(&judgement.omissions, judgement.skipped);
    if let Some(junit) = junit {
        junit.write(&junit::xml(&judgement, &source.name, &objections))?;
    }
    show(json, &judgement, || describe(&judgement))?;
    Ok(judgement.failed == 0 && objections.is_empty())
}

#[derive(clap::Args)]
pub(super) struct EvaluateArgs {
    /// The PMFs: a list, matrices, or the JSON of `solve`
    file: PathBuf,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    problem: ProblemFlags,
}

pub(super) fn evaluate(args: &EvaluateArgs, json: bool) -> Outcome {
    let (flags, source) = (args.problem.single()?, args.reading.open(&args.file)?);
    let mut file = pmf_file::read(&source, &args.reading.overrides()?, &flags)?;
    let (mut report, found) =
        evaluation::evaluate(&file.setting.problem()?, flags.branch, &file.pmfs)?;
    report.shift_insert(0, "read_as".into(), file.read_as.into());
    let mut warnings = [file.omissions.clone(), file.warnings, found].concat();
    warnings.extend(file.setting.assumption());
    warn(&warnings);
    file.omissions.extend((report["feasible"] == false).then(|| "the state is infeasible".into()));
    let holds = args.reading.objections(&file.omissions, 0).is_empty() && !report["g"].is_null();
    let text = printable_lines(&file.summary) + "\n" + &listing(&report);
    report.insert("read".into(), file.summary.into());
    report.insert("warnings".into(), warnings.into());
    show(json, &report, || text)?;
    Ok(holds)
}

#[derive(clap::Args)]
pub(super) struct VectorsArgs {
    /// The folder for vectors.json, vectors.schema.json and vectors.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Only the stages that test this approximation [default: all]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
}

pub(super) fn vectors(VectorsArgs { out, approximation }: &VectorsArgs, json: bool) -> Outcome {
    let wanted = || {
        STAGES.iter().filter(|stage| approximation.is_none_or(|own| own == stage.approximation()))
    };
    require!(wanted().next().is_some(), "the suite has no stage for that approximation");
    make_folder(out)?;
    let model = Model::built_in("silicate")?;
    let stages =
        wanted().map(|stage| Ok((stage, stage.cases(&model)?))).collect::<Result<Vec<_>>>()?;
    let listed: Value = stages
        .iter()
        .map(|(stage, cases)| json!({"stage": stage.name, "about": stage.about, "cases": cases}))
        .collect();
    let rows = stages.iter().flat_map(|(stage, cases)| {
        cases.iter().map(|case| {
            [
                &FORMAT.to_string(),
                stage.name,
                &case.key,
                case.quantity,
                &case.value,
                case.established,
            ]
            .map(String::from)
            .into()
        })
    });
    let header =
        ["format", "stage", "key", "quantity", "value", "established"].map(String::from).into();
    write_in(
        out,
        "vectors.json",
        &pretty(&json!({"format": FORMAT, "model": model.name(), "stages": listed})),
    )?;
    write_in(out, "vectors.schema.json", SCHEMA)?;
    write_in(out, "vectors.csv", &csv(std::iter::once(header).chain(rows)))?;
    let counts: Value = stages.iter().map(|(stage, cases)| (stage.name, cases.len())).collect();
    let report = crate::record::fields(
        json!({"format": FORMAT, "folder": out.display().to_string(), "cases": counts}),
    );
    show(json, &report, || listing(&report))?;
    Ok(true)
}
