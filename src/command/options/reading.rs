//! The options that say how tables are to be read.

use super::input::Input;
use super::keyword;
use super::values::{Entry, Name};
use crate::Result;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::command::{Host, Notice};
use crate::table::columns::Overrides;
use crate::table::read::Source;
use itertools::Itertools;

#[derive(Default, clap::Args, serde::Deserialize)]
#[command(next_help_heading = "Table")]
#[serde(default)]
pub(crate) struct TableOptions {
    /// Read a column as if it had another heading, as in "Tmelt=T_C"
    #[arg(long, value_name = "HEADING=NAME")]
    #[serde(deserialize_with = "keyword::by_heading")]
    column: Vec<Entry<Name>>,

    /// Leave out a column, or a note as in "line 7"
    #[arg(long, value_name = "HEADING")]
    #[serde(deserialize_with = "keyword::texts")]
    ignore: Vec<String>,

    /// The sheet of an .xlsx workbook, by name or number [default: the only one with a table]
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    sheet: Option<Name>,

    /// Fail on any warning
    #[arg(long)]
    pub strict: bool,
}

impl TableOptions {
    pub fn is_empty(&self) -> bool {
        self.column.is_empty() && self.ignore.is_empty() && self.sheet.is_none() && !self.strict
    }

    pub fn overrides(&self) -> Overrides {
        let renamed = self.column.iter().map(|entry| (entry.name.clone(), entry.value.0.clone()));
        Overrides { renamed: renamed.collect(), ignored: self.ignore.clone() }
    }

    pub fn open_all(&self, tables: &[Input]) -> Result<Vec<Source>> {
        let sheet = self.sheet.as_ref().map(|Name(name)| name.as_str());
        let sources: Vec<Source> = tables.iter().map(|input| input.table(sheet)).try_collect()?;
        let has_sheets = sources.iter().any(Source::is_workbook);
        require!(
            sheet.is_none() || has_sheets,
            message!(OptionName::Sheet, " is for .xlsx workbooks")
        );
        Ok(sources)
    }

    pub fn open(&self, table: &Input) -> Result<Source> {
        Ok(self.open_all(std::slice::from_ref(table))?.remove(0))
    }

    /// What a strict reading fails on: every warning so far. Otherwise there is nothing.
    pub fn objections(&self, host: &Host) -> Vec<String> {
        let objections = if self.strict { host.warnings() } else { Vec::new() };
        if !objections.is_empty() {
            host.tell(
                Notice::Error,
                message!("with ", OptionName::Strict, ", a warning is a failure"),
            );
        }
        objections
    }
}
