//! Individuals, with what the original does for each: the draws of `nearby`, or a sample of a population.

use std::ops::RangeInclusive;

use phibar_model::{Expr, Model};
use phibar_sim::{Accuracy, Engine};
use rayon::prelude::*;

use crate::experiment::{Individual, Readout, Setting, Subject};
use crate::fitness::{
    Comparing, Compiled, Detail, Fitness, LANES, Likeness, Loss, Outcome, Rigour, Score, Unfit,
};
use crate::network::Network;

pub const SPREAD: f64 = 0.2;
/// How many tolerances the error of a draw may be.
pub(crate) const LIMIT: f64 = 2.0;
/// A draw is followed no further than to this many times its limit.
const FOLLOWED_TO: f64 = 3.0;
/// A search gives a candidate this many times the most steps that the original took for any draw, or a few.
const PATIENCE_IN_SEARCH: usize = 3;
const SPARE_STEPS: usize = 500;
/// Solver steps times formula nodes, for one run of the original.
const MOST_WORK: usize = 50_000_000;
const MOST_WORK_IN_SEARCH: usize = 3_000_000;
/// The search compares the curves of an individual at every so many times.
const THINNING: usize = 5;
/// The most values of the original that the search keeps for individuals beyond the fewest: 64 MB of them.
const MOST_VALUES: usize = 8 << 20;

/// The individuals that the original can be simulated for, in every experiment.
pub(crate) struct Panel {
    pub individuals: Vec<Individual>,
    /// The error that each may have.
    pub(super) limits: Vec<f64>,
    /// By individual, then by experiment.
    losses: Vec<Vec<Box<dyn Loss>>>,
    readout: Readout,
    engine: Engine,
    /// For candidates.
    accuracy: Accuracy,
}

/// How the original and its candidates are run.
pub(super) struct Procedure {
    pub readout: Readout,
    pub for_original: (Engine, Accuracy),
    pub for_candidates: (Engine, Accuracy),
    /// A candidate may also take this many times the most steps that the original took for any draw.
    pub patience: usize,
    pub limit: f64,
}

/// A large model that crawls for some draws would take most of the time of a whole reduction.
fn affordable(accuracy: Accuracy, work: usize, fitness: &Fitness, model: &Model) -> Accuracy {
    let nodes = model.formulas().map(Expr::size).sum::<usize>().max(1);
    let most = (work / nodes).max(fitness.accuracy(Rigour::Search).max_steps);
    Accuracy {
        max_steps: accuracy.max_steps.min(most),
        ..accuracy
    }
}

fn search_readout(fitness: &Fitness) -> Readout {
    let mut readout = fitness.study().readout.clone();
    if fitness.likeness() == Some(Likeness::Curves) {
        readout.times = readout.times.into_iter().step_by(THINNING).collect();
    }
    readout
}

impl Panel {
    /// As many of `counts` as memory allows a search.
    pub fn room(fitness: &Fitness, counts: RangeInclusive<usize>) -> usize {
        let readout = search_readout(fitness);
        let steps = readout
            .staircase
            .iter()
            .flat_map(|each| each.steps())
            .count();
        let points = (readout.times.len() + 4 * steps).max(1);
        let values = fitness.study().experiments.len() * readout.observed.len() * points;
        (MOST_VALUES / values)
            .min(*counts.end())
            .max(*counts.start())
    }

    /// In the lanes. Each individual may have an error of `limit`.
    pub fn for_search(
        fitness: &Fitness,
        original: &Network,
        individuals: Vec<Individual>,
        limit: f64,
    ) -> Result<Self, Unfit> {
        let for_original = fitness.accuracy(Rigour::Search);
        let for_original = Accuracy {
            max_steps: 4 * for_original.max_steps,
            ..for_original
        };
        let for_original = affordable(for_original, MOST_WORK_IN_SEARCH, fitness, &original.model);
        let for_candidates = Accuracy {
            max_steps: SPARE_STEPS,
            ..for_original.clone()
        };
        let procedure = Procedure {
            readout: search_readout(fitness),
            for_original: (Engine::Lanes, for_original),
            for_candidates: (Engine::Lanes, for_candidates),
            patience: PATIENCE_IN_SEARCH,
            limit,
        };
        Self::measure(fitness, original, individuals, procedure)
    }

    /// Its individuals, and then those of another panel of the same search.
    pub fn followed_by(mut self, other: Panel) -> Self {
        self.individuals.extend(other.individuals);
        self.limits.extend(other.limits);
        self.losses.extend(other.losses);
        self.accuracy.max_steps = self.accuracy.max_steps.max(other.accuracy.max_steps);
        self
    }

    pub(super) fn measure(
        fitness: &Fitness,
        original: &Network,
        individuals: Vec<Individual>,
        procedure: Procedure,
    ) -> Result<Self, Unfit> {
        let Procedure {
            readout,
            for_original,
            for_candidates: (engine, for_candidates),
            patience,
            limit,
        } = procedure;
        let experiments = fitness.study().experiments.len();

        let for_original = (
            for_original.0,
            affordable(for_original.1, MOST_WORK, fitness, &original.model),
        );
        let compiled = fitness
            .study()
            .compile(original, &individuals, &[], Vec::new())?;
        let loss = |subject: Subject, outcome: Result<Outcome, Unfit>| {
            let outcome = outcome.ok()?;
            let seen = outcome.finite_observation(&readout, &original.model).ok()?;
            Some((
                fitness.loss_for(seen, subject.experiment).ok()?,
                outcome.steps(),
            ))
        };
        let subjects = Subject::all(individuals.len(), experiments);
        let runs = compiled.run_each(
            &subjects,
            &readout,
            (for_original.0, &for_original.1),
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
        let max_steps = for_candidates.max_steps.max(patience * most_steps);
        let accuracy = Accuracy {
            max_steps,
            ..for_candidates
        };
        Ok(Self {
            limits: vec![limit; simulated.len()],
            individuals: simulated,
            losses,
            readout,
            engine,
            accuracy,
        })
    }

    pub fn len(&self) -> usize {
        self.individuals.len()
    }

    /// The error of each individual over its limit, in its worst experiment. `compiled` has this panel's individuals.
    /// All limits count as `leeway` times what they are.
    pub fn strains(&self, model: &Model, compiled: &Compiled, leeway: f64) -> Vec<f64> {
        self.strains_at(&Vec::from_iter(0..self.len()), model, compiled, leeway)
    }

    /// The same for the individuals at `places`.
    pub fn strains_at(
        &self,
        places: &[usize],
        model: &Model,
        compiled: &Compiled,
        leeway: f64,
    ) -> Vec<f64> {
        let Some(experiments) = self.losses.first().map(Vec::len) else {
            return Vec::new();
        };

        let comparing = Comparing {
            give_up: FOLLOWED_TO * leeway * self.limits.iter().copied().fold(0.0, f64::max),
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
        let subjects = Subject::of(places.iter().copied(), experiments);
        let scores: Vec<Option<Score>> = subjects
            .par_chunks(together)
            .flat_map_iter(score_batch)
            .collect();
        let error = |score: &Option<Score>| score.as_ref().map_or(f64::INFINITY, Score::error);
        let worst = scores
            .chunks(experiments)
            .map(|scores| scores.iter().map(error).fold(0.0, f64::max));
        worst
            .zip(places)
            .map(|(error, place)| error / (leeway * self.limits[*place]))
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
        let jobs = compiled.apparatus.jobs(runs, (self.engine, &self.accuracy));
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
