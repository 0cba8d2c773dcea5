//! Standard output, warnings and progress.

use crate::base::name::name_of;
use crate::base::option::Spelling;
use crate::base::record::fields;
use crate::command::options::destination::copy_to_stdout;
use crate::command::{FrontEnd, Notice, Progress, Reply};
use crate::report::result::{listing, pretty};
use crate::{Message, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::io::Write;

/// Whether a command's check held or its result was established.
pub(super) type Outcome = Result<bool>;

/// Prints the result as JSON, or else its text.
pub(super) fn show<T: Serialize>(
    json: bool,
    reply: Reply<T>,
    text: impl FnOnce(T) -> String,
) -> Outcome {
    let shown = if json { pretty(&reply.result) } else { text(reply.result) };
    copy_to_stdout(shown.as_bytes()).map(|()| reply.holds)
}

/// A line for each key but these.
pub(super) fn listing_without(hidden: &[&str], result: impl Serialize) -> String {
    let mut shown = fields(result);
    shown.retain(|key, _| !hidden.contains(&key.as_str()));
    listing(shown)
}

/// Messages and progress go to standard error.
pub(super) struct Terminal;

impl FrontEnd for Terminal {
    fn spelling(&self) -> Spelling {
        Spelling::Flags
    }

    fn tell(&self, notice: Notice, message: &Message) {
        let (kind, text) = (name_of(notice), message.spelt(Spelling::Flags));
        // With standard error closed there is nobody left to tell.
        drop(writeln!(std::io::stderr(), "{kind}: {text}"));
    }

    /// It is drawn only on a terminal.
    fn progress(&self, steps: Option<usize>) -> Box<dyn Progress> {
        let (bar, template) = match steps {
            Some(steps) => (
                ProgressBar::new(steps as u64),
                "{spinner} {elapsed} {bar:40} {pos}/{len}, {eta} left {msg}",
            ),
            None => (ProgressBar::new_spinner(), "{spinner} {elapsed} {msg}"),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(500));
        }
        Box::new(bar.with_style(style).with_finish(indicatif::ProgressFinish::AndClear))
    }
}

impl Progress for ProgressBar {
    fn advance(&self, steps: usize) {
        self.inc(steps as u64);
    }

    fn describe(&self, text: String) {
        self.set_message(text);
    }
}
