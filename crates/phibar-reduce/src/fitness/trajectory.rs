//! The trajectory fitness: 1 − the largest scaled distance from the original's curves.

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Target};

use super::course::{Course, Curves, even_times};
use super::{
    Chart, Compiled, Fitness, Goal, Prober, Protocol, Reach, Rigour, Samples, Score, Setting, Unfit,
};
use crate::curve::{peak, range};

const INTERVALS: usize = 1000;
/// In the first 1% of the horizon a fast species may jump to its quasi-steady state.
const SKIPPED: usize = INTERVALS / 100;
/// About how many residuals describe a score. Ranking and refitting need no more.
const RESIDUALS: usize = 1200;
/// The share of the tolerance that the integration error of a probe may take.
const NOISE: f64 = 0.02;

pub(super) struct Trajectory {
    course: Course,
    target: Target,
    tolerance: f64,
    pub largest_peak: f64,
}

impl Trajectory {
    pub fn new(
        model: &Model,
        observed: &[Symbol],
        time: f64,
        protocol: &Protocol,
        known_peak: f64,
    ) -> Result<Self, Unfit> {
        let (mut course, curves) =
            Course::new(model, observed, even_times(time, INTERVALS), protocol)?;
        let largest_peak = curves
            .iter()
            .map(|curve| peak(curve))
            .fold(known_peak, f64::max);
        let scale = |curve: &Vec<f64>| {
            range(curve)
                .max(0.01 * peak(curve))
                .max(1e-9 * largest_peak)
                .max(f64::MIN_POSITIVE)
        };
        let target = Target {
            times: course.times[SKIPPED..].to_vec(),
            scales: curves.iter().map(scale).collect(),
            curves: curves
                .iter()
                .map(|curve| curve[SKIPPED..].to_vec())
                .collect(),
            give_up: f64::INFINITY,
            residual_stride: Some((INTERVALS * observed.len() / RESIDUALS).clamp(5, 30)),
        };
        if protocol.rigour == Rigour::Verdict {
            course.calibrate(model, |curves| {
                compare(&target, curves).error() < NOISE * protocol.tolerance
            })?;
        }
        Ok(Self {
            course,
            target,
            tolerance: protocol.tolerance,
            largest_peak,
        })
    }
}

fn compare(target: &Target, curves: &Curves) -> Score {
    let (mut error, mut residuals) = (0f64, Vec::new());
    for ((curve, reference), scale) in curves.iter().zip(&target.curves).zip(&target.scales) {
        let differences = || {
            curve[SKIPPED..]
                .iter()
                .zip(reference)
                .map(|(value, wanted)| value - wanted)
        };
        error = error.max(
            differences().fold(0.0, |largest: f64, difference| {
                largest.max(difference.abs())
            }) / scale,
        );
        residuals.extend(
            differences()
                .step_by(target.residual_stride.unwrap_or(1))
                .map(|difference| (difference / scale) as f32),
        );
    }
    Score::of_error(error, residuals)
}

impl Fitness for Trajectory {
    fn goal(&self) -> Goal {
        Goal::Within(self.tolerance)
    }

    fn score(&self, model: &Model, rigour: Rigour) -> Result<Score, Unfit> {
        Ok(compare(&self.target, &self.course.run(model, rigour)?))
    }

    fn prober(
        &self,
        model: &Model,
        inputs: &[Symbol],
        reach: Reach,
    ) -> Result<Box<dyn Prober + '_>, Unfit> {
        let target = Target {
            times: self.target.times.clone(),
            curves: self.target.curves.clone(),
            scales: self.target.scales.clone(),
            give_up: reach.give_up,
            residual_stride: self.target.residual_stride.filter(|_| reach.residuals),
        };
        Ok(Box::new(Deviations {
            compiled: self.course.compile(model, inputs)?,
            target,
            accuracy: self.course.accuracy_for(reach),
        }))
    }

    fn chart(&self, model: &Model) -> Result<Chart, Unfit> {
        self.course.chart(model)
    }

    fn samples(&self, model: &Model) -> Option<Samples> {
        self.course.samples(model)
    }

    fn effort(&self) -> usize {
        self.course.steps
    }
}

struct Deviations {
    compiled: Compiled,
    target: Target,
    accuracy: Accuracy,
}

impl Prober for Deviations {
    fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let deviations = self.compiled.system.probe_errors(
            &self.compiled.jobs(settings),
            &self.target,
            &self.accuracy,
        );
        let score = |found: phibar_sim::Deviation| {
            Score::of_error(
                found.error,
                if found.hopeless {
                    Vec::new()
                } else {
                    found.residuals
                },
            )
        };
        deviations
            .into_iter()
            .map(|deviation| deviation.ok().map(score))
            .collect()
    }
}
