//! Putting one model through experiments.

use std::sync::atomic::{AtomicU64, Ordering};

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Comparison, Deviation, Engine, Recording, Sweep, TimeCourse};
use rayon::prelude::*;

use super::objective::{Distance, Observation};
use super::score::{Score, Unfit};
use super::{signs, steady};
use crate::curve::is_finite;
use crate::experiment::{
    Apparatus, Climber, Experiment, Individual, Landing, Readout, Restless, Subject,
};
use crate::network::Network;

/// As many runs as fill the widest lanes.
pub(crate) const LANES: usize = 16;

/// The experiments of a fitness, and what is measured in them.
pub(crate) struct Study {
    /// The first is the model as it is.
    pub experiments: Vec<Experiment>,
    pub readout: Readout,
    /// Whether what happens between the readout's times counts too.
    pub looks_between: bool,
    pub compilations: AtomicU64,
}

/// A model that is ready to be run. Its outputs are the observed variables, then the watched ones.
pub(crate) struct Compiled<'a> {
    study: &'a Study,
    pub apparatus: Apparatus,
    pub watched: Vec<Symbol>,
}

/// What is kept of a time course. Each level adds to the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Observed,
    Watched,
    /// Those of the observed curves.
    Envelopes,
}

/// How much a comparison with reference curves has to find out.
#[derive(Clone, Copy)]
pub(crate) struct Comparing {
    /// A run may stop once its error passes this.
    pub give_up: f64,
    pub residuals: bool,
}

/// What a model did in one experiment. Each part is there if the readout asks for it.
pub(crate) struct Outcome {
    pub course: Option<TimeCourse>,
    pub landings: Vec<Landing>,
    pub sweep: Option<Sweep>,
}

impl Outcome {
    pub fn observation<'a>(&'a self, readout: &'a Readout) -> Observation<'a> {
        let observed = readout.observed.len();
        Observation {
            times: &readout.times,
            curves: self
                .course
                .as_ref()
                .map_or(&[], |course| &course.curves[..observed]),
            steady: self.sweep.as_ref().map_or(&[], Sweep::outputs),
            landings: &self.landings,
        }
    }

    /// The same, if every curve is finite.
    pub fn finite_observation<'a>(
        &'a self,
        readout: &'a Readout,
        model: &Model,
    ) -> Result<Observation<'a>, Unfit> {
        let seen = self.observation(readout);
        match seen.curves.iter().position(|curve| !is_finite(curve)) {
            Some(index) => Err(Unfit::NotFinite(
                model[readout.observed[index]].id.to_string(),
            )),
            None => Ok(seen),
        }
    }

    pub fn steps(&self) -> usize {
        self.course.as_ref().map_or(0, |course| course.steps)
    }
}

impl Study {
    /// The variables that show whether `model` is a sensible one.
    pub fn watched(&self, model: &Model) -> Vec<Symbol> {
        if self.readout.has_curves() {
            signs::watched(model)
        } else {
            steady::watched(model)
        }
    }

    /// What a score needs.
    pub fn detail(&self) -> Detail {
        if self.looks_between {
            Detail::Envelopes
        } else {
            Detail::Watched
        }
    }

    /// The model with its own values, in every experiment.
    pub fn nominal_subjects(&self) -> Vec<Subject> {
        (0..self.experiments.len()).map(Subject::nominal).collect()
    }

    pub fn compile(
        &self,
        network: &Network,
        individuals: &[Individual],
        probed: &[Symbol],
        watched: Vec<Symbol>,
    ) -> Result<Compiled<'_>, Unfit> {
        self.compilations.fetch_add(1, Ordering::Relaxed);
        let design = (&self.experiments[..], &self.readout);
        Ok(Compiled {
            study: self,
            apparatus: Apparatus::new(network, design, individuals, probed, &watched)?,
            watched,
        })
    }
}

impl Compiled<'_> {
    /// Runs every experiment, and keeps only what `digest` makes of each. It gets the experiment's
    /// index. The first failure is the result.
    pub fn run_all<T: Send>(
        &self,
        solver: (Engine, &Accuracy),
        detail: Detail,
        digest: impl Fn(usize, Outcome) -> Result<T, Unfit> + Sync,
    ) -> Result<Vec<T>, Unfit> {
        let Study {
            experiments,
            readout,
            ..
        } = self.study;
        let blamed = |Subject { experiment, .. }, outcome: Result<Outcome, Unfit>| {
            let result = outcome.and_then(|outcome| digest(experiment, outcome));
            result.map_err(|cause| cause.under(&experiments[experiment]))
        };
        let subjects = self.study.nominal_subjects();
        self.run_each(&subjects, readout, solver, detail, blamed)
            .into_iter()
            .collect()
    }

    /// Runs each subject, on all threads, and keeps only what `digest` makes of it.
    pub fn run_each<T: Send>(
        &self,
        subjects: &[Subject],
        readout: &Readout,
        solver @ (engine, _): (Engine, &Accuracy),
        detail: Detail,
        digest: impl Fn(Subject, Result<Outcome, Unfit>) -> T + Sync,
    ) -> Vec<T> {
        let run_batch = |batch: &[Subject]| -> Vec<T> {
            let jobs = self.apparatus.plain_jobs(batch.iter().copied(), solver);
            let outcomes = batch.iter().zip(self.run(&jobs, readout, solver, detail));
            outcomes
                .map(|(subject, outcome)| digest(*subject, outcome))
                .collect()
        };
        let together = if engine == Engine::Lanes { LANES } else { 1 };
        subjects
            .par_chunks(together)
            .flat_map_iter(run_batch)
            .collect()
    }

    /// Runs jobs on the calling thread. `readout` observes what the study's does.
    pub fn run(
        &self,
        jobs: &[Vec<f64>],
        readout: &Readout,
        solver: (Engine, &Accuracy),
        detail: Detail,
    ) -> Vec<Result<Outcome, Unfit>> {
        let with_sweep = |(outcome, job): (Result<Outcome, Unfit>, &Vec<f64>)| {
            let outcome = outcome?;
            Ok(Outcome {
                sweep: self.sweep(job, readout, solver)?,
                ..outcome
            })
        };
        let outcomes = self.run_curves(jobs, readout, solver, detail);
        outcomes.into_iter().zip(jobs).map(with_sweep).collect()
    }

    /// The same, without the steady states.
    pub fn run_curves(
        &self,
        jobs: &[Vec<f64>],
        readout: &Readout,
        solver @ (engine, accuracy): (Engine, &Accuracy),
        detail: Detail,
    ) -> Vec<Result<Outcome, Unfit>> {
        let outcome = |course, landings| Outcome {
            course,
            landings,
            sweep: None,
        };
        if let Some(staircase) = &readout.staircase {
            let climber = Climber {
                apparatus: &self.apparatus,
                staircase,
                solver,
            };
            let blame = |(dose, unrest)| {
                let cause = Box::new(Restless::of(unrest, self.apparatus.system.model()));
                Restless::AtDose { dose, cause }.into()
            };
            let responses = climber.respond(jobs).into_iter();
            return responses
                .map(|each| {
                    each.map(|each| outcome(Some(each.course), each.landings))
                        .map_err(blame)
                })
                .collect();
        }
        if readout.times.is_empty() {
            return jobs.iter().map(|_| Ok(outcome(None, Vec::new()))).collect();
        }
        let observed = readout.observed.len();
        let recording = Recording {
            times: &readout.times,
            outputs: observed
                + if detail == Detail::Observed {
                    0
                } else {
                    self.watched.len()
                },
            envelopes: if detail == Detail::Envelopes {
                observed
            } else {
                0
            },
        };
        let courses = self
            .apparatus
            .system
            .record(engine, jobs, &recording, accuracy);
        courses
            .into_iter()
            .map(|course| Ok(outcome(Some(course?), Vec::new())))
            .collect()
    }

    /// The steady states of one job, if the readout has any.
    pub fn sweep(
        &self,
        job: &[f64],
        readout: &Readout,
        (engine, accuracy): (Engine, &Accuracy),
    ) -> Result<Option<Sweep>, Unfit> {
        let points = self.apparatus.points(&readout.steady_at);
        if points.is_empty() {
            return Ok(None);
        }
        Ok(Some(
            self.apparatus
                .system
                .sweep(job, &points, engine, accuracy)?,
        ))
    }

    /// Compares each job with its curves as it runs, in the lanes.
    /// All distances are over `times`.
    pub fn compare(
        &self,
        jobs: Vec<(Vec<f64>, &Distance)>,
        times: &[f64],
        Comparing { give_up, residuals }: Comparing,
        accuracy: &Accuracy,
    ) -> Vec<Option<Score>> {
        let Some((_, first)) = jobs.first() else {
            return Vec::new();
        };
        let comparison = Comparison {
            times: &times[first.skipped..],
            give_up,
            residual_stride: residuals.then_some(first.residual_stride),
        };
        let jobs: Vec<_> = jobs
            .into_iter()
            .map(|(inputs, distance)| (inputs, &distance.reference))
            .collect();
        let score = |found: Deviation| {
            let residuals = if found.hopeless {
                Vec::new()
            } else {
                found.residuals
            };
            Score::of_error(found.error, residuals)
        };
        let deviations = self.apparatus.system.compare(&jobs, &comparison, accuracy);
        deviations
            .into_iter()
            .map(|deviation| deviation.ok().map(score))
            .collect()
    }

    /// The observed variables and then the watched ones, each with its curve.
    pub fn curves<'c>(&self, outcome: &'c Outcome) -> Vec<(Symbol, &'c [f64])> {
        let symbols = self.study.readout.observed.iter().chain(&self.watched);
        let curves = outcome.course.iter().flat_map(|course| &course.curves);
        symbols.copied().zip(curves.map(Vec::as_slice)).collect()
    }

    pub fn watched_curves<'c>(&self, outcome: &'c Outcome) -> Vec<(Symbol, &'c [f64])> {
        let mut curves = self.curves(outcome);
        curves.split_off(self.study.readout.observed.len().min(curves.len()))
    }
}
