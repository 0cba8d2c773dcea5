//! `phases`.

use super::output::{Outcome, Terminal, show};
use crate::command::options::keywords::Keywords;
use crate::command::phases::{self, Diagram};
use crate::level::solve::{Order, Phase};
use crate::report::text::{caveat_line, significant, table};
use crate::thermo::{Isotherm, record};

fn kinds(phases: [Phase; 2], orders: Option<[Order; 2]>) -> [String; 2] {
    [0, 1].map(|side| record::kind(phases[side], orders.map(|orders| orders[side])))
}

fn rows(ordinate: f64, isotherm: &Isotherm) -> Vec<Vec<String>> {
    let (at, x) = (significant(ordinate, 7), |x: &f64| format!("{x:.6}"));
    let gaps = isotherm.gaps.iter().map(|gap| {
        let kind = if gap.known_fault { "false gap (known fault)" } else { "miscibility gap" };
        [
            kind.into(),
            gap.x.each_ref().map(x).join(" to "),
            kinds(gap.phases, gap.orders).join(" and "),
        ]
    });
    let spinodals =
        isotherm.spinodals.iter().map(|spinodal| ["spinodal".into(), x(spinodal), String::new()]);
    let changes = isotherm.branch_changes.iter().map(|change| {
        ["change of branch".into(), x(&change.x), kinds(change.phases, change.orders).join(" to ")]
    });
    gaps.chain(spinodals)
        .chain(changes)
        .map(|cells| std::iter::once(at.clone()).chain(cells).collect())
        .collect()
}

fn describe(diagram: Diagram) -> String {
    let isotherms = diagram.isotherms();
    let features = Vec::from_iter(isotherms.iter().flat_map(|(at, isotherm)| rows(*at, isotherm)));
    let body = if features.is_empty() {
        let ends = [isotherms.first(), isotherms.last()].into_iter().flatten();
        let mut ends = Vec::from_iter(ends.map(|(at, _)| significant(*at, 7)));
        ends.dedup();
        format!(
            "One phase at every x, for {} = {}: no miscibility gap, spinodal or change of branch.\n",
            diagram.column,
            ends.join(" to ")
        )
    } else {
        table(&[diagram.column.as_str(), "feature", "x", "phases"], features)
    };
    body + "\n" + &caveat_line(&diagram.remarks.caveats)
}

pub(super) fn run(given: Keywords, json: bool) -> Outcome {
    show(json, phases::run(&given.read(phases::request)?, &Terminal)?, describe)
}
