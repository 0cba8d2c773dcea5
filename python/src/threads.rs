//! The threads that do a call's work without the GIL, and that Ctrl-C can stop.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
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

enum Event<T, Q, A> {
    Question(Q, Sender<A>),
    /// With no result after a panic.
    End(Option<T>),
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

    /// Does the work without the GIL. It may put questions to the calling thread, which `serve`
    /// answers there, with the GIL. It gets `None` once the caller has gone.
    pub fn run<T: Send + 'static, Q: Send + 'static, A: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce(&dyn Fn(Q) -> Option<A>) -> T + Send + 'static,
        serve: impl Fn(Q) -> PyResult<A>,
    ) -> PyResult<T> {
        let (sender, receiver) = channel();
        self.pool.spawn(move || {
            let ask = |question| {
                let (reply, answer) = channel();
                sender.send(Event::Question(question, reply)).ok()?;
                answer.recv().ok()
            };
            drop(sender.send(Event::End(catch_unwind(AssertUnwindSafe(|| work(&ask))).ok())));
        });
        let receiver = Mutex::new(receiver);
        let wait = |time| {
            py.detach(|| {
                receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| {
                    receiver.recv_timeout(time)
                })
            })
        };
        loop {
            let step = match wait(PATIENCE) {
                Ok(Event::End(Some(result))) => {
                    IDLE.set(Some(self));
                    return Ok(result);
                }
                Ok(Event::Question(question, reply)) => {
                    serve(question).map(|answer| drop(reply.send(answer)))
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals(),
                _ => {
                    return Err(PyRuntimeError::new_err(
                        "nnecvm has a bug here; please report the call",
                    ));
                }
            };
            step.inspect_err(|_| {
                self.stop.store(true, Ordering::Relaxed);
                drop(wait(GRACE));
            })?;
        }
    }
}
