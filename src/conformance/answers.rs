//! Judging answers to the conformance suite, stage by stage.

use super::suite::{Case, FORMAT, STAGES, pair_key};
use super::{JudgedRow, Judgement, StageCount, Tolerance, Verdict, restore_zeros, tally};
use crate::error::{bad_input, excerpt, require, unknown};
use crate::input::table::{Table, heading_key};
use crate::lattice::MAIN_DIAGONAL;
use crate::number::parse_printed;
use crate::{Exact, Model, Result, limits};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const COLUMNS: [&str; 4] = ["stage", "key", "quantity", "value"];
/// For these, what the suite leaves out is 0.
const SPARSE: [&str; 4] = ["admissible", "M", "L", "Upsilon"];

pub(crate) struct Answer {
    line: Option<usize>,
    stage: usize,
    key: String,
    quantity: String,
    value: String,
}

fn stage_index(name: &str) -> Result<usize> {
    let index = STAGES.iter().position(|stage| heading_key(stage.name) == heading_key(name));
    index.ok_or_else(|| unknown("stage", name, STAGES.iter().map(|stage| stage.name)))
}

fn from_json(text: &str) -> Result<Vec<Answer>> {
    #[derive(serde::Deserialize)]
    struct File {
        format: u32,
        stages: Vec<Stage>,
    }
    #[derive(serde::Deserialize)]
    struct Stage {
        stage: String,
        cases: Vec<Entry>,
    }
    #[derive(serde::Deserialize)]
    struct Entry {
        key: String,
        quantity: String,
        value: Value,
    }
    let File { format, stages } =
        serde_json::from_str(text).map_err(|error| bad_input!("malformed answers: {error}"))?;
    require!(format == FORMAT, "format {format} is not known; this release reads format {FORMAT}");
    let mut answers = Vec::new();
    for Stage { stage, cases } in stages {
        let stage = stage_index(&stage)?;
        answers.extend(cases.into_iter().map(|Entry { key, quantity, value }| Answer {
            line: None,
            stage,
            key,
            quantity,
            value: value.as_str().map_or(value.to_string(), String::from),
        }));
    }
    Ok(answers)
}

/// The answers in a file's text; `None` if it is a table of another kind.
pub(crate) fn parse(text: &str, source: &str) -> Result<Option<Vec<Answer>>> {
    if text.trim_start().starts_with('{') {
        return from_json(text).map(Some).map_err(|error| error.at(source));
    }
    let known = |key: &str| COLUMNS.contains(&key);
    if Table::header_matches(text, &known) < COLUMNS.len() - 1 {
        return Ok(None);
    }
    let table = Table::parse(text, source, &known, &COLUMNS.join(", "), limits::TABLE_ROWS)?;
    let [stage, key, quantity, value] = COLUMNS.map(|name| table.required_column(&[name]));
    let (stage, key, quantity, value) = (stage?, key?, quantity?, value?);
    let answer = |row: &crate::input::table::Row| {
        let is_label = row.cells[quantity].eq_ignore_ascii_case("class");
        Ok(Answer {
            line: Some(row.line),
            stage: stage_index(&row.cells[stage])
                .map_err(|error| table.locate(row, stage, error))?,
            key: row.cells[key].clone(),
            quantity: row.cells[quantity].clone(),
            value: if is_label {
                row.cells[value].clone()
            } else {
                table.numeric_text(row, value)?.unwrap_or_default()
            },
        })
    };
    table.rows.iter().map(answer).collect::<Result<_>>().map(Some)
}

/// The suite's own spelling of a key, whatever the order of ligands and the choice of members.
fn canonical_key(model: &Model, quantity: &str, key: &str) -> Result<String> {
    let words: Vec<&str> = key.split_whitespace().collect();
    if key.contains('=') {
        let input = |word: &&str| {
            let (name, numbers) = word
                .split_once('=')
                .ok_or_else(|| bad_input!("`{}` is not name=value", excerpt(word)))?;
            let numbers = numbers.split(',').map(|number| Ok(number.parse::<Exact>()?.to_string()));
            Ok(format!(
                "{}={}",
                name.to_lowercase(),
                numbers.collect::<Result<Vec<_>>>()?.join(",")
            ))
        };
        return Ok(
            Vec::from_iter(words.iter().map(input).collect::<Result<BTreeSet<_>>>()?).join(" ")
        );
    }
    let (sites, name) = (model.sites(), |state: usize| &model.configurations()[state]);
    let row = |word: &str| {
        let state = model.configuration(word)?;
        Ok(name(
            sites
                .carrying(MAIN_DIAGONAL, MAIN_DIAGONAL)
                .fold(state, |least, g| g[state].min(least)),
        ))
    };
    let class =
        |word: &str| Ok(name(sites.classes[sites.class_of[model.configuration(word)?]].members[0]));
    Ok(match (quantity, &words[..]) {
        ("M", [u, near, far]) => {
            format!("{} {}", row(u)?, model.ends(model.diagonal_class(near, far)?).join(" "))
        }
        ("L", [u, member]) => format!("{} {}", row(u)?, class(member)?),
        ("Upsilon", [species, member]) => format!("{species} {}", class(member)?),
        (_, [state]) => name(model.configuration(state)?).clone(),
        (_, [near, far]) => {
            pair_key(model, [model.configuration(near)?, model.configuration(far)?])
        }
        _ => return Err(bad_input!("the key has the wrong number of parts")),
    })
}

/// The user's labels must split the cases exactly as the suite's do.
#[derive(Default)]
struct Labels {
    /// By the suite's label and by the user's: the other label, and the key that tied the two.
    ties: [BTreeMap<String, (String, String)>; 2],
}

impl Labels {
    fn conflict(&mut self, labels: [&str; 2], key: &str) -> Option<String> {
        let complaints = [
            "its class also holds `{}`, which has another label",
            "`{}` has this label, but is in another class",
        ];
        (0..2).find_map(|side| {
            let tie = self.ties[side]
                .entry(labels[side].into())
                .or_insert((labels[1 - side].into(), key.into()));
            (tie.0 != labels[1 - side]).then(|| complaints[side].replace("{}", &tie.1))
        })
    }
}

fn judge_stage(
    model: &Model,
    cases: &[Case],
    answers: &[&Answer],
    tolerance: Tolerance,
) -> Result<Vec<JudgedRow>> {
    let mut expected = BTreeMap::new();
    for (index, case) in cases.iter().enumerate() {
        expected.insert((case.quantity, canonical_key(model, case.quantity, &case.key)?), index);
    }
    let quantities: BTreeSet<&str> = cases.iter().map(|case| case.quantity).collect();
    let (mut answered, mut labels, mut rows) =
        (vec![false; cases.len()], Labels::default(), Vec::new());
    for answer in answers {
        let (mut right, mut allowed) = (Value::Null, None);
        let mut compare = || -> Result<bool> {
            let quantity =
                quantities.iter().find(|known| known.eq_ignore_ascii_case(&answer.quantity));
            let quantity =
                *quantity.ok_or_else(|| unknown("quantity", &answer.quantity, &quantities))?;
            let key = canonical_key(model, quantity, &answer.key)?;
            let value = match expected.get(&(quantity, key.clone())) {
                Some(&index) => {
                    answered[index] = true;
                    cases[index].value.as_str()
                }
                None if SPARSE.contains(&quantity) => "0",
                None => return Err(bad_input!("the suite has no such case")),
            };
            right = value.into();
            if quantity == "class" {
                return labels
                    .conflict([value, &answer.value], &key)
                    .map_or(Ok(true), |cause| Err(bad_input!("{cause}")));
            }
            let ((given, place), value) = (parse_printed(&answer.value)?, value.parse::<Exact>()?);
            allowed = (!SPARSE.contains(&quantity))
                .then(|| tolerance.around(value.to_f64(), restore_zeros(&given, place, 0)));
            Ok((given.0 - value.0).abs() <= allowed.unwrap_or(0.0))
        };
        let outcome = compare();
        let verdict = Verdict {
            column: excerpt(&answer.quantity),
            given: excerpt(&answer.value),
            expected: right,
            tolerance: allowed,
            passed: outcome == Ok(true),
            causes: outcome.err().iter().map(ToString::to_string).collect(),
        };
        rows.push(JudgedRow::new(excerpt(&answer.key), answer.line, vec![verdict]));
    }
    for (case, _) in cases.iter().zip(answered).filter(|(_, answered)| !answered) {
        let (column, expected, causes) =
            (case.quantity.into(), case.value.clone().into(), vec!["the answer is missing".into()]);
        let verdict = Verdict {
            column,
            given: String::new(),
            expected,
            tolerance: None,
            passed: false,
            causes,
        };
        rows.push(JudgedRow::new(case.key.clone(), None, vec![verdict]));
    }
    Ok(rows)
}

/// A stage with any answer must be answered whole. The others are passed over.
pub(crate) fn check(answers: &[Answer], tolerance: Tolerance) -> Result<Judgement> {
    require!(!answers.is_empty(), "there are no answers to check");
    let model = Model::built_in("silicate")?;
    let (mut rows, mut stages) = (Vec::new(), Vec::new());
    for (index, stage) in STAGES.iter().enumerate() {
        let own: Vec<&Answer> = answers.iter().filter(|answer| answer.stage == index).collect();
        let judged = if own.is_empty() {
            Vec::new()
        } else {
            judge_stage(&model, &stage.cases(&model)?, &own, tolerance)?
        };
        let (passed, failed) = tally(judged.iter());
        stages.push(StageCount { stage: stage.name, passed, failed });
        rows.extend(judged.into_iter().map(|row| JudgedRow { stage: Some(stage.name), ..row }));
    }
    let first_failing_stage = stages.iter().find(|stage| stage.failed > 0).map(|stage| stage.stage);
    Ok(Judgement { first_failing_stage, stages, ..Judgement::new(rows, Vec::new()) })
}
