//! Output files: checked before the work, and written whole or not at all.

use super::keyword;
use crate::base::error::require;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::command::Host;
use crate::{Error, Result};
use std::ffi::OsString;
use std::fs::{Metadata, OpenOptions};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// No program would open our text under one of these names.
const BINARY_EXTENSIONS: [&str; 17] = [
    "png", "jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "pdf", "eps", "ps", "xls", "xlsx",
    "ods", "parquet", "gz", "zip",
];
const TEXT_EXTENSIONS: [&str; 11] =
    ["csv", "tsv", "json", "toml", "xml", "svg", "xyz", "html", "yaml", "tex", "tdb"];
/// The system gives up on a chain of links at about this length too.
const MOST_LINKS: usize = 40;

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::File(format!("cannot write {}: {cause}", path.display()).into())
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn check_extension(path: &Path, format: &str, host: &Host) -> Result<()> {
    let (given, name, path) = (extension(path), format.to_uppercase(), path.display());
    let (is_binary, other) = (BINARY_EXTENSIONS.contains(&given.as_str()), given.to_uppercase());
    require!(!is_binary, "{path}: this output is {name}, not {other}; name a .{format} file");
    if given != format && TEXT_EXTENSIONS.contains(&given.as_str()) {
        host.warn(format!("{path} gets {name}, whatever its name says"));
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A path such as `/dev/fd/3` stands for a file that the shell has opened already.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || (path.starts_with("/proc") && folder_of(path).ends_with("fd"))
}

/// Where a path leads, whether or not a file is there yet.
fn resolved(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let (Ok(folder), Some(name)) = (folder_of(&path).canonicalize(), path.file_name()) else {
            break;
        };
        path = folder.join(name);
        match path.read_link() {
            Ok(target) if !is_descriptor(&path) => path = folder.join(target),
            _ => break,
        }
    }
    path
}

#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(a).is_some() && identity(a) == identity(b)
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.exists() && resolved(a) == resolved(b)
}

/// The mode is set after the file is made, since the umask would narrow it.
fn inherit(draft: &NamedTempFile, old: &Metadata) -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and only a member may give it to a group.
        let _ = fchown(draft, Some(old.uid()), None);
        let _ = fchown(draft, None, Some(old.gid()));
    }
    draft.as_file().set_permissions(old.permissions())
}

/// A reader that has gone away is no error.
pub(crate) fn copy_to_stdout(mut source: impl Read) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match std::io::copy(&mut source, &mut stdout).and_then(|_| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::File(message!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Where a figure goes.
#[derive(Clone, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Plot {
    File(#[serde(deserialize_with = "keyword::path_bytes")] PathBuf),
    /// Only into the reply, for a notebook to show.
    Shown,
}

impl From<OsString> for Plot {
    fn from(path: OsString) -> Self {
        Self::File(path.into())
    }
}

/// The files that a request names.
#[derive(Default)]
pub(crate) struct Files {
    pub out: Option<PathBuf>,
    pub plot: Option<Plot>,
    /// No output may replace one of these, but for `out` the one that is `replaceable`.
    pub inputs: Vec<PathBuf>,
    pub replaceable: Option<PathBuf>,
}

/// The same, once they are known to be writable.
pub(crate) struct Outputs {
    pub file: Option<Destination>,
    plot: Option<Destination>,
    wants_figure: bool,
}

impl Files {
    pub fn out_name(&self) -> Option<String> {
        self.out.as_ref().map(|path| path.display().to_string())
    }

    /// `format` is the usual extension of the text.
    pub fn checked(&self, format: &str, host: &Host) -> Result<Outputs> {
        let mut kept = self.inputs.clone();
        kept.retain(|input| Some(input) != self.replaceable.as_ref());
        let file = self.out.as_ref().map(|path| Destination::new(path, format, &kept, host));
        let plot = match &self.plot {
            Some(Plot::File(path)) => Some(Destination::new(path, "svg", &self.inputs, host)),
            Some(Plot::Shown) | None => None,
        };
        let (file, plot) = (file.transpose()?, plot.transpose()?);
        if let (Some(file), Some(plot)) = (&file, &plot) {
            let differ = file.is_stream() || (file.0 != plot.0 && !is_same_file(&file.0, &plot.0));
            require!(
                differ,
                message!(OptionName::Plot, " and ", OptionName::Out, " name the same file")
            );
        }
        Ok(Outputs { file, plot, wants_figure: self.plot.is_some() })
    }
}

impl Outputs {
    /// Writes the text, if there is a file for it, and returns it.
    pub fn write(&self, text: String) -> Result<Option<String>> {
        if let Some(file) = &self.file {
            file.fill(text.as_bytes())?;
        }
        Ok(Some(text))
    }

    /// The same for a text that is to be replaced later, which a stream cannot do.
    pub fn write_unless_stream(&self, text: String) -> Result<()> {
        let file = self.file.as_ref().filter(|file| !file.is_stream());
        file.map_or(Ok(()), |file| file.fill(text.as_bytes()))
    }

    /// Draws the figure, if one is wanted.
    pub fn draw(&self, svg: impl FnOnce() -> String) -> Result<Option<String>> {
        let figure = self.wants_figure.then(svg);
        if let (Some(file), Some(figure)) = (&self.plot, &figure) {
            file.fill(figure.as_bytes())?;
        }
        Ok(figure)
    }
}

/// A place for a file.
pub(crate) struct Destination(PathBuf);

impl Destination {
    /// `format` is the usual extension of what will be written. No input is ever replaced.
    fn new(path: &Path, format: &str, inputs: &[PathBuf], host: &Host) -> Result<Self> {
        check_extension(path, format, host)?;
        let is_input = path.is_file() && inputs.iter().any(|input| is_same_file(input, path));
        require!(!is_input, "{} is an input; writing there would lose it", path.display());
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with('/');
        require!(!is_folder, "{} is a folder; name a file", path.display());
        let destination = Self(resolved(path));
        if !destination.is_stream() {
            destination.draft()?;
        }
        Ok(destination)
    }

    fn is(&self, stream: &str) -> bool {
        is_same_file(&self.0, Path::new(stream))
    }

    /// A pipe, a device or a file that the shell holds open cannot be replaced by renaming.
    fn is_stream(&self) -> bool {
        is_descriptor(&self.0)
            || self.is("/dev/stdout")
            || self.is("/dev/stderr")
            || self.0.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> Result<NamedTempFile> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        builder.tempfile_in(folder_of(&self.0)).map_err(|error| unwritable(&self.0, error.kind()))
    }

    fn replace(&self, mut draft: NamedTempFile, mut source: impl Read) -> std::io::Result<()> {
        if let Ok(old) = self.0.metadata() {
            inherit(&draft, &old)?;
        }
        std::io::copy(&mut source, &mut draft)?;
        draft.as_file().sync_all()?;
        draft.persist(&self.0).map(drop).map_err(|error| error.error)
    }

    pub fn fill(&self, mut source: impl Read) -> Result<()> {
        crate::base::interrupt::check()?;
        if self.is("/dev/stdout") {
            return copy_to_stdout(source);
        }
        let written = if self.is("/dev/stderr") {
            std::io::copy(&mut source, &mut std::io::stderr()).map(drop)
        } else if self.is_stream() {
            let stream = OpenOptions::new().append(true).open(&self.0);
            stream.and_then(|mut stream| std::io::copy(&mut source, &mut stream)).map(drop)
        } else {
            self.replace(self.draft()?, source)
        };
        written.map_err(|error| unwritable(&self.0, error))
    }
}

pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))
}

pub(crate) fn write_in(folder: &Path, name: &str, text: &str, host: &Host) -> Result<()> {
    let path = folder.join(name);
    Destination::new(&path, &extension(&path), &[], host)?.fill(text.as_bytes())
}
