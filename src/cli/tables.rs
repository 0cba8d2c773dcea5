//! The flags of the commands that read a table.

use super::output::tell;
use crate::Result;
use crate::columns::Overrides;
use crate::error::{bad_input, excerpt, require};
use crate::input::table::Source;
use std::path::Path;

#[derive(clap::Args)]
#[command(next_help_heading = "Table")]
pub(super) struct TableFlags {
    /// Read a column as if it had another heading, as in "Tmelt=T_C"
    #[arg(long, value_name = "HEADING=NAME", allow_hyphen_values = true)]
    column: Vec<String>,
    /// Leave a column out
    #[arg(long, value_name = "HEADING", allow_hyphen_values = true)]
    ignore: Vec<String>,
    /// The sheet of an .xlsx workbook, by name or number [default: the only one with a table]
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// Fail on anything that is skipped, left out or infeasible
    #[arg(long)]
    strict: bool,
    /// A column of floats from Python, whose trailing zeros were never printed
    #[arg(long, hide = true, allow_hyphen_values = true)]
    stored: Vec<String>,
}

impl TableFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        let pair = |flag: &String| {
            let (heading, name) = flag
                .rsplit_once('=')
                .ok_or_else(|| bad_input!("--column: `{}` is not HEADING=NAME", excerpt(flag)))?;
            Ok((heading.trim().into(), name.trim().into()))
        };
        Ok(Overrides {
            renamed: self.column.iter().map(pair).collect::<Result<_>>()?,
            ignored: self.ignore.clone(),
            stored: self.stored.clone(),
        })
    }

    pub fn open_all(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<Source>> {
        let open = |path: &_| Source::read(AsRef::as_ref(path), self.sheet.as_deref());
        let sources = paths.iter().map(open).collect::<Result<Vec<_>>>()?;
        require!(
            self.sheet.is_none() || sources.iter().any(Source::is_workbook),
            "--sheet is for .xlsx workbooks"
        );
        Ok(sources)
    }

    pub fn open(&self, path: &Path) -> Result<Source> {
        Ok(self.open_all(&[path])?.remove(0))
    }

    /// What `--strict` fails on, each told as an error. Without the flag there is nothing.
    pub fn objections(&self, omissions: &[String], skipped: usize) -> Vec<String> {
        let empty = (skipped > 0).then(|| format!("empty cells were skipped: {skipped}"));
        let objections: Vec<String> =
            omissions.iter().cloned().chain(empty).filter(|_| self.strict).collect();
        objections.iter().for_each(|objection| tell("error", format!("--strict: {objection}")));
        objections
    }
}
