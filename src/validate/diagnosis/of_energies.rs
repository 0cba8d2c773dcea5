//! Mistakes on the way from the given energies to those of the diagonal classes.

use super::evidence::shown;
use super::hypothesis::Hypothesis;
use super::replay::{ByClass, Replay, parts_of};
use crate::Model;
use crate::base::linear::{dot, largest};
use crate::problem::energy::term::Term;
use crate::validate::cause::Cause;
use crate::validate::cause::CauseKind::Energy;
use crate::validate::trial::Trial;
use crate::validate::trial::answer::SITE_CLASSES;
use crate::validate::trial::question::column_of;
use itertools::{Itertools, iproduct};

const SITES: usize = SITE_CLASSES.len();

fn site(index: usize) -> Term {
    Term::Site(index + 1)
}

fn factor_on(
    name: String,
    is_scaled: impl Fn(&Term) -> bool + Send + Sync + 'static,
) -> Hypothesis {
    Hypothesis::fitted(
        vec![0.0],
        move |replay, _, p| replay.scale_energies(1.0 + p[0], &is_scaled),
        move |p| match shown(1.0 + p[0], 1.0).as_str() {
            "0" => Energy.because(format!("{name} is ignored")),
            factor => Energy.because(format!("{name} is multiplied by {factor}; see Eq. (126)")),
        },
    )
}

fn swaps() -> impl Iterator<Item = Hypothesis> {
    let pairs = (0..SITES).flat_map(|b| (0..b).map(move |a| [a, b]));
    iproduct!(pairs, [false, true]).map(|([a, b], is_relabelled)| {
        let (first, second) = (SITE_CLASSES[a], SITE_CLASSES[b]);
        let cause = Energy.because(match is_relabelled {
            false => format!("the energies `site.{first}` and `site.{second}` are swapped"),
            true => format!(
                "the classes {first} and {second} are swapped, as energies and as fractions"
            ),
        });
        Hypothesis::new(cause, move |replay, _| {
            let energies = [b, a].map(|class| replay.energy(&site(class)));
            replay.terms.extend([a, b].map(site).into_iter().zip(energies));
            replay.relabelled = if is_relabelled { [a, b] } else { [0, 0] };
        })
    })
}

/// `changes` has a row for each class, with what it gets of each site energy beyond its due.
fn site_map_cause(changes: &[f64]) -> Cause {
    const NEGLIGIBLE: f64 = 1e-4;
    let wording = |(class, row): (usize, &[f64])| {
        let factors =
            row.iter().enumerate().map(|(from, change)| change + f64::from(from == class));
        let present = factors.zip(SITE_CLASSES).filter(|(factor, _)| factor.abs() > NEGLIGIBLE);
        let terms = present.map(|(factor, name)| match shown(factor, 0.0).as_str() {
            "1" => format!("`site.{name}`"),
            factor => format!("{factor} × `site.{name}`"),
        });
        let sum = terms.reduce(|sum, term| sum + " + " + &term).unwrap_or("no energy".into());
        format!("{} gets {sum}", SITE_CLASSES[class])
    };
    let rows = changes.chunks(SITES).enumerate();
    let changed = rows.filter(|(_, row)| largest(row.iter().copied()) > NEGLIGIBLE);
    Energy.because(format!("the site energies are mixed up: {}", changed.map(wording).join("; ")))
}

/// Any linear map of the site energies, with its parameters at these (class, energy) entries.
fn site_map(entries: Vec<(usize, usize)>) -> Hypothesis {
    let start = vec![0.0; entries.len()];
    let matrix = move |parameters: &[f64]| {
        let mut changes = [0.0; SITES * SITES];
        for ((class, from), parameter) in entries.iter().zip(parameters) {
            changes[class * SITES + from] = *parameter;
        }
        changes
    };
    let same_matrix = matrix.clone();
    let edit = move |replay: &mut Replay, _: &Trial, parameters: &[f64]| {
        let energies: [f64; SITES] = std::array::from_fn(|class| replay.energy(&site(class)));
        for (class, row) in matrix(parameters).chunks(SITES).enumerate() {
            replay.terms.insert(site(class), energies[class] + dot(row, &energies));
        }
    };
    Hypothesis::fitted(start, edit, move |parameters| site_map_cause(&same_matrix(parameters)))
}

/// The sets of diagonals that an energy of pairs could reach by mistake.
fn receivers(model: &Model) -> Vec<(String, ByClass)> {
    let classes = model.diagonal_classes().iter();
    let vacant = classes.map(|class| f64::from(class.has_vacancy())).collect();
    let mut all = vec![("with one vacant end".into(), vacant)];
    let keys = ["all", "BO-BO", "BO-NBO", "BO-FO", "NBO-NBO", "FO-NBO", "FO-FO"];
    for ((table, sharing), key) in iproduct!([("shared", "a"), ("contact", "no")], keys) {
        let kinds = if key == "all" { String::new() } else { format!("{key} ") };
        let name = format!("whose {kinds}ends share {sharing} Si");
        all.extend(Term::parse(model, table, key).map(|term| (name, parts_of(model, &term))));
    }
    all.retain(|(_, parts): &(_, ByClass)| parts.iter().any(|part| *part != 0.0));
    all
}

fn misplaced(model: &Model, term: &Term) -> Vec<Hypothesis> {
    let column = column_of(model, term);
    let hypothesis = |((name, parts), is_moved): ((String, ByClass), bool)| {
        let (term, also) = (term.clone(), if is_moved { "instead" } else { "too" });
        let cause = Energy.because(format!("`{column}` is put on the diagonals {name} {also}"));
        Hypothesis::new(cause, move |replay, _| {
            replay.add(replay.energy(&term), &parts);
            replay.terms.retain(|other, _| !is_moved || *other != term);
        })
    };
    iproduct!(receivers(model), [false, true]).map(hypothesis).collect()
}

fn clips(failing: &[Replay]) -> impl Iterator<Item = Hypothesis> {
    let sides = [("±", [-1.0, 1.0]), ("+", [f64::NEG_INFINITY, 1.0]), ("−", [-1.0, f64::INFINITY])];
    iproduct!([false, true], sides).map(|(is_of_diagonals, (sign, [low, high]))| {
        let reach = |replay: &Replay| {
            let given = Vec::from_iter(replay.terms.values().copied());
            let energies = if is_of_diagonals { replay.diagonal_energies() } else { given };
            energies.iter().map(|energy| (energy / low).max(energy / high)).fold(0.0, f64::max)
        };
        // The limit lies below the largest energy of every problem that fails.
        let start = 0.9 * failing.iter().map(reach).fold(f64::INFINITY, f64::min);
        let what = if is_of_diagonals { "the diagonals' energies" } else { "the energies" };
        let edit = move |replay: &mut Replay, _: &Trial, p: &[f64]| match is_of_diagonals {
            true => replay.diagonal_range = low * p[0]..=high * p[0],
            false => {
                replay.terms.values_mut().for_each(|u| *u = u.max(low * p[0]).min(high * p[0]))
            }
        };
        let cause = move |p: &[f64]| {
            Energy.because(format!("{what} are clipped at {sign}{} kT", shown(p[0], 0.0)))
        };
        Hypothesis::fitted(vec![start.max(1e-3)], edit, cause)
    })
}

pub(super) fn hypotheses(model: &Model, trials: &[&Trial]) -> Vec<Hypothesis> {
    let failing = trials.iter().filter(|trial| !trial.passes());
    let failing = Vec::from_iter(failing.map(|trial| Replay::new(trial, model)));
    let always_has = |is_meant: &dyn Fn(&Term) -> bool| {
        failing.iter().all(|replay| replay.terms.keys().any(is_meant))
    };
    let mut all = Vec::new();
    let terms = failing.iter().take(1).flat_map(|replay| replay.terms.keys());
    for term in
        terms.filter(|term| !matches!(term, Term::Pair(_)) && always_has(&|other| other == *term))
    {
        let own = term.clone();
        all.push(factor_on(format!("`{}`", column_of(model, term)), move |other| *other == own));
        if !matches!(term, Term::Site(_)) {
            all.extend(misplaced(model, term));
        }
    }
    let is_of_pair = |term: &Term| matches!(term, Term::Pair(_));
    if always_has(&is_of_pair) {
        all.push(factor_on("every energy of a pair".into(), is_of_pair));
    }
    if always_has(&|_| true) {
        all.push(factor_on("every energy".into(), |_| true));
        all.extend(clips(&failing));
    }
    let is_of_site = |term: &Term| matches!(term, Term::Site(_));
    if always_has(&is_of_site) {
        all.push(factor_on("every site energy".into(), is_of_site));
        all.extend(swaps());
        all.push(site_map((0..SITES).zip(0..SITES).collect()));
        all.push(site_map(iproduct!(0..SITES, 0..SITES).collect()));
    }
    all
}
