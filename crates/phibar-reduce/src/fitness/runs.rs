//! Putting one model through all experiments.

use std::sync::atomic::{AtomicU64, Ordering};

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Engine, Recording, Sweep, TimeCourse};
use rayon::prelude::*;

use super::objective::Observation;
use super::score::Unfit;
use super::{signs, steady};
use crate::curve::is_finite;
use crate::experiment::{Apparatus, Experiment, Individual, Readout, Subject};
use crate::network::Network;

/// As many runs as fill the widest lanes.
pub(super) const LANES: usize = 16;

/// The experiments of a fitness, and what is measured in them.
pub(super) struct Study {
    /// The first is the model as it is.
    pub experiments: Vec<Experiment>,
    pub readout: Readout,
    pub compilations: AtomicU64,
}

/// A model that is ready to be run. Its outputs are the observed variables, then the watched ones.
pub(super) struct Compiled<'a> {
    study: &'a Study,
    pub apparatus: Apparatus,
    pub watched: Vec<Symbol>,
}

/// What a model did in one experiment. Each part is there if the readout asks for it.
pub(super) struct Outcome {
    pub course: Option<TimeCourse>,
    pub sweep: Option<Sweep>,
}

impl Study {
    /// The variables that show whether `model` is a sensible one.
    pub fn watched(&self, model: &Model) -> Vec<Symbol> {
        if self.readout.times.is_empty() {
            steady::watched(model)
        } else {
            signs::watched(model)
        }
    }

    pub fn compile(
        &self,
        network: &Network,
        individuals: &[Individual],
        probed: &[Symbol],
        watched: Vec<Symbol>,
    ) -> Result<Compiled<'_>, Unfit> {
        self.compilations.fetch_add(1, Ordering::Relaxed);
        let inputs = [&self.readout.swept(), probed].concat();
        let outputs = [&self.readout.observed[..], &watched].concat();
        Ok(Compiled {
            study: self,
            apparatus: Apparatus::new(network, &self.experiments, individuals, &inputs, &outputs)?,
            watched,
        })
    }

    pub fn observation<'a>(&'a self, outcome: &'a Outcome) -> Observation<'a> {
        let observed = self.readout.observed.len();
        Observation {
            times: &self.readout.times,
            curves: outcome
                .course
                .as_ref()
                .map_or(&[], |course| &course.curves[..observed]),
            steady: outcome.sweep.as_ref().map_or(&[], Sweep::outputs),
        }
    }

    pub fn check_finite(&self, model: &Model, seen: Observation) -> Result<(), Unfit> {
        match seen.curves.iter().position(|curve| !is_finite(curve)) {
            Some(index) => Err(Unfit::NotFinite(
                model[self.readout.observed[index]].id.to_string(),
            )),
            None => Ok(()),
        }
    }
}

impl Compiled<'_> {
    /// Runs every experiment, on all threads, and keeps only what `digest` makes of each. It gets
    /// the experiment's index. The first failure is the result.
    pub fn run_all<T: Send>(
        &self,
        engine: Engine,
        accuracy: &Accuracy,
        digest: impl Fn(usize, Outcome) -> Result<T, Unfit> + Sync,
    ) -> Result<Vec<T>, Unfit> {
        let experiments = &self.study.experiments;
        let subjects: Vec<Subject> = (0..experiments.len()).map(Subject::nominal).collect();
        let run_batch = |batch: &[Subject]| -> Vec<Result<T, Unfit>> {
            let outcomes = batch.iter().zip(self.run(batch, engine, accuracy));
            let digested = outcomes.map(|(&Subject { experiment, .. }, outcome)| {
                let result = outcome.and_then(|outcome| digest(experiment, outcome));
                result.map_err(|cause| cause.under(&experiments[experiment]))
            });
            digested.collect()
        };
        let together = if engine == Engine::Lanes { LANES } else { 1 };
        let results: Vec<_> = subjects
            .par_chunks(together)
            .flat_map_iter(run_batch)
            .collect();
        results.into_iter().collect()
    }

    fn run(
        &self,
        subjects: &[Subject],
        engine: Engine,
        accuracy: &Accuracy,
    ) -> Vec<Result<Outcome, Unfit>> {
        let readout = &self.study.readout;
        let jobs: Vec<Vec<f64>> = subjects
            .iter()
            .map(|subject| self.apparatus.job(&[], *subject))
            .collect();
        let recording = Recording {
            times: &readout.times,
            outputs: readout.observed.len() + self.watched.len(),
            envelopes: 0,
        };
        let courses = if readout.times.is_empty() {
            Vec::new()
        } else {
            self.apparatus
                .system
                .record(engine, &jobs, &recording, accuracy)
        };
        let mut courses = courses.into_iter();
        let outcome = |job: &Vec<f64>| {
            Ok(Outcome {
                course: courses.next().transpose()?,
                sweep: self.sweep(job, engine, accuracy)?,
            })
        };
        jobs.iter().map(outcome).collect()
    }

    /// The steady states of one job, if the readout has any.
    pub fn sweep(
        &self,
        job: &[f64],
        engine: Engine,
        accuracy: &Accuracy,
    ) -> Result<Option<Sweep>, Unfit> {
        let points = self.apparatus.points(&self.study.readout.steady_at);
        if points.is_empty() {
            return Ok(None);
        }
        Ok(Some(
            self.apparatus
                .system
                .sweep(job, &points, engine, accuracy)?,
        ))
    }

    /// Each watched variable with its curve.
    pub fn watched_curves<'c>(&self, course: &'c TimeCourse) -> Vec<(Symbol, &'c [f64])> {
        let curves = &course.curves[self.study.readout.observed.len()..];
        self.watched
            .iter()
            .copied()
            .zip(curves.iter().map(Vec::as_slice))
            .collect()
    }
}
