//! A model that is compiled for a study: from parameter values to a prediction for each measurement.

use phibar_model::study::Observable;
use phibar_model::{Model, Study, Symbol};
use phibar_sim::{Accuracy, Engine};

use super::error::StudyError;
use super::noise::Prediction;
use super::observer::Observer;
use super::runner::{Readings, Runner, Solver};
use super::start::Numbers;
use crate::experiment::Setting;

/// What a model predicts, by measurement.
#[derive(Clone, Debug, PartialEq)]
pub struct Simulation {
    /// Not finite where some noise has no positive width, or a logarithm no value.
    pub log_likelihood: f64,
    pub values: Vec<f64>,
    pub noise: Vec<f64>,
    /// How far each measurement lies above its prediction, in widths of the noise.
    pub residuals: Vec<f64>,
    /// What each adds to the log-likelihood.
    pub shares: Vec<f64>,
}

/// At the model's own values, with CVODE at tight tolerances.
pub fn simulate(model: &Model, study: &Study) -> Result<Simulation, StudyError> {
    simulate_with(model, study, &Accuracy::tight())
}

pub fn simulate_with(
    model: &Model,
    study: &Study,
    accuracy: &Accuracy,
) -> Result<Simulation, StudyError> {
    let bench = Bench::new(model, study)?;
    let solver = Solver {
        engine: Engine::Cvode,
        accuracy,
    };
    let predictions = bench.predict(&bench.run(&[Vec::new()], solver).remove(0)?);
    let each = |of: fn(Prediction, &Observable, f64) -> f64| -> Vec<f64> {
        let pairs = predictions.iter().zip(&study.measurements);
        pairs
            .map(|(p, m)| of(*p, &study.observables[m.observable], m.value))
            .collect()
    };
    Ok(Simulation {
        log_likelihood: -bench.misfit(&predictions),
        values: each(|prediction, _, _| prediction.value),
        noise: each(|prediction, _, _| prediction.noise),
        residuals: each(Prediction::residual),
        shares: each(|prediction, observable, measured| -prediction.misfit(observable, measured)),
    })
}

/// All experiments at one point.
pub(super) struct Runs {
    pub numbers: Numbers,
    /// By experiment.
    readings: Vec<Readings>,
}

pub(super) struct Bench<'a> {
    pub study: &'a Study,
    pub observer: Observer,
    pub runner: Runner<'a>,
    /// For each measurement, the place of its time among those of its experiment.
    places: Vec<usize>,
}

impl<'a> Bench<'a> {
    pub fn new(model: &Model, study: &'a Study) -> Result<Self, StudyError> {
        let mut times = vec![Vec::new(); study.experiments.len()];
        for measurement in &study.measurements {
            times[measurement.experiment].push(measurement.time);
        }
        for times in &mut times {
            times.sort_by(f64::total_cmp);
            times.dedup();
        }
        let measurements = study.measurements.iter();
        let places = measurements
            .map(|m| times[m.experiment].partition_point(|time| *time < m.time))
            .collect();
        let observer = Observer::new(model, study);
        let runner = Runner::new(model, study, observer.parts.clone(), times)?;
        Ok(Self {
            study,
            observer,
            runner,
            places,
        })
    }

    /// By point. Each has the failure of its first experiment that fails.
    pub fn run(&self, points: &[Setting], solver: Solver) -> Vec<Result<Runs, StudyError>> {
        let mut experiments = Vec::from_iter(
            self.runner
                .run(points, solver)
                .into_iter()
                .map(Vec::into_iter),
        );
        let gather = |point: &Setting| {
            let outcomes = Vec::from_iter(experiments.iter_mut().filter_map(Iterator::next));
            Ok(Runs {
                numbers: self.runner.numbers(point),
                readings: outcomes.into_iter().collect::<Result<_, _>>()?,
            })
        };
        points.iter().map(gather).collect()
    }

    pub fn predict(&self, runs: &Runs) -> Vec<Prediction> {
        (0..self.places.len())
            .map(|index| self.predict_one(index, runs, &runs.numbers))
            .collect()
    }

    /// `numbers` may differ from those of the runs in what [is late](Observer::is_late).
    pub fn predict_one(&self, index: usize, runs: &Runs, numbers: &[f64]) -> Prediction {
        let measurement = &self.study.measurements[index];
        let parts = &runs.readings[measurement.experiment][self.places[index]];
        self.observer.predict(measurement, numbers, parts)
    }

    /// The negative log-likelihood.
    pub fn misfit(&self, predictions: &[Prediction]) -> f64 {
        let pairs = predictions.iter().zip(&self.study.measurements);
        pairs
            .map(|(p, m)| p.misfit(&self.study.observables[m.observable], m.value))
            .sum()
    }

    /// The measurements that read each of these parameters other than through the run.
    pub fn readers(&self, symbols: &[Symbol]) -> Vec<Vec<usize>> {
        let mut readers = vec![Vec::new(); symbols.len()];
        for (index, measurement) in self.study.measurements.iter().enumerate() {
            let read = self.observer.reads(measurement);
            for (symbol, readers) in symbols.iter().zip(&mut readers) {
                readers.extend(read.contains(symbol).then_some(index));
            }
        }
        readers
    }
}
