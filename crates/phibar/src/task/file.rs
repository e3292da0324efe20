//! Task files, in TOML.

use std::path::Path;
use std::sync::Arc;

use super::Task;
use crate::error::Error;
use crate::fitness::Fitness;
use crate::task_file::{Entry, Source, TaskError};

#[rustfmt::skip]
const KEYS: [&str; 18] = [
    "fitness", "observe", "time", "tolerance", "set", "vary", "conditions", "keep", "refit", "moves", "first",
    "factor", "runs", "seed", "time-limit", "save-steps", "threads", "output",
];

impl Task {
    /// Reads a task file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of_source(Source::load(path.as_ref())?)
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

fn read_task(file: Entry) -> Result<Task, TaskError> {
    let keys = file.keys(&KEYS)?;
    let texts = |key| {
        keys.optional(key, |entry| entry.list(Entry::text))
            .map(Option::unwrap_or_default)
    };
    let fitness = keys.optional("fitness", Fitness::read)?.unwrap_or_default();
    let time = file.find("fitness.time").map(Entry::positive).transpose()?;
    let mut conditions = Vec::new();
    for condition in keys
        .optional("conditions", Entry::entries)?
        .unwrap_or_default()
    {
        conditions.push((condition.key.to_owned(), condition.by_id(Entry::number)?));
    }
    Ok(Task {
        fitness,
        observe: texts("observe")?,
        time: time.or(keys.optional("time", Entry::positive)?),
        tolerance: keys.optional("tolerance", Entry::positive)?,
        set: keys
            .optional("set", |entry| entry.by_id(Entry::number))?
            .unwrap_or_default(),
        vary: keys
            .optional("vary", |entry| {
                entry.by_id(|values| values.list(Entry::number))
            })?
            .unwrap_or_default(),
        conditions,
        keep: texts("keep")?,
        refit: keys.optional("refit", Entry::flag)?.unwrap_or_default(),
        moves: texts("moves")?,
        first: texts("first")?,
        factor: keys.optional("factor", Entry::positive)?,
        runs: keys.optional("runs", Entry::count)?,
        seed: keys.optional("seed", Entry::whole)?,
        time_limit: keys.optional("time-limit", Entry::positive)?,
        save_steps: keys
            .optional("save-steps", Entry::flag)?
            .unwrap_or_default(),
        threads: keys.optional("threads", Entry::count)?,
        output: keys.optional("output", Entry::text)?.map(Into::into),
        source: None,
    })
}
