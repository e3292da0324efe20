//! The batch's side of a worker: starting it, waiting for it, and saying why it gave no verdict.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::protocol::{ARGUMENT, Order, Verdict};
use crate::{Setback, Status};

const POLL: Duration = Duration::from_millis(50);
const MOST_OUTPUT: u64 = 1 << 20;

pub(crate) struct Supervisor<'a> {
    pub program: &'a Path,
    pub lock: &'a File,
    pub time_limit: Option<f64>,
    pub stop: &'a AtomicBool,
}

/// A worker that does not outlive this value.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Supervisor<'_> {
    /// `None` if the batch was stopped first. Either way the worker is gone when this returns.
    pub fn run(
        &self,
        model: &Path,
        folder: &Path,
        order: &Order<impl Serialize>,
    ) -> Option<Verdict> {
        self.start(model, folder)
            .and_then(|worker| self.attend(worker, order))
            .unwrap_or_else(|error| {
                let message = format!(
                    "cannot run {}: {error}; try fewer --jobs",
                    self.program.display()
                );
                Some(Err(
                    Setback::new(Status::Failed, "no worker", message).passing()
                ))
            })
    }

    fn start(&self, model: &Path, folder: &Path) -> io::Result<Process> {
        let mut command = Command::new(self.program);
        command
            .arg(ARGUMENT)
            .args([model, folder])
            .env("RUST_BACKTRACE", "0");
        command
            .stdin(Stdio::piped())
            .stdout(self.lock.try_clone()?)
            .stderr(Stdio::piped());
        // Ctrl-C goes to a whole group, and a worker that it killed would look as if it had crashed.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().map(Process)
    }

    fn attend(
        &self,
        mut worker: Process,
        order: &Order<impl Serialize>,
    ) -> io::Result<Option<Verdict>> {
        let mut input = worker.0.stdin.take().expect("the input is piped");
        let output = worker.0.stderr.take().expect("the errors are piped");
        let order = serde_json::to_string(order)? + "\n";
        let (sender, ended) = mpsc::channel();
        // Either of these may block for as long as the worker hangs.
        std::thread::Builder::new().spawn(move || {
            let mut said = Vec::new();
            _ = input.write_all(order.as_bytes());
            _ = output.take(MOST_OUTPUT).read_to_end(&mut said);
            drop(input);
            _ = sender.send(String::from_utf8_lossy(&said).into_owned());
        })?;

        let started = Instant::now();
        let said = loop {
            match ended.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if self.stop.load(Ordering::Relaxed) => {
                    return Ok(None);
                }
                Err(RecvTimeoutError::Timeout) => {}
                said => break said.unwrap_or_default(),
            }
            if let Some(limit) = self.time_limit
                && started.elapsed().as_secs_f64() > with_grace(limit)
            {
                let message = format!(
                    "no model was ready after {limit} s; raise --time-limit, or shorten --time"
                );
                return Ok(Some(Err(Setback::new(
                    Status::Timeout,
                    "out of time",
                    message,
                ))));
            }
        };
        let status = worker.0.wait()?;
        let verdict = said
            .lines()
            .find_map(|line| serde_json::from_str(line).ok());
        Ok(Some(
            verdict.unwrap_or_else(|| Err(death(status, &said).passing())),
        ))
    }
}

/// A worker keeps to the time limit by itself, but must then verify and write its best model.
fn with_grace(limit: f64) -> f64 {
    1.25 * limit + 5.0
}

fn death(status: ExitStatus, last_words: &str) -> Setback {
    const MOST_WORDS: usize = 60;
    const NEEDS_MEMORY: &str = "try fewer --jobs, or a machine with more memory";
    let last_words = last_words
        .split_whitespace()
        .take(MOST_WORDS)
        .collect::<Vec<_>>()
        .join(" ");
    let (cause, message) = if last_words.contains("memory allocation of") {
        (
            "out of memory",
            format!("the worker ran out of memory; {NEEDS_MEMORY}"),
        )
    } else if was_killed(status) {
        (
            "killed",
            format!(
                "the worker was killed ({status}); run again, and if memory was short, {NEEDS_MEMORY}"
            ),
        )
    } else {
        (
            "crash",
            format!(
                "the worker crashed ({status}); please report this with the model. {last_words}"
            ),
        )
    };
    Setback::new(Status::Failed, cause, message.trim_end())
}

/// By SIGHUP, SIGINT, SIGKILL or SIGTERM, which come from outside.
#[cfg(unix)]
fn was_killed(status: ExitStatus) -> bool {
    matches!(
        std::os::unix::process::ExitStatusExt::signal(&status),
        Some(1 | 2 | 9 | 15)
    )
}

#[cfg(not(unix))]
fn was_killed(_: ExitStatus) -> bool {
    false
}
