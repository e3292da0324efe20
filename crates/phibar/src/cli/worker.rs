//! What `phibar batch` runs in a process of its own for each model.

use std::path::Path;
use std::process::ExitCode;

use phibar::declaration::Overrides;
use phibar::{Control, Error, ErrorKind, Fidelity, Problem, Task};
use phibar_batch::worker::{self, Order};
use phibar_batch::{Setback, Status};
use serde::{Deserialize, Serialize};

use super::input::read;

/// The settings that all models of a batch share. Changing their JSON redoes every user's batches.
#[derive(Serialize, Deserialize)]
pub struct Instructions {
    /// Its text.
    task_file: Option<String>,
    #[serde(flatten)]
    flags: serde_json::Value,
}

impl Instructions {
    /// `file` is the task that `task_file` gives.
    pub fn new(task_file: Option<String>, file: &Task, flags: &Overrides) -> Self {
        let flags = flags.to_record(file);
        Self { task_file, flags }
    }

    fn task(&self) -> Result<Task, Error> {
        let file = self.task_file.as_deref().map(Task::from_toml).transpose()?;
        Overrides::from_record(&self.flags).over(file.unwrap_or_default())
    }
}

/// `None` unless a batch started this process.
pub fn run_if_called() -> Option<ExitCode> {
    worker::serve(|model, folder, order| {
        reduce(model, folder, order).map_err(|error| setback(&error, model))
    })
}

fn reduce(path: &Path, folder: &Path, order: Order<Instructions>) -> Result<Option<String>, Error> {
    // The time limit counts from here.
    let control = Control::new();
    let mut task = order.task.task()?;
    task.threads = Some(order.threads);
    // The default stays unset, or a fitness without trials would warn of a setting that nobody gave.
    let fidelity = serde_json::from_value(order.fidelity.into()).ok();
    task.fidelity = fidelity.filter(|fidelity| *fidelity != Fidelity::default());
    task.time = order.own.time.or(task.time);
    if !order.own.observe.is_empty() {
        task.observe = order.own.observe;
    }
    task.model = order.entry.or(task.model);
    task.population = order.population.map(|table| table.path().to_owned());
    if order.is_problem {
        let problem = Problem::read(path)?;
        problem.check_output(folder)?;
        return problem
            .reduce_with(&task, &control)?
            .write_with_notice(folder);
    }
    let model = read(path, task.model.as_deref())?;
    model.check_output_for(&task, folder)?;
    model
        .reduce_with(&task, &control)?
        .write_with_notice(folder)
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
