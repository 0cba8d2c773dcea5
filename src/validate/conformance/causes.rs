//! The usual mistakes, each as the result that it would give.

use super::reference::of_analysis;
use crate::base::message::{Message, message};
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::record::{Record, fields};
use crate::level::Effort;
use crate::level::face::compare_paper_scheme;
use crate::level::state::{Phase, State};
use crate::problem::approximation::Level;
use crate::problem::setting::{Given, Setting};
use crate::thermo::record::{StateValues, Summary};
use crate::thermo::{Analysis, analyse_with};
use crate::validate::cause::{Cause, CauseKind};
use crate::{Branch, Energies, Exact, Model, Problem, Symmetry};
use rayon::prelude::*;

/// Which values a mistake changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Row,
    /// Those of some columns, in every row.
    Columns,
    /// Any of them, by as much as predicted or less.
    UpTo,
}

/// The values that a mistake would give in one row.
pub(super) struct Prediction {
    /// It is the same in every row.
    pub cause: Cause,
    /// What to say of this row.
    pub detail: Message,
    pub values: Record,
    pub reach: Reach,
}

impl Prediction {
    fn new(cause: Cause, values: Record) -> Self {
        Self { detail: cause.message.clone(), cause, values, reach: Reach::Row }
    }
}

pub(super) struct SolvedRow<'a> {
    pub setting: &'a Setting,
    pub analysis: &'a Analysis,
    /// Each rounded condition: its wording, and the row's conditions with it at an end.
    pub roundings: Vec<(Message, Given)>,
}

/// Whether a cause is still worth its predictions.
pub(super) type Suspicion<'a> = &'a (dyn Fn(&Cause) -> bool + Sync);

/// Per oxygen in our results.
const PER_OXYGEN: [&str; 3] = ["g", "entropy", "energy"];

fn scaled(right: &Record, applies: impl Fn(&str) -> bool, factor: f64) -> Record {
    let values = right.iter().filter(|(key, _)| applies(key));
    values
        .filter_map(|(key, value)| Some((key.clone(), (value.as_f64()? * factor).into())))
        .collect()
}

fn other_normalizations(analysis: &Analysis) -> impl Iterator<Item = Prediction> {
    let right = &fields(Summary::of(analysis));
    let (per_oxygen, occupancy) = (|key: &str| PER_OXYGEN.contains(&key), analysis.state.occupancy);
    let mut per_site = scaled(right, per_oxygen, occupancy);
    let fractions = analysis.state.site_fractions.iter().map(|share| (share * occupancy).into());
    per_site.extend(analysis.state.problem().model().by_site_class(fractions));
    let mut mistakes = vec![("it is per site, not per oxygen", per_site)];
    if let Some(x) = analysis.state.problem().silica_fraction() {
        let per_oxide = |key: &str| key.contains("mixing") || key.contains("_mol");
        let by_oxide = scaled(right, per_oxygen, 1.0 + x.to_f64());
        let by_oxygen = scaled(right, per_oxide, (1.0 + x.to_f64()).recip());
        mistakes.push(("it is per mole of oxide, not per oxygen", by_oxide));
        mistakes.push(("it is per oxygen, not per mole of oxide", by_oxygen));
    }
    mistakes.into_iter().map(|(message, values)| Prediction {
        reach: Reach::Columns,
        ..Prediction::new(CauseKind::Normalization.because(message), values)
    })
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

fn local_minimum() -> Cause {
    CauseKind::LocalMinimum.because("it is another local minimum")
}

pub(super) fn fluid_remedy() -> Message {
    message!(
        "a general solver usually stays in the fluid, which ",
        OptionName::Branch,
        " interior asks for"
    )
}

/// The wrong settings that a user may have had in place of `flags`. Each has its cause, and
/// whether x is mirrored too.
fn other_settings(flags: &Setting) -> Vec<(Cause, Setting, bool)> {
    let mut others = Vec::new();
    // It has the melt's properties too, which a bare minimum lacks.
    if flags.branch == Branch::Global && Branch::Interior.check_at(flags.level).is_ok() {
        let fluid = message!(
            "it is the fluid, where the paper's minimum is close-packed; ",
            fluid_remedy()
        );
        let is_open = !flags.conditions.potentials.is_empty();
        others.push((
            if is_open { CauseKind::LocalMinimum.because(fluid) } else { local_minimum() },
            Setting { branch: Branch::Interior, ..flags.clone() },
            false,
        ));
    }
    if let Some(energies) = other_admissibility(flags) {
        let name = energies.model().name();
        let message = format!("it belongs to the other admissibility rule, that of `{name}`");
        others.push((
            CauseKind::Admissibility.because(message),
            Setting { energies, ..flags.clone() },
            false,
        ));
    }
    let mirrored = CauseKind::Composition.because("x is the M2O fraction, not the SiO2 fraction");
    others.push((mirrored, flags.clone(), true));
    for (level, message) in similar_levels(flags.level) {
        let other = Setting { level, branch: flags.branch.nearest_at(level), ..flags.clone() };
        others.push((CauseKind::Approximation.because(message), other, false));
    }
    others
}

fn other_minima(analysis: &Analysis) -> impl Iterator<Item = &State> {
    analysis.solution.minima().iter().filter(|other| other.g != analysis.state.g)
}

/// The mistakes that need no other problem solved.
fn plain_mistakes(analysis: &Analysis, keys: &[&str], is_suspected: Suspicion) -> Vec<Prediction> {
    // The other minima are at the same K, and so at other potentials.
    if analysis.problem().found_from.is_some() {
        return other_normalizations(analysis).collect();
    }
    // A poor search finds the lowest minimum too, in some rows.
    let mut mistakes = vec![Prediction::new(local_minimum(), of_analysis(analysis, keys))];
    for other in other_minima(analysis) {
        let (phase, above) = (name_of(other.phase), other.g - analysis.state.g);
        let mut detail =
            message!("it is another local minimum ({phase}), whose g differs by {above:+.6}");
        if analysis.phase == Phase::ClosePacked && other.phase != Phase::ClosePacked {
            detail = message!(detail, "; ", fluid_remedy());
        }
        mistakes.push(Prediction {
            detail,
            ..Prediction::new(local_minimum(), fields(StateValues::of(other)))
        });
    }
    let scheme = CauseKind::LocalMinimum.because("it is where the paper's Newton scheme ends");
    if is_suspected(&scheme)
        && let Ok(run) =
            compare_paper_scheme(analysis.state.problem(), || Ok(analysis.solution.clone()))
        && let Ok(end) = &run.end
    {
        let detail = message!(&scheme.message, ", at a ", name_of(run.outcome));
        mistakes
            .push(Prediction { detail, ..Prediction::new(scheme, fields(StateValues::of(end))) });
    }
    mistakes.extend(other_normalizations(analysis));
    mistakes
}

pub(super) fn rounding() -> Cause {
    CauseKind::Precision.because(
        "the rounding of the conditions could explain every wrong value; give them more digits",
    )
}

/// The values at the ends of each row's roundings, each with the row's index.
fn roundings(rows: &[SolvedRow], keys: &[&str]) -> Vec<(usize, Prediction)> {
    let (mut owners, mut problems) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        for (detail, conditions) in row.roundings.clone() {
            if let Ok(problem) = (Setting { conditions, ..row.setting.clone() }).problem() {
                owners.push((index, detail));
                problems.push(problem);
            }
        }
    }
    let analyses = analyse_with(&problems, rows[0].setting.branch, Effort::Sample);
    let prediction = |((index, detail), analysis): (_, crate::Result<Analysis>)| {
        let values = of_analysis(&analysis.ok()?, keys);
        Some((index, Prediction { cause: rounding(), detail, values, reach: Reach::UpTo }))
    };
    let unmoved = |index| {
        (index, Prediction { reach: Reach::UpTo, ..Prediction::new(rounding(), Record::new()) })
    };
    owners
        .into_iter()
        .zip(analyses)
        .filter_map(prediction)
        .chain((0..rows.len()).map(unmoved))
        .collect()
}

/// The predictions for each of some rows that differ only in their conditions. They are solved
/// together, so that neighbours share their work. `keys` are those of the table's columns.
pub(super) fn predictions(
    rows: &[SolvedRow],
    keys: &[&str],
    is_suspected: Suspicion,
) -> Vec<Vec<Prediction>> {
    let Some(SolvedRow { setting: flags, .. }) = rows.first() else { return Vec::new() };
    let mut all: Vec<_> =
        rows.par_iter().map(|row| plain_mistakes(row.analysis, keys, is_suspected)).collect();
    if is_suspected(&rounding()) {
        roundings(rows, keys).into_iter().for_each(|(index, one)| all[index].push(one));
    }
    for (cause, other, is_mirrored) in
        other_settings(flags).into_iter().filter(|(cause, ..)| is_suspected(cause))
    {
        let posed = |(index, SolvedRow { setting, .. }): (usize, &SolvedRow)| {
            let mut conditions = setting.conditions.clone();
            if is_mirrored {
                conditions.x = Some(Exact(1 - conditions.x?.0));
            }
            Some((index, Setting { conditions, ..other.clone() }.problem().ok()?))
        };
        let (indices, problems): (Vec<usize>, Vec<Problem>) =
            rows.iter().enumerate().filter_map(posed).unzip();
        for (index, analysis) in
            indices.into_iter().zip(analyse_with(&problems, other.branch, Effort::Sample))
        {
            let Ok(analysis) = analysis else { continue };
            all[index].push(Prediction::new(cause.clone(), of_analysis(&analysis, keys)));
            // A general code that starts from a melt stays in it, even where close packing is lower.
            let is_lower = other.level.symmetry() != Symmetry::Cubic && other.level != flags.level;
            for state in other_minima(&analysis).filter(|_| is_lower) {
                let detail = format!(
                    "it is a local minimum under lower symmetry ({})",
                    name_of(state.phase)
                );
                all[index].push(Prediction {
                    detail: detail.into(),
                    ..Prediction::new(cause.clone(), fields(StateValues::of(state)))
                });
            }
        }
    }
    all
}
