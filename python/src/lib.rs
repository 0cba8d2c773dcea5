//! The native half of the Python package. The other half, in `python/nnecvm`, wraps its results in classes.

mod objects;
mod threads;

use nnecvm::call::{self, Held, Item, Messages, Reply};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use threads::ThreadPool;

/// A string, or `Held` of `_inputs.py`.
#[derive(FromPyObject)]
enum Argument {
    Text(OsString),
    Held { name: String, content: Vec<u8>, has_lines: bool, rows: BTreeMap<usize, String> },
}

impl From<Argument> for Item {
    fn from(argument: Argument) -> Self {
        match argument {
            Argument::Text(text) => Self::Text(text),
            Argument::Held { name, content, has_lines, rows } => {
                Self::Held(Held { name, bytes: content, has_lines, rows })
            }
        }
    }
}

fn value_error(error: nnecvm::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Runs a command. Returns whether it holds, its keys, and its messages. If no result was
/// established, there are no keys, and the last message says why.
#[pyfunction]
fn run<'py>(
    py: Python<'py>,
    command: String,
    keywords: BTreeMap<String, Vec<Argument>>,
    threads: usize,
) -> PyResult<(bool, Option<Bound<'py, PyAny>>, Messages)> {
    let items = |values: Vec<Argument>| values.into_iter().map(Item::from).collect();
    let keywords = keywords.into_iter().map(|(key, values)| (key, items(values))).collect();
    let (reply, mut messages) =
        ThreadPool::for_caller(threads)?.run(py, move || call::run(&command, keywords))?;
    match reply {
        Ok(Reply { holds, result, .. }) => {
            Ok((holds, Some(objects::object(py, result.into())?), messages))
        }
        Err(error) if error.is_bad_input() => Err(value_error(error)),
        Err(error) => {
            messages.push(error.to_string());
            Ok((false, None, messages))
        }
    }
}

/// Says in a JUnit file that a check gave no verdicts.
#[pyfunction]
fn report_unfinished(junit: PathBuf, cause: &str, inputs: Vec<PathBuf>) {
    call::report_unfinished(&junit, cause, inputs);
}

#[pyfunction]
fn energy_text(source: &str) -> PyResult<String> {
    call::energy_text(source).map_err(value_error)
}

#[pyfunction]
fn model_text(source: &str) -> PyResult<String> {
    call::model_text(source).map_err(value_error)
}

/// The `nnecvm` program that the wheel installs. Returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| nnecvm::cli::run_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", nnecvm::VERSION)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(report_unfinished, module)?)?;
    module.add_function(wrap_pyfunction!(model_text, module)?)?;
    module.add_function(wrap_pyfunction!(energy_text, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
