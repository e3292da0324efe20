//! The course of every variable in the experiments, which gives moves their hints and shows signs.

use phibar_model::{Expr, Model, Study, Symbol};
use phibar_sim::{Accuracy, Engine};

use super::runner::{Runner, Solver};
use crate::experiment::Samples;

/// The times at which each experiment is looked at, besides those of its measurements.
const TIMES: usize = 12;
/// A value below this share of its peak is the solver's noise.
const NOISE: f64 = 1e-4;

pub(super) struct Courses {
    pub samples: Samples,
    /// The species that fall below zero.
    pub negative: Vec<Symbol>,
}

impl Courses {
    pub fn record(model: &Model, study: &Study, accuracy: &Accuracy) -> Option<Self> {
        let varies = model.varying();
        let is_observable = |symbol: &Symbol| {
            study
                .observables
                .iter()
                .any(|o| [o.value, o.noise].contains(symbol))
        };
        let symbols = model
            .variables
            .symbols()
            .filter(|s| varies[s.index()] && !is_observable(s));
        let symbols: Vec<Symbol> = symbols.collect();
        let times = times(study);
        let outputs = symbols.iter().map(|&symbol| Expr::symbol(symbol)).collect();
        let runner = Runner::new(model, study, outputs, times.clone()).ok()?;
        let mut curves = vec![Vec::new(); symbols.len()];
        for mut experiment in runner.run(
            &[Vec::new()],
            Solver {
                engine: Engine::Lanes,
                accuracy,
            },
        ) {
            for reading in experiment.remove(0).ok()? {
                curves
                    .iter_mut()
                    .zip(reading)
                    .for_each(|(curve, value)| curve.push(value));
            }
        }
        let is_negative = |(symbol, curve): &(&Symbol, &Vec<f64>)| {
            let peak = curve
                .iter()
                .fold(0.0, |peak: f64, value| peak.max(value.abs()));
            model[**symbol].species().is_some() && curve.iter().any(|value| *value < -NOISE * peak)
        };
        let negative = symbols
            .iter()
            .zip(&curves)
            .filter(is_negative)
            .map(|(symbol, _)| *symbol)
            .collect();
        let constants = model.initial_values().ok()?;
        Some(Self {
            samples: Samples::new(times.concat(), &symbols, curves, constants),
            negative,
        })
    }
}

fn times(study: &Study) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); study.experiments.len()];
    for measurement in &study.measurements {
        times[measurement.experiment].push(measurement.time);
    }
    for (times, experiment) in times.iter_mut().zip(&study.experiments) {
        let start = experiment
            .periods
            .iter()
            .map(|period| period.start)
            .find(|start| start.is_finite());
        let end = times
            .iter()
            .copied()
            .filter(|time| time.is_finite())
            .reduce(f64::max);
        if let (Some(start), Some(end)) = (start, end) {
            times.extend(
                (0..TIMES).map(|index| start + (end - start) * index as f64 / TIMES as f64),
            );
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
    }
    times
}
