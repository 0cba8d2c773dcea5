//! Mistakes in which classes exist, and in their sizes.
//!
//! A class that is counted n times over is one whose energy is lower by ln n, and one that is left
//! out has a huge energy. So our solver can replay both.

use super::evidence::shown;
use super::hypothesis::Hypothesis;
use super::replay::{ByClass, Replay, parts_of};
use crate::Model;
use crate::model::DiagonalClass;
use crate::problem::energy::term::Term;
use crate::problem::functional::SITE_WEIGHT;
use crate::validate::cause::CauseKind::{Admissibility, Entropy, Normalization};
use crate::validate::trial::Trial;
use crate::validate::trial::answer::{Quantity, SITE_CLASSES};
use itertools::Itertools;

/// In kT. It outweighs every energy that is asked.
const FORBIDDING: f64 = 600.0;

/// Each is an edit of the model's file, with what it means.
const OTHER_RULES: [(&str, &str, &str); 9] = [
    ("= [0]", "= []", "two M may lie on one site"),
    (
        "shared = true",
        "shared = false",
        "the two ends of a diagonal need not agree on the Si between them",
    ),
    (
        "[1, 5, 9]",
        "[1]",
        "two Si are kept apart only at a squared distance of 1, and not at 1 modulo 4",
    ),
    ("[1, 5, 9]", "[1, 5]", "two Si may lie at a squared distance of 9, which is 1 modulo 4"),
    ("[1, 5, 9]", "[1, 9]", "two Si may lie at a squared distance of 5, which is 1 modulo 4"),
    ("[1, 5, 9]", "[5, 9]", "two Si may lie at a squared distance of 1"),
    ("[1, 5, 9]", "[]", "two Si may lie at any distance"),
    ("[1, 5, 9]", "[1, 3, 5, 9, 11]", "two Si are kept apart at every odd squared distance"),
    ("[1, 5, 9]", "[1, 2, 5, 9]", "two Si are kept apart at a squared distance of 2 too"),
];

fn other_rules(model: &Model) -> impl Iterator<Item = Hypothesis> {
    OTHER_RULES.iter().filter_map(|(old, new, meaning)| {
        let other = Model::parse(&model.definition().replace(old, new), "a variant").ok()?;
        let edit = move |replay: &mut Replay, trial: &Trial| *replay = Replay::new(trial, &other);
        Some(Hypothesis::new(Admissibility.because(*meaning), edit))
    })
}

fn left_out(name: String, parts: ByClass) -> Hypothesis {
    let cause = Admissibility.because(format!("{name} is left out"));
    Hypothesis::new(cause, move |replay, _| replay.add(FORBIDDING, &parts))
}

fn miscounted(name: String, parts: ByClass) -> Hypothesis {
    Hypothesis::fitted(
        vec![0.0],
        move |replay, _, p| replay.add(p[0], &parts),
        move |p| {
            let factor = shown((-p[0]).exp(), 1.0);
            Entropy.because(format!("the size δ of {name} is multiplied by {factor}; see Eq. (86)"))
        },
    )
}

fn diagonal_sizes(model: &Model) -> Vec<Hypothesis> {
    let classes = || model.diagonal_classes().iter();
    let marked = |has_it: &dyn Fn(&DiagonalClass) -> bool| {
        Vec::from_iter(classes().map(|class| f64::from(has_it(class))))
    };
    let site_class = |row: usize| model.rows()[row].class;
    let differ = |class: &DiagonalClass| class.rows[0] != class.rows[1];
    let sets = [
        ("whose ends differ", marked(&differ)),
        ("whose ends are alike", marked(&|class| !differ(class))),
        (
            "whose ends are of two site classes",
            marked(&|class| site_class(class.rows[0]) != site_class(class.rows[1])),
        ),
        (
            "whose ends are two configurations",
            marked(&|class| class.members[0][0] != class.members[0][1]),
        ),
        ("whose occupied ends differ", marked(&|class| differ(class) && !class.has_vacancy())),
        ("with a vacancy", marked(&DiagonalClass::has_vacancy)),
        ("with no vacancy", marked(&|class| !class.has_vacancy())),
        ("whose ends share a Si", marked(&|class| class.overlapping)),
        ("at all", marked(&|_| true)),
    ];
    let named = sets.map(|(set, parts)| miscounted(format!("each diagonal class {set}"), parts));
    let log_sizes = Vec::from_iter(classes().map(|class| (class.members.len() as f64).ln()));
    let cause = Entropy.because("the sizes δ of the diagonal classes are left out of Eq. (86)");
    named
        .into_iter()
        .chain([Hypothesis::new(cause, move |replay, _| replay.add(1.0, &log_sizes))])
        .collect()
}

/// The few diagonal classes whose masses are most nearly in proportion to the errors in g.
fn suspect_classes(model: &Model, trials: &[&Trial]) -> impl Iterator<Item = usize> {
    const SUSPECTS: usize = 4;
    let wrong = trials.iter().filter(|trial| !trial.is_right(Quantity::G)).collect_vec();
    let spread = |class: usize| {
        let mass = |trial: &Trial| trial.solution.lowest().link_masses()[class - 1].max(1e-12);
        let logs = wrong.iter().map(|trial| (trial.error(Quantity::G).abs() / mass(trial)).ln());
        let logs = logs.sorted_by(f64::total_cmp).collect_vec();
        logs.iter().map(|log| (log - logs[logs.len() / 2]).abs()).sum::<f64>()
    };
    let spreads = (1..model.diagonal_classes().len()).map(|class| (spread(class), class));
    spreads.sorted_by(|a, b| a.0.total_cmp(&b.0)).take(SUSPECTS).map(|(_, class)| class)
}

/// A constant for each oxygen and each Si shifts g, and changes no state.
fn other_zero(model: &Model) -> Hypothesis {
    let of_class = |class: usize| {
        (parts_of(model, &Term::Site(class)), model.site_classes()[class].contents[1] as f64)
    };
    let sites = Vec::from_iter((1..model.site_classes().len()).map(of_class));
    Hypothesis::fitted(
        vec![0.0; 2],
        move |replay, _, p| {
            sites.iter().for_each(|(parts, bonds)| replay.add(p[0] + p[1] * bonds / 2.0, parts));
        },
        |p| {
            let [in_oxide, in_silica] = [p[0], p[0] + p[1]].map(|shift| shown(shift, 0.0));
            Normalization.because(format!(
                "g is measured from another zero: it is shifted by {in_oxide} in M2O and by {in_silica} in SiO2"
            ))
        },
    )
}

fn no_site_sizes(model: &Model) -> Hypothesis {
    let cause = Entropy.because("the sizes σ of the site classes are left out of Eq. (87)");
    let of_class =
        |class| (parts_of(model, &Term::Site(class)), (model.class_size(class) as f64).ln());
    let sites = Vec::from_iter((1..model.site_classes().len()).map(of_class));
    Hypothesis::new(cause, move |replay, _| {
        sites.iter().for_each(|(parts, log_size)| replay.add(-SITE_WEIGHT * log_size, parts));
    })
}

fn site_sizes(model: &Model) -> Hypothesis {
    let occupied = 1..model.site_classes().len();
    let sites = Vec::from_iter(occupied.map(|class| parts_of(model, &Term::Site(class))));
    let sizes = model.class_sizes();
    Hypothesis::fitted(
        vec![0.0; sites.len()],
        move |replay, _, p| {
            sites.iter().zip(p).for_each(|(parts, offset)| replay.add(*offset, parts))
        },
        move |p| {
            let changed = itertools::izip!(SITE_CLASSES, &sizes[1..], p)
                .filter(|(.., offset)| offset.abs() > 1e-4);
            let mut counts = changed.map(|(name, size, offset)| {
                let counted = *size as f64 * (offset / SITE_WEIGHT).exp();
                format!("{} for the {size} of {name}", shown(counted, 0.0))
            });
            Entropy.because(format!(
                "the site entropy of Eq. (87) has other sizes σ: {}",
                counts.join(", ")
            ))
        },
    )
}

pub(super) fn hypotheses(model: &Model, trials: &[&Trial]) -> Vec<Hypothesis> {
    let mut all = Vec::from_iter(other_rules(model));
    for (name, class) in SITE_CLASSES.iter().zip(1..) {
        all.push(left_out(format!("the site class {name}"), parts_of(model, &Term::Site(class))));
    }
    all.extend([other_zero(model), no_site_sizes(model), site_sizes(model)]);
    all.extend(diagonal_sizes(model));
    for class in suspect_classes(model, trials) {
        let name = format!("the diagonal class `{}`", model.diagonal_name(class));
        let parts = parts_of(model, &Term::Pair(class));
        all.extend([left_out(name.clone(), parts.clone()), miscounted(name, parts)]);
    }
    all
}
