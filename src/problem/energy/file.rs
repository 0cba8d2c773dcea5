//! Reading and writing the energy file.

use super::term::{CELL_ENERGY, TABLES, Term};
use super::{Calibration, Energies, Energy, Parameters, RANGE_KEYS, Uncertainty, Unit};
use crate::base::document::Node;
use crate::base::error::variant_named;
use crate::base::name::name_of;
use crate::base::{text, units};
use crate::model::lattice::{FACE_DIAGONALS, MAIN_DIAGONAL, diagonal_named};
use crate::problem::approximation::{Approximation, Branch, Level};
use crate::{Exact, Model, Result, limits};
use itertools::Itertools;
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::Path;

/// Format 2 adds energies for single diagonals; format 3 the cell's energy and the file's own level;
/// and format 4 the excess Gibbs energy and the uncertainty.
const FORMAT: i32 = 4;
const UNCERTAINTY_TABLES: [&str; 2] = ["covariance_factor", "scatter"];
const KEYS: [&str; 18] = [
    "format",
    "unit",
    "cell_volume",
    "cell_volume_m3",
    "modifier",
    "site",
    "contact",
    "shared",
    "reference",
    "pair",
    "fitted_range",
    "provenance",
    "diagonal",
    "cell_energy",
    "approximation",
    "branch",
    "excess",
    "uncertainty",
];

impl Energies {
    /// Reads an energy file's text. Messages call the file `source`.
    pub fn parse(model: &Model, text: &str, source: &str) -> Result<Self> {
        let root = Node::parse(text, source)?;
        root.with_keys(&KEYS)?.check_format(FORMAT)?;
        let unit = root.required("unit")?.parsed(Unit::named)?;
        let (terms, mut calibration) = (read_terms(model, &root, unit)?, read_calibration(&root)?);
        if !calibration.is_of(model) {
            calibration.end();
        }
        let base = Self::zero(model).parameters();
        let mut energies = Self::from(Parameters { unit, terms, calibration, ..base });
        let volumes = ["cell_volume", "cell_volume_m3"].map(|key| root.get(key));
        if let [Some(_), Some(second)] = volumes {
            return Err(second.error("the cell volume is given twice"));
        }
        for node in volumes.into_iter().flatten() {
            energies = node.parsed(|text| energies.with_cell_volume(units::parse_volume(text)?))?;
        }
        if let Some(node) = root.get("modifier") {
            energies = node.parsed(|symbol| energies.with_modifier(symbol))?;
        }
        Ok(energies)
    }

    /// Reads an energy file.
    pub fn read(model: &Model, path: &Path) -> Result<Self> {
        let text = text::read(path, limits::DEFINITION_BYTES)?;
        Self::parse(model, &text, &path.display().to_string())
    }

    /// The text of an energy file that reads back as these energies.
    pub fn to_toml(&self) -> String {
        write(&self.parameters)
    }
}

fn read_terms(model: &Model, root: &Node, unit: Unit) -> Result<BTreeMap<Term, Energy>> {
    let (mut terms, mut lines) = (BTreeMap::new(), BTreeMap::new());
    let mut add = |term: Term, place: &Node, value: &Node| {
        if let Some(line) = lines.insert(term.clone(), place.line) {
            return Err(place.error(format!("two entries for one class: line {line} sets it too")));
        }
        terms.insert(term, read_energy(value, unit)?);
        Ok(())
    };
    let term = |table, entry: &Node| {
        Term::parse(model, table, &entry.key).map_err(|error| entry.locate(error))
    };
    if let Some(node) = root.get(CELL_ENERGY) {
        add(Term::Cell, node, node)?;
    }
    for table in TABLES {
        for entry in root.entries_of(table)? {
            add(term(table, entry)?, entry, entry)?;
        }
    }
    for diagonal in root.entries_of("diagonal")? {
        let index = diagonal_named(&diagonal.key).map_err(|error| diagonal.locate(error))?;
        for table in ["contact", "shared"] {
            for entry in diagonal.with_keys(&["contact", "shared"])?.entries_of(table)? {
                add(Term::Along(index, Box::new(term(table, entry)?)), entry, entry)?;
            }
        }
    }
    for pair in root.items_of("pair")? {
        let ends = pair.with_keys(&["ends", "energy", "diagonal"])?.required("ends")?;
        add(read_pair(model, ends, pair.get("diagonal"))?, ends, pair.required("energy")?)?;
    }
    Ok(terms)
}

fn read_variant<T: Serialize + Copy + Default>(root: &Node, key: &str, all: &[T]) -> Result<T> {
    root.get(key).map_or(Ok(T::default()), |node| node.parsed(|name| variant_named(key, name, all)))
}

fn read_choice(root: &Node) -> Result<Option<(Level, Branch)>> {
    let Some(place) = root.get("branch").or(root.get("approximation")) else { return Ok(None) };
    let level =
        Level::new(read_variant(root, "approximation", &Approximation::ALL)?, Default::default())?;
    let branch = read_variant(root, "branch", &Branch::ALL)?;
    branch.check_at(level).map_err(|error| place.locate(error))?;
    Ok(Some((level, branch)))
}

fn read_energy(node: &Node, unit: Unit) -> Result<Energy> {
    let bounded = |node: &Node| {
        let value = node.number()?;
        let finite = value.to_f64().is_finite();
        finite.then_some(value).ok_or_else(|| node.error("the energy is too large"))
    };
    if !node.is_table() {
        return Ok(Energy { enthalpy: bounded(node)?, entropy: Exact::default() });
    }
    if unit == Unit::Thermal {
        return Err(node.error("an energy h − T·s needs a physical unit, not kT"));
    }
    let part = |key| node.with_keys(&["h", "s"])?.get(key).map_or(Ok(Exact::default()), bounded);
    Ok(Energy { enthalpy: part("h")?, entropy: part("s")? })
}

fn read_pair(model: &Model, ends: &Node, diagonal: Option<&Node>) -> Result<Term> {
    let index = diagonal.map(|node| node.parsed(diagonal_named)).transpose()?;
    let (name, step) = FACE_DIAGONALS[index.unwrap_or(0)];
    let [near, far] = ends.tuple()?;
    let [near, far] = [near.text()?, far.text()?];
    let state = |end: &str| model.configuration(end).map_err(|error| ends.locate(error));
    let (pair, images) = ([state(near)?, state(far)?], model.sites().carrier(step, MAIN_DIAGONAL));
    match (model.class_of_pair(pair.map(|end| images[end])), index) {
        (None, _) => Err(ends.error(format!(
            "the pair `{near}`, `{far}` is inadmissible on {name} in the model `{}`",
            model.name()
        ))),
        (Some(0), _) => Err(ends.error("two vacancies have zero energy by definition, Eq. (69)")),
        (Some(class), None) => Ok(Term::Pair(class)),
        (Some(_), Some(index)) => Ok(Term::Entry(index, pair)),
    }
}

fn read_calibration(root: &Node) -> Result<Calibration> {
    let mut calibration = Calibration { choice: read_choice(root)?, ..Calibration::default() };
    calibration.uncertainty = root.get("uncertainty").map(read_uncertainty).transpose()?;
    let ranges = root.get("fitted_range").map(|table| table.with_keys(&RANGE_KEYS)).transpose()?;
    for (slot, key) in calibration.ranges.iter_mut().zip(RANGE_KEYS) {
        let Some(node) = ranges.and_then(|table| table.get(key)) else { continue };
        let [low, high] = node.tuple()?;
        let (low, high) = (low.number()?, high.number()?);
        if low > high {
            return Err(node.error("a range runs from low to high"));
        }
        *slot = Some([low, high]);
    }
    for entry in root.entries_of("provenance")? {
        calibration.provenance.push((entry.key.clone(), entry.text()?.into()));
    }
    Ok(calibration)
}

fn read_uncertainty(table: &Node) -> Result<Uncertainty> {
    let finite = |node: &Node| {
        let value = Some(node.number()?.to_f64()).filter(|value| value.is_finite());
        value.ok_or_else(|| node.error("the number is too large"))
    };
    let row = |entry: &Node| match entry.list()? {
        [] => Err(entry.error("the list is empty")),
        numbers => Ok((entry.key.clone(), numbers.iter().map(finite).collect::<Result<_>>()?)),
    };
    table.with_keys(&UNCERTAINTY_TABLES)?;
    let [covariance_factor, scatter] =
        UNCERTAINTY_TABLES.map(|key| table.entries_of(key)?.iter().map(row).collect::<Result<_>>());
    Ok(Uncertainty { covariance_factor: covariance_factor?, scatter: scatter? })
}

fn quoted(text: &str) -> String {
    // A JSON string is a TOML basic string, but for the delete character.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn key(text: &str) -> String {
    let bare =
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if bare { text.into() } else { quoted(text) }
}

fn number(value: &Exact) -> String {
    let text = value.to_string();
    if text.contains('/') { quoted(&text) } else { text }
}

fn write(parameters: &Parameters) -> String {
    let Parameters { model, unit, terms, cell_volume, modifier, calibration } = parameters;
    let mut lines = vec![format!("format = {FORMAT}"), format!("unit = {}", quoted(unit.name()))];
    lines.extend(cell_volume.iter().map(|volume| format!("cell_volume_m3 = {}", number(volume))));
    lines.extend(modifier.iter().map(|symbol| format!("modifier = {}", quoted(symbol))));
    if let Some((level, branch)) = calibration.choice {
        lines.push(format!("approximation = {}", quoted(&name_of(level.approximation()))));
        lines.push(format!("branch = {}", quoted(&name_of(branch))));
    }
    // The cell's energy comes first, and stands above all tables.
    let mut open_table = String::new();
    let mut add = |lines: &mut Vec<String>, table: &str, name: &str, value: String| {
        if open_table != table {
            lines.push(format!("\n[{table}]"));
            open_table = table.into();
        }
        lines.push(format!("{} = {value}", key(name)));
    };
    for (term, Energy { enthalpy, entropy }) in terms {
        let value = match entropy.0 == 0 {
            true => number(enthalpy),
            false => format!("{{ h = {}, s = {} }}", number(enthalpy), number(entropy)),
        };
        let (table, name) = term.name(model);
        let diagonal = |index: &usize| FACE_DIAGONALS[*index].0;
        if table == "pair" {
            lines.push("\n[[pair]]".into());
            if let Term::Entry(index, _) = term {
                lines.push(format!("diagonal = \"{}\"", diagonal(index)));
            }
            let ends = name.split(' ').map(quoted).join(", ");
            lines.push(format!("ends = [{ends}]\nenergy = {value}"));
            continue;
        }
        let table = match term {
            Term::Along(index, _) => format!("diagonal.{}.{table}", diagonal(index)),
            _ => table.into(),
        };
        add(&mut lines, &table, &name, value);
    }
    for (name, range) in RANGE_KEYS.iter().zip(&calibration.ranges) {
        let Some([low, high]) = range else { continue };
        add(&mut lines, "fitted_range", name, format!("[{}, {}]", number(low), number(high)));
    }
    for (name, text) in &calibration.provenance {
        add(&mut lines, "provenance", name, quoted(text));
    }
    if let Some(Uncertainty { covariance_factor, scatter }) = &calibration.uncertainty {
        for (table, rows) in UNCERTAINTY_TABLES.into_iter().zip([covariance_factor, scatter]) {
            lines.push(format!("\n[uncertainty.{table}]"));
            lines.extend(rows.iter().map(|(name, numbers)| format!("{} = {numbers:?}", key(name))));
        }
    }
    lines.join("\n") + "\n"
}
