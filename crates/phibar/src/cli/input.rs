//! The model that a command works on.

use std::path::{Path, PathBuf};

use clap::Args;
use phibar::declaration::Overrides;
use phibar::{Error, Model, Task};

use super::flags::file_or_standard_input;
use super::terminal::tell;

#[derive(Args)]
pub struct Input {
    /// An SBML file: plain, gzipped, or in a ZIP or COMBINE archive; - reads standard input
    #[arg(value_name = "MODEL", value_parser = file_or_standard_input())]
    pub path: PathBuf,
}

impl Input {
    /// Reads the model that the task chooses, says what was assumed, and applies `--set`.
    pub fn load(&self, flags: &Overrides, task: &Task) -> Result<Model, Error> {
        let mut model = read(&self.path, task.model.as_deref())?;
        for warning in model.warnings() {
            self.tell("warning", warning);
        }
        if let Some(defaults) = model.archive_defaults() {
            self.tell("note", &defaults);
        }
        for (name, value) in flags.over(Task::default())?.set {
            model.set(&name, value)?;
        }
        Ok(model)
    }

    /// Says something about the model.
    pub fn tell(&self, kind: &str, message: &str) {
        tell(kind, format_args!("{}: {message}", self.path.display()));
    }
}

/// `entry` is the model to take from an archive.
pub fn read(path: &Path, entry: Option<&str>) -> Result<Model, Error> {
    match entry {
        Some(entry) => Model::read_entry(path, entry),
        None => Model::read(path),
    }
}
