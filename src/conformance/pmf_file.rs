//! Reading a user's PMFs: by class or in full, for one diagonal or for all six.

use crate::error::{bad_input, require, unknown};
use crate::input::table::{Row, Table, heading_key};
use crate::lattice::{FACE_DIAGONALS, MAIN_DIAGONAL};
use crate::{Model, Result, limits};
use std::collections::BTreeMap;

const FIRST: [&str; 4] = ["first", "near", "state", "class"];
const SECOND: [&str; 2] = ["second", "far"];
const PROBABILITY: [&str; 2] = ["probability", "p"];
/// The heading of a matrix's first column of numbers.
const VACANCY: &str = "0";

pub(crate) struct Pmfs {
    pub site: Vec<f64>,
    /// Square matrices by rows, in the order of [`FACE_DIAGONALS`].
    pub diagonals: [Vec<f64>; 6],
    /// How the file was understood.
    pub reading: String,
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
            self.sites.insert(
                class.map_or_else(|| model.configuration(first), |class| Ok(class.members[0]))?,
                probability,
            )
        } else {
            let pair = [model.configuration(first)?, model.configuration(second)?];
            self.pairs.entry(diagonal).or_default().insert(pair, probability)
        };
        require!(repeated.is_none(), "`{first} {second}` is listed twice");
        Ok(())
    }
}

fn from_json(model: &Model, text: &str) -> Result<Entries> {
    #[derive(serde::Deserialize)]
    struct File {
        #[serde(default)]
        site_pmf: BTreeMap<String, f64>,
        diagonal_pmf: BTreeMap<String, f64>,
    }
    let file: File =
        serde_json::from_str(text).map_err(|error| bad_input!("malformed PMFs: {error}"))?;
    let mut entries = Entries::default();
    for (key, probability) in file.site_pmf.iter().chain(&file.diagonal_pmf) {
        entries.add(model, 0, key.split_once(' ').unwrap_or((key, "")), *probability)?;
    }
    Ok(entries)
}

fn from_table(model: &Model, text: &str, source: &str) -> Result<Entries> {
    let known = |key: &str| {
        [&FIRST[..], &SECOND, &PROBABILITY, &["diagonal", VACANCY]].concat().contains(&key)
    };
    let table =
        Table::parse(text, source, &known, "first, second and probability", limits::TABLE_ROWS)?;
    let which = table.column(&["diagonal"])?;
    let diagonal = |row: &Row| {
        let Some(name) = which
            .map(|column| &row.cells[column])
            .filter(|name| !["", "-"].contains(&name.as_str()))
        else {
            return Ok(0);
        };
        let index =
            FACE_DIAGONALS.iter().position(|(known, _)| heading_key(known) == heading_key(name));
        index.ok_or_else(|| {
            unknown("diagonal", name, FACE_DIAGONALS.map(|(known, _)| known)).at(table.place(row))
        })
    };
    // Each column of numbers, with the column or the heading that names the second end.
    let (first, numbers): (usize, Vec<usize>) = match table.column(&PROBABILITY)? {
        Some(probability) => (table.required_column(&FIRST)?, vec![probability]),
        None => {
            let first = usize::from(which == Some(0));
            table.required_column(&["probability", VACANCY])?;
            (
                first,
                (0..table.header.cells.len())
                    .filter(|column| *column != first && Some(*column) != which)
                    .collect(),
            )
        }
    };
    let (second, is_list) = (table.column(&SECOND)?, table.column(&PROBABILITY)?.is_some());
    let mut entries = Entries::default();
    for row in &table.rows {
        for &column in &numbers {
            let far = if is_list {
                second.map_or("", |second| &row.cells[second])
            } else {
                &table.header.cells[column]
            };
            let (ends, probability) = (
                (row.cells[first].as_str(), far.trim_start_matches('-')),
                table.number(row, column)?.to_f64(),
            );
            entries.add(model, diagonal(row)?, ends, probability).map_err(|error| {
                if is_list { error.at(table.place(row)) } else { table.locate(row, column, error) }
            })?;
        }
    }
    Ok(entries)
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
        (if by_class { class(key) } else { vec![key] })
            .into_iter()
            .for_each(|member| pmf[index(member)] = probability);
    }
    (pmf, by_class)
}

/// A matrix on the main diagonal, carried to each of the six by an isometry.
pub(super) fn on_all_diagonals(model: &Model, main: &[f64]) -> [Vec<f64>; 6] {
    let n = model.configurations().len();
    FACE_DIAGONALS.map(|(_, step)| {
        let images = model
            .sites()
            .carrying(step, MAIN_DIAGONAL)
            .next()
            .expect("all face diagonals are alike");
        (0..n * n).map(|entry| main[images[entry / n] * n + images[entry % n]]).collect()
    })
}

pub(crate) fn parse(model: &Model, text: &str, source: &str) -> Result<Pmfs> {
    let is_json = text.trim_start().starts_with('{');
    let entries = if is_json {
        from_json(model, text).map_err(|error| error.at(source))?
    } else {
        from_table(model, text, source)?
    };
    let (n, sites) = (model.configurations().len(), model.sites());
    let index = |[near, far]: [usize; 2]| near * n + far;
    let (diagonals, reading) = match Vec::from_iter(&entries.pairs)[..] {
        [(0, main)] => {
            let (main, by_class) = expand(main, n * n, index, |pair| sites.pair_orbit(pair));
            (
                on_all_diagonals(model, &main),
                if by_class { "one diagonal, by class" } else { "one diagonal, in full" },
            )
        }
        ref all if all.len() == FACE_DIAGONALS.len() => (
            std::array::from_fn(|which| expand(all[which].1, n * n, index, |pair| vec![pair]).0),
            "six diagonals, in full",
        ),
        _ => {
            return Err(bad_input!(
                "{source}: give the pairs of the diagonal 12-down alone, or of all six diagonals"
            ));
        }
    };
    let (site, site_reading) = match expand(
        &entries.sites,
        n,
        |state| state,
        |state| sites.classes[sites.class_of[state]].members.clone(),
    ) {
        _ if entries.sites.is_empty() => {
            (diagonals[0].chunks(n).map(|row| row.iter().sum()).collect(), "from the row sums")
        }
        (site, by_class) => (site, if by_class { "by class" } else { "in full" }),
    };
    Ok(Pmfs { site, diagonals, reading: format!("{reading}; sites {site_reading}") })
}
