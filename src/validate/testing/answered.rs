//! Judging a file of answers to the fixed problems, from a solver that we cannot start.

use super::answer_table::{AnswerTable, Answers};
use super::fixed::{self, FILES, STATES};
use super::states::GivenState;
use crate::Result;
use crate::base::error::{in_order, require};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::table::columns::Overrides;
use crate::table::read::Source;
use crate::validate::cause::Cause;
use crate::validate::conformance::judgement::{
    Criteria, JudgedRow, Judgement, StageCount, Verdict, tally,
};
use crate::validate::diagnosis::diagnose;
use crate::validate::diagnosis::weights::{self, Evaluation};
use crate::validate::trial::answer::{Answer, Fault};
use crate::validate::trial::{Exercise, Trial, USUAL_TOLERANCE, check_tolerance};
use itertools::Itertools;
use rayon::prelude::*;

const OF_STATES: &str = "states";

/// A file's name, with its problems.
type Stage = (&'static str, Vec<Exercise>);

pub(crate) struct Answered {
    table: AnswerTable,
    answers: Answers,
    /// The states come first, since a wrong formula spoils all the minima too.
    stages: Vec<Stage>,
}

fn exercise_of(stages: &[Stage], id: usize) -> Option<&Exercise> {
    stages.iter().flat_map(|(_, exercises)| exercises).find(|exercise| exercise.id == id)
}

fn judge_states(
    exercises: &[Exercise],
    answers: &Answers,
    tolerance: f64,
) -> Result<(Vec<JudgedRow>, Option<Cause>)> {
    let (mut rows, mut evaluations) = (Vec::new(), Vec::new());
    for Exercise { id, question, .. } in exercises {
        let GivenState { g, terms } = GivenState::new(question)?;
        let (answer, tolerance) = (answers.get(id), tolerance * g.abs().max(1.0));
        let given = answer.map_or(f64::NAN, Answer::g);
        let mut verdicts = vec![match answer {
            None => Verdict::missing("g", g.into(), "the answer is missing"),
            Some(_) => Verdict::of_number("g", given, g, tolerance),
        }];
        let others = answer
            .into_iter()
            .flat_map(Answer::values)
            .skip(1)
            .filter(|(_, value)| !value.is_nan());
        verdicts.extend(others.map(|(quantity, value)| {
            Verdict::unchecked(
                quantity.name(),
                &value.to_string(),
                "a given state is asked for g alone",
            )
        }));
        rows.push(JudgedRow::new(format!("problem {id}"), None, verdicts));
        evaluations.push(Evaluation { terms, given, tolerance });
    }
    Ok((
        rows,
        weights::of_one_term(&evaluations).or_else(|| weights::of_several_terms(&evaluations)),
    ))
}

impl Answered {
    /// `None` unless the file has `id` and `g`, and its rows are about the fixed problems. A table
    /// of the user's own problems may number them alike, but then has other conditions.
    pub fn find(
        source: &Source,
        overrides: &Overrides,
        is_condition: impl Fn(&str) -> bool,
    ) -> Result<Option<Self>> {
        let Ok(Some(table)) = AnswerTable::find(source, overrides) else { return Ok(None) };
        let files = std::iter::once((OF_STATES, STATES)).chain(FILES);
        let stages = files
            .map(|(name, file)| Ok((name, fixed::exercises(file)?)))
            .collect::<Result<Vec<Stage>>>()?;
        let unchecked = table.unchecked(|id| Some(&exercise_of(&stages, id)?.question));
        let has_own_conditions = unchecked.iter().any(|column| is_condition(column));
        let mut ids = table.table.rows.iter().filter_map(|row| table.id(row));
        if has_own_conditions || !ids.any(|id| exercise_of(&stages, id).is_some()) {
            return Ok(None);
        }
        Ok(Some(Self { answers: table.answers()?, table, stages }))
    }

    /// What the file holds beside answers to our problems.
    fn unchecked(&self) -> Vec<JudgedRow> {
        let table = &self.table.table;
        let row = |line: usize, verdict| {
            JudgedRow::new(table.names_of(&[line]), Some(line), vec![verdict])
        };
        let columns = self
            .table
            .unchecked(|id| Some(&exercise_of(&self.stages, id)?.question))
            .into_iter()
            .map(|name| {
                let cause = message!(
                    "the column is not known; leave it out with ",
                    OptionName::Ignore,
                    " \"{name}\""
                );
                row(table.header.line, Verdict::unchecked(&name, "", cause))
            });
        let ids = table.rows.iter().filter_map(|row| Some((row, self.table.id(row)?)));
        let strangers = ids.filter(|(_, id)| exercise_of(&self.stages, *id).is_none());
        let strangers = strangers.map(|(its, id)| {
            row(
                its.line,
                Verdict::unchecked("id", &id.to_string(), "the suite has no such problem"),
            )
        });
        columns.chain(strangers).chain(JudgedRow::unread(table)).collect()
    }

    /// A file of problems that is required, or has any answer, must be answered whole.
    pub fn check(&self, criteria: &Criteria) -> Result<Judgement> {
        require!(
            criteria.tolerance.relative.is_none(),
            message!("the fixed problems take ", OptionName::AbsTol, " alone")
        );
        let tolerance = criteria.tolerance.absolute.unwrap_or(USUAL_TOLERANCE);
        check_tolerance(tolerance)?;
        let names = self.stages.iter().map(|(name, _)| *name).chain(["all"]).collect_vec();
        for name in &criteria.stages {
            crate::base::error::index_of("stage", name.trim(), &names)
                .map_err(|error| error.at(OptionName::Stages))?;
        }
        let (mut rows, mut counts, mut trials, mut of_states) =
            (Vec::new(), Vec::new(), Vec::new(), None);
        for (stage, exercises) in &self.stages {
            let required = criteria.stages.iter().any(|name| {
                [*stage, "all"].iter().any(|own| own.eq_ignore_ascii_case(name.trim()))
            });
            let is_judged = required
                || exercises.iter().any(|exercise| self.answers.contains_key(&exercise.id));
            let mut judged = Vec::new();
            if is_judged && *stage == OF_STATES {
                (judged, of_states) = judge_states(exercises, &self.answers, tolerance)?;
            } else if is_judged {
                let new = in_order(exercises.par_iter().map(|exercise| {
                    let answer = self.answers.get(&exercise.id).cloned();
                    Trial::new(
                        exercise.clone(),
                        answer.ok_or(Fault::new("left out a row")),
                        tolerance,
                        !criteria.skips_proofs,
                    )
                }))?;
                judged = new.iter().map(Trial::row).collect();
                trials.extend(new);
            }
            let (passed, failed) = tally(judged.iter());
            counts.push(StageCount { stage, passed, failed, required });
            rows.extend(judged.into_iter().map(|row| JudgedRow { stage: Some(stage), ..row }));
        }
        let (diagnosis, has_wrong_states) = (diagnose(&trials), counts[0].failed > 0);
        let cause = match (has_wrong_states, trials.iter().all(Trial::passes)) {
            (false, _) => diagnosis.cause,
            (true, true) => of_states,
            (true, false) => {
                of_states.filter(|own| diagnosis.cause.is_none_or(|other| other.kind == own.kind))
            }
        };
        rows.extend(self.unchecked());
        let read = format!(
            "{}: answers to {} of the fixed problems",
            self.table.table.source,
            self.answers.len()
        );
        Ok(Judgement {
            first_failing_stage: counts
                .iter()
                .find(|count| count.failed > 0)
                .map(|count| count.stage),
            stages: counts,
            cause,
            known: diagnosis.known,
            ..Judgement::new(rows, read, self.table.table.doubts.clone())
        })
    }
}
