//! One model in a process of its own.
//!
//! The batch starts its own program with the arguments `batch-worker MODEL FOLDER`, and then:
//!
//! | Stream | Carries |
//! |---|---|
//! | input | The [`Order`], as a line of JSON. The batch keeps it open, and the worker ends when it closes. |
//! | error | The verdict, as a line of JSON, among whatever a crash prints. |
//! | output | Nothing. It is the batch's lock file, which thus stays locked until the last worker is gone. |

mod protocol;
mod supervise;

use std::io::{self, Write};
use std::path::Path;
use std::process::{ExitCode, exit};
use std::time::Duration;

use serde::de::DeserializeOwned;

use self::protocol::ARGUMENT;
pub use self::protocol::Order;
pub(crate) use self::protocol::Verdict;
pub(crate) use self::supervise::Supervisor;
use crate::row::Retry;
pub use crate::settings::OwnSettings;
use crate::{Setback, Status};

/// Memory fills at some gigabytes a second, so a runaway gets a few dozen megabytes past its limit.
const MEMORY_POLL: Duration = Duration::from_millis(10);
const MEGABYTE: u64 = 1 << 20;

/// If a batch started this process, has `reduce` turn the model at the first path into results at
/// the second. A program that runs a [`Batch`](crate::Batch) must call this before anything else.
pub fn serve<T: DeserializeOwned>(
    reduce: impl FnOnce(&Path, &Path, Order<T>) -> Verdict,
) -> Option<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [argument, model, folder] = &arguments[..] else {
        return None;
    };
    (argument == ARGUMENT).then_some(())?;

    let order = io::stdin()
        .lines()
        .next()
        .and_then(|line| serde_json::from_str::<Order<T>>(&line.ok()?).ok());
    let Some(order) = order else {
        _ = writeln!(
            io::stderr(),
            "error: `{ARGUMENT}` takes its orders from a `phibar batch` of the same version"
        );
        return Some(ExitCode::FAILURE);
    };
    std::thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        exit(1)
    });
    if let Some(limit) = order.memory_limit {
        enforce(limit);
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(MEMORY_POLL);
                enforce(limit);
            }
        });
    }
    let table = order.population.clone();
    let verdict = reduce(Path::new(model), Path::new(folder), order);
    report(
        &table
            .map_or(Ok(()), |table| table.check_unchanged())
            .and(verdict),
    );
    Some(ExitCode::SUCCESS)
}

/// What counts is the memory in use. A limit on address space would count the threads' stacks,
/// which are large and almost untouched.
fn enforce(limit: u64) {
    let message = match memory_stats::memory_stats() {
        Some(used) if used.physical_mem as u64 <= limit.saturating_mul(MEGABYTE) => return,
        Some(_) => format!(
            "it needs more than {limit} MB of memory; raise --memory-limit, or lower --threads"
        ),
        None => "this system does not tell how much memory is in use; do without --memory-limit"
            .to_owned(),
    };
    let mut setback = Setback::new(Status::Failed, "memory limit", message);
    setback.retry = Retry::UnlessMemoryLimitIs(limit);
    report(&Err(setback));
    exit(1)
}

fn report(verdict: &Verdict) {
    let line = serde_json::to_string(verdict).expect("all keys are strings");
    _ = writeln!(io::stderr(), "\n{line}");
}
