//! What to reduce a model for, and how hard to try.

mod file;

use std::path::PathBuf;
use std::sync::Arc;

use phibar_report::summary::Settings;

use crate::error::{Error, SettingError};
use crate::fitness::Fitness;
use crate::model::Model;
use crate::resolver::Resolver;
use crate::task_file::Source;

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

impl Task {
    pub(crate) fn resolver<'a>(&'a self, model: &'a Model) -> Resolver<'a> {
        Resolver {
            model,
            names: model.names(),
            source: self.source.as_deref(),
            observe: &self.observe,
            time: self.time,
        }
    }

    /// The model with the values of `set`.
    pub(crate) fn changed(&self, model: &Model) -> Result<Model, Error> {
        let resolver = self.resolver(model);
        let mut changed = model.clone();
        for (name, value) in &self.set {
            let symbol = resolver.input("set", name)?;
            changed.set(&resolver.id(symbol), *value)?;
        }
        Ok(changed)
    }

    /// The settings that need no more than a look at the task.
    pub(crate) fn settings(&self, resolver: &Resolver) -> Result<Settings, Error> {
        let check = |setting, value: f64, expected, is_valid| {
            if is_valid && value.is_finite() {
                return Ok(value);
            }
            let error = SettingError::OutOfRange {
                setting,
                expected,
                value,
            };
            Err(resolver.blame(setting, &value.to_string(), error))
        };
        let tolerance = self.tolerance.unwrap_or(0.05);
        let is_share = tolerance > 0.0 && tolerance <= 1.0;
        let factor = self.factor.unwrap_or(10.0);
        let runs = self.runs.unwrap_or(1);
        check("runs", runs as f64, "at least 1", runs > 0)?;
        let time_limit = |limit| check("time-limit", limit, "positive", limit > 0.0);
        Ok(Settings {
            fitness: self.fitness.kind().to_json(),
            time: None,
            observe: Vec::new(),
            tolerance: check(
                "tolerance",
                tolerance,
                "above 0 and at most 1 (0.05 is 5%)",
                is_share,
            )?,
            set: Default::default(),
            vary: Default::default(),
            conditions: Default::default(),
            keep: Vec::new(),
            refit: self.refit,
            moves: Vec::new(),
            first: Vec::new(),
            factor: check("factor", factor, "greater than 1", factor > 1.0)?,
            runs,
            seed: self.seed.unwrap_or(0),
            time_limit: self.time_limit.map(time_limit).transpose()?,
        })
    }
}
