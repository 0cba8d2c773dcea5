//! Words for a user, which keep apart the options that they name.

use super::option::{OptionName, Spelling};
use std::fmt;

/// The text of an error or a warning. It dereferences to that text, in which an option is named as
/// Rust and Python call it: `` `cell_volume` ``. The command words it as `--cell-volume`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message {
    text: String,
    /// Each with the offset in the text at which its name starts, in order.
    options: Vec<(usize, OptionName)>,
}

/// Joins options, texts and other messages. A literal is a format string.
macro_rules! message {
    (@part $format:literal) => { format!($format) };
    (@part $part:expr) => { $part };
    ($($part:expr),+ $(,)?) => {
        $crate::Message::default()$(.followed_by($crate::base::message::message!(@part $part)))+
    };
}
pub(crate) use message;

impl Message {
    pub(crate) fn followed_by(mut self, other: impl Into<Self>) -> Self {
        let (Self { text, options }, offset) = (other.into(), self.text.len());
        self.options.extend(options.into_iter().map(|(start, option)| (offset + start, option)));
        self.text += &text;
        self
    }

    /// Spells the options for good, as a front end does.
    pub(crate) fn spell(&mut self, spelling: Spelling) {
        for (start, option) in self.options.drain(..).rev() {
            let end = start + option.spelt(Spelling::Keywords).len();
            self.text.replace_range(start..end, &option.spelt(spelling));
        }
    }

    /// The options that it names, in their order.
    pub fn options(&self) -> impl Iterator<Item = OptionName> {
        self.options.iter().map(|(_, option)| *option)
    }

    /// The text, with the options as this front end calls them.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let mut copy = self.clone();
        copy.spell(spelling);
        copy.text
    }
}

impl From<OptionName> for Message {
    fn from(option: OptionName) -> Self {
        Self { text: option.spelt(Spelling::Keywords), options: vec![(0, option)] }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, options: Vec::new() }
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&Message> for Message {
    fn from(message: &Self) -> Self {
        message.clone()
    }
}

impl std::ops::Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.text)
    }
}

impl serde::Serialize for Message {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&self.text)
    }
}

#[test]
fn only_the_options_change_with_the_spelling() {
    let column = "`k`";
    let remedy = message!(OptionName::K, " or ", OptionName::CellVolume);
    let whole = message!("θ needs a column {column}, ", remedy);
    assert_eq!(&*whole, "θ needs a column `k`, `k` or `cell_volume`");
    assert_eq!(whole.spelt(Spelling::Flags), "θ needs a column `k`, --k or --cell-volume");
}
