//! The flags of the commands that read a table.

use crate::command::options::input::Reading;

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
}

impl From<TableFlags> for Reading {
    fn from(TableFlags { column, ignore, sheet, strict }: TableFlags) -> Self {
        Self { renamed: column, ignored: ignore, stored: Vec::new(), sheet, strict }
    }
}
