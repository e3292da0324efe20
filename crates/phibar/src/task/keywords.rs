//! Settings as the keywords of a function: the keys of a task file, laid over a task as flags are.

use super::file::read_over;
use super::form::FlagForm;
use super::forms::{Assignments, Variations};
use super::setting::Stage;
use super::table::{FLAGS, KEYS, Task};
use crate::error::{Error, Fault};
use crate::task_file::{Entry, Source};

/// The caller wrote no file, so the message names no line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadKeyword(String);

impl Fault for BadKeyword {}

/// The name of every setting, with the first stage that takes it and its flag's help, if it has a flag.
pub fn keywords() -> Vec<(String, Option<(Stage, &'static str)>)> {
    let keyword = |key: &str| {
        let setting = FLAGS.iter().find(|setting| setting.key == key);
        let flag = setting.map(|setting| (setting.flag.stage, setting.flag.help.as_str()));
        (key.replace('-', "_"), flag)
    };
    KEYS.iter().map(|key| keyword(&key.name)).collect()
}

/// The task, with the settings of the TOML text over its own.
pub fn with_keywords(task: Task, toml: &str) -> Result<Task, Error> {
    let source = Source::new(String::new(), toml);
    let read = |given: Entry| {
        let mut task = task;
        let mut set = std::mem::take(&mut task.set);
        let mut vary = std::mem::take(&mut task.vary);
        // These are two ways to give one thing.
        if given.find("spread").or(given.find("population")).is_some() {
            (task.spread, task.population) = (None, None);
        }
        let mut task = read_over(task, given)?;
        Assignments.overlay(&mut set, task.set);
        Variations.overlay(&mut vary, task.vary);
        (task.set, task.vary) = (set, vary);
        Ok(task)
    };
    source.parse(read).map_err(|error| {
        let message = error.to_string();
        let after_line = message.splitn(3, ": ").last().unwrap_or_default();
        Error::new("the settings", BadKeyword(after_line.to_owned()))
    })
}
