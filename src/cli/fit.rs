//! `fit`.

use super::output::{Outcome, Terminal, show};
use crate::base::record::Named;
use crate::command::fit::{self, Fitted};
use crate::command::options::keywords::Keywords;
use crate::report::text::{caveat_line, printable_lines, significant, table};

/// The readable output names the correlations above this; the JSON has all.
const STRONG_CORRELATION: f64 = 0.95;

fn describe(fit: Fitted) -> String {
    let parameters = fit.parameters.iter().map(|p| {
        let remark = if p.fixed_by_data { "" } else { "not fixed by the data" };
        vec![
            p.name.clone(),
            significant(p.value, 6),
            significant(p.standard_error, 2),
            p.unit.into(),
            remark.into(),
        ]
    });
    let rows = |rms: &Named<f64>, note: &str| {
        Vec::from_iter(
            rms.iter().map(|(key, rms)| vec![format!("{key}{note}"), significant(*rms, 3)]),
        )
    };
    let pairs = (0..fit.parameters.len()).flat_map(|j| (0..j).map(move |k| (j, k)));
    let strong =
        pairs.filter(|&(j, k)| fit.correlations[j][k].abs() > STRONG_CORRELATION).map(|(j, k)| {
            vec![
                fit.parameters[k].name.clone(),
                fit.parameters[j].name.clone(),
                format!("{:.3}", fit.correlations[j][k]),
            ]
        });
    [
        printable_lines(&fit.read),
        table(&["parameter", "value", "standard error", "unit", ""], parameters),
        table(&[&format!("correlations beyond ±{STRONG_CORRELATION}"), "", ""], strong),
        table(
            &["quantity", "RMS residual"],
            [rows(&fit.rms, ""), rows(&fit.left_out.rms, ", left out")].concat(),
        ),
        caveat_line(&fit.caveats),
    ]
    .join("\n")
}

pub(super) fn run(given: Keywords, json: bool) -> Outcome {
    show(json, fit::run(&given.read(fit::request)?, &Terminal)?, describe)
}
