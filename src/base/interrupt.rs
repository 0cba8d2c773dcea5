//! Lets a host program stop a long call. Each thread that works for the call holds its flag.

use crate::{Error, Result};
use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Makes this thread stop its work once the flag is set.
#[cfg(feature = "cli")]
pub fn watch(flag: Arc<AtomicBool>) {
    FLAG.with(|cell| drop(cell.set(flag)));
}

pub(crate) fn is_requested() -> bool {
    FLAG.with(|cell| cell.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}

pub(crate) fn check() -> Result<()> {
    if is_requested() { Err(Error::Interrupted) } else { Ok(()) }
}
