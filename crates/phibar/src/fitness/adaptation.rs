//! The paper's adaptation: a large peak after a step in the input, and a small offset.

use std::sync::Arc;

use phibar_model::Symbol;
use phibar_reduce::curve::even_times;
use phibar_reduce::experiment::{Change, Experiment, Readout};
use phibar_reduce::fitness::{Goal, Loss, Objective, Observation, Score, Unfit, Yardstick};
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Mention, Schema, Subject, range_fact};
use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

const OUTPUT: &str = "fitness.output";
const INPUT: &str = "fitness.input.id";

/// Without a floor, an offset of zero would score infinity.
const LEAST_OFFSET: f64 = 1e-4;
/// The response is sampled at log-spaced times, from this share of the waiting time onwards.
const FIRST_SAMPLE: f64 = 1e-5;
const SAMPLES_BEFORE: usize = 50;
const SAMPLES_AFTER: usize = 400;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Adaptation {
    output: String,
    input: Stimulus,
    epsilon: f64,
}

#[derive(Debug, Serialize, Deserialize)]
struct Stimulus {
    id: String,
    from: f64,
    to: f64,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the adaptation fitness needs the time to wait before and after the step; add `time` to it"
)]
struct NoWaitingTime;

impl Fault for NoWaitingTime {}

impl Schema for Adaptation {
    const NAME: &str = "adaptation";
    const KEYS: &[&str] = &["time", "output", "input", "epsilon"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        let input = keys.need("input")?.keys(&["id", "from", "to"])?;
        Ok(Self {
            output: keys.need("output")?.text()?,
            input: Stimulus {
                id: input.need("id")?.text()?,
                from: input.need("from")?.number()?,
                to: input.need("to")?.number()?,
            },
            epsilon: keys.need("epsilon")?.positive()?,
        })
    }
}

impl Kind for Adaptation {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let Some(time) = resolver.model.given_horizon(resolver.time)? else {
            return Err(resolver.blame("fitness.kind", Self::NAME, NoWaitingTime));
        };
        Ok(Arc::new(StepResponse {
            output: resolver.variable(OUTPUT, &self.output)?,
            input: resolver.input(INPUT, &self.input.id)?,
            from: self.input.from,
            to: self.input.to,
            time,
            epsilon: self.epsilon,
        }))
    }

    fn subject(&self) -> Option<Subject<'_>> {
        let Stimulus { id, from, to } = &self.input;
        Some(Subject {
            output: Mention::new(OUTPUT, &self.output),
            dose: (Mention::new(INPUT, id), [*from, *to]),
            quality: None,
        })
    }

    fn facts(&self) -> Vec<(String, String)> {
        vec![range_fact(&self.input.id, self.input.from, self.input.to)]
    }
}

/// The peak response to a step, plus ε over the offset that remains.
struct StepResponse {
    output: Symbol,
    input: Symbol,
    from: f64,
    to: f64,
    /// The time before the step, and again after it.
    time: f64,
    epsilon: f64,
}

impl Objective for StepResponse {
    fn goal(&self, _tolerance: f64) -> Goal {
        Goal::Highest { ceiling: None }
    }

    fn time(&self) -> Option<f64> {
        Some(self.time)
    }

    fn readout(&self) -> Readout {
        let mut times = even_times(self.time * (1.0 - FIRST_SAMPLE), SAMPLES_BEFORE - 1);
        let exponents = even_times(1.0, SAMPLES_AFTER)
            .into_iter()
            .map(|share| 1.0 - share);
        times.extend(exponents.map(|exponent| self.time * (1.0 + FIRST_SAMPLE.powf(exponent))));
        Readout {
            observed: vec![self.output],
            times,
            ..Readout::default()
        }
    }

    fn stimulus(&self) -> Experiment {
        let step = Change {
            time: self.time,
            symbol: self.input,
            value: self.to,
        };
        Experiment {
            start: vec![(self.input, self.from)],
            later: vec![step],
            ..Experiment::default()
        }
    }

    fn loss(&self, original: Observation, _: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        let (original_peak, _) = peak_and_offset(original);
        Ok(Box::new(Adapts {
            epsilon: self.epsilon,
            original_peak,
        }))
    }
}

fn peak_and_offset(seen: Observation) -> (f64, f64) {
    let (before, after) = seen.curves[0].split_at(SAMPLES_BEFORE);
    let deviation = |value: &f64| (value - before[SAMPLES_BEFORE - 1]).abs();
    let peak = after.iter().map(deviation).fold(0.0, f64::max);
    (peak, deviation(&after[SAMPLES_AFTER]))
}

struct Adapts {
    epsilon: f64,
    original_peak: f64,
}

impl Loss for Adapts {
    /// The paper's score grows if the output is merely scaled up, or does not respond at all. So
    /// the merit caps the peak at the original's, and less than half of that has no merit.
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let (peak, offset) = peak_and_offset(seen);
        let precision = self.epsilon / offset.max(LEAST_OFFSET);
        let merit = if peak < self.original_peak / 2.0 {
            0.0
        } else {
            peak.min(self.original_peak) + precision
        };
        Ok(Score::of_phenotype(peak + precision, merit))
    }
}
