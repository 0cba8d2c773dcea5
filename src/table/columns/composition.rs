//! What a table's notes say of its composition: which oxide x counts, and on which basis.

use super::Column;
use super::heading::{Heading, Subject};
use super::leftover::is_formula;
use super::spelling::normalized;
use super::unit::{self, Dimension};
use super::vocabulary::Vocabulary;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::table::read::{Note, Table};
use crate::{Error, Result};
use itertools::Itertools;

/// These only tie x to its meaning.
const LINKS: [&str; 9] = ["=", ":", "is", "denotes", "means", "stands", "for", "being", "the"];
const SUBSTANCES: [&str; 15] = [
    "si",
    "na",
    "li",
    "rb",
    "cs",
    "silica",
    "silicon",
    "soda",
    "potash",
    "alkali",
    "sodium",
    "potassium",
    "lithium",
    "modifier",
    "metal",
];
const LONGEST_PHRASE: usize = 6;
/// Stand-ins for `1 − x` and `100 − x`, and for the end of a clause.
const REST: [&str; 2] = ["\u{1}", "\u{2}"];
const STOP: &str = ";";

/// A note's words, with x apart from any formula that it multiplies.
fn words(note: &str) -> Vec<String> {
    let mut text = note.replace(['−', '–'], "-").replace(" -", "-").replace("- ", "-");
    for x in ["x", "X"] {
        text = text.replace(&format!("100-{x}"), " \u{2} ").replace(&format!("1-{x}"), " \u{1} ");
    }
    let text = text.replace(['=', ':'], " = ").replace([',', ';'], " ; ").replace(". ", " ; ");
    let mut words = Vec::new();
    for word in text.replace("-x", " x").split(|c| " \t()[]·*_$+".contains(c)) {
        let word = word.trim_matches(['-', '.']);
        match word.strip_prefix(['x', 'X']).filter(|rest| !rest.starts_with(char::is_lowercase)) {
            Some(rest) => words.extend(["x".to_owned(), rest.into()]),
            None => words.push(word.to_owned()),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn names_substance(word: &str) -> bool {
    let is_name = |part: &str| SUBSTANCES.contains(&&*part.to_lowercase()) || is_formula(part);
    word.split(|c: char| !c.is_alphanumeric()).any(is_name)
}

/// The meanings that a note gives to x. `None` is one that is not understood.
fn definitions(note: &str, vocabulary: &Vocabulary) -> Vec<Option<Heading>> {
    let share = |words: &[String]| {
        let heading = vocabulary.parse(&words.join(" "))?;
        let is_share = heading.dimension == Dimension::Share && heading.uncertainty.is_none();
        (is_share && !words.contains(&"x".into())).then_some(heading)
    };
    let (mut words, mut found, mut is_percent) = (words(note), Vec::new(), false);
    while let Some(rest) = words.iter().position(|word| REST.contains(&word.as_str())) {
        is_percent |= words[rest] == REST[1];
        // As in `(1 − x)SiO2`, which leaves the other oxide to x.
        if words.get(rest + 1..rest + 2).and_then(share).is_none() || !words.contains(&"x".into()) {
            return vec![None];
        }
        words.splice(rest..rest + 2, [STOP.into()]);
    }
    // In `x = x(Na2O)`, the second x only starts the name.
    while let Some(link) = words.windows(3).position(|three| three == ["x", "=", "x"]) {
        words.remove(link + 2);
    }
    for (place, _) in words.iter().enumerate().filter(|(_, word)| *word == "x") {
        let clause = words[place + 1..].split(|word| word == STOP).next().unwrap_or_default();
        let links = clause.iter().take_while(|word| LINKS.contains(&word.as_str())).count();
        let after = &clause[links..];
        let before = words[..place].strip_suffix(&[STOP.into()]).unwrap_or(&words[..place]);
        let lengths = || (1..=LONGEST_PHRASE).rev();
        let ahead = lengths().find_map(|length| Some((share(after.get(..length)?)?, length)));
        let behind =
            lengths().find_map(|length| share(&before[before.len().checked_sub(length)?..]));
        match ahead {
            Some((_, length)) if after[length..].iter().any(|word| word.starts_with('/')) => {
                found.push(None)
            }
            Some((heading, _)) => found.push(Some(heading)),
            None if links > 0 && after.iter().any(|word| names_substance(word)) => found.push(None),
            None => {}
        }
        // An oxide that merely ends the clause before says nothing of x.
        let behind = behind.filter(|heading| heading.unit.is_some() || before.len() == place);
        found.extend(behind.map(Some));
    }
    let with_unit = |heading: Heading| {
        let implied = if is_percent { unit::MOLE_PERCENT } else { unit::MOLE_FRACTION };
        Heading { implied_unit: heading.implied_unit.or(Some(implied)), ..heading }
    };
    found.into_iter().map(|heading| heading.map(with_unit)).collect()
}

/// Gives a column that is headed only `x` the meaning that the notes give it.
pub(super) fn apply_notes(
    table: &Table,
    columns: &mut [Column],
    vocabulary: &Vocabulary,
) -> Result<()> {
    let is_open = |column: &&mut Column| column.heading.is_bare_x && !column.is_renamed;
    for column in columns.iter_mut().filter(is_open) {
        let (name, mut first) = (table.name(column.index), None);
        for note in &table.notes {
            for meaning in definitions(&note.text, vocabulary) {
                let kind = |heading: &Heading| (heading.subject.clone(), heading.counts_cations);
                let is_agreed =
                    |stated: &Heading| *first.get_or_insert(kind(stated)) == kind(stated);
                let units = |stated: &Heading| stated.unit.into_iter().chain(column.heading.unit);
                let stated = meaning.filter(is_agreed).filter(|stated| units(stated).all_equal());
                let stated = stated.ok_or_else(|| {
                    Error::Input(message!(
                        table.place(&note.row),
                        ": this note says what x is, in a way that is not understood; say it with ",
                        OptionName::Column,
                        " \"{name}=x_SiO2\" or ",
                        OptionName::Column,
                        " \"{name}=x_Na2O\""
                    ))
                })?;
                column.heading = Heading { unit: stated.unit.or(column.heading.unit), ..stated };
            }
        }
        let meaning = |heading: &Heading| (heading.subject.clone(), heading.known_unit());
        let differs = |stated: &Option<Heading>| {
            stated.as_ref().is_none_or(|stated| meaning(stated) != meaning(&column.heading))
        };
        let redefines = |note: &&Note| definitions(&note.text, vocabulary).iter().any(differs);
        if let Some(note) = table.inner_notes.iter().unique_by(|note| note.words()).find(redefines)
        {
            return Err(table.about_some_rows(note, &format!("gives `{name}` another meaning")));
        }
    }
    Ok(())
}

fn names_cation_basis(note: &str) -> bool {
    let plain = normalized(note).replace(' ', "");
    ["o05", "o1/2", "o½", "singlecation", "onecation", "cationfraction", "cationbasis", "cation%"]
        .iter()
        .any(|mark| plain.contains(mark))
}

/// Where one column counts MO0.5, the mole fraction of SiO2 does too. Returns a doubt, if the
/// basis of the activities may be that of the composition.
pub(super) fn settle_basis(table: &Table, columns: &mut [Column]) -> Result<Option<Message>> {
    let is_molar =
        |heading: &Heading| heading.dimension == Dimension::Share && !heading.is_by_mass();
    let is_named =
        |heading: &Heading| heading.subject == Subject::MetalOxide || heading.is_on_cation_basis();
    let shares = || columns.iter().filter(|column| is_molar(&column.heading));
    let name = |column: &Column| table.name(column.index);
    if shares().any(|column| column.heading.is_on_cation_basis()) {
        let per_mole = [Dimension::MolarVolume, Dimension::MolarEnergy, Dimension::MolarEntropy];
        let is_per_mole = |column: &&Column| per_mole.contains(&column.heading.dimension);
        if let Some(name) = columns.iter().find(is_per_mole).map(name) {
            return Err(Error::Input(message!(
                &table.source,
                ": the composition counts MO0.5, but `{name}` is read only per mole of SiO2 and \
                 M2O; convert the table, or leave that column out with ",
                OptionName::Ignore
            )));
        }
        let silica = columns.iter_mut().filter(|column| column.heading.subject == Subject::Silica);
        silica.for_each(|column| column.heading.counts_cations |= !column.is_renamed);
        return Ok(None);
    }
    let is_settled = shares().any(|column| column.is_renamed || is_named(&column.heading));
    let Some(silica) = shares().next().filter(|_| !is_settled).map(name) else { return Ok(None) };
    let remedy = message!(
        OptionName::Column,
        " \"{silica}=x_SiO2\" or ",
        OptionName::Column,
        " \"{silica}=SiO2 cation fraction\""
    );
    if let Some(note) = table.all_notes().find(|note| names_cation_basis(&note.text)) {
        return Err(Error::Input(message!(
            table.place(&note.row),
            ": this note names the MO0.5 basis; say which one `{silica}` is on, with ",
            remedy
        )));
    }
    let halved =
        columns.iter().find(|column| column.heading.counts_cations && column.heading.is_activity());
    Ok(halved.map(|column| {
        message!(
            "`",
            name(column),
            "` counts MO0.5, but `{silica}` is read among SiO2 and M2O; confirm it with ",
            remedy
        )
    }))
}
