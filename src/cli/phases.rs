//! `phases`.

use super::output::{Outcome, show};
use crate::command::Host;
use crate::command::phases::{self, Diagram};
use crate::level::solve::{Order, Phase};
use crate::report::result::caveat_line;
use crate::report::text::{row, significant, table};
use crate::thermo::{Isotherm, record};
use itertools::Itertools;

fn kinds(phases: [Phase; 2], orders: Option<[Order; 2]>) -> [String; 2] {
    [0, 1].map(|side| record::kind(phases[side], orders.map(|orders| orders[side])))
}

fn rows(ordinate: f64, found: Result<&Isotherm, &str>) -> Vec<Vec<String>> {
    let (at, mut rows) = (significant(ordinate, 7), Vec::new());
    let x = |x: f64| if x.is_nan() { "-".into() } else { format!("{x:.6}") };
    let isotherm = match found {
        Ok(isotherm) => isotherm,
        Err(reason) => return vec![row![at, "withheld", "-", reason]],
    };
    for gap in &isotherm.gaps {
        let kind = if gap.known_fault { "false gap (known fault)" } else { "miscibility gap" };
        let phases = kinds(gap.phases, gap.orders).join(" and ");
        rows.push(row![at, kind, gap.x.map(x).join(" to "), phases]);
    }
    rows.extend(isotherm.spinodals.iter().map(|&place| row![at, "spinodal", x(place), ""]));
    for change in &isotherm.branch_changes {
        let phases = kinds(change.phases, change.orders).join(" to ");
        rows.push(row![at, "change of branch", x(change.x), phases]);
    }
    rows
}

fn describe(diagram: Diagram) -> String {
    let isotherms = diagram.rows();
    let features = Vec::from_iter(isotherms.iter().flat_map(|(at, found)| rows(*at, *found)));
    let body = if features.is_empty() {
        let ends = [isotherms.first(), isotherms.last()].into_iter().flatten();
        let (key, range) =
            (&diagram.column, ends.map(|(at, _)| significant(*at, 7)).dedup().join(" to "));
        format!(
            "One phase at every x, for {key} = {range}: no miscibility gap, spinodal or change of \
             branch.\n"
        )
    } else {
        table(&[diagram.column.as_str(), "feature", "x", "phases"], features)
    };
    body + "\n" + &caveat_line(&diagram.remarks.caveats)
}

pub(super) fn run(request: &phases::Request, json: bool, host: &Host) -> Outcome {
    show(json, phases::run(request, host)?, describe)
}
