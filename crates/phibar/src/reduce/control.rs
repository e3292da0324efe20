//! Following a reduction, and ending it early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::size::Size;
use crate::plan::Plan;

/// The model that a search has just reached. It may yet step back from it.
///
/// ```
/// use phibar::{Control, Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let task = Task::default().observe(["pERK"]).time(30.0);
/// let (sender, receiver) = std::sync::mpsc::channel();
/// let control = Control::new().on_progress(move |progress| _ = sender.send(progress));
/// Model::read(path)?.reduce_with(&task, &control)?;
/// let last = receiver.try_iter().last().unwrap();
/// assert!(last.now.parameters < last.before.parameters);
/// # Ok::<(), phibar::Error>(())
/// ```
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
        Self {
            run,
            runs: plan.settings.runs,
            steps: reached.steps,
            before: Size::of(plan.network.original_size()),
            now: Size::of(reached.size),
            fitness: reached.fitness,
        }
    }
}

/// A handle on a reduction in progress. Its clones act on the same reduction.
///
/// A task's time limit counts from when the handle is made.
///
/// ```
/// use phibar::{Control, Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let task = Task::default().observe(["pERK"]).time(30.0);
/// let control = Control::new();
/// let handle = control.clone();
/// // End the search once it has a model that is small enough.
/// let control = control.on_progress(move |progress| {
///     if progress.now.odes < progress.before.odes {
///         handle.interrupt();
///     }
/// });
/// let reduction = Model::read(path)?.reduce_with(&task, &control)?;
/// assert!(control.is_interrupted() && reduction.is_reduced());
/// # Ok::<(), phibar::Error>(())
/// ```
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

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn report(&self, progress: Progress) {
        self.listener.iter().for_each(|listener| listener(progress));
    }
}
