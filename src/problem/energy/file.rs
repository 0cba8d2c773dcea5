//! Reading and writing the energy file.

use super::term::{CELL_ENERGY, TABLES, Term};
use super::{Calibration, Energies, Energy, Parameters, RANGE_KEYS, Uncertainty, Unit};
use crate::base::document::{Node, check_format, entries, items};
use crate::base::error::not_among;
use crate::base::record::{name_of, variant_named};
use crate::base::{text, units};
use crate::model::lattice::{FACE_DIAGONALS, MAIN_DIAGONAL, diagonal_named};
use crate::problem::approximation::{Approximation, Branch, Level};
use crate::{Exact, Model, Result, limits};
use std::collections::BTreeMap;
use std::path::Path;

/// Format 2 adds energies for single diagonals; format 3 the cell's energy and the file's own level;
/// and format 4 the excess Gibbs energy and the uncertainty. A file is written in the lowest format
/// that holds it.
const FORMAT: i32 = 4;
const UNCERTAINTY_TABLES: [&str; 2] = ["covariance_factor", "scatter"];

impl Energies {
    /// Reads an energy file's text. Messages call the file `source`.
    pub fn parse(model: &Model, text: &str, source: &str) -> Result<Self> {
        parse(model, text, source)
    }

    /// Reads an energy file.
    pub fn read(model: &Model, path: &Path) -> Result<Self> {
        let text = text::read(path, limits::DEFINITION_BYTES)?;
        Self::parse(model, &text, &path.display().to_string())
    }

    /// The text of an energy file that reads back as these energies.
    pub fn to_toml(&self) -> String {
        write(&self.0)
    }
}

fn parse(model: &Model, text: &str, source: &str) -> Result<Energies> {
    let root = Node::parse(text, source)?;
    let [
        format,
        unit,
        volume,
        volume_m3,
        modifier,
        site,
        contact,
        shared,
        reference,
        pairs,
        range,
        origin,
        diagonals,
        cell,
        approximation,
        branch,
        excess,
        uncertainty,
    ] = root.fields([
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
        CELL_ENERGY,
        "approximation",
        "branch",
        "excess",
        "uncertainty",
    ])?;
    check_format(format, FORMAT)?;
    let unit = read_unit(root.required(unit, "unit")?)?;
    let mut terms = BTreeMap::new();
    let mut lines = BTreeMap::new();
    let mut add = |term: Term, place: &Node, value: &Node| {
        if let Some(line) = lines.insert(term.clone(), place.line) {
            return Err(place.error(format!("two entries for one class: line {line} sets it too")));
        }
        terms.insert(term, read_energy(value, unit)?);
        Ok(())
    };
    cell.map(|node| add(Term::Cell, node, node)).transpose()?;
    for (name, table) in TABLES.into_iter().zip([site, contact, shared, reference, excess]) {
        for entry in entries(table)? {
            add(Term::parse(model, name, &entry.key).map_err(|e| entry.locate(e))?, entry, entry)?;
        }
    }
    for diagonal in entries(diagonals)? {
        let index = diagonal_named(&diagonal.key).map_err(|error| diagonal.locate(error))?;
        for (name, table) in
            ["contact", "shared"].into_iter().zip(diagonal.fields(["contact", "shared"])?)
        {
            for entry in entries(table)? {
                let term = Term::parse(model, name, &entry.key).map_err(|e| entry.locate(e))?;
                add(Term::Along(index, Box::new(term)), entry, entry)?;
            }
        }
    }
    for pair in items(pairs)? {
        let [ends, energy, diagonal] = pair.fields(["ends", "energy", "diagonal"])?;
        let ends = pair.required(ends, "ends")?;
        add(read_pair(model, ends, diagonal)?, ends, pair.required(energy, "energy")?)?;
    }
    let calibration = Calibration {
        choice: read_choice(approximation, branch)?,
        uncertainty: uncertainty.map(read_uncertainty).transpose()?,
        ..read_calibration(range, origin)?
    };
    let base = Energies::zero(model).parameters();
    let mut energies = Energies::from(Parameters { unit, terms, calibration, ..base });
    if let (Some(_), Some(second)) = (volume, volume_m3) {
        return Err(second.error("the cell volume is given twice"));
    }
    if let Some(node) = volume.or(volume_m3) {
        let sized = units::parse_volume(node.text()?).and_then(|v| energies.with_cell_volume(v));
        energies = sized.map_err(|error| node.locate(error))?;
    }
    if let Some(node) = modifier {
        energies = energies.with_modifier(node.text()?).map_err(|error| node.locate(error))?;
    }
    let mut parameters = energies.parameters();
    parameters.calibration.metal = parameters.modifier;
    Ok(parameters.into())
}

fn read_unit(node: &Node) -> Result<Unit> {
    let name = node.text()?;
    let unit = Unit::ALL.into_iter().find(|unit| unit.name().eq_ignore_ascii_case(name));
    unit.ok_or_else(|| node.locate(not_among("unit", name, Unit::ALL.map(Unit::name))))
}

/// The value whose name in JSON the node holds.
fn read_named<T: serde::Serialize + Copy>(node: &Node, all: &[T]) -> Result<T> {
    variant_named(&node.key, node.text()?, all).map_err(|error| node.locate(error))
}

fn read_choice(
    approximation: Option<&Node>,
    branch: Option<&Node>,
) -> Result<Option<(Level, Branch)>> {
    let Some(place) = branch.or(approximation) else { return Ok(None) };
    let approximation =
        approximation.map(|node| read_named(node, &Approximation::ALL)).transpose()?;
    let branch = branch.map(|node| read_named(node, &Branch::ALL)).transpose()?.unwrap_or_default();
    let level = Level::new(approximation.unwrap_or_default(), Default::default())?;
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
    let [h, s] = node.fields(["h", "s"])?.map(|part| part.map_or(Ok(Exact::default()), bounded));
    Ok(Energy { enthalpy: h?, entropy: s? })
}

fn read_pair(model: &Model, ends: &Node, diagonal: Option<&Node>) -> Result<Term> {
    let index = diagonal
        .map(|node| diagonal_named(node.text()?).map_err(|error| node.locate(error)))
        .transpose()?;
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

fn read_calibration(range: Option<&Node>, provenance: Option<&Node>) -> Result<Calibration> {
    let mut calibration = Calibration::default();
    let ranges = range.map_or(Ok([None; 3]), |table| table.fields(RANGE_KEYS))?;
    for (slot, node) in calibration.ranges.iter_mut().zip(ranges) {
        let Some(node) = node else { continue };
        let [low, high] = node.tuple()?;
        let (low, high) = (low.number()?, high.number()?);
        if low > high {
            return Err(node.error("a range runs from low to high"));
        }
        *slot = Some([low, high]);
    }
    for entry in entries(provenance)? {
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
    let [covariance_factor, scatter] = table
        .fields(UNCERTAINTY_TABLES)?
        .map(|rows| entries(rows)?.iter().map(row).collect::<Result<Vec<_>>>());
    Ok(Uncertainty { covariance_factor: covariance_factor?, scatter: scatter? })
}

fn write_uncertainty(Uncertainty { covariance_factor, scatter }: &Uncertainty) -> Vec<String> {
    let mut lines = Vec::new();
    for (table, rows) in UNCERTAINTY_TABLES.into_iter().zip([covariance_factor, scatter]) {
        lines.push(format!("\n[uncertainty.{table}]"));
        lines.extend(rows.iter().map(|(name, numbers)| format!("{} = {numbers:?}", key(name))));
    }
    lines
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
    let has_excess = terms.keys().any(|term| matches!(term, Term::Excess(_)));
    let format = match terms.keys().any(Term::is_anisotropic) {
        _ if has_excess || calibration.uncertainty.is_some() => 4,
        _ if terms.contains_key(&Term::Cell) || calibration.choice.is_some() => 3,
        true => 2,
        false => 1,
    };
    let mut lines = vec![format!("format = {format}"), format!("unit = {}", quoted(unit.name()))];
    lines.extend(cell_volume.iter().map(|volume| format!("cell_volume_m3 = {}", number(volume))));
    lines.extend(modifier.iter().map(|symbol| format!("modifier = {}", quoted(symbol))));
    if let Some((level, branch)) = calibration.choice {
        lines.push(format!("approximation = {}", quoted(&name_of(level.approximation()))));
        lines.push(format!("branch = {}", quoted(&name_of(branch))));
    }
    // The cell's energy comes first, and stands above all tables.
    let mut open_table = String::new();
    for (term, Energy { enthalpy, entropy }) in terms {
        let value = match entropy.0 == 0 {
            true => number(enthalpy),
            false => format!("{{ h = {}, s = {} }}", number(enthalpy), number(entropy)),
        };
        let (table, name) = term.name(model);
        let (along, table) = match term {
            Term::Entry(index, _) => {
                (format!("\ndiagonal = \"{}\"", FACE_DIAGONALS[*index].0), table.into())
            }
            Term::Along(index, _) => {
                (String::new(), format!("diagonal.{}.{table}", FACE_DIAGONALS[*index].0))
            }
            _ => (String::new(), table.into()),
        };
        if table == "pair" {
            let ends = name.split(' ').map(quoted).collect::<Vec<_>>().join(", ");
            lines.push(format!("\n[[pair]]{along}\nends = [{ends}]\nenergy = {value}"));
            continue;
        }
        if open_table != table {
            lines.push(format!("\n[{table}]"));
            open_table = table;
        }
        lines.push(format!("{} = {value}", key(&name)));
    }
    if calibration.ranges.iter().any(Option::is_some) {
        lines.push("\n[fitted_range]".into());
    }
    for (name, range) in RANGE_KEYS.iter().zip(&calibration.ranges) {
        lines.extend(range.iter().map(|[a, b]| format!("{name} = [{}, {}]", number(a), number(b))));
    }
    if !calibration.provenance.is_empty() {
        lines.push("\n[provenance]".into());
    }
    let entry = |(name, text): &(String, String)| format!("{} = {}", key(name), quoted(text));
    lines.extend(calibration.provenance.iter().map(entry));
    lines.extend(calibration.uncertainty.iter().flat_map(write_uncertainty));
    lines.join("\n") + "\n"
}
