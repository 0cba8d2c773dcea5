//! Judging answers to the conformance suite, stage by stage.

use super::judgement::{
    JudgedRow, Judgement, StageCount, Tolerance, Verdict, restore_zeros, single_precision, tally,
};
use super::suite::{Case, FORMAT, STAGES};
use crate::base::error::{bad_input, excerpt, require, unknown};
use crate::model::lattice::MAIN_DIAGONAL;
use crate::table::columns::{Overrides, is_same_name};
use crate::table::read::{Cell, Lexicon, Marks, Row, Source, Table};
use crate::{Exact, Model, Result, limits};
use itertools::Itertools;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const COLUMNS: [&str; 4] = ["stage", "key", "quantity", "value"];
/// For these, what the suite leaves out is 0.
const SPARSE: [&str; 4] = ["admissible", "M", "L", "Upsilon"];

struct Answer {
    line: Option<usize>,
    stage: usize,
    key: String,
    quantity: String,
    value: String,
    number: Result<Cell>,
}

pub(super) struct Answers {
    answers: Vec<Answer>,
    source: String,
    omissions: Vec<String>,
}

fn stage_index(name: &str) -> Result<usize> {
    let index = STAGES.iter().position(|stage| is_same_name(stage.name, name));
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
        for Entry { key, quantity, value } in cases {
            let value = value.as_str().map_or(value.to_string(), String::from);
            let number = Cell::parse(&value, Marks::default());
            answers.push(Answer { line: None, stage, key, quantity, value, number });
        }
    }
    Ok(answers)
}

/// The headings of a table of answers, under the user's own names too.
struct Headings<'a>(&'a Overrides);

impl Headings<'_> {
    fn name<'a>(&'a self, cell: &'a str) -> &'a str {
        self.0.renamed.iter().find(|(heading, _)| heading == cell).map_or(cell, |(_, name)| name)
    }
}

impl Lexicon for Headings<'_> {
    fn is_heading(&self, cell: &str) -> bool {
        COLUMNS.is_heading(self.name(cell))
    }

    fn is_unit(&self, _: &str) -> bool {
        false
    }

    fn fewest_headings(&self) -> usize {
        COLUMNS.len() - 1
    }
}

fn from_table(table: &Table, headings: &Headings) -> Result<Answers> {
    let cells = &table.header.cells;
    let column = |wanted: &str| {
        let is_it = |cell: &String| headings.name(cell).eq_ignore_ascii_case(wanted);
        let found = cells.iter().positions(is_it).collect_vec();
        let fault = if found.is_empty() { "missing" } else { "repeated" };
        require!(found.len() == 1, "{}: column `{wanted}` is {fault}", table.place(&table.header));
        Ok(found[0])
    };
    let [stage, key, quantity, value] = COLUMNS.map(column);
    let (stage, key, quantity, value) = (stage?, key?, quantity?, value?);
    let answer = |row: &Row| {
        Ok(Answer {
            line: Some(row.line),
            stage: stage_index(&row.cells[stage])
                .map_err(|error| table.locate(row, stage, error))?,
            key: row.cells[key].clone(),
            quantity: row.cells[quantity].clone(),
            value: row.cells[value].clone(),
            number: table.cell(row, value),
        })
    };
    headings.0.check_used(cells)?;
    let is_known = |cell: &&String| {
        headings.is_heading(cell)
            || ["", "format", "established"].is_heading(cell)
            || headings.0.ignored.contains(cell)
    };
    let unknown = cells
        .iter()
        .filter(|cell| !is_known(cell))
        .map(|cell| format!("column `{}` is not known, and is left out", excerpt(cell)));
    let omissions =
        unknown.chain(table.doubts.iter().cloned()).map(|text| format!("{}: {text}", table.source));
    Ok(Answers {
        answers: table.rows.iter().map(answer).collect::<Result<_>>()?,
        source: table.source.clone(),
        omissions: omissions.collect(),
    })
}

/// The answers in a file; `None` if it is a table of another kind.
pub(super) fn read(source: &Source, overrides: &Overrides) -> Result<Option<Answers>> {
    if let Some(json) = source.json().filter(|_| !source.holds_points()) {
        let answers = from_json(json).map_err(|error| error.at(&source.name))?;
        return Ok(Some(Answers { answers, source: source.name.clone(), omissions: Vec::new() }));
    }
    let headings = Headings(overrides);
    let table = Table::find(source, &headings, limits::TABLE_ROWS)?;
    table.map(|table| from_table(&table, &headings)).transpose()
}

/// `name=value`, with each number in its shortest form.
fn canonical_input(word: &str) -> Result<String> {
    let parts = word.split_once('=');
    let (name, numbers) =
        parts.ok_or_else(|| bad_input!("`{}` is not name=value", excerpt(word)))?;
    if name.eq_ignore_ascii_case("model") {
        return Ok(word.to_lowercase());
    }
    let numbers: Vec<Exact> = numbers.split(',').map(str::parse).try_collect()?;
    Ok(format!("{}={}", name.to_lowercase(), numbers.iter().join(",")))
}

/// The suite's own spelling of a key, whatever the order of ligands and the choice of members.
fn canonical_key(model: &Model, quantity: &str, key: &str) -> Result<String> {
    let words: Vec<&str> = key.split_whitespace().collect();
    if key.contains('=') {
        let inputs = words.into_iter().map(canonical_input).collect::<Result<BTreeSet<_>>>()?;
        return Ok(inputs.iter().join(" "));
    }
    let (sites, name) = (model.sites(), |state: usize| &model.configurations()[state]);
    let row = |word: &str| {
        let (state, images) =
            (model.configuration(word)?, sites.carrying(MAIN_DIAGONAL, MAIN_DIAGONAL));
        Ok(name(images.fold(state, |least, g| g[state].min(least))))
    };
    let class =
        |word: &str| Ok(name(sites.classes[sites.class_of[model.configuration(word)?]].members[0]));
    Ok(match (quantity, &words[..]) {
        ("M", [u, near, far]) => {
            format!("{} {}", row(u)?, model.diagonal_name(model.diagonal_class(near, far)?))
        }
        ("L", [u, member]) => format!("{} {}", row(u)?, class(member)?),
        ("Upsilon", [species, member]) => format!("{species} {}", class(member)?),
        (_, [state]) => name(model.configuration(state)?).clone(),
        (_, [near, far]) => {
            model.pair_name([model.configuration(near)?, model.configuration(far)?])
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
    fn tie(&mut self, labels: [&str; 2], key: &str) -> Result<()> {
        let [suite, user] = &mut self.ties;
        let (label, other) =
            suite.entry(labels[0].into()).or_insert((labels[1].into(), key.into()));
        require!(label == labels[1], "its class also holds `{other}`, which has another label");
        let (label, other) = user.entry(labels[1].into()).or_insert((labels[0].into(), key.into()));
        require!(label == labels[0], "`{other}` has this label, but is in another class");
        Ok(())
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
                labels.tie([value, &answer.value], &key)?;
                return Ok(true);
            }
            let (given, value) = match answer.number.clone()? {
                Cell::Number(given) if given.suffix.is_empty() => (given, value.parse::<Exact>()?),
                _ => return Err(bad_input!("that is not a finite number")),
            };
            let place = restore_zeros(&given.value, given.place, 0);
            allowed =
                (!SPARSE.contains(&quantity)).then(|| tolerance.around(value.to_f64(), place, 1.0));
            let rounding = single_precision(given.value.to_f64(), value.to_f64());
            let passed = (given.value.0 - value.0).abs() <= allowed.unwrap_or(0.0);
            match rounding {
                Some(cause) if !passed && allowed.is_some() => Err(bad_input!("{cause}")),
                _ => Ok(passed),
            }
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
        let verdict =
            Verdict::missing(case.quantity, case.value.clone().into(), "the answer is missing");
        rows.push(JudgedRow::new(case.key.clone(), None, vec![verdict]));
    }
    Ok(rows)
}

/// A stage with any answer must be answered whole. The others are passed over.
pub(super) fn check(
    Answers { answers, source, omissions }: Answers,
    tolerance: Tolerance,
) -> Result<Judgement> {
    require!(!answers.is_empty(), "there are no answers to check");
    let model = Model::built_in("silicate")?;
    let (mut rows, mut stages, mut unanswered) = (Vec::new(), Vec::new(), Vec::new());
    for (index, stage) in STAGES.iter().enumerate() {
        let of_stage = answers.iter().filter(|answer| answer.stage == index).collect_vec();
        let mut judged = Vec::new();
        if !of_stage.is_empty() {
            judged = judge_stage(&model, &(stage.cases)(&model)?, &of_stage, tolerance)?;
        } else if !stage.is_optional() {
            unanswered.push(format!("the stage {} is not answered", stage.name));
        }
        let (passed, failed) = tally(judged.iter());
        stages.push(StageCount { stage: stage.name, passed, failed });
        rows.extend(judged.into_iter().map(|row| JudgedRow { stage: Some(stage.name), ..row }));
    }
    let first_failing_stage = stages.iter().find(|stage| stage.failed > 0).map(|stage| stage.stage);
    let read = format!("{source}: {} answers to the suite", answers.len());
    let mut judgement = Judgement::new(rows, read, omissions);
    judgement.omissions.extend(unanswered);
    Ok(Judgement { first_failing_stage, stages, ..judgement })
}
