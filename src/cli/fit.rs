//! `fit`.

use super::output::{Outcome, show};
use crate::command::Host;
use crate::command::fit::{self, Fitted};
use crate::report::result::caveat_line;
use crate::report::text::{printable_lines, row, significant, table};

/// The readable output names the correlations above this; the JSON has all.
const STRONG_CORRELATION: f64 = 0.95;

fn describe(fit: Fitted) -> String {
    let parameters = fit.parameters.iter().map(|p| {
        let remark = if p.fixed_by_data { "" } else { "not fixed by the data" };
        row![p.name, significant(p.value, 6), significant(p.standard_error, 2), p.unit, remark]
    });
    let mut strong = Vec::new();
    for (j, correlations) in fit.correlations.iter().enumerate() {
        for k in (0..j).filter(|&k| correlations[k].abs() > STRONG_CORRELATION) {
            let correlation = format!("{:.3}", correlations[k]);
            strong.push(row![fit.parameters[k].name, fit.parameters[j].name, correlation]);
        }
    }
    let fitted = fit.rms.iter().map(|(key, rms)| row![key, significant(*rms, 3)]);
    let unseen = fit.left_out.rms.iter();
    let unseen = unseen.map(|(key, rms)| vec![format!("{key}, left out"), significant(*rms, 3)]);
    [
        printable_lines(&fit.read),
        table(&["parameter", "value", "standard error", "unit", ""], parameters),
        table(&[&format!("correlations beyond ±{STRONG_CORRELATION}"), "", ""], strong),
        table(&["quantity", "RMS residual"], fitted.chain(unseen)),
        caveat_line(&fit.caveats),
    ]
    .join("\n")
}

pub(super) fn run(request: &fit::Request, json: bool, host: &Host) -> Outcome {
    show(json, fit::run(request, host)?, describe)
}
