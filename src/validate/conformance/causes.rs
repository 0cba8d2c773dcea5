//! The usual mistakes, each as the result that it would give.

use super::reference::of_analysis;
use crate::base::message::{Message, message};
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::record::{Record, fields};
use crate::level::Effort;
use crate::level::face::{PaperOutcome, compare_paper_scheme};
use crate::level::state::State;
use crate::problem::approximation::Level;
use crate::problem::setting::{Given, Setting};
use crate::thermo::record::{StateValues, Summary};
use crate::thermo::{Analysis, analyse_with};
use crate::{Energies, Exact, Model, Problem, Symmetry};
use rayon::prelude::*;

/// For one row: each cause, with the values that it would give.
pub(super) struct Mistakes {
    /// A condition at an end of its rounding. Any value up to these would be explained.
    pub roundings: Vec<(Message, Record)>,
    pub others: Vec<(Message, Record)>,
}

/// A row that has a wrong value.
pub(super) struct WrongRow<'a> {
    pub setting: &'a Setting,
    pub analysis: &'a Analysis,
    /// Each rounded condition: its cause, and the row's conditions with it at an end.
    pub roundings: Vec<(Message, Given)>,
}

/// Per oxygen in our results.
const PER_OXYGEN: [&str; 3] = ["g", "entropy", "energy"];

fn scaled(right: &Record, applies: impl Fn(&str) -> bool, factor: f64) -> Record {
    let values = right.iter().filter(|(key, _)| applies(key));
    values
        .filter_map(|(key, value)| Some((key.clone(), (value.as_f64()? * factor).into())))
        .collect()
}

fn other_normalizations(analysis: &Analysis, right: &Record) -> Vec<(Message, Record)> {
    let (per_oxygen, occupancy) = (|key: &str| PER_OXYGEN.contains(&key), analysis.state.occupancy);
    let mut per_site = scaled(right, per_oxygen, occupancy);
    let fractions = analysis.state.site_fractions.iter().map(|share| (share * occupancy).into());
    per_site.extend(analysis.state.problem().model().by_site_class(fractions));
    let mut mistakes = vec![("it is per site, not per oxygen".into(), per_site)];
    if let Some(x) = analysis.state.problem().silica_fraction() {
        let per_oxide = |key: &str| key.contains("mixing") || key.contains("_mol");
        let by_oxide = scaled(right, per_oxygen, 1.0 + x.to_f64());
        let by_oxygen = scaled(right, per_oxide, (1.0 + x.to_f64()).recip());
        mistakes.push(("it is per mole of oxide, not per oxygen".into(), by_oxide));
        mistakes.push(("it is per oxygen, not per mole of oxide".into(), by_oxygen));
    }
    mistakes
}

/// The same energies under the other built-in rule.
fn other_admissibility(setting: &Setting) -> Option<Energies> {
    let models = ["silicate", "silicate-steric"].map(|name| Model::built_in(name).ok());
    let this = models.iter().position(|model| model.as_ref() == Some(setting.model()))?;
    Energies::parse(models[1 - this].as_ref()?, &setting.energies.to_toml(), "the energies").ok()
}

/// The levels whose results users take for this one's, each with the cause to name.
fn similar_levels(level: Level) -> Vec<(Level, Message)> {
    match level {
        Level::Face => vec![
            (Level::Edge, "it is the edge approximation's".into()),
            (
                Level::Tetrahedral,
                message!(
                    "it is the minimum under lower symmetry; pass ",
                    OptionName::Symmetry,
                    " tetrahedral, or none"
                ),
            ),
        ],
        Level::Tetrahedral | Level::General => {
            vec![(Level::Face, "it is the minimum over isotropic states only".into())]
        }
        Level::Edge | Level::Cube | Level::Polyhedron(_) => {
            vec![(Level::Face, "it is the face approximation's".into())]
        }
    }
}

/// The wrong settings that a user may have had in place of `flags`. Each has its cause, and
/// whether x is mirrored too.
fn other_settings(flags: &Setting) -> Vec<(Message, Setting, bool)> {
    let mut others = Vec::new();
    if let Some(energies) = other_admissibility(flags) {
        let name = energies.model().name();
        let cause = format!("it belongs to the other admissibility rule, that of `{name}`");
        others.push((cause.into(), Setting { energies, ..flags.clone() }, false));
    }
    others.push(("x is the M2O fraction, not the SiO2 fraction".into(), flags.clone(), true));
    for (level, cause) in similar_levels(flags.level) {
        others.push((cause, Setting { level, ..flags.clone() }, false));
    }
    others
}

fn other_minima(analysis: &Analysis) -> impl Iterator<Item = &State> {
    analysis.solution.minima().iter().filter(|other| other.g != analysis.state.g)
}

/// The mistakes that need no other problem solved.
fn plain_mistakes(analysis: &Analysis) -> Vec<(Message, Record)> {
    let mut mistakes = Vec::new();
    for other in other_minima(analysis) {
        let (phase, above) = (name_of(other.phase), other.g - analysis.state.g);
        let cause =
            format!("it is another local minimum ({phase}), whose g differs by {above:+.6}");
        mistakes.push((cause.into(), fields(StateValues::of(other))));
    }
    if let Ok(run) =
        compare_paper_scheme(analysis.state.problem(), || Ok(analysis.solution.clone()))
        && let (Ok(end), false) = (&run.end, run.outcome == PaperOutcome::Minimum)
    {
        let cause =
            format!("it is where the paper's Newton scheme ends, at a {}", name_of(run.outcome));
        mistakes.push((cause.into(), fields(StateValues::of(end))));
    }
    mistakes.extend(other_normalizations(analysis, &fields(Summary::of(analysis))));
    mistakes
}

/// The values at the ends of each row's roundings.
fn roundings(rows: &[WrongRow], keys: &[&str]) -> Vec<Vec<(Message, Record)>> {
    let (mut owners, mut problems) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        for (cause, conditions) in row.roundings.clone() {
            if let Ok(problem) = (Setting { conditions, ..row.setting.clone() }).problem() {
                owners.push((index, cause));
                problems.push(problem);
            }
        }
    }
    let mut all = vec![Vec::new(); rows.len()];
    let analyses = analyse_with(&problems, rows[0].setting.branch, Effort::Sample);
    for ((index, cause), analysis) in owners.into_iter().zip(analyses) {
        all[index].extend(analysis.ok().map(|analysis| (cause, of_analysis(&analysis, keys))));
    }
    all
}

/// The mistakes of each of some rows that differ only in their conditions. They are solved together,
/// so that neighbours share their work. `keys` are those of the table's columns.
pub(super) fn mistakes(rows: &[WrongRow], keys: &[&str]) -> Vec<Mistakes> {
    let Some(WrongRow { setting: flags, .. }) = rows.first() else { return Vec::new() };
    let mut all: Vec<_> = rows.par_iter().map(|row| plain_mistakes(row.analysis)).collect();
    for (cause, other, is_mirrored) in other_settings(flags) {
        let posed = |(index, WrongRow { setting, .. }): (usize, &WrongRow)| {
            let mut conditions = setting.conditions.clone();
            if is_mirrored {
                conditions.x = Some(Exact(1 - conditions.x?.0));
            }
            Some((index, Setting { conditions, ..other.clone() }.problem().ok()?))
        };
        let (indices, problems): (Vec<usize>, Vec<Problem>) =
            rows.iter().enumerate().filter_map(posed).unzip();
        let analyses =
            analyse_with(&problems, flags.branch.nearest_at(other.level), Effort::Sample);
        for (index, analysis) in indices.into_iter().zip(analyses) {
            let Ok(analysis) = analysis else { continue };
            all[index].push((cause.clone(), of_analysis(&analysis, keys)));
            // A general code that starts from a melt stays in it, even where close packing is lower.
            let is_lower = other.level.symmetry() != Symmetry::Cubic && other.level != flags.level;
            for state in other_minima(&analysis).filter(|_| is_lower) {
                let phase = name_of(state.phase);
                let cause = format!("it is a local minimum under lower symmetry ({phase})");
                all[index].push((cause.into(), fields(StateValues::of(state))));
            }
        }
    }
    let both = roundings(rows, keys).into_iter().zip(all);
    both.map(|(roundings, others)| Mistakes { roundings, others }).collect()
}
