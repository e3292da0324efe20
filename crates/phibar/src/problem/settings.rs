//! Where a task meets a problem, whose tables already say what is simulated and what matters.

use super::read::Problem;
use crate::error::{Error, Fault};
use crate::task::Task;

/// A setting, by the name of its flag and of its key.
#[derive(Debug, thiserror::Error)]
#[error("`{setting}` has no meaning for a PEtab problem, {reason}; leave it out")]
struct Misplaced {
    setting: &'static str,
    reason: &'static str,
}

impl Fault for Misplaced {}

pub(super) const MEASURED: &str = "whose measurements say what is observed, and when";
pub(super) const CONDITIONED: &str = "whose tables give the experiments";

impl Problem {
    /// This problem with the task's `set` applied, which works on the task's number of threads.
    ///
    /// A task is refused if it says what to observe or simulate, since the tables do that.
    pub fn under(&self, task: &Task) -> Result<Self, Error> {
        let has_fitness = !["trajectory", "data"].contains(&task.fitness.kind().name());
        self.refuse_any(&[
            (
                has_fitness,
                "fitness",
                "which is judged by the likelihood of its data",
            ),
            (task.time.is_some(), "time", MEASURED),
            (!task.observe.is_empty(), "observe", MEASURED),
            (!task.vary.is_empty(), "vary", CONDITIONED),
            (!task.conditions.is_empty(), "conditions", CONDITIONED),
            (!task.regimens.is_empty(), "regimens", CONDITIONED),
            (task.rest, "rest", CONDITIONED),
            (
                task.model.is_some(),
                "model",
                "whose YAML file names the model",
            ),
        ])?;
        let mut problem = Self {
            threads: task.threads.or(self.threads),
            ..self.clone()
        };
        for (name, value) in &task.set {
            problem.set(name, *value)?;
        }
        Ok(problem)
    }

    /// Each setting comes with whether it is given, and why it cannot be.
    pub(crate) fn refuse_any(
        &self,
        settings: &[(bool, &'static str, &'static str)],
    ) -> Result<(), Error> {
        match settings.iter().find(|(is_given, ..)| *is_given) {
            Some(&(_, setting, reason)) => Err(self.error(Misplaced { setting, reason })),
            None => Ok(()),
        }
    }
}
