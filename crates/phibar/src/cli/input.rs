//! The model that a command works on.

use std::path::{Path, PathBuf};

use clap::Args;
use phibar::declaration::Overrides;
use phibar::{Error, Model, Problem, Task};

use super::flags::file_or_standard_input;
use super::stop::Stop;
use super::terminal::tell;

#[derive(Args)]
pub struct Input {
    /// An SBML file (plain, gzipped, or in a ZIP or COMBINE archive), or the YAML file of a PEtab problem; - reads SBML from standard input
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

    pub fn is_problem(&self) -> bool {
        Problem::is_at(&self.path)
    }

    /// Reads the problem, and says what was assumed.
    pub fn load_problem(&self) -> Result<Problem, Error> {
        let problem = Problem::read(&self.path)?;
        for warning in problem.warnings() {
            self.tell("warning", warning);
        }
        Ok(problem)
    }

    /// For a command that prints a likelihood.
    pub fn tell_of_priors(&self, problem: &Problem) {
        if !problem.priors().is_empty() {
            self.tell(
                "note",
                "the problem has priors, which are not part of the log-likelihood",
            );
        }
    }

    /// Each flag comes with whether it is given, and what to do instead.
    pub fn refuse_for_problem(
        &self,
        flags: &[(bool, &'static str, &'static str)],
    ) -> Result<(), Stop> {
        match flags.iter().find(|(is_given, ..)| *is_given) {
            Some(&(_, flag, way_out)) => Err(Stop::NotForProblem {
                path: self.path.clone(),
                flag,
                way_out,
            }),
            None => Ok(()),
        }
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
