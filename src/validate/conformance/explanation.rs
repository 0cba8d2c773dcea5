//! The one mistake that explains every wrong value of a table, if there is one.

use super::causes::{self, SolvedRow};
use super::judge::Judge;
use super::judgement::JudgedRow;
use super::reference::of_analysis;
use crate::Problem;
use crate::base::error::excerpt;
use crate::base::message::{Message, message};
use crate::problem::setting::{Given, Setting};
use crate::table::columns::{Column, Reading};
use crate::table::read::Row;
use crate::thermo::analyse_posed;
use crate::validate::cause::{Cause, CauseKind, LEAST_EVIDENCE};
use itertools::{Itertools, izip};

/// Rows solved at a time, which bounds the memory.
pub(super) const BATCH: usize = 512;

/// A row with the problem that it poses.
pub(super) struct Posed<'a> {
    pub row: &'a Row,
    pub setting: &'a Setting,
    pub problem: Problem,
}

fn roundings(reading: &Reading, Posed { row, setting, .. }: &Posed) -> Vec<(Message, Given)> {
    let described = |(column, conditions): (&Column, _)| {
        let (name, cell) = (reading.name(column), excerpt(&row.cells[column.index]));
        (
            message!("the rounding of {name} to {cell} could explain that; give it more digits"),
            conditions,
        )
    };
    reading.roundings(row, &setting.conditions).into_iter().map(described).collect()
}

/// A cause that has explained all rows so far, with what it says of each.
struct Suspect {
    cause: Cause,
    details: Vec<(usize, Message)>,
}

/// Among several that fit, a rounding is the least to assume, and then a poor search.
fn chosen(suspects: Vec<Suspect>, evidence: f64) -> Option<Suspect> {
    let (roundings, mut others): (Vec<_>, Vec<_>) =
        suspects.into_iter().partition(|one| one.cause == causes::rounding());
    let is_clear = others.len() == 1
        || others.first().is_some_and(|one| one.cause.kind == CauseKind::LocalMinimum);
    roundings
        .into_iter()
        .next()
        .or_else(|| (is_clear && evidence >= LEAST_EVIDENCE).then(|| others.remove(0)))
}

/// Gives the cause to each wrong value too. `judged` has the verdicts of `posed`, in its order.
pub(super) fn explain(
    reading: &Reading,
    judge: &Judge,
    posed: &[&Posed],
    judged: &mut [JudgedRow],
) -> Option<Cause> {
    let wrong_values = |index: usize| judged[index].values.iter().filter(|value| value.is_wrong());
    let (wrong, right): (Vec<usize>, Vec<usize>) =
        (0..posed.len()).partition(|index| wrong_values(*index).next().is_some());
    let columns =
        wrong.iter().flat_map(|index| wrong_values(*index)).map(|value| value.column.clone());
    let (wrong_columns, keys) = (columns.unique().collect_vec(), judge.keys());
    let are_alike = |a: &usize, b: &usize| posed[*a].setting.choices == posed[*b].setting.choices;
    // Most causes fall at the first wrong row, and then cost nothing in the others.
    let parts = [wrong.get(..1)?, &wrong[1..], &right];
    let batches = parts
        .into_iter()
        .flat_map(|part| part.chunk_by(are_alike))
        .flat_map(|alike| alike.chunks(BATCH));

    let (mut suspects, mut evidence) = (None::<Vec<Suspect>>, 0.0);
    for batch in batches {
        let problems =
            batch.iter().map(|index| posed[*index].problem.clone().without_proof()).collect_vec();
        let analyses = analyse_posed(&problems, posed[batch[0]].setting.branch);
        let analyses: Vec<_> = analyses.into_iter().try_collect().ok()?;
        let solved = |(index, analysis): (&usize, _)| {
            let roundings = if wrong_values(*index).next().is_some() {
                roundings(reading, posed[*index])
            } else {
                Vec::new()
            };
            SolvedRow { setting: posed[*index].setting, analysis, roundings }
        };
        let rows = batch.iter().zip(&analyses).map(solved).collect_vec();
        let is_suspected = |cause: &Cause| {
            suspects.as_ref().is_none_or(|all| all.iter().any(|one| one.cause == *cause))
        };
        let all_predictions = causes::predictions(&rows, &keys, &is_suspected);
        for (&index, analysis, predictions) in izip!(batch, &analyses, all_predictions) {
            let (row, ours) = (posed[index].row, of_analysis(analysis, &keys));
            evidence += judge.evidence(row, &judged[index], &ours);
            let suspects = suspects.get_or_insert_with(|| {
                let causes =
                    predictions.iter().map(|one| &one.cause).unique_by(|cause| &*cause.message);
                causes.map(|cause| Suspect { cause: cause.clone(), details: Vec::new() }).collect()
            });
            suspects.retain_mut(|Suspect { cause, details }| {
                let mut its = predictions.iter().filter(|one| one.cause == *cause);
                let fitting = its.find(|one| {
                    judge.is_explained(row, &judged[index], &ours, one, &wrong_columns)
                });
                fitting.inspect(|one| details.push((index, one.detail.clone()))).is_some()
            });
            (!suspects.is_empty()).then_some(())?;
        }
    }
    let Suspect { cause, details } = chosen(suspects?, evidence)?;
    for (index, detail) in details {
        let wrong = judged[index].values.iter_mut().filter(|value| value.is_wrong());
        wrong.for_each(|value| value.causes.push(detail.clone()));
    }
    Some(cause)
}
