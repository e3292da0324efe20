//! What to reduce a model for, and how hard to try.

mod entries;
mod file;
mod fitness;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::entries::{Source, TaskError};
pub(crate) use self::fitness::Kind;
pub use self::fitness::{Fitness, Phenotype};

/// The settings of a reduction. Whatever is left unset takes its default.
///
/// Elements of the model are given by id, or by name where that is unambiguous.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Task {
    /// What the reduced model must still do. By default, follow the original's curves.
    pub fitness: Fitness,
    /// The variables that matter. By default, those that the archive's SED-ML plots, or else
    /// every species that changes and every variable with a rate rule.
    pub observe: Vec<String>,
    /// The horizon. By default that of the archive's SED-ML, or else one that shows the dynamics.
    pub time: Option<f64>,
    /// The largest error allowed. 0.05 by default.
    pub tolerance: Option<f64>,
    /// Parameters and initial values to change first.
    pub set: Vec<(String, f64)>,
    /// Values at which the tolerance must hold too, in every combination.
    pub vary: Vec<(String, Vec<f64>)>,
    /// Named sets of values under which the tolerance must hold too.
    pub conditions: Vec<(String, Vec<(String, f64)>)>,
    /// Parameters, species and reactions that must survive under their ids.
    pub keep: Vec<String>,
    /// Whether the remaining parameters may change value to make up for what was removed.
    pub refit: bool,
    /// The kinds of move to use, such as `limit` or `quasi-steady`, or the sets `paper` and `all`.
    pub moves: Vec<String>,
    /// Moves to take before any other, such as `quasi-steady:C`.
    pub first: Vec<String>,
    /// What a probe multiplies and divides by. 10 by default.
    pub factor: Option<f64>,
    /// How many searches to make, each breaking ties differently. 1 by default.
    pub runs: Option<usize>,
    /// The seed of the first search. With 0, the default, its ties go by a fixed order.
    pub seed: Option<u64>,
    /// After this many seconds, the best model so far is the result.
    pub time_limit: Option<f64>,
    /// Whether to also write the model after each step.
    pub save_steps: bool,
    /// The number of worker threads, on which the result does not depend. All cores by default.
    pub threads: Option<usize>,
    /// Where the command line writes the results.
    pub output: Option<PathBuf>,
    /// The file that the task was read from, for messages.
    pub(crate) source: Option<Arc<Source>>,
}

impl Task {
    pub(crate) const TOLERANCE: f64 = 0.05;
    pub(crate) const FACTOR: f64 = 10.0;

    /// This task, with these variables observed.
    pub fn observe(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            observe: names.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    /// This task, with this horizon.
    pub fn time(self, time: f64) -> Self {
        Self {
            time: Some(time),
            ..self
        }
    }

    /// This task, with this largest error.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// This task, with this fitness.
    pub fn fitness(self, fitness: Fitness) -> Self {
        Self { fitness, ..self }
    }

    /// This task, also held at each of these values of one parameter or initial value.
    pub fn vary(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let name = name.into();
        self.vary.retain(|(known, _)| *known != name);
        self.vary.push((name, values.into_iter().collect()));
        self
    }
}
