//! The threads that do a call's work without the GIL, and that Ctrl-C can stop.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::cell::RefCell;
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
pub(super) struct ThreadPool {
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
    pub fn for_caller(threads: usize) -> PyResult<Self> {
        match IDLE.take() {
            // The threads stayed behind in the parent, perhaps with their locks held.
            Some(old) if old.process != std::process::id() => std::mem::forget(old),
            Some(old) if old.threads == threads => return Ok(old),
            _ => {}
        }
        let stop = Arc::new(AtomicBool::new(false));
        let watched = stop.clone();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = builder.start_handler(move |_| nnecvm::call::stop_on(watched.clone())).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        Ok(Self { pool, stop, process: std::process::id(), threads })
    }

    /// Does the work without the GIL.
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<T> {
        let (sender, receiver) = channel();
        self.pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
        let receiver = Mutex::new(receiver);
        let wait = |time| {
            py.detach(|| {
                receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| {
                    receiver.recv_timeout(time)
                })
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
