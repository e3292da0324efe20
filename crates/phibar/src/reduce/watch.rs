//! Ending a reduction on request, or when its time is up.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use phibar_report::summary::Stopped;

use super::control::Control;
use crate::error::{Cause, Error, ErrorKind};
use crate::model::Model;
use crate::plan::Signals;

/// How long past the limit the original may be simulated, and the result verified.
const GRACE: Duration = Duration::from_millis(1200);
/// After a long search, it is this share of the time instead.
const SHARE_OF_GRACE: f64 = 0.07;
/// The trials of the result must end within this share of the grace.
const FOR_TRIALS: f64 = 1.0 / 3.0;
const POLL: Duration = Duration::from_millis(10);

/// Turns an interruption or a time limit into the signals that the solvers poll.
pub(crate) struct Watch<'a> {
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
        let watch = Watch {
            control,
            limit,
            reserved: AtomicU64::new(0),
            signals: Signals::default(),
            end_trials: Arc::default(),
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
            let now = self.control.elapsed();
            if self.control.is_interrupted() {
                end = Some(end.map_or(now, |end| end.min(now)));
            }
            if let Some(end) = end {
                let reserved = Duration::from_millis(self.reserved.load(Ordering::Relaxed));
                let grace = GRACE.max(end.mul_f64(SHARE_OF_GRACE));
                let deadlines = [
                    (&self.signals.stop, end - reserved.min(end / 2)),
                    (
                        &self.end_trials,
                        end.saturating_add(grace.mul_f64(FOR_TRIALS)),
                    ),
                    (&self.signals.abandon, end.saturating_add(grace)),
                ];
                for (signal, deadline) in deadlines {
                    signal.fetch_or(now >= deadline, Ordering::Relaxed);
                }
            }
            if finished.recv_timeout(POLL) != Err(mpsc::RecvTimeoutError::Timeout) {
                return;
            }
        }
    }

    /// What has been reserved stays so.
    pub fn reserve(&self, time: Duration) {
        let milliseconds = time.as_millis().try_into().unwrap_or(u64::MAX);
        self.reserved.fetch_max(milliseconds, Ordering::Relaxed);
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
        let cause = self
            .cause_of_stop()
            .filter(|_| error.kind() == ErrorKind::Simulation);
        cause.map_or(error, |cause| model.error(cause))
    }

    /// `None` unless the solvers have been cut off.
    pub fn cause_of_stop(&self) -> Option<Cause> {
        let was_cut_off = self.signals.abandon.load(Ordering::Relaxed);
        was_cut_off.then(|| match self.reason() {
            Stopped::Interrupted => Cause::Interrupted,
            _ => Cause::OutOfTime,
        })
    }
}
