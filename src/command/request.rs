//! The commands.

use super::{
    certify, check, compare, decic, evaluate, export, fit, model, phases, reproduce, series,
    simulate, solve, sweep, test, vectors, verify,
};

#[derive(clap::Subcommand, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Request {
    Reproduce(reproduce::Request),
    Model(model::Request),
    Solve(solve::Request),
    Sweep(sweep::Request),
    Phases(phases::Request),
    Simulate(simulate::Request),
    Compare(compare::Request),
    Decic(decic::Request),
    Certify(certify::Request),
    Verify(verify::Request),
    Test(test::Request),
    Vectors(vectors::Request),
    Check(check::Request),
    Evaluate(evaluate::Request),
    Series(series::Request),
    Fit(fit::Request),
    Export(export::Request),
}
