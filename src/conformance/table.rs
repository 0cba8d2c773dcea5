//! Recomputing a user's table of results.

use super::{JudgedRow, Judgement, Tolerance, Verdict, causes, restore_zeros};
use crate::error::{bad_input, excerpt, require};
use crate::functional::decic_root;
use crate::input::conditions::{ConditionColumns, RowConditions};
use crate::input::table::{Row, Table, heading_key};
use crate::record::{self, Record};
use crate::setting::Setting;
use crate::thermo::analyse_all;
use crate::{Exact, Result, limits};
use rayon::prelude::*;

/// With one of these, θ is an input and the rows are about the decic.
const DECIC_COLUMNS: [&str; 5] = ["chi", "g0", "g0_slope", "diagonal_vacancy", "site_vacancy"];
const TEXT_COLUMNS: [&str; 2] = ["phase", "stability"];
/// Columns that are neither input nor output, and need no remark.
const REMARKS: [&str; 6] = ["source", "note", "notes", "comment", "warnings", "error"];
/// Rows solved at a time, which bounds the memory.
const BATCH: usize = 1024;

/// An output column of the user's table.
struct Output {
    name: String,
    index: usize,
    /// The last decimal place that any of its cells prints.
    finest: i32,
}

struct Checker<'a> {
    table: &'a Table,
    tolerance: Tolerance,
    outputs: Vec<Output>,
}

impl<'a> Checker<'a> {
    fn new(table: &'a Table, tolerance: Tolerance, names: &[String]) -> Result<Self> {
        let mut outputs = Vec::new();
        for name in names {
            let Some(index) = table.column(&[name])? else { continue };
            let mut finest = 0;
            for row in table.rows.iter().filter(|_| !TEXT_COLUMNS.contains(&name.as_str())) {
                finest = table
                    .printed(row, index)?
                    .and_then(|(_, place)| place)
                    .map_or(finest, |place| place.min(finest));
            }
            outputs.push(Output { name: name.clone(), index, finest });
        }
        outputs.sort_by_key(|output| output.index);
        let place = table.place(&table.header);
        require!(
            !outputs.is_empty(),
            "{place}: no output column to check; expected any of {}",
            names.join(", ")
        );
        Ok(Self { table, tolerance, outputs })
    }

    /// `None` for an empty cell.
    fn verdict(&self, row: &Row, output: &Output, record: &Record) -> Option<Verdict> {
        let (given, expected) =
            (excerpt(&row.cells[output.index]), record::cell(record, &output.name).clone());
        let (passed, tolerance) = if TEXT_COLUMNS.contains(&output.name.as_str()) {
            (!given.is_empty()).then_some(())?;
            (expected.as_str().is_some_and(|text| heading_key(text) == heading_key(&given)), None)
        } else {
            let (value, place) = self.table.printed(row, output.index).ok()??;
            let place = restore_zeros(&value, place, output.finest);
            let tolerance =
                expected.as_f64().map(|expected| self.tolerance.around(expected, place));
            let error = expected.as_f64().map(|expected| (value.to_f64() - expected).abs());
            (error.zip(tolerance).is_some_and(|(error, tolerance)| error <= tolerance), tolerance)
        };
        Some(Verdict {
            column: output.name.clone(),
            given,
            expected,
            tolerance,
            passed,
            causes: Vec::new(),
        })
    }

    /// `mistakes` is asked only if a value fails.
    fn judge(
        &self,
        row: &Row,
        right: &Record,
        mistakes: impl FnOnce() -> Vec<(String, Record)>,
    ) -> JudgedRow {
        let mistakes = std::cell::LazyCell::new(mistakes);
        let explained = |output: &Output| {
            let mut verdict = self.verdict(row, output, right)?;
            if !verdict.passed {
                let fits = |(_, record): &&(String, Record)| {
                    self.verdict(row, output, record).is_some_and(|v| v.passed)
                };
                verdict.causes =
                    mistakes.iter().filter(fits).map(|(cause, _)| cause.clone()).collect();
            }
            Some(verdict)
        };
        JudgedRow::new(
            format!("line {}", row.line),
            Some(row.line),
            self.outputs.iter().filter_map(explained).collect(),
        )
    }

    fn decic_rows(&self, settings: &[Setting]) -> Result<Vec<JudgedRow>> {
        let theta = self.table.required_column(&["theta"])?;
        let judge = |(row, setting): (&Row, &Setting)| {
            let k = setting
                .conditions
                .k
                .as_ref()
                .ok_or_else(|| bad_input!("the decic needs K: add a column `k`, or --k"));
            let theta = self.table.number(row, theta)?;
            let root = k
                .and_then(|k| decic_root(&theta, k))
                .map_err(|error| error.at(self.table.place(row)))?;
            Ok(self.judge(row, &record::fields(root), Vec::new))
        };
        self.table.rows.iter().zip(settings).map(judge).collect()
    }

    fn solved_rows(&self, settings: &[Setting]) -> Result<Vec<JudgedRow>> {
        let problem = |(row, setting): (&Row, &Setting)| {
            setting.problem().map_err(|error| error.at(self.table.place(row)))
        };
        let problems =
            self.table.rows.iter().zip(settings).map(problem).collect::<Result<Vec<_>>>()?;
        let mut judged = Vec::new();
        for ((rows, settings), problems) in
            self.table.rows.chunks(BATCH).zip(settings.chunks(BATCH)).zip(problems.chunks(BATCH))
        {
            let analyses =
                analyse_all(problems, settings[0].branch).into_par_iter().zip(rows).zip(settings);
            judged.par_extend(analyses.map(|((analysis, row), setting)| match analysis {
                Ok(analysis) => {
                    let right = record::summary(&analysis);
                    Ok(self.judge(row, &right, || causes::mistakes(setting, &analysis, &right)))
                }
                Err(error) if error.is_bad_input() => Err(error.at(self.table.place(row))),
                Err(error) => {
                    let mut failed = self.judge(row, &Record::new(), Vec::new);
                    failed.values.iter_mut().for_each(|value| {
                        value.causes.push(format!("no reference value: {error}"))
                    });
                    Ok(failed)
                }
            }));
        }
        judged.into_iter().collect()
    }
}

/// Each row's setting: its own columns, and the flags for the rest.
fn settings(table: &Table, flags: &Setting, warnings: &mut Vec<String>) -> Result<Vec<Setting>> {
    let columns = ConditionColumns::find(table)?;
    let mut fractions = Vec::new();
    for species in &flags.model().species()[1..] {
        fractions.extend(
            table
                .column(&[record::fraction_column(&species.name)])?
                .map(|index| (&species.name, index)),
        );
    }
    let mut overridden = false;
    let mut setting = |row: &Row| {
        let (own, mut setting) = (columns.read(table, row)?, flags.clone());
        let mut prefer = |own: Option<Exact>, flag: &Option<Exact>| {
            overridden |= own.is_some() && flag.is_some() && own != *flag;
            own.or(flag.clone())
        };
        let RowConditions { x, k, kelvin, pascal } = &flags.conditions;
        let (x, kelvin, pascal) =
            (prefer(own.x, x), prefer(own.kelvin, kelvin), prefer(own.pascal, pascal));
        // Beside a temperature, a column of K is an output.
        let k = prefer(own.k.filter(|_| kelvin.is_none()), k);
        setting.conditions = RowConditions { x, k, kelvin, pascal };
        for (name, column) in &fractions {
            setting.fractions.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
            setting.fractions.push((name.to_string(), table.number(row, *column)?));
        }
        Ok(setting)
    };
    let settings = table.rows.iter().map(&mut setting).collect::<Result<Vec<_>>>()?;
    warnings.extend(
        overridden
            .then(|| "a flag differs from the table's own column, and the column is used".into()),
    );
    Ok(settings)
}

/// Judges each value of a table against a recomputation.
pub(crate) fn check(
    text: &str,
    source: &str,
    flags: &Setting,
    tolerance: Tolerance,
) -> Result<Judgement> {
    let model = flags.model();
    let fractions =
        model.species()[1..].iter().map(|species| record::fraction_column(&species.name));
    let words = DECIC_COLUMNS.iter().chain(&REMARKS).map(|word| word.to_string());
    let keys: Vec<String> = record::columns(model, true)
        .into_iter()
        .chain(fractions)
        .chain(words)
        .map(|c| heading_key(&c))
        .collect();
    let known = |key: &str| keys.iter().any(|known| known == key) || ConditionColumns::knows(key);
    let table = Table::parse(text, source, &known, "x, k and g", limits::TABLE_ROWS)?;
    let mut warnings = table.unused_columns(&known);
    let settings = settings(&table, flags, &mut warnings)?;
    let has = |name: &str| table.column(&[name]).map_or(true, |column| column.is_some());
    let rows = if DECIC_COLUMNS.into_iter().any(has) {
        let other =
            record::columns(model, true).into_iter().find(|name| name != "theta" && has(name));
        require!(
            other.is_none(),
            "{source}: a table about the decic cannot also have `{}`",
            other.unwrap_or_default()
        );
        Checker::new(&table, tolerance, &DECIC_COLUMNS.map(String::from))?.decic_rows(&settings)?
    } else {
        let physical = settings[0].conditions.kelvin.is_some();
        let unmet = record::PHYSICAL_COLUMNS.into_iter().find(|name| !physical && has(name));
        require!(
            unmet.is_none(),
            "{source}: column `{}` needs a temperature",
            unmet.unwrap_or_default()
        );
        warnings.extend(settings[0].assumption());
        let mut names = record::columns(model, physical);
        let checker = Checker::new(&table, tolerance, &names)?;
        // K follows from a temperature, so it is checked too, but it does not count as an output.
        names.push("k".into());
        let checker = if physical { Checker::new(&table, tolerance, &names)? } else { checker };
        checker.solved_rows(&settings)?
    };
    let judgement = Judgement::new(rows, warnings);
    require!(
        judgement.passed + judgement.failed > 0,
        "{source}: every output cell is empty, so there is nothing to check"
    );
    Ok(judgement)
}
