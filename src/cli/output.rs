//! Standard output, warnings, progress, and files that are written whole or not at all.

use crate::error::require;
use crate::{Error, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Whether a command's check held or its result was established.
pub(super) type Outcome = Result<bool>;

/// A reader that has gone away is no error.
pub(super) fn copy_to_stdout(mut source: impl Read) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match std::io::copy(&mut source, &mut stdout).and_then(|_| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::File(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("our results have string keys only") + "\n"
}

/// Prints the value as JSON, or else the text.
pub(super) fn show(
    json: bool,
    value: &impl serde::Serialize,
    text: impl FnOnce() -> String,
) -> Result<()> {
    copy_to_stdout(if json { pretty(value) } else { text() }.as_bytes())
}

pub(super) fn tell(kind: &str, message: impl std::fmt::Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Drawn on standard error, if that is a terminal.
pub(super) fn progress(length: Option<usize>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length as u64), "{bar:40} {pos}/{len}, {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {elapsed} {msg}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    bar.with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::File(format!("cannot write {}: {cause}", path.display()))
}

/// A place for a file, checked before the work that fills it.
pub(super) struct Destination(PathBuf);

impl Destination {
    /// Refuses to replace any of the command's `inputs`.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let real = path.canonicalize().ok();
        let is_input =
            real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real);
        require!(!is_input, "{} is an input; writing there would lose it", path.display());
        require!(!path.is_dir(), "{} is a folder; name a file", path.display());
        let destination = Self(real.unwrap_or(path.into()));
        if !destination.is_device() {
            destination.draft()?;
        }
        Ok(destination)
    }

    pub fn optional(path: Option<&PathBuf>, inputs: &[&Path]) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, inputs)).transpose()
    }

    /// A pipe or a device cannot be replaced by renaming.
    fn is_device(&self) -> bool {
        self.0.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> Result<NamedTempFile> {
        let folder = self
            .0
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(
            self.0.metadata().map_or(std::os::unix::fs::PermissionsExt::from_mode(0o666), |old| {
                old.permissions()
            }),
        );
        builder.tempfile_in(folder).map_err(|error| unwritable(&self.0, error.kind()))
    }

    pub fn fill(&self, mut source: impl Read) -> Result<()> {
        let failed = |error: std::io::Error| unwritable(&self.0, error);
        if self.is_device() {
            return std::io::copy(
                &mut source,
                &mut std::fs::File::create(&self.0).map_err(failed)?,
            )
            .map(drop)
            .map_err(failed);
        }
        let mut draft = self.draft()?;
        std::io::copy(&mut source, &mut draft)
            .and_then(|_| draft.as_file().sync_all())
            .map_err(failed)?;
        draft.persist(&self.0).map(drop).map_err(|error| failed(error.error))
    }

    pub fn write(&self, text: &str) -> Result<()> {
        self.fill(text.as_bytes())
    }
}

pub(super) fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))
}

pub(super) fn write_in(folder: &Path, name: &str, text: &str) -> Result<()> {
    Destination::new(&folder.join(name), &[])?.write(text)
}
