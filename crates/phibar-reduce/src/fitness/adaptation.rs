//! The adaptation fitness: the peak response to a step, plus ε over the offset that remains.

use phibar_model::{Model, Symbol};

use super::course::even_times;
use super::judged::{Experiment, Judge, Judged, Observation, Stimulus};
use super::{Goal, Protocol, Score, Unfit};

/// Without a floor, an offset of zero would score infinity.
const LEAST_OFFSET: f64 = 1e-4;
/// The response is sampled at log-spaced times, from this share of the waiting time onwards.
const FIRST_SAMPLE: f64 = 1e-5;
const SAMPLES_BEFORE: usize = 50;
const SAMPLES_AFTER: usize = 400;

#[derive(Clone, Debug)]
pub struct Adaptation {
    pub output: Symbol,
    pub input: Symbol,
    pub from: f64,
    pub to: f64,
    /// The time before the step, and again after it.
    pub time: f64,
    pub epsilon: f64,
}

pub(super) struct Response {
    epsilon: f64,
    original_peak: f64,
}

pub(super) fn fitness(
    model: &Model,
    task: &Adaptation,
    protocol: &Protocol,
) -> Result<Judged<Response>, Unfit> {
    let Adaptation {
        output,
        input,
        from,
        to,
        time,
        epsilon,
    } = *task;
    let mut times = even_times(time * (1.0 - FIRST_SAMPLE), SAMPLES_BEFORE - 1);
    times.extend(
        (0..=SAMPLES_AFTER).map(|index| {
            time * (1.0 + FIRST_SAMPLE.powf(1.0 - index as f64 / SAMPLES_AFTER as f64))
        }),
    );
    let stimulus = Some(Stimulus {
        input,
        from,
        to,
        time,
        rest_at: times[SAMPLES_BEFORE - 1],
    });
    let experiment = Experiment {
        observed: vec![output],
        times,
        needs_steady: false,
        stimulus,
    };
    Judged::new(model, experiment, protocol, |original| {
        Ok(Response {
            epsilon,
            original_peak: peak_and_offset(original).0,
        })
    })
}

fn peak_and_offset(observation: &Observation) -> (f64, f64) {
    let (before, after) = observation.curves[0].split_at(SAMPLES_BEFORE);
    let deviation = |value: &f64| (value - before[SAMPLES_BEFORE - 1]).abs();
    (
        after.iter().map(deviation).fold(0.0, f64::max),
        deviation(&after[SAMPLES_AFTER]),
    )
}

impl Judge for Response {
    fn goal(&self) -> Goal {
        Goal::Highest {
            floor: f64::NEG_INFINITY,
            ceiling: None,
        }
    }

    /// The paper's score grows if the output is merely scaled up, or does not respond at all. So
    /// the merit caps the peak at the original's, and less than half of that has no merit.
    fn judge(&self, observation: &Observation) -> Result<Score, Unfit> {
        let (peak, offset) = peak_and_offset(observation);
        let precision = self.epsilon / offset.max(LEAST_OFFSET);
        let merit = if peak < self.original_peak / 2.0 {
            0.0
        } else {
            peak.min(self.original_peak) + precision
        };
        Ok(Score::of_phenotype(peak + precision, merit))
    }
}
