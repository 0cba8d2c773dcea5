//! A database that the liquid is to join, and what it declares already.

use crate::Result;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::option::PURE_LIQUIDS_OPTION;

pub(crate) struct Solids {
    /// Empty if the liquid stands alone.
    pub(super) text: String,
    /// The functions of pure liquid SiO2 and M2O.
    pub(super) liquids: [String; 2],
    /// The words of each command, in capitals.
    commands: Vec<Vec<String>>,
}

/// A keyword may be shortened, as `FUNCT` is.
fn abbreviates(word: &str, keyword: &str) -> bool {
    let parts = word.split(['_', '-']).zip(keyword.split('_'));
    word.len() >= 3 && parts.into_iter().all(|(part, whole)| whole.starts_with(part))
}

fn is_function_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl Solids {
    /// `named` is empty, or else the database's own functions for the two pure liquids.
    pub fn new(text: Option<String>, named: &[String], metal: &str) -> Result<Self> {
        require!(
            text.is_some() || named.is_empty(),
            "{PURE_LIQUIDS_OPTION} needs a database of solids"
        );
        let liquids = match named {
            [] => ["GSIO2L".into(), format!("G{metal}2OL")],
            [silica, oxide] => [silica.clone(), oxide.clone()],
            _ => {
                return Err(bad_input!(
                    "{PURE_LIQUIDS_OPTION} takes two functions: of SiO2, and of M2O"
                ));
            }
        };
        let liquids = liquids.map(|name| name.trim().to_uppercase());
        let (is_given, text) = (text.is_some(), text.unwrap_or_default());
        let code =
            Vec::from_iter(text.lines().map(|line| line.split('$').next().unwrap_or_default()));
        let code = code.join(" ").to_uppercase();
        let words = |command: &str| Vec::from_iter(command.split_whitespace().map(String::from));
        let solids = Self { text, liquids, commands: code.split('!').map(words).collect() };
        require!(
            solids.commands.last().is_none_or(Vec::is_empty),
            "the database's last command does not end with `!`"
        );
        for (kind, name) in [("phase", "LIQUID"), ("function", "LSIO2_0")] {
            let is_new = !solids.declares(&kind.to_uppercase(), name);
            require!(is_new, "the database has a {kind} {name} already");
        }
        let mentions = |name: &str| {
            code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name)
        };
        for name in &solids.liquids {
            require!(is_function_name(name), "`{}` is no name of a function", excerpt(name));
        }
        // Absolute energies beside a liquid whose pure oxides are 0 would never let it melt.
        let defined = solids.liquids.each_ref().map(|name| solids.declares("FUNCTION", name));
        let is_relative = defined == [false; 2] && solids.liquids.iter().any(|name| mentions(name));
        require!(
            !is_given || defined == [true; 2] || is_relative,
            "the database must define both {} and {}, the pure liquid oxides, or give its solids \
             relative to them; name its own functions with {PURE_LIQUIDS_OPTION}",
            solids.liquids[0],
            solids.liquids[1]
        );
        Ok(solids)
    }

    pub(super) fn declares(&self, keyword: &str, name: &str) -> bool {
        self.commands.iter().any(|words| match &words[..] {
            [first, second, ..] => {
                abbreviates(first, keyword) && second.split(':').next() == Some(name)
            }
            _ => false,
        })
    }
}
