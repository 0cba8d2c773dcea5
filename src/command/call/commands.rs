//! Each command's request from keywords, and its result with what only Python returns.

use super::keywords::{Keywords, required};
use crate::base::error::{bad_input, require};
use crate::base::record::{Record, fields};
use crate::command::options::values::{parse_duration, parse_tolerance, parse_whole};
use crate::command::solve::Method;
use crate::command::*;
use crate::report::judgement::describe;
use crate::validate::conformance::Tolerance;
use crate::{Error, Result};
use serde::Serialize;

/// The reply's keys. Python also gets the figure, and the file's text if that has a key.
fn keys(reply: Reply<impl Serialize>, file_key: Option<&str>) -> Reply<Record> {
    let mut result = fields(reply.result);
    result.extend(reply.figure.map(|figure| ("figure".into(), figure.into())));
    result.extend(file_key.zip(reply.file).map(|(key, text)| (key.into(), text.into())));
    Reply { holds: reply.holds, ..result.into() }
}

pub(super) fn run(command: &str, mut given: Keywords, host: &dyn Host) -> Result<Reply<Record>> {
    Ok(match command {
        "solve" => {
            // A result has all that the flag adds to the text.
            given.switch("full")?;
            let request = solve::Request {
                problem: given.problem()?,
                digits: given.parsed("digits", parse_whole)?,
                method: given
                    .choice("method", &[Method::Global, Method::Paper])?
                    .unwrap_or_default(),
            };
            keys(solve::run(given.finish(&request)?, host)?, None)
        }
        "sweep" => {
            let request = sweep::Request {
                problem: given.problem()?,
                table: given.input("table")?,
                reading: given.reading()?,
                out: given.path("out")?,
                format: None,
                keeps_points: true,
                plot: given.plot()?,
                properties: given.list("property")?,
            };
            keys(sweep::run(given.finish(&request)?, host)?, None)
        }
        "phases" => {
            let request = phases::Request { problem: given.problem()?, plot: given.plot()? };
            keys(phases::run(given.finish(&request)?, host)?, None)
        }
        "decic" => {
            let request = decic::Request {
                theta: required(given.parsed("theta", str::parse)?, "theta")?,
                k: given.parsed("k", str::parse)?,
                exp_minus_k: given.parsed("exp_minus_k", str::parse)?,
                digits: given.parsed("digits", parse_whole)?,
            };
            keys(decic::run(given.finish(&request)?)?, None)
        }
        "certify" => {
            given.alias("time_limit", "time_budget")?;
            let mut options = crate::certify::Options::default();
            let gap = given.parsed("gap", str::parse)?;
            options.digits = given.parsed("digits", parse_whole)?;
            require!(gap.is_none() || options.digits.is_none(), "give `gap` or `digits`, not both");
            options.gap = gap.unwrap_or(options.gap);
            options.time_budget =
                given.parsed("time_budget", parse_duration)?.unwrap_or(options.time_budget);
            let request =
                certify::Request { problem: given.problem()?, options, out: given.path("out")? };
            keys(certify::run(given.finish(&request)?, host)?, Some("certificate"))
        }
        "verify" => {
            let request = verify::Request { file: required(given.input("file")?, "file")? };
            match verify::run(given.finish(&request)?) {
                Err(error @ Error::NotProved(_)) => keys(verify::refusal(&error), None),
                verdict => keys(verdict?, None),
            }
        }
        "check" => {
            for (other, key) in [("atol", "abs_tol"), ("tolerance", "abs_tol"), ("rtol", "rel_tol")]
            {
                given.alias(other, key)?;
            }
            let is_described = given.switch("described")?;
            let request = check::Request {
                table: required(given.input("table")?, "table")?,
                reading: given.reading()?,
                problem: given.problem()?,
                tolerance: Tolerance {
                    absolute: given.parsed("abs_tol", parse_tolerance)?,
                    relative: given.parsed("rel_tol", parse_tolerance)?,
                    usual: given.parsed("usual_tol", parse_tolerance)?,
                    is_single: given.switch("single_precision")?,
                },
                junit: given.path("junit")?,
            };
            let reply = check::run(given.finish(&request)?, host)?;
            let file = is_described.then(|| describe(&reply.result));
            keys(Reply { file, ..reply }, Some("description"))
        }
        "evaluate" => {
            let file = required(given.input("file")?, "file")?;
            let request =
                evaluate::Request { file, reading: given.reading()?, problem: given.problem()? };
            keys(evaluate::run(given.finish(&request)?, host)?, None)
        }
        "vectors" => {
            let request = vectors::Request {
                out: given.path("out")?,
                approximation: given.approximation()?,
                certificates: given.switch("certificates")?,
            };
            let written = vectors::run(given.finish(&request)?, host)?.result;
            Record::from_iter(fields(&written).into_iter().chain(fields(&written.suite))).into()
        }
        "fit" => {
            let request = fit::Request {
                data: given.inputs("data")?,
                reading: given.reading()?,
                model: given.model()?,
                modifier: required(given.text("modifier")?, "modifier")?,
                energies: given.input("energies")?,
                parameters: given.list("parameters")?,
                approximation: given.approximation()?,
                branch: given.branch()?,
                leave_out: given.texts("leave_out")?,
                out: given.path("out")?,
                plot: given.plot()?,
            };
            keys(fit::run(given.finish(&request)?, host)?, Some("energies"))
        }
        "export" => {
            let request = export::Request {
                problem: given.problem()?,
                solids: given.input("solids")?,
                pure_liquids: given.list("pure_liquids")?,
                out: given.path("out")?,
            };
            keys(export::run(given.finish(&request)?, host)?, Some("tdb"))
        }
        "simulate" => {
            let request = simulate::Request {
                problem: given.problem()?,
                sampling: given.sampling()?,
                mu: given.list("mu")?,
                no_integration: given.switch("no_integration")?,
                snapshot: given.path("snapshot")?,
            };
            keys(simulate::run(given.finish(&request)?, host)?, None)
        }
        "compare" => {
            let request = compare::Request {
                problem: given.problem()?,
                sampling: given.sampling()?,
                out: given.path("out")?,
                format: None,
                plot: given.plot()?,
            };
            keys(compare::run(given.finish(&request)?, host)?, None)
        }
        "model" => {
            let request = model::Request {
                model: given.model()?,
                approximation: given.approximation()?.unwrap_or_default(),
                classes: given.switch("classes")?,
                matrices: given.switch("matrices")?,
            };
            keys(model::run(given.finish(&request)?, host)?, None)
        }
        "series" => {
            let order = given.parsed("order", parse_whole)?.unwrap_or(series::USUAL_ORDER);
            keys(series::run(given.finish(&series::Request { order })?)?, None)
        }
        "reproduce" => {
            let request = reproduce::Request { out: given.path("out")? };
            keys(reproduce::run(given.finish(&request)?, host)?, None)
        }
        _ => return Err(bad_input!("there is no command `{command}`")),
    })
}
