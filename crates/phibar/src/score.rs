//! The fitness of a model, and the map of the fitness around it.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use phibar_reduce::fitness::{Chart, Rigour};
use phibar_report::{Cell, Table, chart_csv};

use crate::error::{Cause, SettingError};
use crate::folder::{OutputError, is_same_file, write_file};
use crate::plan::{Plan, Signals};
use crate::threads::on_threads;
use crate::{Error, Model, Task};

/// A fitness, with the curves behind it.
#[derive(Clone, Debug)]
pub struct Score {
    value: f64,
    time: Option<f64>,
    chart: Chart,
    /// The files that were read, which the curves must not replace.
    inputs: Vec<String>,
}

impl Score {
    /// The fitness: 1 − error, bits of information, or the value of a phenotype.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The horizon that was used, under a fitness that has one.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// Writes the time courses or dose responses as CSV.
    pub fn write_curves(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if self
            .inputs
            .iter()
            .any(|input| is_same_file(path, Path::new(input)))
        {
            return Err(Error::new(
                &path.display().to_string(),
                OutputError::IsInput,
            ));
        }
        write_file(path, &chart_csv(&self.chart))
    }
}

impl Model {
    /// The fitness of this model. One that measures an error is 1, since the model is its own original.
    pub fn score(&self, task: &Task) -> Result<Score, Error> {
        self.score_against(self, task)
    }

    /// The fitness of this model as a reduction of `original`. Variables are matched by id.
    pub fn score_against(&self, original: &Model, task: &Task) -> Result<Score, Error> {
        on_threads(self, task, || {
            let plan = Plan::new(original, task, &Signals::default())?;
            let mut model = self
                .inner()
                .clone()
                .with_symbols_of(plan.network.original());
            for (symbol, value) in plan
                .model
                .changes
                .iter()
                .filter(|(symbol, _)| plan.network.model.variables.get(*symbol).is_some())
            {
                if model.variables.get(*symbol).is_some() {
                    model[*symbol].initial = phibar_model::Initial::Value(*value);
                }
            }
            let roles = plan.network.roles();
            if let Some(missing) = roles
                .observed
                .iter()
                .chain(&roles.inputs)
                .find(|symbol| model.variables.get(**symbol).is_none())
            {
                return Err(self.error(SettingError::NotInBoth(
                    plan.network.original()[*missing].id.to_string(),
                )));
            }
            let value = plan
                .fitness
                .score(&model, Rigour::Verdict)
                .map_err(|unfit| self.error(unfit))?
                .value;
            let chart = plan
                .fitness
                .chart(&model)
                .map_err(|unfit| self.error(unfit))?;
            let inputs = [&self.origin, &original.origin]
                .into_iter()
                .chain(task.source.iter().map(|source| &source.path));
            Ok(Score {
                value,
                time: plan.settings.time,
                chart,
                inputs: inputs.cloned().collect(),
            })
        })
    }

    /// Writes the paper's fitness map as CSV: each of the N parameters alone and in pairs, times
    /// and divided by the task's factor, in 2N² rows. Gives the horizon, if the fitness has one.
    pub fn write_map(
        &self,
        task: &Task,
        output: impl io::Write + Send,
    ) -> Result<Option<f64>, Error> {
        on_threads(self, task, || {
            let plan = Plan::new(self, task, &Signals::default())?;
            let knobs = plan.network.knobs();
            let ids: Vec<String> = knobs.iter().map(|knob| knob.id(&plan.network)).collect();
            let unwritable = |error: io::Error| self.error(Cause::Stream(error));
            let mut table = Table::new(
                output,
                [
                    "first",
                    "first_factor",
                    "second",
                    "second_factor",
                    "fitness",
                ],
            )
            .map_err(unwritable)?;
            let mut written = Ok(());
            let receive = |entries: &[phibar_reduce::MapEntry]| {
                written = entries.iter().try_for_each(|entry| {
                    let cells = |turn: Option<(usize, f64)>| {
                        [
                            turn.map(|(knob, _)| ids[knob].as_str()).into(),
                            turn.map(|(_, by)| by).into(),
                        ]
                    };
                    table.row(
                        cells(Some(entry.first))
                            .into_iter()
                            .chain(cells(entry.second))
                            .chain([Cell::from(entry.fitness)]),
                    )
                });
                if written.is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            phibar_reduce::fitness_map(
                &plan.network.model,
                &knobs,
                plan.fitness.as_ref(),
                plan.settings.factor,
                receive,
            )
            .map_err(|unfit| self.error(unfit))?;
            written
                .and_then(|()| table.finish()?.flush())
                .map_err(unwritable)?;
            Ok(plan.settings.time)
        })
    }
}
