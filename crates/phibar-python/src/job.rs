//! Work on a thread of its own, while the caller's thread lets other Python code run and minds Ctrl-C.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use phibar::{Control, Progress};
use pyo3::prelude::*;

use crate::error::{Error, bug, refusal};

/// Formulas are walked recursively. Only the part of a stack that is used takes memory.
const STACK_SIZE: usize = 256 << 20;
const POLL: Duration = Duration::from_millis(100);

/// What the two threads of one call share.
#[derive(Clone)]
pub struct Job {
    pub control: Control,
    /// Set once nobody wants the result.
    pub stop: Arc<AtomicBool>,
    progress: Arc<Mutex<Option<Progress>>>,
    exception: Arc<Mutex<Option<PyErr>>>,
}

/// For work that has no way to stop early.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> Result<T, phibar::Error> + Send + 'static,
) -> PyResult<T> {
    Job::new().run(py, None, |_| work())
}

impl Job {
    pub fn new() -> Self {
        let progress: Arc<Mutex<Option<Progress>>> = Arc::default();
        let latest = progress.clone();
        Self {
            control: Control::new().on_progress(move |now| *locked(&latest) = Some(now)),
            stop: Arc::default(),
            progress,
            exception: Arc::default(),
        }
    }

    /// Waits for the work, and calls `listener` with its progress, or with `None` before it has any.
    ///
    /// An interrupt or an exception returns at once, and the work winds down by itself.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        listener: Option<&Bound<PyAny>>,
        work: impl FnOnce(&Job) -> Result<T, phibar::Error> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut receiver) = mpsc::channel();
        let job = self.clone();
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&job)))))
            .map_err(|cause| Error::new_err(format!("cannot start a thread: {cause}")))?;
        loop {
            let waiting = &mut receiver;
            let received = py.detach(move || waiting.recv_timeout(POLL));
            if let Some(exception) = locked(&self.exception).take() {
                return Err(exception);
            }
            match received {
                Ok(outcome) => return outcome.map_err(bug)?.map_err(refusal),
                Err(RecvTimeoutError::Disconnected) => return Err(bug(Box::new("no result"))),
                Err(RecvTimeoutError::Timeout) => {
                    self.attend(py, listener).inspect_err(|_| self.give_up())?;
                }
            }
        }
    }

    /// Ends the work, and has the call raise the first such exception.
    pub fn fail(&self, exception: PyErr) {
        locked(&self.exception).get_or_insert(exception);
        self.give_up();
    }

    pub fn is_given_up(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn output(&self) -> Output<'_> {
        Output {
            bytes: Vec::new(),
            job: self,
        }
    }

    fn give_up(&self) {
        self.stop.store(true, Ordering::Relaxed);
        self.control.interrupt();
    }

    fn attend(&self, py: Python, listener: Option<&Bound<PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        let Some(listener) = listener else {
            return Ok(());
        };
        let progress = locked(&self.progress).map(|at| {
            let [before, now] = [at.before, at.now].map(|size| (size.parameters, size.odes));
            (at.run, at.runs, at.steps, before, now, at.fitness)
        });
        listener.call1((progress,)).map(drop)
    }
}

/// A buffer that closes when its job is given up, which ends work that writes as it goes.
pub struct Output<'a> {
    pub bytes: Vec<u8>,
    job: &'a Job,
}

impl io::Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.job.is_given_up() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
