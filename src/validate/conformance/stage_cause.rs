//! The cause of wrong answers to the staged suite.

use super::judgement::{JudgedRow, Verdict};
use crate::Exact;
use crate::validate::cause::{Cause, CauseKind};
use crate::validate::diagnosis::decic::{self, WrongRoot};
use itertools::Itertools;

/// The stages that a wrong rule of admissibility cannot spoil, and those that a wrong decic cannot.
const APART_FROM_PAIRS: [&str; 3] = ["site-classes", "entropy", "decic"];
const APART_FROM_DECIC: [&str; 6] =
    ["site-classes", "admissible-pairs", "diagonal-classes", "matrices", "entropy", "g1"];

fn number(text: &str) -> Option<f64> {
    Some(text.parse::<Exact>().ok()?.to_f64())
}

fn wrong_root(row: &JudgedRow, verdict: &Verdict) -> Option<WrongRoot> {
    let input = |name: &str| {
        let mut inputs = row.name.split_whitespace().filter_map(|word| word.split_once('='));
        number(inputs.find(|(key, _)| key.eq_ignore_ascii_case(name))?.1)
    };
    let (given, right) = (number(&verdict.given)?, number(verdict.expected.as_str()?)?);
    Some(WrongRoot { theta: input("theta")?, k: input("k")?, given, right })
}

/// What the first failing stage shows, unless a stage that does not depend on it fails too.
pub(super) fn cause(rows: &[JudgedRow]) -> Option<Cause> {
    let values = rows.iter().flat_map(|row| row.values.iter().map(move |verdict| (row, verdict)));
    let wrong = values.filter(|(_, verdict)| verdict.is_wrong()).collect_vec();
    let fails = |stages: &[&str]| {
        wrong.iter().any(|(row, _)| row.stage.is_some_and(|stage| stages.contains(&stage)))
    };
    let of_stage = |stage| wrong.iter().filter(move |(row, _)| row.stage == Some(stage));
    if fails(&["admissible-pairs"]) && !fails(&APART_FROM_PAIRS) {
        // A pair that the suite lacks is expected to be 0. Any other fault may be one of the file.
        let extra =
            of_stage("admissible-pairs").filter(|(_, verdict)| verdict.expected == "0").count();
        let is_all = extra == of_stage("admissible-pairs").count();
        let message = format!("the rule admits {extra} pairs that the paper's does not");
        return is_all.then(|| CauseKind::Admissibility.because(message));
    }
    (!fails(&APART_FROM_DECIC)).then_some(())?;
    let roots = of_stage("decic")
        .filter(|(_, verdict)| verdict.column.eq_ignore_ascii_case("chi"))
        .collect_vec();
    let follows =
        |(row, _): &(&JudgedRow, _)| roots.iter().any(|(other, _)| other.name == row.name);
    of_stage("decic").all(follows).then_some(())?;
    decic::cause(
        &roots.iter().map(|(row, verdict)| wrong_root(row, verdict)).collect::<Option<Vec<_>>>()?,
    )
}
