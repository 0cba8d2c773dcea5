//! What calamine does not tell of a workbook: its hidden rows and columns.

use quick_xml::events::Event;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::ops::RangeInclusive;

type Attributes = BTreeMap<String, String>;

/// Rows and columns count from 1.
#[derive(Default)]
pub(super) struct Layout {
    pub hidden_rows: Vec<usize>,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
    /// Whether the workbook asks to be calculated when it is opened. The libraries that write
    /// such files put 0 in a formula's cell, or nothing.
    pub is_stale: bool,
}

/// The text of the first part whose name ends so.
fn part(bytes: &[u8], ending: &str) -> Option<String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    (0..archive.len()).find_map(|index| {
        let (mut file, mut text) = (archive.by_index(index).ok()?, String::new());
        let name = String::from_utf8_lossy(file.name_raw()).replace('\\', "/").to_lowercase();
        name.ends_with(&ending.to_lowercase()).then(|| file.read_to_string(&mut text).ok())??;
        Some(text)
    })
}

/// The attributes of each element of this name, without their namespaces.
fn elements<'a>(xml: &'a str, name: &'a str) -> impl Iterator<Item = Attributes> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let events = std::iter::from_fn(move || reader.read_event().ok().filter(|e| *e != Event::Eof));
    events.filter_map(move |event| {
        let (Event::Start(element) | Event::Empty(element)) = event else { return None };
        let pairs = element.attributes().flatten().filter_map(|attribute| {
            let value = quick_xml::escape::unescape(&attribute.value).ok()?.into_owned();
            Some((attribute.key.local_name().as_ref().to_owned(), value))
        });
        (element.local_name().as_ref() == name).then(|| pairs.collect())
    })
}

fn is_set(element: &Attributes, key: &str) -> bool {
    element.get(key).is_some_and(|value| ["1", "true"].contains(&value.as_str()))
}

fn is_hidden(element: &Attributes, size: &str) -> bool {
    is_set(element, "hidden") || element.get(size).is_some_and(|size| size.parse() == Ok(0.0))
}

impl Layout {
    pub fn of(bytes: &[u8], sheet: &str) -> Option<Self> {
        let (book, links) = (part(bytes, "workbook.xml")?, part(bytes, "workbook.xml.rels")?);
        let lookup = |xml, element, (key, value): (&str, &str), wanted: &str| {
            let is_it = |found: &Attributes| found.get(key).is_some_and(|text| text == value);
            elements(xml, element).find(is_it)?.remove(wanted)
        };
        let id = lookup(&book, "sheet", ("name", sheet), "id")?;
        let target = lookup(&links, "Relationship", ("Id", &id), "Target")?;
        let xml = part(bytes, target.trim_start_matches(['/', '.']))?;

        let number = |element: &Attributes, key| element.get(key)?.parse::<usize>().ok();
        let (mut hidden_rows, mut line) = (Vec::new(), 0usize);
        for row in elements(&xml, "row") {
            line = number(&row, "r").unwrap_or(line.saturating_add(1));
            hidden_rows.extend(is_hidden(&row, "ht").then_some(line));
        }
        hidden_rows.sort_unstable();
        let columns = elements(&xml, "col").filter(|column| is_hidden(column, "width"));
        let range = |column: Attributes| Some(number(&column, "min")?..=number(&column, "max")?);
        let is_stale = elements(&book, "calcPr").any(|found| is_set(&found, "fullCalcOnLoad"));
        Some(Self { hidden_rows, hidden_columns: columns.filter_map(range).collect(), is_stale })
    }
}
