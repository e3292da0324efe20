//! The time course that most fitnesses rest on, with the checks that every candidate must pass.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::{Expr, Initial, Model, Symbol};
use phibar_sim::{Absolute, Accuracy, Failure, System, TimeCourse};

use super::{Chart, Compiled, Protocol, Reach, Rigour, Samples, Unfit};
use crate::curve::{extremes, peak};

const SAMPLES: usize = 50;

pub(super) type Curves = Vec<Vec<f64>>;

pub(super) struct Course {
    pub times: Vec<f64>,
    observed: Vec<Symbol>,
    pub accuracy: Accuracy,
    pub steps: usize,
    /// The variables that are negative or not finite in the original too.
    irregular: BTreeSet<Symbol>,
    /// How far variables dip below zero in the original. A dip may be negligible only beside a large
    /// variable that a reduction removes.
    dips: BTreeMap<Symbol, f64>,
    first_new_symbol: usize,
}

pub(super) fn even_times(horizon: f64, intervals: usize) -> Vec<f64> {
    (0..=intervals)
        .map(|index| horizon * index as f64 / intervals as f64)
        .collect()
}

/// The spare steps are for transients that the original lacks.
fn step_budget(original_steps: usize, Reach { patience, .. }: Reach) -> usize {
    (patience * (original_steps as f64 + 20.0 * patience)) as usize
}

fn probe_once(system: &System, times: &[f64], accuracy: &Accuracy) -> Result<TimeCourse, Failure> {
    system
        .probe_curves(&[Vec::new()], times, accuracy)
        .remove(0)
}

/// The species and rate-rule variables that a reduction could make negative.
fn watched(model: &Model) -> Vec<Symbol> {
    let varies = model.varying();
    let watched = model
        .variables
        .iter()
        .filter(|(_, variable)| variable.species().is_some() || variable.rate_rule().is_some());
    let is_safe = |symbol: Symbol| {
        let starts_well = matches!(model[symbol].initial, Initial::Value(value) if value >= 0.0);
        starts_well && !varies[symbol.index()] && model[symbol].assignment().is_none()
    };
    watched
        .map(|(symbol, _)| symbol)
        .filter(|symbol| !is_safe(*symbol))
        .collect()
}

fn outputs(symbols: &[Symbol]) -> Vec<Expr> {
    symbols.iter().copied().map(Expr::symbol).collect()
}

/// The curves that are not finite, or that dip below zero by more than `slack` of their peak.
fn irregular(curves: &[Vec<f64>], slack: f64) -> impl Iterator<Item = usize> {
    let largest = curves
        .iter()
        .map(|curve| peak(curve))
        .filter(|peak| peak.is_finite())
        .fold(0.0, f64::max);
    (0..curves.len()).filter(move |&index| {
        let floor = -slack * (peak(&curves[index]) + 1e-7 * largest);
        !curves[index]
            .iter()
            .all(|value| value.is_finite() && *value >= floor)
    })
}

impl Course {
    /// Simulates the original, and gives its observed curves too.
    pub fn new(
        model: &Model,
        observed: &[Symbol],
        times: Vec<f64>,
        protocol: &Protocol,
    ) -> Result<(Self, Curves), Unfit> {
        let (watched, stop) = (watched(model), Some(protocol.abandon.clone()));
        let system = System::compile(model, &[], &outputs(&[observed, &watched].concat()))?;
        let mut accuracy = Accuracy {
            stop: Some(protocol.stop.clone()),
            ..Accuracy::probe()
        };
        let mut reference = match protocol.rigour {
            Rigour::Verdict => system.simulate(
                &[],
                &times,
                &Accuracy {
                    stop,
                    ..Accuracy::tight()
                },
            )?,
            Rigour::Search => {
                accuracy.relative = 1e-5;
                probe_once(&system, &times, &accuracy)?
            }
        };
        if protocol.rigour == Rigour::Verdict {
            accuracy.absolute = Absolute::OfPeaks {
                fraction: 1e-7,
                peaks: reference.peaks.clone(),
            };
        }
        let others = reference.curves.split_off(observed.len());
        if let Some(index) = reference
            .curves
            .iter()
            .position(|curve| !curve.iter().all(|value| value.is_finite()))
        {
            return Err(Unfit::NotFinite(model[observed[index]].id.to_string()));
        }
        let course = Self {
            times,
            observed: observed.to_vec(),
            accuracy: Accuracy {
                max_steps: step_budget(reference.steps, Reach::WHOLE),
                ..accuracy
            },
            steps: reference.steps,
            irregular: irregular(&others, 1e-3)
                .map(|index| watched[index])
                .collect(),
            dips: watched
                .iter()
                .zip(&others)
                .map(|(symbol, curve)| (*symbol, extremes(curve).0.min(0.0)))
                .collect(),
            first_new_symbol: model.variables.bound(),
        };
        Ok((course, reference.curves))
    }

    /// Tightens the accuracy of probes until they reproduce the original well enough. Oscillators
    /// and nearly flat curves need more than most.
    pub fn calibrate(
        &mut self,
        original: &Model,
        is_good_enough: impl Fn(&Curves) -> bool,
    ) -> Result<(), Unfit> {
        const TIGHTEST: f64 = 1e-8;
        let system = System::compile(original, &[], &outputs(&self.observed))?;
        loop {
            let is_tightest = self.accuracy.relative < 2.0 * TIGHTEST;
            match probe_once(&system, &self.times, &self.accuracy) {
                Ok(trial) if is_tightest || is_good_enough(&trial.curves) => {
                    self.steps = trial.steps;
                    self.accuracy.max_steps = step_budget(trial.steps, Reach::WHOLE);
                    return Ok(());
                }
                Err(_) if is_tightest => return Ok(()),
                _ => {}
            }
            self.accuracy.relative /= 10.0;
            if let Absolute::OfPeaks { fraction, .. } = &mut self.accuracy.absolute {
                *fraction /= 30.0;
            }
        }
    }

    pub fn accuracy_for(&self, reach: Reach) -> Accuracy {
        Accuracy {
            max_steps: step_budget(self.steps, reach),
            ..self.accuracy.clone()
        }
    }

    pub fn compile(&self, model: &Model, inputs: &[Symbol]) -> Result<Compiled, Unfit> {
        Ok(Compiled::new(model, inputs, &outputs(&self.observed))?)
    }

    /// The observed curves of a model in which nothing has newly become negative or infinite.
    pub fn run(&self, model: &Model, rigour: Rigour) -> Result<Curves, Unfit> {
        let is_excused = |symbol: &Symbol| {
            self.irregular.contains(symbol)
                || (symbol.index() >= self.first_new_symbol && !self.irregular.is_empty())
        };
        let mut watched = watched(model);
        watched.retain(|symbol| !is_excused(symbol));
        let system = System::compile(
            model,
            &[],
            &outputs(&[&self.observed[..], &watched].concat()),
        )?;
        // The search is the stricter, so that what it accepts also passes the verdict.
        let (mut curves, slack) = match rigour {
            Rigour::Search => (
                probe_once(&system, &self.times, &self.accuracy)?.curves,
                2e-3,
            ),
            Rigour::Verdict => (
                system
                    .simulate(&[], &self.times, &Accuracy::tight())?
                    .curves,
                5e-3,
            ),
        };
        let others = curves.split_off(self.observed.len());
        let is_new = |index: &usize| {
            let floor = 2.0 * self.dips.get(&watched[*index]).unwrap_or(&0.0);
            !others[*index]
                .iter()
                .all(|value| value.is_finite() && *value >= floor)
        };
        if let Some(index) = irregular(&others, slack).find(is_new) {
            let (id, is_finite) = (
                model[watched[index]].id.to_string(),
                others[index].iter().all(|value| value.is_finite()),
            );
            return Err(if is_finite {
                Unfit::Negative(id)
            } else {
                Unfit::NotFinite(id)
            });
        }
        match curves
            .iter()
            .position(|curve| !curve.iter().all(|value| value.is_finite()))
        {
            Some(index) => Err(Unfit::NotFinite(model[self.observed[index]].id.to_string())),
            None => Ok(curves),
        }
    }

    pub fn chart(&self, model: &Model) -> Result<Chart, Unfit> {
        let curves = self
            .compile(model, &[])?
            .system
            .simulate(&[], &self.times, &Accuracy::tight())?
            .curves;
        let names = self
            .observed
            .iter()
            .map(|symbol| model[*symbol].id.to_string());
        Ok(Chart {
            axis: "time".into(),
            points: self.times.clone(),
            logarithmic: false,
            curves: names.zip(curves).collect(),
        })
    }

    pub fn samples(&self, model: &Model) -> Option<Samples> {
        let stride = (self.times.len() / SAMPLES).max(1);
        self.sample_at(
            model,
            self.times
                .iter()
                .skip(stride / 2)
                .step_by(stride)
                .copied()
                .collect(),
        )
    }

    pub fn sample_at(&self, model: &Model, times: Vec<f64>) -> Option<Samples> {
        let varies = model.varying();
        let symbols: Vec<Symbol> = model
            .variables
            .symbols()
            .filter(|symbol| varies[symbol.index()])
            .collect();
        let run = probe_once(
            &System::compile(model, &[], &outputs(&symbols)).ok()?,
            &times,
            &self.accuracy,
        )
        .ok()?;
        Some(Samples {
            times,
            curves: symbols.into_iter().zip(run.curves).collect(),
            constants: model.initial_values().ok()?,
        })
    }
}
