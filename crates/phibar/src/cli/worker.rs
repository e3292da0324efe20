//! What `phibar batch` runs in a process of its own for each model.

use std::path::Path;
use std::process::ExitCode;

use phibar::{Control, Error, ErrorKind, Model, Task};
use phibar_batch::worker::{self, Order};
use phibar_batch::{Setback, Status};
use serde::{Deserialize, Serialize};

use super::task::{Scoring, Searching};

/// The settings that all models of a batch share. Renaming a field redoes every user's batches.
#[derive(Serialize, Deserialize)]
pub struct Instructions {
    /// Its text.
    pub task_file: Option<String>,
    pub set: Vec<(String, f64)>,
    pub scoring: Scoring,
    pub searching: Searching,
}

impl Instructions {
    pub fn task(&self) -> Result<Task, Error> {
        let mut task = self
            .task_file
            .as_deref()
            .map(Task::from_toml)
            .transpose()?
            .unwrap_or_default();
        self.scoring.apply(&mut task, &self.set);
        self.searching.apply(&mut task);
        Ok(task)
    }
}

/// `None` unless a batch started this process.
pub fn run_if_called() -> Option<ExitCode> {
    worker::serve(|model, folder, order| {
        reduce(model, folder, order).map_err(|error| setback(&error, model))
    })
}

fn reduce(
    path: &Path,
    folder: &Path,
    Order {
        task, own, threads, ..
    }: Order<Instructions>,
) -> Result<(), Error> {
    let (control, mut task) = (Control::new(), task.task()?);
    task.threads = Some(threads);
    task.time = own.time.or(task.time);
    if !own.observe.is_empty() {
        task.observe = own.observe;
    }
    let model = Model::read(path)?;
    model.check_output(folder)?;
    model.reduce_with(&task, &control)?.write(folder)
}

fn setback(error: &Error, model: &Path) -> Setback {
    // The row names the model, and for one from an archive the path is only that of a scratch file.
    let message = error.to_string();
    let message = message
        .strip_prefix(&format!("{}: ", model.display()))
        .unwrap_or(&message);
    let with = |status| Setback::new(status, error.topic(), message);
    match error.kind() {
        ErrorKind::Io => with(Status::Failed).passing(),
        ErrorKind::Simulation => with(Status::Failed),
        ErrorKind::Stopped => with(Status::Timeout),
        _ => with(Status::Refused),
    }
}
