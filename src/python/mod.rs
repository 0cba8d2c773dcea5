//! The native half of the Python package. The other half, in `python/nnecvm`, wraps its results in classes.

mod commands;
mod keywords;
mod objects;
mod threads;

use crate::command::Host;
use crate::silicate::SHIPPED;
use crate::{cli, input, limits};
use commands::Reply;
use keywords::{Given, Keywords};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::Mutex;
use threads::ThreadPool;

/// Each with its kind, such as `warning`.
type Messages = Vec<(&'static str, String)>;

#[derive(Default)]
struct Listener(Mutex<Messages>);

impl Host for Listener {
    fn tell(&self, kind: &'static str, text: &str) {
        if let Ok(mut messages) = self.0.lock() {
            messages.push((kind, text.into()));
        }
    }
}

/// Runs a command. Returns whether it holds, its keys, and its messages. If no result was
/// established, there are no keys, and the last message says why.
#[pyfunction]
fn call<'py>(
    py: Python<'py>,
    command: String,
    keywords: BTreeMap<String, Given>,
    threads: usize,
) -> PyResult<(bool, Option<Bound<'py, PyAny>>, Messages)> {
    let (reply, mut messages) = ThreadPool::for_caller(threads)?.run(py, move || {
        let listener = Listener::default();
        let reply = commands::run(&command, Keywords::new(keywords), &listener);
        (reply, listener.0.into_inner().unwrap_or_default())
    })?;
    match reply {
        Ok(Reply { holds, record }) => {
            Ok((holds, Some(objects::object(py, record.into())?), messages))
        }
        Err(error) if error.is_bad_input() => Err(PyValueError::new_err(error.to_string())),
        Err(error) => {
            messages.push(("error", error.to_string()));
            Ok((false, None, messages))
        }
    }
}

/// The text of built-in energies, or of a file in any encoding that the command reads.
#[pyfunction]
fn energy_text(source: &str) -> PyResult<String> {
    if let Some((_, text)) = SHIPPED.iter().find(|(name, _)| *name == source) {
        return Ok(text.to_string());
    }
    input::text::read(source.as_ref(), limits::DEFINITION_BYTES)
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

/// The `nnecvm` program that the wheel installs. Returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::run_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(energy_text, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
