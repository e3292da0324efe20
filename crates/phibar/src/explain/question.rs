//! From a task to what is explained: the outputs, the dose and the quality.

use phibar_explain::{Experiment, Input};
use phibar_model::Symbol;
use phibar_reduce::fitness::LogRange;
use phibar_report::summary::{FitnessSettings, Settings};

use crate::task::Kind;
use crate::{Error, Model, Task};

/// Enough to see a dose response bend.
const DOSES: usize = 9;

pub(super) struct Question {
    pub outputs: Vec<Symbol>,
    pub experiment: Experiment,
}

fn between(a: f64, b: f64) -> Vec<f64> {
    let (from, to) = (a.min(b), a.max(b));
    let even = || {
        (0..DOSES)
            .map(|index| from + (to - from) * index as f64 / (DOSES - 1) as f64)
            .collect()
    };
    if from > 0.0 {
        LogRange {
            from,
            to,
            count: DOSES,
        }
        .values()
    } else {
        even()
    }
}

impl Question {
    pub fn of_task(model: &Model, task: &Task) -> Result<Self, Error> {
        let fitness = if let Kind::Described(fitness) = &task.fitness.0 {
            fitness
        } else {
            &FitnessSettings::Custom
        };
        Self::new(model, fitness, &task.observe, &task.vary)
    }

    pub fn of_settings(model: &Model, settings: &Settings) -> Result<Self, Error> {
        Self::new(
            model,
            &settings.fitness,
            &settings.observe,
            &Vec::from_iter(settings.vary.clone()),
        )
    }

    fn new(
        model: &Model,
        fitness: &FitnessSettings,
        observe: &[String],
        vary: &[(String, Vec<f64>)],
    ) -> Result<Self, Error> {
        let names = model.names();
        let variable = |name: &String| names.variable(name).map_err(|error| model.error(error));
        let input = |name: &String, mut values: Vec<f64>| {
            // Setting it refuses what a rule computes.
            values
                .iter()
                .try_for_each(|value| model.clone().set(name, *value))?;
            values.sort_by(f64::total_cmp);
            variable(name).map(|symbol| Some(Input { symbol, values }))
        };
        let (outputs, dose, quality) = match (fitness, vary) {
            (
                FitnessSettings::Discrimination {
                    output,
                    dose,
                    quality,
                    ..
                },
                _,
            ) => {
                let doses = input(&dose.id, between(dose.from, dose.to))?;
                (
                    std::slice::from_ref(output),
                    doses,
                    input(&quality.id, quality.values.clone())?,
                )
            }
            (
                FitnessSettings::Adaptation {
                    output,
                    input: step,
                    ..
                },
                _,
            ) => (
                std::slice::from_ref(output),
                input(&step.id, between(step.from, step.to))?,
                None,
            ),
            (_, [(id, values)]) if values.iter().any(|value| *value != values[0]) => {
                let ends =
                    [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
                (observe, input(id, between(ends[0], ends[1]))?, None)
            }
            _ => (observe, None, None),
        };
        let outputs = if outputs.is_empty() {
            model.observed_by_default()
        } else {
            outputs.iter().map(variable).collect::<Result<_, _>>()?
        };
        Ok(Self {
            outputs,
            experiment: Experiment { dose, quality },
        })
    }
}
