//! A model file in plain TOML 1.0, whatever spellings its author chose.

use crate::Result;
use crate::base::document::Node;
use itertools::Itertools;

fn quoted(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.into(),
        _ => format!("\\U{:08X}", u32::from(character)),
    };
    format!("\"{}\"", text.chars().map(escaped).join(""))
}

fn inline_table(node: &Node, entry: fn(&Node) -> Result<String>) -> Result<String> {
    let entries: Vec<String> = node.entries()?.iter().map(entry).try_collect()?;
    Ok(format!("{{ {} }}", entries.join(", ")))
}

fn site_class(node: &Node) -> Result<String> {
    Ok(format!("{} = {}", quoted(&node.key), inline_table(node, entry)?))
}

/// The items of a list have the list's key.
fn value(node: &Node) -> Result<String> {
    if let Ok(items) = node.list() {
        let items: Vec<String> = items.iter().map(value).try_collect()?;
        return Ok(format!("[{}]", items.join(", ")));
    }
    Ok(match node.key.to_ascii_lowercase().as_str() {
        "sites" => inline_table(node, site_class)?,
        "ligand" | "exclusion" => inline_table(node, entry)?,
        "shared" => node.flag()?.to_string(),
        "format" | "coordination" | "position" | "squared_distances" => {
            let number = node.number()?.0;
            if number.is_integer() { number.to_string() } else { format!("\"{number}\"") }
        }
        "state" | "forbidden_pairs" | "forbidden_classes" => {
            quoted(&node.text()?.replace(char::is_whitespace, ""))
        }
        _ => quoted(node.text()?),
    })
}

fn entry(node: &Node) -> Result<String> {
    Ok(format!("{} = {}", node.key.to_ascii_lowercase(), value(node)?))
}

/// `text` is a valid model file.
pub(super) fn respelled(text: &str, source: &str) -> Result<String> {
    Node::parse(text, source)?.entries()?.iter().map(|node| Ok(entry(node)? + "\n")).collect()
}
