//! The `nnecvm` command.

/// The system's allocator would take a fifth of a proof's time.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    // Free memory goes back after 5 ms. With the usual delay, a sweep would hold half as much again.
    #[cfg(target_os = "linux")]
    mimalloc::option_set(mimalloc::sys::mi_option_purge_delay, 5);
    nnecvm::cli::run()
}
