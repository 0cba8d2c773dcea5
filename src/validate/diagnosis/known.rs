//! What the trials show, whether a cause explains it or not.

use super::patterns::{MOST_BLAMED, Split};
use crate::validate::trial::Trial;
use crate::validate::trial::answer::Quantity;
use crate::validate::trial::question::is_energy;
use itertools::Itertools;

/// A statement is made only if this many passing problems, or failing ones, bear it out.
const FEWEST: usize = 3;

type Condition = (String, Box<dyn Fn(&Trial) -> bool>);

fn conditions(failing: &[&Trial]) -> Vec<Condition> {
    let is_packed = |trial: &Trial| trial.expected.value(Quantity::Theta) == 1.0;
    let mut all: Vec<Condition> = vec![
        ("x is 0".into(), Box::new(|trial| trial.x() == 0.0)),
        ("x is 1".into(), Box::new(|trial| trial.x() == 1.0)),
        ("K is below 1e-5".into(), Box::new(|trial| trial.k() < 1e-5)),
        ("K is above 10".into(), Box::new(|trial| trial.k() > 10.0)),
        ("the minimum has θ = 1".into(), Box::new(is_packed)),
        ("the minimum has θ < 1".into(), Box::new(move |trial| !is_packed(trial))),
        ("a temperature is given".into(), Box::new(|trial| trial.question().is_physical())),
    ];
    let simplest = failing.iter().min_by_key(|trial| trial.question().energies().count());
    for (column, _) in
        simplest.iter().flat_map(|trial| trial.question().energies()).take(MOST_BLAMED)
    {
        let (wording, column) = (format!("`{column}` is not 0"), column.to_string());
        all.push((wording, Box::new(move |trial| trial.question().has(&column))));
    }
    all
}

pub(super) fn statements(Split { failing, passing }: &Split) -> Vec<String> {
    let mut known = Vec::new();
    for (wording, holds) in conditions(failing) {
        let is_borne_out = passing.iter().filter(|trial| !holds(trial)).count() >= FEWEST;
        if is_borne_out && failing.len() > 1 && failing.iter().all(|trial| holds(trial)) {
            known.push(format!("it fails only when {wording}"));
        }
    }
    if failing.iter().any(|trial| trial.question().energies().next().is_none()) {
        known.push("it fails even with no energies".into());
    }
    for trial in failing.iter().filter(|trial| trial.question().energies().count() == 1).take(1) {
        let without = trial.question().keeping(|column| !is_energy(column));
        if passing.iter().any(|other| *other.question() == without) {
            known.extend(
                trial
                    .question()
                    .energies()
                    .map(|(column, _)| format!("`{column}` alone makes a right problem fail")),
            );
        }
    }
    let wrong = failing.iter().flat_map(|trial| trial.wrong()).sorted().dedup().collect_vec();
    if !wrong.is_empty() && !wrong.contains(&Quantity::G) {
        let names = wrong.iter().map(|quantity| quantity.name()).join(", ");
        known.push(format!("g is always right, but not {names}"));
    }
    let wrong_g = failing.iter().filter(|trial| !trial.is_right(Quantity::G));
    let errors = wrong_g.map(|trial| trial.error(Quantity::G)).collect_vec();
    if errors.iter().any(|error| *error < 0.0) {
        known.push("some g lies below the minimum, which no poor search could cause".into());
    } else if errors.len() >= FEWEST && errors.iter().all(|error| *error > 0.0) {
        known.push("every wrong g lies above the minimum".into());
    }
    known
}
