//! Each command's request from keywords, and its result with what only Python returns.

use super::keywords::{Keywords, required};
use crate::base::error::unknown;
use crate::base::units;
use crate::command::options::values::{parse_duration, parse_tolerance, parse_whole};
use crate::command::solve::Method;
use crate::command::{self, Host, Response};
use crate::report::judgement;
use crate::thermo::record::Record;
use crate::validate::conformance::Tolerance;
use crate::{Error, Result};
use serde_json::Value;

/// The result of a command.
pub struct Reply {
    /// Whether its check held, or its result was established.
    pub holds: bool,
    /// Its keys.
    pub record: Record,
}

impl Reply {
    fn of(result: impl Response) -> Self {
        Self { holds: result.holds(), record: result.into_record() }
    }

    fn with(mut self, key: &str, value: Option<impl Into<Value>>) -> Self {
        self.record.extend(value.map(|own| (key.into(), own.into())));
        self
    }
}

fn solve(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    // A result has all that the flag adds to the text.
    keywords.switch("full")?;
    let request = command::solve::Request {
        problem: keywords.problem()?,
        digits: keywords.parsed("digits", parse_whole)?,
        method: keywords.choice("method", &[Method::Global, Method::Paper])?.unwrap_or_default(),
    };
    keywords.finish()?;
    command::solve::run(&request, host).map(Reply::of)
}

fn sweep(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::sweep::Request {
        problem: keywords.problem()?,
        out: keywords.path("out")?,
        format: None,
        keeps_points: true,
        plot: keywords.plot()?,
        properties: keywords.list("property")?,
    };
    keywords.finish()?;
    let mut swept = command::sweep::run(&request, host)?;
    let figure = swept.figure.take();
    Ok(Reply::of(swept).with("figure", figure))
}

fn phases(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::phases::Request { problem: keywords.problem()?, plot: keywords.plot()? };
    keywords.finish()?;
    let mut diagram = command::phases::run(&request, host)?;
    let figure = diagram.figure.take();
    Ok(Reply::of(diagram).with("figure", figure))
}

fn decic(mut keywords: Keywords, _: &dyn Host) -> Result<Reply> {
    let request = command::decic::Request {
        theta: required(keywords.parsed("theta", str::parse)?, "theta")?,
        k: keywords.parsed("k", str::parse)?,
        exp_minus_k: keywords.parsed("exp_minus_k", str::parse)?,
        digits: keywords.parsed("digits", parse_whole)?,
    };
    keywords.finish()?;
    command::decic::run(&request).map(Reply::of)
}

fn certify(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    keywords.alias("time_limit", "time_budget")?;
    let mut options = crate::proof::search::Options::default();
    options.gap = keywords.parsed("gap", str::parse)?.unwrap_or(options.gap);
    options.time_budget =
        keywords.parsed("time_budget", parse_duration)?.unwrap_or(options.time_budget);
    let request = command::certify::Request {
        problem: keywords.problem()?,
        options,
        out: keywords.path("out")?,
    };
    keywords.finish()?;
    let certified = command::certify::run(&request, host)?;
    let certificate = certified.outcome.certificate.to_json();
    Ok(Reply::of(certified).with("certificate", Some(certificate)))
}

fn verify(mut keywords: Keywords, _: &dyn Host) -> Result<Reply> {
    let request = command::verify::Request { file: required(keywords.input("file")?, "file")? };
    keywords.finish()?;
    match command::verify::run(&request) {
        Err(error @ Error::NotProved(_)) => {
            Ok(Reply { holds: false, record: command::verify::refusal(&error) })
        }
        other => other.map(Reply::of),
    }
}

fn check(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    for (other, key) in [("atol", "abs_tol"), ("tolerance", "abs_tol"), ("rtol", "rel_tol")] {
        keywords.alias(other, key)?;
    }
    let tolerance = Tolerance {
        absolute: keywords.parsed("abs_tol", parse_tolerance)?,
        relative: keywords.parsed("rel_tol", parse_tolerance)?,
        usual: keywords.parsed("usual_tol", parse_tolerance)?,
        is_single: keywords.switch("single_precision")?,
    };
    let is_described = keywords.switch("described")?;
    let request = command::check::Request {
        table: required(keywords.input("table")?, "table")?,
        reading: keywords.reading()?,
        problem: keywords.problem()?,
        tolerance,
        junit: keywords.path("junit")?,
    };
    keywords.finish()?;
    let checked = command::check::run(&request, host)?;
    let description = is_described.then(|| judgement::describe(&checked.judgement));
    Ok(Reply::of(checked).with("description", description))
}

fn evaluate(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::evaluate::Request {
        file: required(keywords.input("file")?, "file")?,
        reading: keywords.reading()?,
        problem: keywords.problem()?,
    };
    keywords.finish()?;
    command::evaluate::run(&request, host).map(Reply::of)
}

fn vectors(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::vectors::Request {
        out: keywords.path("out")?,
        approximation: keywords.approximation()?,
    };
    keywords.finish()?;
    let suite = command::vectors::run(&request, host)?;
    let (document, mut reply) = (suite.document(), Reply::of(suite));
    reply.record.extend(document);
    Ok(reply)
}

fn fit(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::fit::Request {
        data: keywords.inputs("data")?,
        reading: keywords.reading()?,
        model: keywords.model()?,
        modifier: required(keywords.text("modifier")?, "modifier")?,
        energies: keywords.input("energies")?,
        parameters: keywords.list("parameters")?,
        approximation: keywords.approximation()?,
        branch: keywords.branch()?,
        leave_out: keywords.texts("leave_out")?,
        out: keywords.path("out")?,
        plot: keywords.plot()?,
    };
    keywords.finish()?;
    let mut fitted = command::fit::run(&request, host)?;
    let (figure, energies) = (fitted.figure.take(), fitted.fit.energies.to_toml());
    Ok(Reply::of(fitted).with("figure", figure).with("energies", Some(energies)))
}

fn export(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::export::Request {
        model: keywords.model()?,
        energies: required(keywords.input("energies")?, "energies")?,
        modifier: keywords.text("modifier")?,
        approximation: keywords.approximation()?,
        branch: keywords.branch()?,
        cell_volume: keywords.parsed("cell_volume", units::parse_volume)?,
        x: keywords.text("x")?,
        temperature: keywords.text("temperature")?,
        pressure: keywords.parsed("pressure", units::parse_pressure)?,
        out: keywords.path("out")?,
    };
    keywords.finish()?;
    let exported = command::export::run(&request, host)?;
    let text = exported.database.text.clone();
    Ok(Reply::of(exported).with("tdb", Some(text)))
}

fn simulate(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::simulate::Request {
        problem: keywords.problem()?,
        sampling: keywords.sampling()?,
        mu: keywords.list("mu")?,
        no_integration: keywords.switch("no_integration")?,
        snapshot: keywords.path("snapshot")?,
    };
    keywords.finish()?;
    command::simulate::run(&request, host).map(Reply::of)
}

fn compare(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::compare::Request {
        problem: keywords.problem()?,
        sampling: keywords.sampling()?,
        out: keywords.path("out")?,
        format: None,
        plot: keywords.plot()?,
    };
    keywords.finish()?;
    let mut compared = command::compare::run(&request, host)?;
    let figure = compared.figure.take();
    Ok(Reply::of(compared).with("figure", figure))
}

fn model(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::model::Request {
        model: keywords.model()?,
        approximation: keywords.approximation()?.unwrap_or_default(),
        classes: keywords.switch("classes")?,
        matrices: keywords.switch("matrices")?,
    };
    keywords.finish()?;
    command::model::run(&request, host).map(Reply::of)
}

fn series(mut keywords: Keywords, _: &dyn Host) -> Result<Reply> {
    let request = command::series::Request {
        order: keywords.parsed("order", parse_whole)?.unwrap_or(command::series::USUAL_ORDER),
    };
    keywords.finish()?;
    command::series::run(&request).map(Reply::of)
}

fn reproduce(mut keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let request = command::reproduce::Request { out: keywords.path("out")? };
    keywords.finish()?;
    command::reproduce::run(&request, host).map(Reply::of)
}

type Command = fn(Keywords, &dyn Host) -> Result<Reply>;

const COMMANDS: [(&str, Command); 16] = [
    ("solve", solve),
    ("sweep", sweep),
    ("phases", phases),
    ("decic", decic),
    ("certify", certify),
    ("verify", verify),
    ("check", check),
    ("evaluate", evaluate),
    ("vectors", vectors),
    ("fit", fit),
    ("export", export),
    ("simulate", simulate),
    ("compare", compare),
    ("model", model),
    ("series", series),
    ("reproduce", reproduce),
];

pub(super) fn run(name: &str, keywords: Keywords, host: &dyn Host) -> Result<Reply> {
    let found = COMMANDS.iter().find(|(own, _)| *own == name);
    let (_, command) =
        found.ok_or_else(|| unknown("command", name, COMMANDS.map(|(own, _)| own)))?;
    command(keywords, host)
}
