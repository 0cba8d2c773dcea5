//! Judging answers to the conformance suite, stage by stage.

use super::judgement::{Criteria, JudgedRow, Judgement, StageCount, Tolerance, Verdict, tally};
use super::suite::{Case, DIGITS, FORMAT, STAGES, Stage};
use crate::base::error::{bad_input, excerpt, require, unknown};
use crate::base::message::{Message, message};
use crate::base::number::power_of_ten;
use crate::base::option::OptionName;
use crate::model::lattice::MAIN_DIAGONAL;
use crate::table::columns::{Overrides, holds_text, is_same_name};
use crate::table::read::{Cell, Lexicon, Marks, Number, Row, Source, Table};
use crate::{Exact, Model, Result, limits};
use itertools::Itertools;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const COLUMNS: [&str; 4] = ["stage", "key", "quantity", "value"];
/// For these, what the suite leaves out is 0.
const SPARSE: [&str; 4] = ["admissible", "M", "L", "Upsilon"];
/// An answer may be rounded, but to no fewer digits than these.
const FEWEST_DIGITS: i32 = 10;

struct Answer {
    line: Option<usize>,
    stage: usize,
    key: String,
    quantity: String,
    value: String,
    number: Result<Cell>,
}

pub(crate) struct Answers {
    answers: Vec<Answer>,
    source: String,
    /// What the file holds beside them, and may be meant as answers.
    unchecked: Vec<JudgedRow>,
    warnings: Vec<Message>,
}

fn stage_index(name: &str) -> Result<usize> {
    let index = STAGES.iter().position(|stage| is_same_name(stage.name, name));
    index.ok_or_else(|| unknown("stage", name, STAGES.iter().map(|stage| stage.name)))
}

fn from_json(text: &str) -> Result<Vec<Answer>> {
    #[derive(serde::Deserialize)]
    struct File {
        format: u32,
        stages: Vec<StageAnswers>,
    }
    #[derive(serde::Deserialize)]
    struct StageAnswers {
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
    for StageAnswers { stage, cases } in stages {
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

impl Lexicon for Headings<'_> {
    fn is_heading(&self, cell: &str) -> bool {
        COLUMNS.is_heading(self.0.name_of(cell))
    }

    fn is_ignored(&self, heading: &str) -> bool {
        self.0.ignored.iter().any(|ignored| ignored == heading)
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
        let is_it = |cell: &String| headings.0.name_of(cell).eq_ignore_ascii_case(wanted);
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
    let is_unknown = |&index: &usize| {
        let heading = &cells[index];
        let is_known = headings.is_heading(heading)
            || ["", "format", "established"].is_heading(heading)
            || headings.0.ignored.contains(heading);
        !is_known && !holds_text(table, index)
    };
    let unknown = (0..table.width()).filter(is_unknown).map(|index| {
        let name = table.name(index);
        let cause = message!(
            "the column is not known; leave it out with ",
            OptionName::Ignore,
            " \"{name}\""
        );
        let (line, verdict) = (table.header.line, Verdict::unchecked(&name, "", &cause));
        JudgedRow::new(table.names_of(&[line]), Some(line), vec![verdict])
    });
    Ok(Answers {
        answers: table.rows.iter().map(answer).collect::<Result<_>>()?,
        source: table.source.clone(),
        unchecked: unknown.chain(JudgedRow::unread(table)).collect(),
        warnings: table.doubts.iter().map(|text| message!(&table.source, ": ", text)).collect(),
    })
}

/// The answers in a file; `None` if it is a table of another kind.
pub(crate) fn read(source: &Source, overrides: &Overrides) -> Result<Option<Answers>> {
    if let Some(json) = source.json().filter(|_| !source.holds_points()) {
        let answers = from_json(json).map_err(|error| error.at(&source.name))?;
        let (source, unchecked, warnings) = (source.name.clone(), Vec::new(), Vec::new());
        return Ok(Some(Answers { answers, source, unchecked, warnings }));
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

/// The verdict on a number that the suite has rounded to its digits.
fn judge_rounded(
    given: &Number,
    value: &Exact,
    tolerance: Tolerance,
    verdict: &mut Verdict,
) -> Result<()> {
    let coarsest = value.leading_place().max(0) + 1 - FEWEST_DIGITS;
    let allowed =
        tolerance.around(value.to_f64(), given.place.map(|place| place.min(coarsest)), 1.0);
    let miss = Exact((given.value.0.clone() - &value.0).abs()).to_f64();
    let rounding = Exact(power_of_ten(value.leading_place() + 1 - DIGITS as i32) / 2).to_f64();
    // A tolerance of 0 asks for the suite's very digits.
    let is_decided = (miss - allowed).abs() > rounding || (miss, allowed) == (0.0, 0.0);
    require!(
        is_decided,
        message!(
            "the suite has {DIGITS} digits, which are too few for a tolerance of {allowed:.0e}; \
             widen it with ",
            OptionName::AbsTol
        )
    );
    (verdict.passed, verdict.tolerance) = (miss <= allowed, Some(allowed));
    if !verdict.passed && !tolerance.is_chosen() {
        let is_rounded =
            given.place.is_some_and(|place| place > coarsest && miss <= 10f64.powi(place) / 2.0);
        let advice = message!("it has too few digits; print {FEWEST_DIGITS} or more");
        verdict.causes.extend(is_rounded.then_some(advice));
    }
    Ok(())
}

/// The cases of one stage, and what has been answered of them.
struct Examination<'a> {
    model: &'a Model,
    cases: &'a [Case],
    /// By quantity and key.
    places: BTreeMap<(&'static str, String), usize>,
    quantities: BTreeSet<&'static str>,
    is_answered: Vec<bool>,
    labels: Labels,
}

impl<'a> Examination<'a> {
    fn new(model: &'a Model, cases: &'a [Case]) -> Result<Self> {
        let mut places = BTreeMap::new();
        for (index, case) in cases.iter().enumerate() {
            places.insert((case.quantity, canonical_key(model, case.quantity, &case.key)?), index);
        }
        let quantities = cases.iter().map(|case| case.quantity).collect();
        let is_answered = vec![false; cases.len()];
        Ok(Self { model, cases, places, quantities, is_answered, labels: Labels::default() })
    }

    /// Judges a label or a count. For any other number, it returns that and the suite's.
    fn judge_exactly(
        &mut self,
        answer: &Answer,
        verdict: &mut Verdict,
    ) -> Result<Option<(Number, Exact)>> {
        let quantity =
            self.quantities.iter().find(|known| known.eq_ignore_ascii_case(&answer.quantity));
        let quantity =
            *quantity.ok_or_else(|| unknown("quantity", &answer.quantity, &self.quantities))?;
        let key = canonical_key(self.model, quantity, &answer.key)?;
        let (value, is_counted) = match self.places.get(&(quantity, key.clone())) {
            Some(&index) => {
                self.is_answered[index] = true;
                (self.cases[index].value.as_str(), self.cases[index].is_counted())
            }
            None if SPARSE.contains(&quantity) => ("0", true),
            None => return Err(bad_input!("the suite has no such case")),
        };
        verdict.expected = value.into();
        if quantity == "class" {
            require!(!answer.value.is_empty(), "the label is missing");
            self.labels.tie([value, &answer.value], &key)?;
            verdict.passed = true;
            return Ok(None);
        }
        let (given, value) = match answer.number.clone()? {
            Cell::Number(given) if given.suffix.is_empty() => (given, value.parse::<Exact>()?),
            _ => return Err(bad_input!("that is not a finite number")),
        };
        verdict.passed = given.value == value;
        Ok((!is_counted).then_some((given, value)))
    }

    fn judge(mut self, answers: &[&Answer], tolerance: Tolerance) -> Result<Vec<JudgedRow>> {
        let mut rows = Vec::new();
        for answer in answers {
            let (column, given) = (excerpt(&answer.quantity), excerpt(&answer.value));
            let mut verdict = Verdict { column, given, ..Verdict::default() };
            match self.judge_exactly(answer, &mut verdict) {
                Ok(Some((given, value))) => judge_rounded(&given, &value, tolerance, &mut verdict)?,
                Ok(None) => {}
                Err(cause) => verdict.causes.push(Message::from(&cause)),
            }
            rows.push(JudgedRow::new(excerpt(&answer.key), answer.line, vec![verdict]));
        }
        for (case, _) in self.cases.iter().zip(self.is_answered).filter(|(_, answered)| !answered) {
            let verdict =
                Verdict::missing(case.quantity, case.value.clone().into(), "the answer is missing");
            rows.push(JudgedRow::new(case.key.clone(), None, vec![verdict]));
        }
        Ok(rows)
    }
}

/// For each stage, whether it must be answered. `paper` and `all` name several.
fn required_stages(names: &[String]) -> Result<[bool; STAGES.len()]> {
    let mut required = STAGES.each_ref().map(|stage| names.is_empty() && stage.is_of_the_paper());
    for name in names {
        match name.trim() {
            "all" => required.fill(true),
            "paper" => STAGES
                .iter()
                .positions(Stage::is_of_the_paper)
                .for_each(|index| required[index] = true),
            one => required[stage_index(one).map_err(|error| error.at(OptionName::Stages))?] = true,
        }
    }
    Ok(required)
}

/// A stage that is required, or has any answer, must be answered whole.
pub(crate) fn check(answers: Answers, criteria: &Criteria) -> Result<Judgement> {
    let Answers { answers, source, unchecked: mut rows, warnings } = answers;
    require!(!answers.is_empty(), "there are no answers to check");
    let (model, required) = (Model::built_in("silicate")?, required_stages(&criteria.stages)?);
    let mut stages = Vec::new();
    for (index, (stage, required)) in STAGES.iter().zip(required).enumerate() {
        let of_stage = answers.iter().filter(|answer| answer.stage == index).collect_vec();
        let mut judged = Vec::new();
        if !of_stage.is_empty() {
            let cases = (stage.cases)(&model)?;
            judged = Examination::new(&model, &cases)?.judge(&of_stage, criteria.tolerance)?;
        }
        let (passed, failed) = tally(judged.iter());
        stages.push(StageCount { stage: stage.name, passed, failed, required });
        if of_stage.is_empty() && required {
            let cause =
                message!("it is not answered; ", OptionName::Stages, " names those that must be");
            let verdict = Verdict::unchecked("the whole stage", "", &cause);
            judged.push(JudgedRow::new(stage.name.into(), None, vec![verdict]));
        }
        rows.extend(judged.into_iter().map(|row| JudgedRow { stage: Some(stage.name), ..row }));
    }
    let wrong = stages.iter().find(|stage| stage.failed > 0);
    let unanswered = stages.iter().find(|stage| stage.required && stage.passed == 0);
    let first_failing_stage = wrong.or(unanswered).map(|stage| stage.stage);
    let read = format!("{source}: {} answers to the suite", answers.len());
    let cause = super::stage_cause::cause(&rows);
    Ok(Judgement { first_failing_stage, stages, cause, ..Judgement::new(rows, read, warnings) })
}
