//! Recomputing a user's table of results.

use super::explanation::{BATCH, Posed, explain};
use super::judge::{Judge, weak_passes};
use super::judgement::{Criteria, JudgedRow, Judgement, Verdict};
use super::{causes, reference};
use crate::base::error::{bad_input, in_order, require};
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::base::record::Record;
use crate::problem::rounding::snapped;
use crate::problem::setting::Setting;
use crate::table::columns::{
    Column, Content, DECIC_COLUMNS, Overrides, Reader, Reading, Subject, Vocabulary,
};
use crate::table::read::{Row, Table, starts_with_number};
use crate::thermo::{Analysis, analyse_posed, columns};
use crate::validate::cause::Cause;
use crate::{Approximation, Caveat, Error, Result};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The keys of our own results that hold no single value. `U` could be an uncertainty, but is the
/// paper's energy too. A column of plain numbers under one of these is not understood.
const UNCHECKED_KEYS: [&str; 10] = [
    "proof",
    "uncalibrated",
    "withheld",
    "site pmf",
    "diagonal pmf",
    "diagonal pmfs",
    "multipliers",
    "residuals",
    "precise",
    "u",
];

/// The columns of results, each with its key.
fn outputs(reading: &Reading) -> Vec<(&Column, String)> {
    reading.columns.iter().filter_map(|column| Some((column, column.heading.key()?))).collect()
}

/// Whether θ is an input, and the rows are solutions of Eq. (119).
fn is_about_the_decic(reading: &Reading, first: &Setting) -> bool {
    let keys = outputs(reading).into_iter().map(|(_, key)| key).collect_vec();
    let has = |wanted: &[&str]| keys.iter().any(|key| wanted.contains(&key.as_str()));
    let is_composition = |column: &Column| {
        matches!(
            column.heading.subject,
            Subject::Silica | Subject::MetalOxide | Subject::Fraction(_)
        )
    };
    let lacks_composition = first.model().is_binary_silicate()
        && (&first.conditions.x, first.conditions.fractions.len()) == (&None, 0);
    let is_of_decic = |key: &String| {
        DECIC_COLUMNS.contains(&key.as_str()) || ["theta", "occupancy"].contains(&key.as_str())
    };
    keys.iter().all(is_of_decic)
        && first.conditions.potentials.is_empty()
        && !reading.columns.iter().any(is_composition)
        && (has(&["chi", "g0", "g0_slope"])
            || (has(&["theta"]) && keys.len() > 1 && lacks_composition))
}

/// More digits need exact conditions.
fn check_exact(reading: &Reading) -> Result<()> {
    for Column { heading, .. } in
        reading.columns.iter().filter(|column| column.heading.is_condition())
    {
        require!(heading.logarithm.is_none(), "a condition is given by its logarithm");
        require!(
            !matches!(heading.subject, Subject::Activity(_)),
            "a potential is given by its activity"
        );
    }
    Ok(())
}

fn decic_rows(
    reading: &Reading,
    settings: &[Setting],
    criteria: &Criteria,
) -> Result<Vec<JudgedRow>> {
    let table = &reading.table;
    let (theta, columns): (Vec<_>, Vec<_>) =
        outputs(reading).into_iter().partition(|(_, key)| key == "theta");
    let (theta, _) = theta.first().ok_or_else(|| table.missing("`theta`"))?;
    let judge = Judge::new(reading, criteria, columns)?;
    let judged = |(row, setting): (&Row, &Setting)| {
        let is_of_face = setting.level.approximation() == Approximation::Face;
        require!(is_of_face, "{}: the decic belongs to the face approximation", table.place(row));
        let theta = theta.required(table, row)?;
        let theta = snapped(&theta.condition(&theta.number.value)?);
        let k = setting.conditions.k.as_ref();
        let k = k.ok_or_else(|| {
            Error::Input(message!("the decic needs K: add a column `k`, or ", OptionName::K))
        });
        let verdicts = k.and_then(|k| {
            let refine = |digits| {
                check_exact(reading).and_then(|()| reference::refined_decic(&theta, k, digits))
            };
            judge.row(row, &reference::of_decic(&theta, k)?, &refine)
        });
        verdicts.map_err(|error| error.at(table.place(row)))
    };
    table.rows.iter().zip(settings).map(judged).collect()
}

fn solved_columns<'a>(
    reading: &'a Reading,
    setting: &Setting,
) -> Result<Vec<(&'a Column, String)>> {
    let (table, physical) = (&reading.table, setting.conditions.kelvin.is_some());
    let mut columns = outputs(reading);
    if columns.is_empty() {
        let available = columns::of_level(setting.model(), setting.level, physical).join(", ");
        return Err(
            reading.lacks(&format!("no output column to check; expected any of {available}"))
        );
    }
    for (column, key) in &columns {
        if let Some(need) = columns::lacking_for(key, setting.model(), physical) {
            return Err(bad_input!(
                "{}: column `{}` needs {need}",
                table.source,
                reading.name(column)
            ));
        }
    }
    // K follows from a temperature, so it is checked too.
    let is_k = |column: &&Column| physical && column.heading.subject == Subject::ReducedPressure;
    for column in reading.columns.iter().filter(is_k) {
        columns.push((
            column,
            if column.heading.logarithm.is_some() { "log10_k" } else { "k" }.into(),
        ));
    }
    columns.sort_by_key(|(column, _)| column.index);
    Ok(columns)
}

/// Where the species are not independent, potentials that differ from ours can be right too.
fn check_dependent_potentials(analysis: &Analysis, judged: &JudgedRow) -> Result<()> {
    let ligands = analysis.problem().model().species()[1..].iter().map(|species| &species.name);
    let of_tied = |name: &String| {
        [(columns::potential_column(name), 0.0), (columns::activity_column(name), 1.0)]
    };
    let of_tied = ligands.flat_map(of_tied).collect_vec();
    let is_shifted = |value: &&Verdict| {
        value.is_wrong()
            && of_tied
                .iter()
                .any(|(column, ours)| value.column == *column && value.expected == *ours)
    };
    match judged.values.iter().find(is_shifted) {
        Some(Verdict { column, expected, .. }) if analysis.problem().found_from.is_none() => {
            Err(bad_input!(
                "the amounts of the species are tied, so only sums of their potentials are fixed; give \
             those that have `{column}` = {expected}, or put the potentials first, as the conditions"
            ))
        }
        _ => Ok(()),
    }
}

/// For wrong rows that no cause explains to the last digit.
fn hint_of_fluid(settings: &[Setting], rows: &[JudgedRow]) -> Option<Message> {
    let is_packed =
        |row: &JudgedRow| row.is_close_packed && row.values.iter().any(Verdict::is_wrong);
    let is_open = settings.iter().any(|setting| !setting.conditions.potentials.is_empty());
    (is_open && rows.iter().any(is_packed)).then(|| {
        message!("in some wrong rows the paper's minimum is close-packed; ", causes::fluid_remedy())
    })
}

fn solved_row(
    reading: &Reading,
    judge: &Judge,
    Posed { row, setting, .. }: &Posed,
    analysis: &Result<Analysis>,
) -> Result<JudgedRow> {
    match analysis {
        Ok(analysis) => {
            let refine = |digits| {
                check_exact(reading)
                    .and_then(|()| reference::refined(analysis, setting.branch, digits))
            };
            let judged =
                judge.row(row, &reference::of_analysis(analysis, &judge.keys()), &refine)?;
            check_dependent_potentials(analysis, &judged)?;
            Ok(judged.about(analysis, setting.branch))
        }
        Err(error) if error.is_bad_input() => Err(error.clone()),
        Err(error) => {
            let mut failed = judge.row(row, &Record::new(), &|_| Err(error.clone()))?;
            for value in &mut failed.values {
                value.causes = vec![message!("no reference value: ", error)];
            }
            Ok(failed)
        }
    }
}

/// Judges rows that differ only in their conditions.
fn solved_batch(
    reading: &Reading,
    judge: &Judge,
    batch: &[Posed],
    caveats: &mut BTreeSet<Caveat>,
) -> Result<Vec<JudgedRow>> {
    let problems = batch.iter().map(|posed| posed.problem.clone()).collect_vec();
    let analyses = analyse_posed(&problems, batch[0].setting.branch);
    caveats.extend(analyses.iter().flatten().flat_map(|analysis| &analysis.caveats));
    in_order(batch.par_iter().zip(&analyses).map(|(posed, analysis)| {
        solved_row(reading, judge, posed, analysis)
            .map_err(|error| error.at(reading.table.place(posed.row)))
    }))
}

fn solved_rows(
    reading: &Reading,
    settings: &[Setting],
    criteria: &Criteria,
    caveats: &mut BTreeSet<Caveat>,
) -> Result<(Vec<JudgedRow>, Option<Cause>)> {
    let judge = Judge::new(reading, criteria, solved_columns(reading, &settings[0])?)?;
    let mut groups: Vec<Vec<Posed>> = Vec::new();
    for (row, setting) in reading.table.rows.iter().zip(settings) {
        let problem = setting.posed().map_err(|error| error.at(reading.table.place(row)))?;
        let posed = Posed { row, setting, problem: problem.with_proof(!criteria.skips_proofs) };
        match groups.iter_mut().find(|group| group[0].setting.choices == setting.choices) {
            Some(group) => group.push(posed),
            None => groups.push(vec![posed]),
        }
    }
    let mut judged = Vec::new();
    for batch in groups.iter().flat_map(|group| group.chunks(BATCH)) {
        judged.extend(solved_batch(reading, &judge, batch, caveats)?);
    }
    let cause = explain(reading, &judge, &groups.iter().flatten().collect_vec(), &mut judged);
    Ok((judged, cause))
}

/// An uncertainty does not widen a tolerance, since a check is of arithmetic, not of measurement.
fn unused_uncertainties(reading: &Reading) -> Vec<Message> {
    let has_spread = |column: &&Column| {
        let in_cell = |row| matches!(column.read(&reading.table, row), Ok(Content::Number(entry)) if entry.number.spread.is_some());
        column.heading.key().is_some()
            && (column.spread.is_some() || reading.table.rows.iter().any(in_cell))
    };
    let unused = |column: &Column| {
        let (source, name) = (&reading.table.source, reading.name(column));
        let beside = column.spread.as_ref().map(|spread| format!(", `{}`,", reading.name(spread)));
        let beside = beside.unwrap_or_default();
        message!(
            "{source}: the uncertainty of `{name}`{beside} is left out; ",
            OptionName::AbsTol,
            " and ",
            OptionName::RelTol,
            " set a tolerance"
        )
    };
    reading.columns.iter().filter(has_spread).map(unused).collect()
}

pub(crate) fn reader<'a>(flags: &Setting, overrides: &'a Overrides) -> Reader<'a> {
    let vocabulary = Vocabulary::new(Some(flags.model()), &UNCHECKED_KEYS.map(|key| (key, key)));
    Reader::beside(flags, vocabulary, overrides, "x, k and g")
}

pub(super) fn interpreted(table: Table, reader: &Reader) -> Result<Reading> {
    let mut reading = reader.interpret(table, |_| true)?;
    reader.overrides.check_used(&reading.table.header.cells)?;
    let holds_numbers =
        |index: &usize| reading.table.rows.iter().any(|row| starts_with_number(&row.cells[*index]));
    let unchecked = UNCHECKED_KEYS.iter().filter_map(|key| Some(reading.label(key)?.index));
    let unchecked = unchecked.filter(holds_numbers).collect_vec();
    reading.leave_out("is not known", |column| unchecked.contains(&column.index));
    Ok(reading)
}

/// Judges each value of a table against a recomputation.
pub(crate) fn check(
    table: Table,
    reader: &Reader,
    flags: &Setting,
    criteria: &Criteria,
) -> Result<Judgement> {
    let mut reading = interpreted(table, reader)?;
    let settings = reading.settings(flags)?;
    judged(&reading, &settings, reader, criteria)
}

/// The same, where each row's setting is known.
pub(super) fn judged(
    reading: &Reading,
    settings: &[Setting],
    reader: &Reader,
    criteria: &Criteria,
) -> Result<Judgement> {
    reading.confirm(settings, &reader.vocabulary)?;

    let is_decic = is_about_the_decic(reading, &settings[0]);
    let mut caveats = BTreeSet::new();
    let (mut rows, cause) = match is_decic {
        true => (decic_rows(reading, settings, criteria)?, None),
        false => solved_rows(reading, settings, criteria, &mut caveats)?,
    };
    rows.extend(JudgedRow::unread(&reading.table));
    rows.sort_by_key(|row| row.line);

    let mut warnings = reading.doubts.clone();
    // Our own results of fitted energies come with standard deviations.
    if settings[0].energies.calibration().uncertainty.is_none() {
        warnings.extend(unused_uncertainties(reading));
    }
    warnings.extend(weak_passes(&reading.table, &rows));
    warnings.extend(settings[0].assumption());
    warnings.extend(hint_of_fluid(settings, &rows).filter(|_| cause.is_none()));
    let summary = reading.summary(settings.iter().map(|setting| &setting.conditions));
    Ok(Judgement {
        caveats,
        cause,
        is_solved: !is_decic,
        ..Judgement::new(rows, summary, warnings)
    })
}
