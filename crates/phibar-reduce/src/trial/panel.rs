//! The trial `nearby`: draws of the original's values, with what the original does for each.

use phibar_model::Model;
use phibar_sim::{Accuracy, Engine};
use rayon::prelude::*;

use crate::experiment::{Individual, Readout, Setting, Subject};
use crate::fitness::{Comparing, Compiled, Detail, Fitness, LANES, Loss, Outcome, Score, Unfit};
use crate::network::Network;

pub const SPREAD: f64 = 0.2;
/// How many tolerances the error of a draw may be.
pub(super) const LIMIT: f64 = 2.0;
/// A draw is followed no further than to this many times its limit.
const FOLLOWED_TO: f64 = 3.0;
/// A candidate may take this many times the most steps that the original took for any draw.
const PATIENCE: usize = 8;

/// The individuals that the original can be simulated for, in every experiment.
pub(crate) struct Panel {
    pub(super) individuals: Vec<Individual>,
    /// By individual, then by experiment.
    losses: Vec<Vec<Box<dyn Loss>>>,
    readout: Readout,
    engine: Engine,
    /// For candidates.
    accuracy: Accuracy,
    tolerance: f64,
}

/// How the original and its candidates are run.
pub(super) struct Procedure {
    pub readout: Readout,
    pub engine: Engine,
    pub for_original: Accuracy,
    pub for_candidates: Accuracy,
    pub tolerance: f64,
}

fn subjects(individuals: usize, experiments: usize) -> Vec<Subject> {
    let of = |individual| {
        (0..experiments).map(move |experiment| Subject {
            experiment,
            individual: Some(individual),
        })
    };
    (0..individuals).flat_map(of).collect()
}

impl Panel {
    pub(super) fn measure(
        fitness: &Fitness,
        original: &Network,
        individuals: Vec<Individual>,
        procedure: Procedure,
    ) -> Result<Self, Unfit> {
        let Procedure {
            readout,
            engine,
            for_original,
            for_candidates,
            tolerance,
        } = procedure;
        let experiments = fitness.study().experiments.len();
        let compiled = fitness.compile(original, &individuals, &[])?;
        let loss = |subject: Subject, outcome: Result<Outcome, Unfit>| {
            let outcome = outcome.ok()?;
            let seen = outcome.finite_observation(&readout, &original.model).ok()?;
            Some((
                fitness.loss_for(seen, subject.experiment).ok()?,
                outcome.steps(),
            ))
        };
        let subjects = subjects(individuals.len(), experiments);
        let runs = compiled.run_each(
            &subjects,
            &readout,
            (engine, &for_original),
            Detail::Observed,
            loss,
        );

        let mut runs = runs.into_iter();
        let (mut simulated, mut losses, mut most_steps) = (Vec::new(), Vec::new(), 0);
        for individual in individuals {
            let own: Vec<_> = runs.by_ref().take(experiments).flatten().collect();
            if own.len() == experiments {
                most_steps = own
                    .iter()
                    .map(|(_, steps)| *steps)
                    .fold(most_steps, usize::max);
                simulated.push(individual);
                losses.push(own.into_iter().map(|(loss, _)| loss).collect());
            }
        }
        let max_steps = for_candidates.max_steps.max(PATIENCE * most_steps);
        let accuracy = Accuracy {
            max_steps,
            ..for_candidates
        };
        Ok(Self {
            individuals: simulated,
            losses,
            readout,
            engine,
            accuracy,
            tolerance,
        })
    }

    pub fn len(&self) -> usize {
        self.individuals.len()
    }

    /// The error of each draw over its limit, in its worst experiment. `compiled` has this panel's individuals.
    pub(super) fn strains(&self, model: &Model, compiled: &Compiled) -> Vec<f64> {
        let Some(experiments) = self.losses.first().map(Vec::len) else {
            return Vec::new();
        };
        let limit = LIMIT * self.tolerance;
        let comparing = Comparing {
            give_up: FOLLOWED_TO * limit,
            residuals: false,
        };
        let score_batch = |batch: &[Subject]| {
            let unchanged = Setting::new();
            let runs: Vec<_> = batch.iter().map(|subject| (&unchanged, *subject)).collect();
            self.scores(model, compiled, &runs, comparing)
        };
        let together = if self.engine == Engine::Lanes {
            2 * LANES
        } else {
            1
        };
        let subjects = subjects(self.len(), experiments);
        let scores: Vec<Option<Score>> = subjects
            .par_chunks(together)
            .flat_map_iter(score_batch)
            .collect();
        let strain = |score: &Option<Score>| {
            score
                .as_ref()
                .map_or(f64::INFINITY, |score| score.error() / limit)
        };
        scores
            .chunks(experiments)
            .map(|scores| scores.iter().map(strain).fold(0.0, f64::max))
            .collect()
    }

    /// The score of each probe for its subject, on the calling thread.
    pub(super) fn scores(
        &self,
        model: &Model,
        compiled: &Compiled,
        runs: &[(&Setting, Subject)],
        comparing: Comparing,
    ) -> Vec<Option<Score>> {
        let jobs: Vec<Vec<f64>> = runs
            .iter()
            .map(|(probe, subject)| compiled.apparatus.job(probe, *subject))
            .collect();
        let loss = |(_, subject): &(_, Subject)| {
            &self.losses[subject.individual.unwrap_or_default()][subject.experiment]
        };
        let distances: Option<Vec<_>> = runs.iter().map(|run| loss(run).distance()).collect();
        if let (Some(distances), Engine::Lanes) = (distances, self.engine) {
            let jobs = jobs.into_iter().zip(distances).collect();
            return compiled.compare(jobs, &self.readout.times, comparing, &self.accuracy);
        }
        let outcomes = compiled.run(
            &jobs,
            &self.readout,
            (self.engine, &self.accuracy),
            Detail::Observed,
        );
        let score = |(outcome, run): (Result<Outcome, Unfit>, _)| {
            loss(run)
                .score(
                    outcome
                        .ok()?
                        .finite_observation(&self.readout, model)
                        .ok()?,
                )
                .ok()
        };
        outcomes.into_iter().zip(runs).map(score).collect()
    }
}
