//! A database that the liquid is to join, and what it declares already.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::{Error, Result};
use itertools::Itertools;

/// The names in an expression that need no definition. `Y` says that another range of T follows.
const BUILT_IN: [&str; 5] = ["T", "P", "R", "RTLNP", "Y"];

pub(crate) struct Solids {
    /// Empty if the liquid stands alone.
    pub(super) text: String,
    /// The functions of pure liquid SiO2 and M2O.
    pub(super) liquids: [String; 2],
    commands: Vec<Command>,
}

/// In capitals.
struct Command {
    keyword: String,
    rest: String,
}

impl Command {
    /// A keyword may be shortened, as `FUNCT` is.
    fn is(&self, keyword: &str) -> bool {
        let parts = self.keyword.split(['_', '-']).zip(keyword.split('_'));
        self.keyword.len() >= 3 && parts.into_iter().all(|(part, whole)| whole.starts_with(part))
    }

    /// What it declares. A phase's name may end in its kind, as in `LIQUID:L`.
    fn name(&self) -> &str {
        self.rest.split_whitespace().next().unwrap_or_default()
    }

    /// The phase that it declares or describes.
    fn phase(&self) -> Option<&str> {
        if self.is("PARAMETER") {
            return Some(self.rest.split(['(', ',']).nth(1)?.trim());
        }
        (self.is("PHASE") || self.is("CONSTITUENT")).then(|| self.name())
    }

    /// The functions that its expressions use. After the last `;` stands only a reference.
    fn uses(&self) -> Vec<&str> {
        let body = match self.rest.split_once(')') {
            Some((_, body)) if self.is("PARAMETER") => body,
            _ if self.is("FUNCTION") => &self.rest[self.name().len()..],
            _ => "",
        };
        let (expressions, _) = body.rsplit_once(';').unwrap_or_default();
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
        let pieces = expressions.split_inclusive(|c| !is_in_word(c));
        // A name before a bracket is an operator, such as `LN(`.
        let words = pieces.filter(|piece| !piece.ends_with('('));
        let words = words.map(|piece| piece.trim_end_matches(|c| !is_in_word(c)));
        words.filter(|word| is_function_name(word) && !BUILT_IN.contains(word)).collect()
    }
}

/// `$` starts a comment, and the rest of a line after `!` is a remark.
fn commands(text: &str) -> Result<Vec<Command>> {
    let (mut commands, mut open) = (Vec::new(), String::new());
    for line in text.to_uppercase().lines() {
        let code = line.split('$').next().unwrap_or_default();
        open += code.split('!').next().unwrap_or_default();
        open.push(' ');
        if code.contains('!') {
            let (keyword, rest) = open.trim().split_once(char::is_whitespace).unwrap_or_default();
            commands.push(Command { keyword: keyword.into(), rest: rest.trim().into() });
            open.clear();
        }
    }
    require!(open.trim().is_empty(), "the database's last command does not end with `!`");
    Ok(commands)
}

fn is_function_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// `:L` marks a liquid, and `:Y` an ionic one.
fn is_liquid(phase: &str) -> bool {
    phase.contains("LIQ") || phase.ends_with(":L") || phase.ends_with(":Y")
}

impl Solids {
    /// `named` is empty, or else the database's own functions for the two pure liquids.
    pub fn new(text: Option<String>, named: &[String], metal: &str) -> Result<Self> {
        require!(
            text.is_some() || named.is_empty(),
            message!(OptionName::PureLiquids, " needs a database of solids")
        );
        let liquids = match named {
            [] => ["GSIO2L".into(), format!("G{metal}2OL")],
            [silica, oxide] => [silica.clone(), oxide.clone()],
            _ => {
                return Err(Error::Input(message!(
                    OptionName::PureLiquids,
                    " takes two functions: of SiO2, and of M2O"
                )));
            }
        };
        let liquids = liquids.map(|name| name.trim().to_uppercase());
        for name in &liquids {
            require!(is_function_name(name), "`{}` is no name of a function", excerpt(name));
        }
        let (is_given, text) = (text.is_some(), text.unwrap_or_default());
        let solids = Self { commands: commands(&text)?, text, liquids };
        if is_given {
            solids.check_no_liquid()?;
            solids.check_functions()?;
        }
        Ok(solids)
    }

    fn check_no_liquid(&self) -> Result<()> {
        for command in &self.commands {
            if let Some(phase) = command.phase().filter(|phase| is_liquid(phase)) {
                return Err(bad_input!(
                    "the database has the liquid {} already, in `{} {}`; take out that phase and \
                     all its parameters",
                    excerpt(phase.split(':').next().unwrap_or(phase)),
                    command.keyword,
                    excerpt(command.name())
                ));
            }
        }
        require!(
            !self.declares("FUNCTION", "LSIO2_0"),
            "the database has a function LSIO2_0 already"
        );
        Ok(())
    }

    fn check_functions(&self) -> Result<()> {
        let used = self.commands.iter().flat_map(Command::uses).unique().collect_vec();
        let [silica, oxide] = &self.liquids;
        // Absolute energies beside a liquid whose pure oxides are 0 would never let it melt.
        let defined = [silica, oxide].map(|name| self.declares("FUNCTION", name));
        let is_ours = |name: &str| name == silica || name == oxide;
        let is_relative = defined == [false; 2] && used.iter().any(|name| is_ours(name));
        require!(
            defined == [true; 2] || is_relative,
            message!(
                "the database must define both {silica} and {oxide}, the pure liquid oxides, or \
                 give its solids relative to them; name its own functions with ",
                OptionName::PureLiquids
            )
        );
        match used.iter().find(|name| !is_ours(name) && !self.declares("FUNCTION", name)) {
            Some(name) => Err(bad_input!(
                "the database uses the function {}, and does not define it; this liquid brings \
                 only {silica} and {oxide}",
                excerpt(name)
            )),
            None => Ok(()),
        }
    }

    pub(super) fn declares(&self, keyword: &str, name: &str) -> bool {
        self.commands.iter().any(|command| command.is(keyword) && command.name() == name)
    }

    pub(super) fn has_references(&self) -> bool {
        self.commands.iter().any(|command| command.is("LIST_OF_REFERENCES"))
    }
}
