//! The native half of the Python package. The other half, in `python/nnecvm`, wraps its results in classes.

mod objects;
mod threads;

use nnecvm::call::{self, Call, Messages, Reply, Returned};
use nnecvm::validate::Question;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use std::ffi::OsString;
use std::path::PathBuf;
use threads::ThreadPool;

fn value_error(error: nnecvm::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn request(command: &str, keywords: &Bound<PyDict>) -> PyResult<Call> {
    let py = keywords.py();
    call::check_keywords(command, &keywords.keys().extract::<Vec<_>>()?).map_err(value_error)?;
    let read = |keywords: &Bound<PyDict>| -> PyResult<Call> {
        Ok(pythonize::depythonize([(command, keywords)].into_py_dict(py)?.as_any())?)
    };
    read(keywords).or_else(|error| {
        // serde does not say which field of a flattened struct it has refused.
        for (key, value) in keywords {
            if let Err(error) = read(&[(&key, value)].into_py_dict(py)?) {
                return Err(PyValueError::new_err(format!("`{key}`: {}", error.value(py))));
            }
        }
        Err(error)
    })
}

/// Runs a command. Returns whether it holds, its keys, and its messages. If no result was
/// established, there are no keys, and the last message says why. `solver` is the function that
/// `test` tests, wrapped so that it returns a dict of numbers, or else two texts about its failure.
#[pyfunction]
#[pyo3(signature = (command, keywords, threads, solver=None))]
fn run<'py>(
    py: Python<'py>,
    command: &str,
    keywords: &Bound<'py, PyDict>,
    threads: usize,
    solver: Option<Bound<'py, PyAny>>,
) -> PyResult<(bool, Option<Bound<'py, PyAny>>, Messages)> {
    let call = request(command, keywords)?;
    let has_solver = solver.is_some();
    let work = move |ask: &dyn Fn(Question) -> Option<Returned>| {
        call.run(has_solver.then_some(&|question| ask(question.clone())))
    };
    let serve = |question: Question| {
        let solver = solver.as_ref().ok_or_else(|| PyValueError::new_err("there is no solver"))?;
        let returned = solver.call1((question.columns().into_py_dict(py)?,))?;
        Ok(match returned.extract() {
            Ok(failure) => Err(failure),
            Err(_) => Ok(pythonize::depythonize(&returned)?),
        })
    };
    let (reply, mut messages) = ThreadPool::for_caller(threads)?.run(py, work, serve)?;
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
fn energy_text(source: PathBuf) -> PyResult<String> {
    call::energy_text(source).map_err(value_error)
}

#[pyfunction]
fn model_text(source: PathBuf) -> PyResult<String> {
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
