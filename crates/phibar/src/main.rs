//! The `phibar` command.

mod cli;

use std::process::ExitCode;
#[cfg(unix)]
use std::sync::{Arc, atomic::AtomicBool};

/// A search makes and drops millions of small formulas, on all threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Formulas are walked recursively. Only the part of a stack that is used takes memory.
const STACK_SIZE: usize = 256 << 20;

fn main() -> ExitCode {
    // Unless it is caught, this signal kills a process that passes a limit on file sizes. Caught, the write fails.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(
        signal_hook::consts::SIGXFSZ,
        Arc::new(AtomicBool::new(false)),
    );
    match std::thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(cli::run)
    {
        Ok(worker) => worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // Under a tight limit on address space, the main stack is still enough for real models.
        Err(_) => cli::run(),
    }
}
