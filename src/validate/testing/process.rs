//! Running a user's program once: with no shell, within bounds, and leaving nothing behind.

use crate::Result;
use crate::base::error::{bad_input, excerpt};
use crate::base::interrupt;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(super) const MOST_OUTPUT_BYTES: usize = 4 << 20;
const KEPT_ERROR_BYTES: usize = 2000;
const POLL: Duration = Duration::from_millis(2);
/// How long the last output may take to arrive, once the program has ended.
const GRACE: Duration = Duration::from_secs(2);
/// It marks the environment of all that one start leads to.
const MARK: &str = "NNECVM_TEST_RUN";

/// A program that is running, and all that it has started.
#[derive(Clone, PartialEq)]
struct Family {
    group: u32,
    mark: String,
}

static RUNNING: Mutex<Vec<Family>> = Mutex::new(Vec::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Family {
    /// A process that has left the group still has the mark, which Linux shows.
    #[cfg(unix)]
    fn kill(&self) {
        use rustix::process::{Pid, Signal, kill_process, kill_process_group};
        let pid = |number: u32| Pid::from_raw(number.try_into().ok()?);
        pid(self.group).map(|group| kill_process_group(group, Signal::KILL));
        let entry = format!("{MARK}={}", self.mark);
        let marked = |folder: std::fs::DirEntry| {
            let number = folder.file_name().to_str()?.parse().ok()?;
            let environment = std::fs::read(folder.path().join("environ")).ok()?;
            environment
                .split(|byte| *byte == 0)
                .any(|other| other == entry.as_bytes())
                .then(|| pid(number))?
        };
        for process in std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(marked)
        {
            _ = kill_process(process, Signal::KILL);
        }
    }

    #[cfg(not(unix))]
    fn kill(&self) {}
}

/// Makes Ctrl-C and `kill` end the programs too. They have process groups of their own, so the
/// terminal does not.
#[cfg(unix)]
pub(crate) fn end_programs_with_us() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])
    else {
        return;
    };
    std::thread::spawn(move || {
        for signal in &mut signals {
            // The lock is held to the end, so that no other program starts.
            let running = locked(&RUNNING);
            running.iter().for_each(Family::kill);
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn end_programs_with_us() {}

/// It kills the program's family when it is dropped.
struct Started(Child, Family);

impl Drop for Started {
    fn drop(&mut self) {
        let Self(child, family) = self;
        family.kill();
        _ = child.kill().and_then(|()| child.wait());
        locked(&RUNNING).retain(|other| other != family);
    }
}

fn start(program: &OsString, arguments: &[OsString]) -> Result<Started> {
    static STARTS: AtomicUsize = AtomicUsize::new(0);
    let mark = format!("{}-{}", std::process::id(), STARTS.fetch_add(1, Ordering::Relaxed));
    let mut command = Command::new(program);
    command.args(arguments).env(MARK, &mark);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut running = locked(&RUNNING);
    let child = command.spawn().map_err(|error| {
        let name = excerpt(&program.to_string_lossy());
        bad_input!("cannot start `{name}`: {error}; no shell is used, so give a path such as ./solver, and each argument apart")
    })?;
    let family = Family { group: child.id(), mark };
    running.push(family.clone());
    Ok(Started(child, family))
}

/// The last bytes of a pipe, which a thread reads.
struct Tail(Arc<Mutex<Vec<u8>>>, JoinHandle<()>);

impl Tail {
    fn of(pipe: Option<impl Read + Send + 'static>, most_bytes: usize) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let shared = bytes.clone();
        let reader = std::thread::spawn(move || {
            let (Some(mut pipe), mut buffer) = (pipe, [0; 1 << 16]) else { return };
            while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                let mut bytes = locked(&shared);
                bytes.extend(&buffer[..count]);
                let excess = bytes.len().saturating_sub(most_bytes);
                bytes.drain(..excess);
            }
        });
        Self(bytes, reader)
    }

    fn finished(self) -> Vec<u8> {
        let deadline = Instant::now() + GRACE;
        while !self.1.is_finished() && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
        std::mem::take(&mut locked(&self.0))
    }
}

pub(super) enum End {
    Exited(ExitStatus),
    OutOfTime,
    TooMuchOutput,
}

pub(super) struct Run {
    pub end: End,
    pub stdout: Vec<u8>,
    /// Its last part.
    pub stderr: String,
}

pub(super) fn run(
    program: &OsString,
    arguments: &[OsString],
    input: Vec<u8>,
    limit: Duration,
) -> Result<Run> {
    let (mut started, clock) = (start(program, arguments)?, Instant::now());
    let child = &mut started.0;
    let stdin = child.stdin.take();
    // A program may end without reading it all.
    std::thread::spawn(move || stdin.map(|mut pipe| pipe.write_all(&input)));
    let stdout = Tail::of(child.stdout.take(), MOST_OUTPUT_BYTES + 1);
    let stderr = Tail::of(child.stderr.take(), KEPT_ERROR_BYTES);
    let end = loop {
        interrupt::check()?;
        match child.try_wait().map_err(|error| bad_input!("cannot wait for the solver: {error}"))? {
            Some(status) => break End::Exited(status),
            None if locked(&stdout.0).len() > MOST_OUTPUT_BYTES => break End::TooMuchOutput,
            None if clock.elapsed() > limit => break End::OutOfTime,
            None => std::thread::sleep(POLL),
        }
    };
    drop(started);
    let (stdout, stderr) = (stdout.finished(), stderr.finished());
    let end = if stdout.len() > MOST_OUTPUT_BYTES { End::TooMuchOutput } else { end };
    Ok(Run { end, stdout, stderr: String::from_utf8_lossy(&stderr).trim_end().into() })
}
