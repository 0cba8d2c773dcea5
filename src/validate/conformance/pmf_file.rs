//! Reading a user's PMFs: by class or in full, for one diagonal or for all six.

use crate::base::error::{bad_input, require};
use crate::level::solve::Pmfs;
use crate::model::lattice::{FACE_DIAGONALS, MAIN_DIAGONAL, diagonal_named};
use crate::problem::setting::{Choices, Given, Setting};
use crate::table::columns::{Column, Overrides, Reader, Reading, Subject, Vocabulary};
use crate::table::read::{Cell, Lexicon, Row, Source, Table, is_blank};
use crate::{Exact, Message, Model, Result, Symmetry};
use std::collections::BTreeMap;

const LABELS: [(&str, &str); 5] = [
    ("first", "first|near|state|class"),
    ("second", "second|far"),
    ("probability", "probability|prob|p"),
    ("diagonal", "diagonal"),
    // The heading of a matrix's first column of numbers.
    ("vacancy", "0"),
];

/// A file of PMFs, with the conditions that it and the flags give.
pub(crate) struct PmfFile {
    pub pmfs: Pmfs,
    /// Whether the entries stood for themselves or for their classes.
    pub read_as: String,
    pub setting: Setting,
    pub summary: String,
    /// Why some of its numbers were not evaluated.
    pub unchecked: Vec<Message>,
    pub warnings: Vec<Message>,
}

#[derive(Default)]
struct Entries {
    sites: BTreeMap<usize, f64>,
    /// By diagonal.
    pairs: BTreeMap<usize, BTreeMap<[usize; 2], f64>>,
}

impl Entries {
    /// Without a second end, `first` is a site configuration or a site class.
    fn add(
        &mut self,
        model: &Model,
        diagonal: usize,
        (first, second): (&str, &str),
        probability: f64,
    ) -> Result<()> {
        require!((0.0..=1.0).contains(&probability), "{probability} is not a probability");
        let repeated = if second.is_empty() {
            let class = model.site_classes().iter().find(|class| class.name == first);
            let state =
                class.map_or_else(|| model.configuration(first), |class| Ok(class.members[0]))?;
            self.sites.insert(state, probability)
        } else {
            let pair = [model.configuration(first)?, model.configuration(second)?];
            self.pairs.entry(diagonal).or_default().insert(pair, probability)
        };
        require!(repeated.is_none(), "`{first} {second}` is listed twice");
        Ok(())
    }
}

/// The entries in the JSON of `solve`, and the conditions that it was given.
fn from_json(model: &Model, text: &str) -> Result<(Entries, Given, Symmetry)> {
    #[derive(serde::Deserialize)]
    struct File {
        #[serde(default)]
        site_pmf: BTreeMap<String, f64>,
        #[serde(default)]
        diagonal_pmf: BTreeMap<String, f64>,
        #[serde(default)]
        diagonal_pmfs: BTreeMap<String, BTreeMap<String, f64>>,
        #[serde(default)]
        symmetry: Symmetry,
        #[serde(flatten)]
        rest: crate::base::record::Record,
    }
    let file: File =
        serde_json::from_str(text).map_err(|error| bad_input!("malformed PMFs: {error}"))?;
    let mut entries = Entries::default();
    let mut lists = vec![(0, &file.site_pmf), (0, &file.diagonal_pmf)];
    for (name, pairs) in &file.diagonal_pmfs {
        lists.push((diagonal_named(name)?, pairs));
    }
    let orbits = model.orbits(file.symmetry);
    for (diagonal, list) in lists {
        for (key, probability) in list {
            let ends = key.split_once(' ').unwrap_or((key, ""));
            entries.add(orbits, diagonal, ends, *probability)?;
        }
    }
    let number = |key: &str| Exact::from_f64(file.rest.get(key)?.as_f64()?).ok();
    let (x, kelvin, pascal) = (number("x"), number("T_K"), number("P_Pa"));
    let k = number("k").filter(|_| kelvin.is_none());
    Ok((entries, Given { x, k, kelvin, pascal, ..Given::default() }, file.symmetry))
}

fn diagonal_of(reading: &Reading, row: &Row) -> Result<usize> {
    let name = Some(reading.text(row, "diagonal")).filter(|name| !is_blank(name));
    name.map_or(Ok(0), diagonal_named).map_err(|error| error.at(reading.table.place(row)))
}

fn from_list(model: &Model, reading: &Reading) -> Result<Entries> {
    let (table, mut entries) = (&reading.table, Entries::default());
    let [probability, first] = ["probability", "first"]
        .map(|name| reading.label(name).ok_or_else(|| table.missing(&format!("`{name}`"))));
    let (probability, first) = (probability?, first?);
    for row in &table.rows {
        let second =
            Some(reading.text(row, "second")).filter(|end| !is_blank(end) && *end != "NaN");
        let ends = (row.cells[first.index].as_str(), second.unwrap_or(""));
        let value = probability.required(table, row)?.number.value.to_f64();
        let added = entries.add(model, diagonal_of(reading, row)?, ends, value);
        added.map_err(|error| error.at(table.place(row)))?;
    }
    Ok(entries)
}

/// `first` names each row's state, and each of `states` is headed by one.
fn from_matrices(
    model: &Model,
    reading: &Reading,
    first: usize,
    states: &[usize],
) -> Result<Entries> {
    let (table, mut entries) = (&reading.table, Entries::default());
    for row in &table.rows {
        for &column in states {
            let value = match table.cell(row, column)? {
                Cell::Number(number) if number.suffix.is_empty() => Ok(number.value.to_f64()),
                _ => Err(bad_input!("the cell holds no finite number")),
            };
            let diagonal = diagonal_of(reading, row)?;
            let ends = (row.cells[first].as_str(), table.header.cells[column].as_str());
            let added = value.and_then(|value| entries.add(model, diagonal, ends, value));
            added.map_err(|error| table.locate(row, column, error))?;
        }
    }
    Ok(entries)
}

/// A state has one setting. Rows after the first may leave its columns empty.
fn shared_setting(reading: &mut Reading, flags: &Setting) -> Result<Setting> {
    let is_of_problem = |column: &&Column| {
        column.heading.is_condition() || matches!(column.heading.subject, Subject::Choice(_))
    };
    let (first, rest) = reading.table.rows.split_at_mut(1);
    for column in reading.columns.iter().filter(is_of_problem) {
        for row in rest.iter_mut().filter(|row| is_blank(&row.cells[column.index])) {
            row.cells[column.index] = first[0].cells[column.index].clone();
        }
    }
    let mut settings = reading.settings(flags)?;
    reading.require_one_level(&settings)?;
    for (row, setting) in reading.table.rows.iter().zip(&settings) {
        require!(
            setting.conditions == settings[0].conditions,
            "{}: the conditions differ from the first row's; a file holds one state",
            reading.table.place(row)
        );
    }
    reading.confirm(&settings, &Vocabulary::new(Some(flags.model()), &[]))?;
    Ok(settings.swap_remove(0))
}

fn from_table(
    source: &Source,
    overrides: &Overrides,
    flags: &Setting,
) -> Result<(Entries, Setting, Reading)> {
    let model = flags.model().orbits(flags.level.symmetry());
    let vocabulary = Vocabulary::new(Some(model), &LABELS);
    let reader = Reader::beside(flags, vocabulary, overrides, "first, second and probability");
    let table = Table::read(source, &reader, reader.expected, reader.most_rows)?;
    overrides.check_used(&table.header.cells)?;
    let headings = table.header.cells.clone();
    let is_matrix = headings.iter().any(|heading| heading == "0")
        && !headings.iter().any(|heading| ["probability", "p"].is_heading(heading));
    let first = usize::from(["diagonal"].is_heading(&headings[0]));
    // In a matrix, whatever is no condition must be a state, so that a misspelt one is an error.
    let is_state = |&index: &usize| {
        let heading = &headings[index];
        let is_other =
            reader.is_heading(heading) && heading != "0" && model.configuration(heading).is_err();
        is_matrix && index != first && !is_other
    };
    let states: Vec<usize> = (0..headings.len()).filter(is_state).collect();
    let mut reading = reader
        .interpret(table, |index| !is_matrix || (index != first && !states.contains(&index)))?;
    let has_temperature = reading.has_temperature(flags);
    reading.leave_out("is not evaluated", |column| {
        column.heading.key().is_some()
            || (has_temperature && column.heading.subject == Subject::ReducedPressure)
    });
    let setting = shared_setting(&mut reading, flags)?;
    let model = flags.model().orbits(setting.level.symmetry());
    let entries = match is_matrix {
        true => from_matrices(model, &reading, first, &states)?,
        false => from_list(model, &reading)?,
    };
    Ok((entries, setting, reading))
}

/// Fills a PMF. If no class is named twice, each entry stands for its whole class.
fn expand<K: Copy>(
    given: &BTreeMap<K, f64>,
    length: usize,
    index: impl Fn(K) -> usize,
    class: impl Fn(K) -> Vec<K>,
) -> (Vec<f64>, bool) {
    let mut named = std::collections::BTreeSet::new();
    let by_class = given.keys().all(|key| named.insert(index(class(*key)[0])));
    let mut pmf = vec![0.0; length];
    for (&key, &probability) in given {
        let members = if by_class { class(key) } else { vec![key] };
        members.into_iter().for_each(|member| pmf[index(member)] = probability);
    }
    (pmf, by_class)
}

/// A matrix on the main diagonal, carried to each of the six by an isometry.
fn on_all_diagonals(model: &Model, main: &[f64]) -> [Vec<f64>; 6] {
    let n = model.configurations().len();
    FACE_DIAGONALS.map(|(_, step)| {
        let images = model.sites().carrier(step, MAIN_DIAGONAL);
        (0..n * n).map(|entry| main[images[entry / n] * n + images[entry % n]]).collect()
    })
}

pub(crate) fn read(source: &Source, overrides: &Overrides, flags: &Setting) -> Result<PmfFile> {
    let (model, located) = (flags.model(), |error: crate::Error| error.at(&source.name));
    let Some(json) = source.json() else {
        let (entries, setting, mut reading) = from_table(source, overrides, flags)?;
        let (pmfs, read_as) =
            assemble(model.orbits(setting.level.symmetry()), &entries).map_err(located)?;
        let summary = reading.summary([&setting.conditions].into_iter());
        let warnings = std::mem::take(&mut reading.doubts);
        let unchecked = reading.warnings();
        return Ok(PmfFile { pmfs, read_as, setting, summary, unchecked, warnings });
    };
    overrides.check_used(&[])?;
    let (entries, mut given, symmetry) = from_json(model, json).map_err(located)?;
    // The flags decide here, so that a solution can be tried under other conditions.
    if flags.conditions.k.is_some() || flags.conditions.kelvin.is_some() {
        (given.k, given.kelvin) = (None, None);
        given.pascal = given.pascal.filter(|_| flags.conditions.kelvin.is_some());
    }
    given.x = given.x.filter(|_| flags.conditions.fractions.is_empty());
    let choices = Choices { symmetry: flags.choices.symmetry.or(Some(symmetry)), ..flags.choices };
    let conditions = flags.conditions.or(&given).0;
    let setting = Setting { conditions, ..flags.choosing(choices)?.0 };
    let conditions = crate::table::columns::ranges([&setting.conditions].into_iter());
    let summary = format!("{}: the JSON of `solve`; {conditions}", source.name);
    let (pmfs, read_as) = assemble(model.orbits(symmetry), &entries).map_err(located)?;
    Ok(PmfFile { pmfs, read_as, setting, summary, unchecked: Vec::new(), warnings: Vec::new() })
}

fn assemble(model: &Model, entries: &Entries) -> Result<(Pmfs, String)> {
    let (n, sites) = (model.configurations().len(), model.sites());
    let index = |[near, far]: [usize; 2]| near * n + far;
    let manner = |by_class: bool| if by_class { "by class" } else { "in full" };
    let (diagonals, of_pairs) = match Vec::from_iter(&entries.pairs)[..] {
        [(0, main)] => {
            let (main, by_class) = expand(main, n * n, index, |pair| sites.pair_orbit(pair));
            (on_all_diagonals(model, &main), format!("one diagonal, {}", manner(by_class)))
        }
        ref all => {
            let is_whole = all.len() == FACE_DIAGONALS.len();
            require!(
                is_whole,
                "give the pairs of the diagonal 12-down alone, or of all six diagonals"
            );
            let matrix = |which: usize| expand(all[which].1, n * n, index, |pair| vec![pair]).0;
            (std::array::from_fn(matrix), "six diagonals, in full".into())
        }
    };
    let class = |state: usize| sites.classes[sites.class_of[state]].members.clone();
    let (site, of_sites) = match expand(&entries.sites, n, |state| state, class) {
        _ if entries.sites.is_empty() => {
            (diagonals[0].chunks(n).map(|row| row.iter().sum()).collect(), "from the row sums")
        }
        (site, by_class) => (site, manner(by_class)),
    };
    Ok((Pmfs { site, diagonals }, format!("{of_pairs}; sites {of_sites}")))
}
