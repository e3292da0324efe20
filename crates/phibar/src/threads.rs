//! The worker threads of one call into the library.

use crate::error::Cause;
use crate::{Error, Model, Task};

/// Formulas are walked recursively. Only the part of a stack that is used takes memory.
const STACK_SIZE: usize = 32 << 20;
const MOST_THREADS: usize = 1024;

pub(crate) fn on_threads<T: Send>(
    model: &Model,
    task: &Task,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    on_pool(task.threads, work).map_err(|cause| model.error(cause))?
}

/// All cores by default.
pub(crate) fn on_pool<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Cause> {
    let threads = threads.unwrap_or(0).min(MOST_THREADS);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_SIZE)
        .build();
    Ok(pool.map_err(Cause::Threads)?.install(work))
}
