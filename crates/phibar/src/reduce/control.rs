//! Following a reduction, and ending it early: on request, or when its time is up.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use phibar_report::summary::Stopped;

use super::Size;
use crate::error::Cause;
use crate::plan::{Plan, Signals};
use crate::{Error, Model};

/// How long past the limit the original may be simulated, without which there is no result.
const GRACE: Duration = Duration::from_millis(1200);
/// How long past the limit the result may be tested on values that the search never saw.
const GRACE_OF_TRIALS: Duration = Duration::from_millis(400);
const POLL: Duration = Duration::from_millis(10);

/// The model that a search has just reached. It may yet step back from it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Which search this is, from 1.
    pub run: usize,
    /// How many searches there will be.
    pub runs: usize,
    /// The steps taken so far.
    pub steps: usize,
    /// The size of the original.
    pub before: Size,
    /// The size now.
    pub now: Size,
    /// The fitness now.
    pub fitness: f64,
}

impl Progress {
    pub(super) fn new(run: usize, plan: &Plan, reached: phibar_reduce::search::Progress) -> Self {
        let (before, now) = (
            Size::of(plan.network.original_size()),
            Size::of(reached.size),
        );
        Self {
            run,
            runs: plan.settings.runs,
            steps: reached.steps,
            before,
            now,
            fitness: reached.fitness,
        }
    }
}

/// A handle on a reduction in progress. Its clones act on the same reduction.
///
/// A task's time limit counts from when the handle is made.
#[derive(Clone)]
pub struct Control {
    started: Instant,
    interrupted: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl Control {
    /// A handle that reports nothing.
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            interrupted: Arc::default(),
            listener: None,
        }
    }

    /// This handle, calling `listener` after every step, from any thread.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            listener: Some(Arc::new(listener)),
            ..self
        }
    }

    /// Ends the search. The reduction then returns the best model so far.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Whether [`interrupt`](Self::interrupt) has been called.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub(super) fn report(&self, progress: Progress) {
        self.listener.iter().for_each(|listener| listener(progress));
    }
}

/// Turns an interruption or a time limit into the signals that the solvers poll.
pub(super) struct Watch<'a> {
    control: &'a Control,
    limit: Option<Duration>,
    /// Milliseconds that the search must leave for verifying its result.
    reserved: AtomicU64,
    pub signals: Signals,
    pub end_trials: Arc<AtomicBool>,
}

impl<'a> Watch<'a> {
    pub fn during<T>(
        control: &'a Control,
        limit: Option<f64>,
        work: impl FnOnce(&Watch) -> T,
    ) -> T {
        let limit = limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let (reserved, signals, end_trials) = Default::default();
        let watch = Watch {
            control,
            limit,
            reserved,
            signals,
            end_trials,
        };
        std::thread::scope(|scope| {
            let (_alive, finished) = mpsc::channel::<()>();
            scope.spawn(|| watch.keep(finished));
            work(&watch)
        })
    }

    fn keep(&self, finished: mpsc::Receiver<()>) {
        let mut end = self.limit;
        loop {
            let now = self.control.started.elapsed();
            if self.control.is_interrupted() {
                end = Some(end.map_or(now, |end| end.min(now)));
            }
            if let Some(end) = end {
                let reserved =
                    Duration::from_millis(self.reserved.load(Ordering::Relaxed)).min(end / 2);
                self.signals
                    .stop
                    .fetch_or(now + reserved >= end, Ordering::Relaxed);
                self.end_trials.fetch_or(
                    now >= end.saturating_add(GRACE_OF_TRIALS),
                    Ordering::Relaxed,
                );
                self.signals
                    .abandon
                    .fetch_or(now >= end.saturating_add(GRACE), Ordering::Relaxed);
            }
            if finished.recv_timeout(POLL) != Err(mpsc::RecvTimeoutError::Timeout) {
                return;
            }
        }
    }

    pub fn reserve(&self, time: Duration) {
        self.reserved.store(
            time.as_millis().try_into().unwrap_or(u64::MAX),
            Ordering::Relaxed,
        );
    }

    pub fn has_stopped(&self) -> bool {
        self.signals.stop.load(Ordering::Relaxed)
    }

    /// Why a search that was stopped was stopped.
    pub fn reason(&self) -> Stopped {
        if self.control.is_interrupted() {
            Stopped::Interrupted
        } else {
            Stopped::TimeLimit
        }
    }

    /// A solver that was cut off has not failed.
    pub fn explain(&self, model: &Model, error: Error) -> Error {
        match (
            self.signals.abandon.load(Ordering::Relaxed),
            error.kind(),
            self.reason(),
        ) {
            (true, crate::ErrorKind::Simulation, Stopped::Interrupted) => {
                model.error(Cause::Interrupted)
            }
            (true, crate::ErrorKind::Simulation, _) => model.error(Cause::OutOfTime),
            _ => error,
        }
    }
}
