//! Scoring one model quickly under many settings. Settings × experiments are jobs for the lanes.

use phibar_model::Symbol;
use phibar_sim::{Accuracy, Engine, Sweep};

use super::baseline::Baseline;
use super::objective::Observation;
use super::precision::{PATIENCE, Rigour};
use super::runs::{Comparing, Compiled, Detail, LANES, Outcome, Study};
use super::score::{Score, Unfit};
use crate::curve::is_finite;
use crate::experiment::{Setting, Subject};
use crate::network::Network;

/// How much a prober has to find out.
#[derive(Clone, Copy, Debug)]
pub struct ProbeLimits {
    /// A probe may stop once its error passes this.
    pub give_up: f64,
    pub residuals: bool,
    /// A probe fails once it has taken about this many times the steps of the original. A move
    /// that wrecks a model often makes the solver crawl, and would take most of the time.
    pub patience: f64,
    pub rigour: Rigour,
}

impl ProbeLimits {
    /// Every probe is followed to its end, and only its score is wanted.
    pub const WHOLE: ProbeLimits = ProbeLimits {
        give_up: f64::INFINITY,
        residuals: false,
        patience: PATIENCE,
        rigour: Rigour::Search,
    };
}

pub struct Prober<'a> {
    study: &'a Study,
    baseline: &'a Baseline,
    compiled: Compiled<'a>,
    /// The steady states from which probes start, by experiment. Empty if the readout has none.
    sweeps: Vec<Sweep>,
    limits: ProbeLimits,
    accuracy: Accuracy,
}

/// One run: its inputs, and the index of its experiment.
type Job = (Vec<f64>, usize);

impl<'a> Prober<'a> {
    pub(super) fn new(
        study: &'a Study,
        baseline: &'a Baseline,
        network: &Network,
        inputs: &[Symbol],
        limits: ProbeLimits,
    ) -> Result<Self, Unfit> {
        let compiled = study.compile(network, &[], inputs, Vec::new())?;
        let mut sweeps = Vec::new();
        if !study.readout.steady_at.is_empty() {
            let accuracy = baseline.precision.accuracy_for(Rigour::Search);
            let solver = (Engine::Lanes, &accuracy);
            let jobs = compiled
                .apparatus
                .plain_jobs(study.nominal_subjects(), solver);
            for (job, experiment) in jobs.iter().zip(&study.experiments) {
                let sweep = compiled.sweep(job, &study.readout, solver);
                sweeps.extend(sweep.map_err(|cause| cause.under(experiment))?);
            }
        }
        let accuracy = baseline
            .precision
            .with_patience(limits.rigour, limits.patience);
        Ok(Self {
            study,
            baseline,
            compiled,
            sweeps,
            limits,
            accuracy,
        })
    }

    /// A score for each setting, or `None` where the probe failed. Runs on the calling thread.
    pub fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        // Most moves already fail on the model as it is, which therefore goes first, and alone.
        let mut scores = self.run(settings.iter().map(|setting| (setting, 0)));
        let others: Vec<usize> = (1..self.study.experiments.len()).collect();
        for experiments in others.chunks(LANES) {
            let is_alive = |index: &usize| {
                let score = scores[*index].as_ref();
                score.is_some_and(|score| score.error() <= self.limits.give_up)
            };
            let alive: Vec<usize> = (0..settings.len()).filter(is_alive).collect();
            let pairs = experiments
                .iter()
                .flat_map(|experiment| alive.iter().map(move |index| (*index, *experiment)));
            let runs = pairs
                .clone()
                .map(|(index, experiment)| (&settings[index], experiment));
            for ((index, _), next) in pairs.zip(self.run(runs)) {
                let both = scores[index].take().zip(next);
                scores[index] = both.map(|(so_far, next)| so_far.and(next));
            }
        }
        scores
    }

    /// Each setting in its experiment.
    fn run<'s>(&self, runs: impl Iterator<Item = (&'s Setting, usize)>) -> Vec<Option<Score>> {
        let runs: Vec<_> = runs
            .map(|(setting, experiment)| (setting, Subject::nominal(experiment)))
            .collect();
        let inputs = self
            .compiled
            .apparatus
            .jobs(&runs, (Engine::Lanes, &self.accuracy));
        let jobs: Vec<Job> = inputs
            .into_iter()
            .zip(runs.iter().map(|(_, subject)| subject.experiment))
            .collect();
        let distance = |(_, experiment): &Job| self.baseline.expected[*experiment].loss.distance();
        match jobs.iter().map(distance).collect::<Option<Vec<_>>>() {
            Some(distances) => {
                let jobs = jobs
                    .into_iter()
                    .map(|(inputs, _)| inputs)
                    .zip(distances)
                    .collect();
                let limits = Comparing {
                    give_up: self.limits.give_up,
                    residuals: self.limits.residuals,
                };
                self.compiled
                    .compare(jobs, &self.study.readout.times, limits, &self.accuracy)
            }
            None => self.judge(jobs),
        }
    }

    fn judge(&self, jobs: Vec<Job>) -> Vec<Option<Score>> {
        let (inputs, experiments): (Vec<Vec<f64>>, Vec<usize>) = jobs.into_iter().unzip();
        let (readout, solver) = (&self.study.readout, (Engine::Lanes, &self.accuracy));
        let outcomes = self
            .compiled
            .run_curves(&inputs, readout, solver, Detail::Observed);
        let steady = self.steady_states(&inputs, &experiments);
        let score = |((outcome, steady), experiment): (
            (Result<Outcome, Unfit>, Option<Vec<_>>),
            &usize,
        )| {
            let (outcome, steady) = (outcome.ok()?, steady?);
            let seen = Observation {
                steady: &steady,
                ..outcome.observation(readout)
            };
            seen.curves
                .iter()
                .chain(seen.steady)
                .all(|values| is_finite(values))
                .then_some(())?;
            self.baseline.expected[*experiment].loss.score(seen).ok()
        };
        outcomes
            .into_iter()
            .zip(steady)
            .zip(&experiments)
            .map(score)
            .collect()
    }

    fn steady_states(
        &self,
        jobs: &[Vec<f64>],
        experiments: &[usize],
    ) -> Vec<Option<Vec<Vec<f64>>>> {
        if self.sweeps.is_empty() {
            return vec![Some(Vec::new()); jobs.len()];
        }
        let accuracy = self.baseline.precision.accuracy_for(Rigour::Search);
        let mut found = Vec::new();
        for alike in experiments.chunk_by(|a, b| a == b) {
            let jobs = &jobs[found.len()..][..alike.len()];
            let system = &self.compiled.apparatus.system;
            let states = system.probe_steady(jobs, &self.sweeps[alike[0]], &accuracy);
            found.extend(states.into_iter().map(Result::ok));
        }
        found
    }
}
