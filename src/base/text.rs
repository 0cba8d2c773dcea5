//! Bytes to text, whatever the encoding and the line ends.

use super::error::require;
use crate::base::message::message;
use crate::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) fn read(path: &Path, byte_limit: usize) -> Result<String> {
    decode(&read_bytes(path, byte_limit)?).map_err(|error| error.at(path.display().to_string()))
}

pub(crate) fn read_bytes(path: &Path, byte_limit: usize) -> Result<Vec<u8>> {
    let failed = |cause| Error::File(format!("cannot read {}: {cause}", path.display()).into());
    let file = File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    let stated_size = file.metadata().map_err(failed)?.len();
    if stated_size <= byte_limit as u64 {
        file.take(byte_limit as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if stated_size.max(bytes.len() as u64) > byte_limit as u64 {
        let (path, mebibytes) = (path.display(), byte_limit >> 20);
        return Err(Error::TooLarge(message!(
            "{path} is larger than the limit of {mebibytes} MiB"
        )));
    }
    Ok(bytes)
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    decode_with_encoding(bytes).map(|(text, _)| text)
}

pub(crate) fn decode_with_encoding(bytes: &[u8]) -> Result<(String, &'static Encoding)> {
    // A Western country makes Windows-1252 the likeliest of the legacy encodings.
    const COUNTRY: &[u8] = b"uk";
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let (text, encoding, damaged) =
        detector.guess(Some(COUNTRY), Utf8Detection::Allow).decode(bytes);
    require!(!damaged, "the file is not valid {}", encoding.name());
    require!(
        !text.contains('\0'),
        "this is not a text file, or is UTF-16 without its byte-order mark; save it as UTF-8 \
         or, if it is a table, as CSV or .xlsx"
    );
    Ok((normalize(&text), encoding))
}

/// Replaces what word processors and other systems put in place of plain characters.
pub(crate) fn normalize(text: &str) -> String {
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n");
    if text.is_ascii() {
        return text.replace('\r', "\n");
    }
    let plain = |character| match character {
        '\r' => Some('\n'),
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '\u{feff}' | '\u{200b}' => None,
        other => Some(other),
    };
    text.chars().filter_map(plain).collect()
}
