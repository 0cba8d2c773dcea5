//! The columns that define the problem in words, such as `symmetry`. Each is honoured, or stops the run.

use super::column::Column;
use super::heading::{Choice, Subject};
use super::leftover::remedy;
use super::reading::Reading;
use crate::base::error::{bad_input, excerpt, require, unknown, variant_named};
use crate::base::message::message;
use crate::base::name::name_of;
use crate::base::option::OptionName;
use crate::base::units::parse_volume;
use crate::model::BUILT_IN;
use crate::problem::row_setting::OVERRULED_FLAG;
use crate::problem::setting::{Choices, Setting};
use crate::problem::silicate::{SHIPPED, oxides};
use crate::table::read::{Row, Table, is_blank};
use crate::{Approximation, Branch, Error, Result, Symmetry};
use itertools::Itertools;
use std::path::Path;

fn metal_named(word: &str) -> Option<&'static str> {
    oxides::metal(word.strip_suffix("2O").unwrap_or(word))
}

/// Whether a cell leaves the choice to the flags. `none` is a symmetry.
fn is_open(choice: Choice, cell: &str) -> bool {
    let is_symmetry = choice == Choice::Symmetry && cell.eq_ignore_ascii_case("none");
    (is_blank(cell) || cell.eq_ignore_ascii_case("nan")) && !is_symmetry
}

impl Choice {
    fn option(self) -> OptionName {
        match self {
            Self::Approximation => OptionName::Approximation,
            Self::Symmetry => OptionName::Symmetry,
            Self::Branch => OptionName::Branch,
            Self::Modifier => OptionName::Modifier,
            Self::Model => OptionName::Model,
            Self::Energies => OptionName::Energies,
            Self::CellVolume => OptionName::CellVolume,
        }
    }

    /// What a setting has for it, in the user's words.
    pub(super) fn in_use(self, setting: &Setting) -> String {
        let Setting { energies, level, branch, .. } = setting;
        match self {
            Self::Approximation => name_of(level.approximation()),
            Self::Symmetry => name_of(level.symmetry()),
            Self::Branch => name_of(branch),
            Self::Modifier => energies.modifier().into(),
            Self::Model => setting.model().name().into(),
            Self::Energies => setting.energies_name.clone().unwrap_or("none".into()),
            Self::CellVolume => energies.cell_volume().map_or("none".into(), |v| v.to_string()),
        }
    }

    /// Whether a word is one of its values, and so no mere prose.
    pub(super) fn has_value(self, word: &str) -> bool {
        let is_among = |names: &[(&str, &str)]| names.iter().any(|(name, _)| *name == word);
        match self {
            Self::Approximation => variant_named("", word, &Approximation::ALL).is_ok(),
            Self::Symmetry => variant_named("", word, &Symmetry::ALL).is_ok(),
            Self::Branch => variant_named("", word, &Branch::ALL).is_ok(),
            Self::Modifier => metal_named(word).is_some(),
            Self::Model => is_among(&BUILT_IN),
            Self::Energies => is_among(&SHIPPED) || word.ends_with(".toml"),
            Self::CellVolume => parse_volume(word).is_ok(),
        }
    }

    /// Whether a setting is as this word says, as far as that can change a result.
    pub(super) fn agrees(self, word: &str, setting: &Setting) -> bool {
        let stem = |name: &str| Path::new(name).file_stem().map(|stem| stem.to_ascii_lowercase());
        let is_reduced = setting.conditions.kelvin.is_none();
        match self {
            Self::Modifier => is_reduced || metal_named(word) == Some(setting.energies.modifier()),
            Self::CellVolume => {
                is_reduced || parse_volume(word).ok().as_ref() == setting.energies.cell_volume()
            }
            _ => stem(word) == stem(&self.in_use(setting)),
        }
    }
}

fn choice_of(column: &Column) -> Option<(usize, Choice)> {
    match column.heading.subject {
        Subject::Choice(choice) => Some((column.index, choice)),
        _ => None,
    }
}

/// The metal of a column `modifier`, if it has just one. With several, no heading may need one.
pub(super) fn only_metal(table: &Table, columns: &[Column]) -> Result<Option<&'static str>> {
    let mut choices = columns.iter().filter_map(choice_of);
    let Some((index, _)) = choices.find(|(_, choice)| *choice == Choice::Modifier) else {
        return Ok(None);
    };
    let metals = table.rows.iter().map(|row| metal_named(&row.cells[index])).unique().collect_vec();
    if let [only] = metals[..] {
        return Ok(only);
    }
    let needs_one =
        |column: &&Column| column.heading.is_by_mass() || column.heading.oxide.is_some();
    match columns.iter().find(needs_one) {
        Some(column) => Err(bad_input!(
            "the rows have several metals, but `{}` is read for one; save a table for each",
            table.name(column.index)
        )),
        None => Ok(None),
    }
}

impl Reading {
    fn choices(&self, row: &Row) -> Result<Choices> {
        let mut choices = Choices { modifier: self.named_metal, ..Choices::default() };
        for (index, choice) in self.columns.iter().filter_map(choice_of) {
            let (cell, key) = (row.cells[index].as_str(), choice.key());
            let mut read = || {
                match choice {
                    _ if is_open(choice, cell) => {}
                    Choice::Approximation => {
                        choices.approximation =
                            Some(variant_named(key, cell, &Approximation::ALL)?);
                    }
                    Choice::Symmetry => {
                        choices.symmetry = Some(variant_named(key, cell, &Symmetry::ALL)?)
                    }
                    Choice::Branch => {
                        choices.branch = Some(variant_named(key, cell, &Branch::ALL)?)
                    }
                    Choice::Modifier => {
                        let metal =
                            metal_named(cell).ok_or_else(|| unknown(key, cell, oxides::METALS));
                        choices.modifier = Some(metal?);
                    }
                    // These name files, which only a flag may open.
                    Choice::Model | Choice::Energies | Choice::CellVolume => {}
                }
                Ok(())
            };
            read().map_err(|error| self.table.locate(row, index, error))?;
        }
        Ok(choices)
    }

    /// The flags, with the choices and the conditions of each row.
    pub fn settings(&mut self, flags: &Setting) -> Result<Vec<Setting>> {
        let (with_k, mut is_overruled) = (!self.has_temperature(flags), false);
        let mut chosen: Vec<(Choices, Setting)> = Vec::new();
        let mut settings = Vec::new();
        for row in &self.table.rows {
            let choices = self.choices(row)?;
            // Rows with the same choices share their energies, and so their pure oxides.
            let place =
                chosen.iter().position(|(known, _)| *known == choices).unwrap_or(chosen.len());
            if place == chosen.len() {
                let (setting, differs) =
                    flags.choosing(choices).map_err(|error| error.at(self.table.place(row)))?;
                chosen.push((choices, setting));
                is_overruled |= differs;
            }
            let (setting, differs) = chosen[place].1.for_row(self.conditions(row, with_k)?);
            settings.push(setting);
            is_overruled |= differs;
        }
        self.doubts.extend(is_overruled.then(|| OVERRULED_FLAG.into()));
        Ok(settings)
    }

    /// For a command that has one level for all rows.
    pub fn require_one_level(&self, settings: &[Setting]) -> Result<()> {
        let level = |setting: &Setting| (setting.level, setting.branch, setting.choices.modifier);
        match settings.iter().position(|setting| level(setting) != level(&settings[0])) {
            Some(index) => Err(bad_input!(
                "{}: the approximation, symmetry, branch or modifier is not that of the first row; \
                 save a table for each",
                self.table.place(&self.table.rows[index])
            )),
            None => Ok(()),
        }
    }

    /// Stops at a cell that says that its row is about another problem than its setting.
    pub(super) fn check_choices(&self, settings: &[Setting]) -> Result<()> {
        let table = &self.table;
        let rows = || table.rows.iter().zip(settings);
        for (index, choice) in self.columns.iter().filter_map(choice_of) {
            let name = table.name(index);
            for (row, setting) in rows().filter(|(row, _)| !is_open(choice, &row.cells[index])) {
                require!(
                    choice.agrees(&row.cells[index], setting),
                    message!(
                        table.place(row),
                        ": column `{name}` says `",
                        excerpt(&row.cells[index]),
                        "`, but `",
                        choice.in_use(setting),
                        "` is in use; give it with ",
                        choice.option(),
                        ", or leave the column out with ",
                        OptionName::Ignore,
                        " \"{name}\""
                    )
                );
            }
        }
        // Under a heading such as `level` or `symetry`, the cells tell what the column is.
        for (&index, choice) in self.labels.iter().cartesian_product(Choice::ALL) {
            let filled = || rows().filter(|(row, _)| !is_open(choice, &row.cells[index]));
            let is_choice = filled().all(|(row, _)| choice.has_value(&row.cells[index]));
            let differs =
                |(row, setting): &(&Row, &Setting)| !choice.agrees(&row.cells[index], setting);
            if is_choice && let Some((row, _)) = filled().find(differs) {
                let (name, cell) = (table.name(index), excerpt(&row.cells[index]));
                return Err(Error::Input(message!(
                    table.place(row),
                    ": column `{name}` is not known, but `{cell}` looks like the ",
                    choice.key(),
                    "; ",
                    remedy(&name)
                )));
            }
        }
        Ok(())
    }
}
