//! The native half of the Python package: it runs the commands, on threads that Ctrl-C can stop.

use crate::silicate::SHIPPED;
use crate::{Error, cli, input, interrupt, limits};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::cell::RefCell;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Python's signals are looked at this often.
const PATIENCE: Duration = Duration::from_millis(50);
/// After Ctrl-C the workers get this long to stop, before the caller goes on without them.
const GRACE: Duration = Duration::from_secs(1);

/// The threads that work for one Python thread. A shared pool would not survive a fork, and could
/// not be stopped for one caller alone.
struct ThreadPool {
    pool: rayon::ThreadPool,
    stop: Arc<AtomicBool>,
    process: u32,
    /// As asked for; 0 is all cores.
    threads: usize,
}

thread_local! {
    static IDLE: RefCell<Option<ThreadPool>> = const { RefCell::new(None) };
}

impl ThreadPool {
    fn for_caller(threads: usize) -> PyResult<Self> {
        match IDLE.take() {
            // The threads stayed behind in the parent, perhaps with their locks held.
            Some(old) if old.process != std::process::id() => std::mem::forget(old),
            Some(old) if old.threads == threads => return Ok(old),
            _ => {}
        }
        let stop = Arc::new(AtomicBool::new(false));
        let watched = stop.clone();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = builder.start_handler(move |_| interrupt::watch(watched.clone())).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        Ok(Self { pool, stop, process: std::process::id(), threads })
    }

    /// Does the work without the GIL.
    fn run<T: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<T> {
        let (sender, receiver) = channel();
        self.pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
        let receiver = Mutex::new(receiver);
        let wait = |time| {
            py.detach(|| {
                receiver
                    .lock()
                    .map_or(Err(RecvTimeoutError::Disconnected), |own| own.recv_timeout(time))
            })
        };
        loop {
            match wait(PATIENCE) {
                Ok(Ok(result)) => {
                    IDLE.set(Some(self));
                    return Ok(result);
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                    self.stop.store(true, Ordering::Relaxed);
                    drop(wait(GRACE));
                })?,
                _ => {
                    return Err(PyRuntimeError::new_err(
                        "nnecvm has a bug here; please report the call",
                    ));
                }
            }
        }
    }
}

type Messages = Vec<(String, String)>;

/// Runs a command. Returns whether it succeeded, its output, and its messages with their kinds.
#[pyfunction]
fn call(
    py: Python,
    arguments: Vec<OsString>,
    threads: usize,
) -> PyResult<(bool, String, Messages)> {
    let (outcome, transcript) =
        ThreadPool::for_caller(threads)?.run(py, || cli::call(arguments))?;
    let output = String::from_utf8_lossy(&transcript.output).into_owned();
    match outcome {
        Ok(succeeded) => Ok((succeeded, output, transcript.messages)),
        Err(error) if error.is_bad_input() => Err(PyValueError::new_err(error.to_string())),
        Err(Error::NotProved(_)) if !output.is_empty() => Ok((false, output, transcript.messages)),
        Err(error) => Ok((false, String::new(), vec![("error".into(), error.to_string())])),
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

/// Runs the command line, and returns its exit status.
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
