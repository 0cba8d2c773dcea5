//! Notes that state a part of the problem, as in `# k = 1e-2` or `at 2 GPa`.
//!
//! Nothing says which rows such a note is about, so it never changes them. It must agree with them.

use super::column::{Column, Content, Entry};
use super::heading::{Choice, Heading, Subject};
use super::reading::Reading;
use super::unit::Dimension;
use super::vocabulary::Vocabulary;
use crate::base::error::excerpt;
use crate::base::message::message;
use crate::problem::setting::Setting;
use crate::table::read::{Cell, Note, starts_with_number};
use crate::{Error, Result};
use std::ops::Range;

/// These tie a name to its value.
const LINKS: [&str; 4] = ["=", ":", "≈", "is"];
const LONGEST_NAME: usize = 3;
/// As in `1 × 10^9 Pa`.
const LONGEST_VALUE: usize = 4;
/// However few its digits, a value agrees only with one this near: 1 bar with 1 atm.
const NEAR: f64 = 0.02;

enum Claim {
    Condition(Entry),
    Choice(Choice, String),
}

struct Statement {
    claim: Claim,
    /// Of the note.
    words: Range<usize>,
}

/// A note's words, with each link apart, and without what only parts or quotes them.
fn words(note: &str) -> Vec<String> {
    let spaced = note.replace('=', " = ").replace(':', " : ").replace('≈', " ≈ ");
    let mut parted = String::new();
    for (offset, character) in spaced.char_indices() {
        let is_decimal_mark = character == ',' && starts_with_number(&spaced[offset..]);
        let parts = "#%;,\"'()[]{}$".contains(character) && !is_decimal_mark;
        // After a number or a basis, `%` is a unit.
        parted.push(if parts && (character != '%' || offset == 0) { ' ' } else { character });
    }
    parted.split_whitespace().map(|word| word.trim_end_matches('.').into()).collect()
}

/// The value of a condition that these words start with, and how many it takes.
fn value(heading: &Heading, words: &[String]) -> Option<(Entry, usize)> {
    let column = Column { index: 0, heading: heading.clone(), is_renamed: false, spread: None };
    (1..=words.len().min(LONGEST_VALUE)).rev().find_map(|length| {
        let text = words[..length].join(" ");
        match column.content(Cell::parse(&text, Default::default()).ok()?, &text) {
            Ok(Content::Number(entry)) => Some((entry, length)),
            _ => None,
        }
    })
}

fn choice_named(word: &str) -> Option<Choice> {
    let word = word.trim_start_matches('-').replace('-', "_").to_lowercase();
    let key = if word == "level" { "approximation" } else { &word };
    Choice::ALL.into_iter().find(|choice| choice.key() == key)
}

/// `symmetry = none`, `--symmetry none` or `tetrahedral symmetry`, with the name at this place.
fn choice_at(words: &[String], place: usize) -> Option<Statement> {
    let choice = choice_named(&words[place])?;
    let has_link = words.get(place + 1).is_some_and(|word| LINKS.contains(&word.as_str()));
    let after = place + 1 + usize::from(has_link);
    let has_adjectives =
        matches!(choice, Choice::Approximation | Choice::Symmetry | Choice::Branch);
    let before = place.checked_sub(1).filter(|_| has_adjectives && !has_link);
    let has_value = |at: &usize| words.get(*at).is_some_and(|word| choice.has_value(word));
    let at = Some(after).filter(has_value).or(before.filter(has_value))?;
    let claim = Claim::Choice(choice, words[at].clone());
    Some(Statement { claim, words: at.min(place)..at.max(place) + 1 })
}

/// `k = 0.01`, `--k 0.01` or `2 GPa`, with the number at this place.
fn condition_at(words: &[String], place: usize, vocabulary: &Vocabulary) -> Option<Statement> {
    starts_with_number(&words[place]).then_some(())?;
    let has_link = place > 0 && LINKS.contains(&words[place - 1].as_str());
    let end = place - usize::from(has_link);
    let stated = |start: usize, heading: &Heading| {
        let (entry, length) = value(heading, &words[place..])?;
        Some(Statement { claim: Claim::Condition(entry), words: start..place + length })
    };
    for start in end.saturating_sub(LONGEST_NAME)..end {
        let name = words[start..end].join(" ");
        if !(has_link || name.starts_with("--") || start == 0) {
            continue;
        }
        let Some(heading) = vocabulary.parse(name.trim_start_matches("--")) else { continue };
        let is_condition = heading.is_condition() && heading.uncertainty.is_none();
        let statement = stated(start, &heading).filter(|_| is_condition)?;
        // Without a link, `T 2 was repeated` is prose.
        let is_clear = has_link || name.starts_with("--") || statement.words.end == words.len();
        return is_clear.then_some(statement);
    }
    // After `=`, the amount is that of another quantity, as in `Tg = 700 K`.
    if has_link && words[place - 1] == "=" {
        return None;
    }
    let amounts =
        [(Subject::Temperature, Dimension::Temperature), (Subject::Pressure, Dimension::Pressure)];
    let mut found = amounts
        .into_iter()
        .filter_map(|(subject, dimension)| stated(place, &Heading::new(subject, dimension)));
    found.find(
        |found| matches!(&found.claim, Claim::Condition(entry) if entry.heading.unit.is_some()),
    )
}

impl Reading {
    /// What a row has in place of the claim, unless it agrees or the claim cannot matter.
    fn conflict(&self, claim: &Claim, setting: &Setting) -> Option<String> {
        let entry = match claim {
            Claim::Choice(choice, word) => {
                return (!choice.agrees(word, setting)).then(|| choice.in_use(setting));
            }
            Claim::Condition(entry) => entry,
        };
        let mut given = setting.conditions.with_defaults().ok()?;
        let (used, stated) = (given.of_subject(&entry.heading.subject)?, self.rounded(entry).ok()?);
        let (number, value) = (used.to_f64(), stated.value.to_f64());
        let unit = match entry.heading.subject {
            Subject::Temperature => " K",
            Subject::Pressure => " Pa",
            _ => "",
        };
        ((number - value).abs() > stated.slack.min(NEAR * value.abs()))
            .then(|| format!("{number}{unit}"))
    }

    fn has_column_for(&self, claim: &Claim) -> bool {
        let is_share = |subject: &Subject| matches!(subject, Subject::Silica | Subject::MetalOxide);
        let subject = match claim {
            Claim::Choice(choice, _) => &Subject::Choice(*choice),
            Claim::Condition(entry) => &entry.heading.subject,
        };
        let mut subjects = self.columns.iter().map(|column| &column.heading.subject);
        subjects.any(|other| other == subject || (is_share(other) && is_share(subject)))
    }

    fn check_note(&self, note: &Note, settings: &[Setting], vocabulary: &Vocabulary) -> Result<()> {
        let words = words(&note.text);
        let at =
            |place| choice_at(&words, place).or_else(|| condition_at(&words, place, vocabulary));
        let statements = Vec::from_iter((0..words.len()).filter_map(at));
        let is_prose =
            statements.iter().map(|found| found.words.len()).sum::<usize>() < words.len();
        for Statement { claim, words: range } in &statements {
            // Prose beside a column, as in `melted at 1500 °C`, is about something else. So may be a
            // bare number, which would have the column's unit.
            let is_bare = matches!(claim, Claim::Condition(entry)
                if entry.heading.unit.is_none() && !entry.heading.dimension.is_reduced());
            if self.has_column_for(claim) && (is_prose || is_bare) {
                continue;
            }
            // Without a column all rows are alike, and with one the note may be about any block.
            let mut conflicts = settings.iter().map(|setting| self.conflict(claim, setting));
            if let Some(Some(used)) = conflicts.next()
                && conflicts.all(|conflict| conflict.is_some())
            {
                return Err(Error::Input(message!(
                    self.table.place(&note.row),
                    ": this note says `",
                    excerpt(&words[range.clone()].join(" ")),
                    "`, but the rows are read with {used}; give that as a flag or in a column, or ",
                    note.remedy()
                )));
            }
        }
        Ok(())
    }

    /// Stops wherever a cell or a note says that the rows are about another problem than these
    /// settings, one for each row.
    pub fn confirm(&self, settings: &[Setting], vocabulary: &Vocabulary) -> Result<()> {
        self.check_choices(settings)?;
        self.table.all_notes().try_for_each(|note| self.check_note(note, settings, vocabulary))
    }
}
