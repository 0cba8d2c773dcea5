//! `simulate`.

use super::output::{Outcome, show};
use crate::base::record::fields;
use crate::command::Host;
use crate::command::simulate::{self, Simulated};
use crate::report::text::{row, significant, table};
use crate::simulate::Candidate;
use serde_json::Value;

/// A value to the digits that count, and its error.
fn measured(value: f64, error: f64) -> [String; 2] {
    let digits = (value.abs().log10().floor() - error.log10().floor() + 2.0).clamp(1.0, 10.0);
    [significant(value, if digits.is_nan() { 1 } else { digits as usize }), significant(error, 2)]
}

/// A row for each number: its name, its value and its error.
fn rows(name: &str, value: &Value, error: &Value) -> Vec<Vec<String>> {
    let named = |(key, value)| rows(&format!("{name} {key}"), value, &error[key]);
    let numbered = |(n, value)| rows(&format!("Q{n}"), value, &error[n]);
    match (value, error.as_f64()) {
        (Value::Object(values), _) => values.iter().flat_map(named).collect(),
        (Value::Array(values), _) => values.iter().enumerate().flat_map(numbered).collect(),
        (_, Some(error)) => {
            let [value, error] = measured(value.as_f64().unwrap_or(f64::NAN), error);
            vec![row![name.trim(), value, error]]
        }
        _ => Vec::new(),
    }
}

fn competing(phases: &[Candidate]) -> String {
    let row = |phase: &Candidate| {
        let name = match (phase.crystal, phase.ordered) {
            (true, _) => "crystal",
            (_, true) => "ordered",
            _ => "disordered",
        };
        let [g, k] = [phase.g, phase.k].map(|[value, error]| measured(value, error).join(" ± "));
        let [x, share] = [phase.x, phase.share]
            .map(|value| if value.is_nan() { "-".into() } else { format!("{value:.3}") });
        vec![name.into(), g, k, x, share, if phase.equilibrated { "yes" } else { "no" }.into()]
    };
    let header = ["competing phase", "g", "k", "x", "share", "settled"];
    if phases.is_empty() {
        String::new()
    } else {
        "\n".to_owned() + &table(&header, phases.iter().map(row))
    }
}

fn describe(Simulated { size, seed, run, .. }: Simulated) -> String {
    let head = format!("{size}×{size}×{size} sites, seed {seed}, {} sweeps", run.sweeps);
    let phases = competing(&run.phases);
    if !run.equilibrated {
        return format!("{head}: not equilibrated, so there is no result\n{phases}");
    }
    let [values, errors] = [run.values, run.standard_errors].map(|all| Value::Object(fields(all)));
    let quantities = table(&["quantity", "value", "standard error"], rows("", &values, &errors));
    format!("{head}: equilibrated\n\n{quantities}{phases}")
}

pub(super) fn run(request: &simulate::Request, json: bool, host: &Host) -> Outcome {
    show(json, simulate::run(request, host)?, describe)
}
