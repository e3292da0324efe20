//! Task files, in TOML.

use std::path::Path;
use std::sync::Arc;

use super::table::{KEYS, Task};
use crate::error::Error;
use crate::task_file::{Entry, Source, TaskError};

impl Task {
    /// Reads a task file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_task_file(path.as_ref()).map(|(task, _)| task)
    }

    /// Reads the text of a task file.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::of_source(Source::new("the task".to_owned(), text))
    }

    fn of_source(source: Source) -> Result<Self, Error> {
        let mut task = source.parse(read_task)?;
        task.source = Some(Arc::new(source));
        Ok(task)
    }
}

/// The task in a file, and the file's text, from which [`Task::from_toml`] gives the same.
pub fn read_task_file(path: &Path) -> Result<(Task, String), Error> {
    let text = Source::load_text(path)?;
    let mut task = Task::of_source(Source::new(path.display().to_string(), &text))?;
    // A table lies beside the file that names it.
    let folder = path.parent().unwrap_or(Path::new(""));
    task.population = task.population.map(|table| folder.join(table));
    Ok((task, text))
}

fn read_task(file: Entry) -> Result<Task, TaskError> {
    read_over(Task::default(), file)
}

/// `task`, with each setting that the file has in the place of its own.
pub(super) fn read_over(mut task: Task, file: Entry) -> Result<Task, TaskError> {
    let known: Vec<&str> = KEYS.iter().map(|key| key.name.as_str()).collect();
    let entries = file.keys(&known)?;
    for key in KEYS.iter() {
        if let Some(entry) = entries.get(&key.name) {
            (key.read)(&mut task, entry)?;
        }
    }
    // A fitness may have the horizon in its own table.
    if let Some(time) = file.find("fitness.time") {
        task.time = Some(time.positive()?);
    }
    Ok(task)
}
