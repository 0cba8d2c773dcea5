//! Recomputing a user's table of results.

use super::causes;
use super::judge::{Judge, loose_tolerances};
use super::judgement::{JudgedRow, Judgement, Tolerance};
use crate::base::error::{bad_input, in_order, require};
use crate::base::option::{ABS_TOL_OPTION, APPROXIMATION_OPTION, K_OPTION, REL_TOL_OPTION};
use crate::base::record::{Record, fields};
use crate::level::Ability;
use crate::problem::functional::decic_root;
use crate::problem::rounding::snapped;
use crate::problem::setting::{OVERRULED_FLAG, Setting};
use crate::table::columns::{
    Column, Content, DECIC_COLUMNS, Overrides, Reader, Reading, Subject, Vocabulary,
};
use crate::table::read::{Row, Source};
use crate::thermo::record::Summary;
use crate::thermo::{Analysis, analyse_all, columns};
use crate::{Caveat, Result, Symmetry};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Rows solved at a time, which bounds the memory.
const BATCH: usize = 1024;
/// The keys of our own results that hold no single value, or only say how it was reached.
const UNCHECKED_KEYS: &str = "model|approximation|symmetry|branch|modifier|anisotropic saddle|\
    symmetry group|symmetry order|unphysical|uncalibrated|site pmf|diagonal pmf|diagonal pmfs|\
    multipliers|residuals|precise";

/// The columns of results, each with its key.
fn outputs(reading: &Reading) -> Vec<(&Column, String)> {
    reading.columns.iter().filter_map(|column| Some((column, column.heading.key()?))).collect()
}

fn decic_rows(
    reading: &Reading,
    settings: &[Setting],
    tolerance: Tolerance,
) -> Result<Vec<JudgedRow>> {
    let table = &reading.table;
    let (theta, columns): (Vec<_>, Vec<_>) =
        outputs(reading).into_iter().partition(|(_, key)| key == "theta");
    for (_, key) in &columns {
        let is_of_decic = DECIC_COLUMNS.contains(&key.as_str());
        require!(is_of_decic, "{}: a table about the decic cannot also have `{key}`", table.source);
    }
    let (theta, _) = theta.first().ok_or_else(|| table.missing("`theta`"))?;
    let judge = Judge::new(reading, tolerance, columns)?;
    let judged = |(row, setting): (&Row, &Setting)| {
        let k = setting.conditions.k.as_ref();
        let k = k.ok_or_else(|| bad_input!("the decic needs K: add a column `k`, or {K_OPTION}"));
        let theta = theta.required(table, row)?;
        let theta = snapped(&theta.condition(&theta.number.value)?);
        let root =
            k.and_then(|k| decic_root(&theta, k)).map_err(|error| error.at(table.place(row)))?;
        Ok(judge.row(row, &fields(root), Vec::new))
    };
    table.rows.iter().zip(settings).map(judged).collect()
}

fn solved_columns<'a>(
    reading: &'a Reading,
    setting: &Setting,
) -> Result<Vec<(&'a Column, String)>> {
    let (table, physical) = (&reading.table, setting.conditions.kelvin.is_some());
    let (mut columns, available) =
        (outputs(reading), columns::of_level(setting.model(), setting.level, physical));
    if columns.is_empty() {
        let cause = format!("no output column to check; expected any of {}", available.join(", "));
        return Err(reading.lacks(&cause));
    }
    if let Some((column, _)) = columns.iter().find(|(_, key)| !available.contains(key)) {
        let is_silicate = setting.model().is_binary_silicate();
        let need = if is_silicate { "a temperature" } else { "a binary silicate model" };
        return Err(bad_input!("{}: column `{}` needs {need}", table.source, reading.name(column)));
    }
    // K follows from a temperature, so it is checked too.
    let is_k = |column: &&Column| physical && column.heading.subject == Subject::ReducedPressure;
    columns.extend(reading.columns.iter().filter(is_k).map(|column| (column, "k".into())));
    columns.sort_by_key(|(column, _)| column.index);
    Ok(columns)
}

fn solved_row(
    judge: &Judge,
    row: &Row,
    analysis: &Result<Analysis>,
    mistakes: causes::Mistakes,
) -> Result<JudgedRow> {
    match analysis {
        Ok(analysis) => Ok(judge.row(row, &fields(Summary::of(analysis)), || mistakes)),
        Err(error) if error.is_bad_input() => Err(error.clone()),
        Err(error) => {
            let mut failed = judge.row(row, &Record::new(), Vec::new);
            for value in &mut failed.values {
                value.causes.push(format!("no reference value: {error}"));
            }
            Ok(failed)
        }
    }
}

fn solved_rows(
    reading: &Reading,
    settings: &[Setting],
    tolerance: Tolerance,
    caveats: &mut BTreeSet<Caveat>,
) -> Result<Vec<JudgedRow>> {
    let (table, judge) =
        (&reading.table, Judge::new(reading, tolerance, solved_columns(reading, &settings[0])?)?);
    let problem = |(row, setting): (&Row, &Setting)| {
        setting.problem().map_err(|error| error.at(table.place(row)))
    };
    let problems = table.rows.iter().zip(settings).map(problem).collect::<Result<Vec<_>>>()?;
    let mut judged = Vec::new();
    let batches = table.rows.chunks(BATCH).zip(settings.chunks(BATCH)).zip(problems.chunks(BATCH));
    for ((rows, settings), problems) in batches {
        let analyses = analyse_all(problems, settings[0].branch);
        caveats.extend(analyses.iter().flatten().flat_map(|analysis| &analysis.caveats));
        let verdict = |index: usize, mistakes| {
            solved_row(&judge, &rows[index], &analyses[index], mistakes)
                .map_err(|error| error.at(table.place(&rows[index])))
        };
        let mut verdicts =
            in_order((0..rows.len()).into_par_iter().map(|row| verdict(row, Vec::new())))?;
        let if_wrong = |index: usize| {
            let is_wrong = verdicts[index].values.iter().any(|value| !value.passed);
            Some((index, (&settings[index], analyses[index].as_ref().ok().filter(|_| is_wrong)?)))
        };
        let (indices, wrong): (Vec<usize>, Vec<_>) = (0..rows.len()).filter_map(if_wrong).unzip();
        for (index, mistakes) in indices.into_iter().zip(causes::mistakes(&wrong)) {
            verdicts[index] = verdict(index, mistakes)?;
        }
        judged.extend(verdicts);
    }
    Ok(judged)
}

/// An uncertainty does not widen a tolerance, since a check is of arithmetic, not of measurement.
fn unused_uncertainties(reading: &Reading) -> Vec<String> {
    let has_spread = |column: &&Column| {
        let in_cell = |row| matches!(column.read(&reading.table, row), Ok(Content::Number(entry)) if entry.number.spread.is_some());
        column.heading.key().is_some()
            && (column.spread.is_some() || reading.table.rows.iter().any(in_cell))
    };
    let unused = |column: &Column| {
        let (source, name) = (&reading.table.source, reading.name(column));
        let beside = column.spread.as_ref().map(|spread| format!(", `{}`,", reading.name(spread)));
        let beside = beside.unwrap_or_default();
        format!(
            "{source}: the uncertainty of `{name}`{beside} is left out; {ABS_TOL_OPTION} and {REL_TOL_OPTION} set a tolerance"
        )
    };
    reading.columns.iter().filter(has_spread).map(unused).collect()
}

/// Judges each value of a table against a recomputation.
pub(super) fn check(
    source: &Source,
    overrides: &Overrides,
    flags: &Setting,
    tolerance: Tolerance,
) -> Result<Judgement> {
    // Our own results of these energies come with standard deviations, which are not checked.
    let has_deviations = flags.energies.0.calibration.uncertainty.is_some();
    let unchecked = UNCHECKED_KEYS.split('|').chain(has_deviations.then_some("uncertainty"));
    let labels = Vec::from_iter(unchecked.map(|key| (key, key)));
    let vocabulary = Vocabulary::new(Some(flags.model()), &labels);
    let reader = Reader::beside(flags, vocabulary, overrides, "x, k and g");
    let mut reading = reader.read(source)?;
    overrides.check_used(&reading.table.header.cells)?;
    let has_temperature = reading.has_temperature(flags);
    if has_temperature {
        reading.leave_out("K follows from the temperature", |column| {
            column.heading.subject == Subject::ReducedPressure && column.heading.logarithm.is_some()
        });
    }
    let available = columns::of_level(flags.model(), flags.level, true);
    let lacking =
        Vec::from_iter(columns::tetrahedron_columns("").filter(|key| !available.contains(key)));
    reading.leave_out(
        &format!("only {APPROXIMATION_OPTION} polyhedron and cube have it; others have Q0_pair_estimate and so on"),
        |column| matches!(&column.heading.subject, Subject::Output(key) if lacking.contains(key)),
    );
    // A lower symmetry has a hand too, though no column for it.
    reading.columns.retain(|column| {
        flags.level.symmetry() == Symmetry::Cubic || column.heading.key().as_deref() != Some("hand")
    });
    reading.leave_out(&format!("only {APPROXIMATION_OPTION} polyhedron has it"), |column| {
        let is_of_order = |key: String| columns::ORDER_COLUMNS.contains(&key.as_str());
        !flags.level.has(Ability::Orders) && column.heading.key().is_some_and(is_of_order)
    });
    let (mut settings, mut overruled) = (Vec::new(), false);
    for row in &reading.table.rows {
        let (setting, differs) = flags.for_row(reading.conditions(row, !has_temperature)?);
        settings.push(setting);
        overruled |= differs;
    }
    let is_decic = outputs(&reading).iter().any(|(_, key)| DECIC_COLUMNS.contains(&key.as_str()));
    let mut caveats = BTreeSet::new();
    let rows = match is_decic {
        true => decic_rows(&reading, &settings, tolerance)?,
        false => solved_rows(&reading, &settings, tolerance, &mut caveats)?,
    };
    let summary = reading.summary(settings.iter().map(|setting| &setting.conditions));
    let mut omissions = reading.omissions.clone();
    omissions.extend(unused_uncertainties(&reading).into_iter().filter(|_| !has_deviations));
    let mut judgement = Judgement { caveats, ..Judgement::new(rows, summary, omissions) };
    judgement.warnings.extend(loose_tolerances(&reading.table, &judgement.rows));
    judgement.warnings.extend(overruled.then(|| OVERRULED_FLAG.into()));
    judgement.warnings.extend(settings[0].assumption());
    judgement.is_solved = !is_decic;
    Ok(judgement)
}
