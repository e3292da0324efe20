//! The fitness of models that derive from one original.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Engine};

use super::baseline::{Baseline, Protocol, Sketching};
use super::objective::{Chart, Likeness, Loss, Objective, Observation, Yardstick};
use super::precision::Rigour;
use super::prober::{ProbeLimits, Prober};
use super::runs::{Compiled, Detail, Outcome, Study};
use super::score::{Goal, Score, Unfit};
use crate::content::Content;
use crate::curve::scale;
use crate::experiment::{Individual, Readout, Samples, Setting, Subject};
use crate::network::Network;

/// About how many times of a curve give moves their hints.
const SAMPLES: usize = 50;

/// An objective, measured on an original in every experiment. The worst experiment counts.
pub struct Fitness {
    objective: Arc<dyn Objective>,
    goal: Goal,
    /// The one that was asked for. On the rungs of a front, the goal is another.
    tolerance: f64,
    study: Study,
    baseline: Baseline,
    candidates: AtomicU64,
}

/// The work that a fitness has done since it measured the original.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    /// The models that it was asked about.
    pub candidates: u64,
    pub compilations: u64,
}

fn study(objective: &dyn Objective, protocol: &Protocol, looks_between: bool) -> Study {
    Study {
        experiments: protocol.experiments(objective),
        readout: objective.readout(),
        looks_between,
        compilations: AtomicU64::new(0),
    }
}

impl Fitness {
    /// Puts the original through every experiment.
    pub fn new(
        original: &Network,
        objective: Arc<dyn Objective>,
        protocol: &Protocol,
    ) -> Result<Self, Unfit> {
        let study = study(
            objective.as_ref(),
            protocol,
            objective.likeness() == Some(Likeness::Curves),
        );
        let baseline = Baseline::measure(original, &study, objective.as_ref(), protocol)?;
        study.compilations.store(0, Ordering::Relaxed);
        Ok(Self {
            goal: objective.goal(protocol.tolerance),
            tolerance: protocol.tolerance,
            objective,
            study,
            baseline,
            candidates: AtomicU64::new(0),
        })
    }

    /// A rough one for each of `settings` of the original, which compares only at the readout's times.
    /// `None` where the original has no score.
    pub(crate) fn sketch_each(
        original: &Network,
        objective: &Arc<dyn Objective>,
        protocol: &Protocol,
        settings: &[Setting],
        sketching: &Sketching,
    ) -> Vec<Option<Self>> {
        let study = || study(objective.as_ref(), protocol, false);
        let fitness = |baseline: Option<Baseline>| {
            Some(Self {
                goal: objective.goal(protocol.tolerance),
                tolerance: protocol.tolerance,
                objective: objective.clone(),
                study: study(),
                baseline: baseline?,
                candidates: AtomicU64::new(0),
            })
        };
        let baselines = Baseline::sketch_each(
            original,
            &study(),
            objective.as_ref(),
            protocol,
            settings,
            sketching,
        );
        baselines.into_iter().map(fitness).collect()
    }

    /// How to sketch fitnesses like this one, for scoring `reduced`.
    pub(crate) fn sketching(&self, reduced: &Network) -> Sketching {
        /// For an original that the lanes have not been calibrated on, or that needs more.
        const FINEST: f64 = 1e-5;
        let precision = &self.baseline.precision;
        let contents = reduced.contents.values().flat_map(Content::members);
        Sketching {
            relative: if precision.has_slack {
                precision.accuracy.relative.max(FINEST)
            } else {
                FINEST
            },
            has_slack: precision.has_slack,
            max_steps: usize::MAX,
            watched: reduced.model.variables.symbols().chain(contents).collect(),
        }
    }

    /// This fitness with another tolerance for its goal. The two share the original's curves. A tighter
    /// one runs `original` in the lanes again, to see how accurate they must be.
    pub fn within(&self, tolerance: f64, original: &Network) -> Self {
        let study = Study {
            experiments: self.study.experiments.clone(),
            readout: self.study.readout.clone(),
            looks_between: self.study.looks_between,
            compilations: AtomicU64::new(0),
        };
        let (goal, mut baseline) = (self.objective.goal(tolerance), self.baseline.clone());
        let is_tighter = matches!(self.goal, Goal::Within(own) if tolerance < own);
        if is_tighter
            && !baseline.precision.steps.is_empty()
            && let Ok(compiled) = study.compile(original, &[], &[], Vec::new())
        {
            // All that can fail here has been done once already.
            _ = baseline.calibrate(&study, &compiled, goal);
        }
        Self {
            objective: self.objective.clone(),
            goal,
            tolerance: self.tolerance,
            study,
            baseline,
            candidates: AtomicU64::new(0),
        }
    }

    /// What the trials and the population of a model take for the tolerance: the one that was asked
    /// for, or its error where that is more and the goal allows it.
    pub fn tolerance_for(&self, score: &Score) -> f64 {
        match self.goal {
            Goal::Within(most) => score.error().min(most).max(self.tolerance),
            Goal::Highest { .. } => self.tolerance,
        }
    }

    /// Whether the curves are further apart between two samples than the goal allows, or than a
    /// model that is measured by its own error lets on.
    pub fn hides_between(&self, score: &Score) -> bool {
        /// A peak seldom lies on a sample.
        const ROOM: f64 = 1.05;
        let allowed = self.tolerance.max(ROOM * score.error());
        matches!(self.goal, Goal::Within(most) if score.between_samples > allowed.min(most))
    }

    pub fn goal(&self) -> Goal {
        self.goal
    }

    pub fn tally(&self) -> Tally {
        Tally {
            candidates: self.candidates.load(Ordering::Relaxed),
            compilations: self.study.compilations.load(Ordering::Relaxed),
        }
    }

    fn count_candidate(&self) {
        self.candidates.fetch_add(1, Ordering::Relaxed);
    }

    /// About how many solver steps one probe takes. The search meters its effort by this rather
    /// than by the clock, so that its result is the same on every machine.
    pub fn effort(&self) -> usize {
        match &self.baseline.precision.steps[..] {
            [] => self.study.experiments.len() * self.study.readout.steady_at.len(),
            steps => steps.iter().sum(),
        }
    }

    /// The original's score, from the runs that this fitness was made with.
    pub fn original_score(&self) -> Result<Score, Unfit> {
        let scores = self.baseline.own_scores(&self.study)?;
        Ok(scores
            .into_iter()
            .reduce(Score::and)
            .expect("there is a first experiment"))
    }

    /// Scores a model, and makes sure that it is a sensible one.
    pub fn score(&self, network: &Network, rigour: Rigour) -> Result<Score, Unfit> {
        let compiled = self.compile(network, &[], &[])?;
        Ok(self
            .score_and(&network.model, &compiled, rigour, |_, _| ())?
            .0)
    }

    /// Compiles a model with everything that a score looks at, for these individuals and probes too.
    pub(crate) fn compile(
        &self,
        network: &Network,
        individuals: &[Individual],
        probed: &[Symbol],
    ) -> Result<Compiled<'_>, Unfit> {
        self.count_candidate();
        self.study.compile(
            network,
            individuals,
            probed,
            self.study.watched(&network.model),
        )
    }

    /// The score, and what `also` makes of the outcome of each experiment.
    pub(crate) fn score_and<T: Send>(
        &self,
        model: &Model,
        compiled: &Compiled,
        rigour: Rigour,
        also: impl Fn(usize, &Outcome) -> T + Sync,
    ) -> Result<(Score, Vec<T>), Unfit> {
        let judge = |experiment: usize, outcome: Outcome| {
            let expected = &self.baseline.expected[experiment];
            let score = expected.judge(&self.study, model, compiled, &outcome, rigour)?;
            Ok((score, also(experiment, &outcome)))
        };
        let accuracy = self.accuracy(rigour);
        let runs = compiled.run_all((rigour.engine(), &accuracy), self.study.detail(), judge)?;
        let (scores, others): (Vec<Score>, Vec<T>) = runs.into_iter().unzip();
        let score = scores.into_iter().reduce(Score::and);
        Ok((score.expect("there is a first experiment"), others))
    }

    pub(crate) fn accuracy(&self, rigour: Rigour) -> Accuracy {
        self.baseline.precision.accuracy_for(rigour)
    }

    /// For the many runs of the original behind a verdict: the lanes at ten times the accuracy of
    /// the search, if they have reproduced CVODE's curves, and otherwise `exact`.
    pub(crate) fn solver_for_draws(&self, exact: Accuracy) -> (Engine, Accuracy) {
        let precision = &self.baseline.precision;
        if !precision.is_faithful {
            return (Engine::Cvode, exact);
        }
        let Accuracy {
            relative, absolute, ..
        } = precision.accuracy.clone();
        (
            Engine::Lanes,
            Accuracy {
                relative: relative / 10.0,
                absolute,
                ..exact
            },
        )
    }

    pub(crate) fn objective(&self) -> &Arc<dyn Objective> {
        &self.objective
    }

    pub(crate) fn study(&self) -> &Study {
        &self.study
    }

    pub(crate) fn likeness(&self) -> Option<Likeness> {
        self.objective.likeness()
    }

    /// The loss for an individual, given what the original does with its values in one experiment.
    pub(crate) fn loss_for(
        &self,
        original: Observation,
        experiment: usize,
    ) -> Result<Box<dyn Loss>, Unfit> {
        let yardstick = Yardstick {
            largest_peak: self.baseline.largest_peak,
            own: Some(self.baseline.outcomes[experiment].observation(&self.study.readout)),
        };
        self.objective.loss(original, yardstick)
    }

    /// Prepares to score a model quickly under many settings of `inputs`.
    pub fn prober(
        &self,
        network: &Network,
        inputs: &[Symbol],
        mut limits: ProbeLimits,
    ) -> Result<Prober<'_>, Unfit> {
        self.count_candidate();
        if matches!(self.goal, Goal::Highest { .. }) {
            limits.give_up = f64::INFINITY;
        }
        Prober::new(&self.study, &self.baseline, network, inputs, limits)
    }

    /// The curves behind the score of the original.
    pub fn original_chart(&self, original: &Model) -> Chart {
        self.joint_chart(original, &self.baseline.outcomes)
    }

    /// The curves behind the score.
    pub fn chart(&self, network: &Network) -> Result<Chart, Unfit> {
        self.count_candidate();
        let compiled = self.study.compile(network, &[], &[], Vec::new())?;
        let accuracy = self.baseline.precision.accuracy_for(Rigour::Verdict);
        let outcomes = compiled.run_all(
            (Engine::Cvode, &accuracy),
            Detail::Observed,
            |_, outcome| Ok(outcome),
        )?;
        Ok(self.joint_chart(&network.model, &outcomes))
    }

    pub(crate) fn joint_chart(&self, model: &Model, outcomes: &[Outcome]) -> Chart {
        let chart = |outcome: &Outcome| {
            self.objective
                .chart(model, outcome.observation(&self.study.readout))
        };
        let mut all = chart(&outcomes[0]);

        for (outcome, experiment) in outcomes.iter().zip(&self.study.experiments).skip(1) {
            let named = |(name, curve)| (format!("{name} ({})", experiment.name), curve);
            all.curves
                .extend(chart(outcome).curves.into_iter().map(named));
        }
        all
    }

    /// Coarse curves of all variables, where the fitness has curves.
    pub(crate) fn samples(&self, network: &Network) -> Option<Samples> {
        if let Some(staircase) = &self.study.readout.staircase {
            let readout = Readout {
                staircase: Some(staircase.clone()),
                ..self.at(&[])
            };
            let runs = self.samples_of(network, &readout, &vec![0.0; 2 * staircase.doses.len()])?;
            return runs.into_iter().reduce(Samples::followed_by);
        }
        let times = &self.study.readout.times;
        let stride = (times.len() / SAMPLES).max(1);
        let times: Vec<f64> = times
            .iter()
            .skip(stride / 2)
            .step_by(stride)
            .copied()
            .collect();
        let runs = self.samples_at(network, &times)?;
        runs.into_iter().reduce(Samples::followed_by)
    }

    /// The values of all variables at rest, where experiments start from there.
    pub(crate) fn resting_sample(&self, network: &Network) -> Option<Samples> {
        self.study.experiments[0].rests.then_some(())?;
        self.samples_at(network, &[0.0])?.into_iter().next()
    }

    fn at(&self, times: &[f64]) -> Readout {
        Readout {
            observed: self.study.readout.observed.clone(),
            times: times.to_vec(),
            ..Readout::default()
        }
    }

    /// The time courses of all variables at `times`, by experiment.
    pub(crate) fn samples_at(&self, network: &Network, times: &[f64]) -> Option<Vec<Samples>> {
        self.samples_of(network, &self.at(times), times)
    }

    fn samples_of(
        &self,
        network: &Network,
        readout: &Readout,
        times: &[f64],
    ) -> Option<Vec<Samples>> {
        let (symbols, runs) = self.sample(network, readout, self.study.experiments.len())?;
        let constants = network.model.initial_values().ok()?;
        let samples = |curves| Samples::new(times.to_vec(), &symbols, curves, constants.clone());
        Some(runs.into_iter().map(samples).collect())
    }

    /// The scale of each observed curve, in one experiment.
    pub(crate) fn scales(&self, experiment: usize) -> Vec<f64> {
        let seen = self.baseline.outcomes[experiment].observation(&self.study.readout);
        seen.curves
            .iter()
            .map(|curve| scale(curve, self.baseline.largest_peak))
            .collect()
    }

    /// The last time of the curves, where the fitness rests on time courses.
    pub(crate) fn horizon(&self) -> Option<f64> {
        self.study.readout.times.last().copied()
    }

    /// The state that the model reaches before the stimulus, if there is one.
    pub(crate) fn rest(&self, network: &Network) -> Option<Setting> {
        let step = self.objective.stimulus().later.first()?.time;
        let last_before = *self
            .study
            .readout
            .times
            .iter()
            .rfind(|time| **time < step)?;
        let (symbols, mut runs) = self.sample(network, &self.at(&[last_before]), 1)?;
        let values = runs.pop()?.into_iter().map(|curve| curve[0]);
        Some(symbols.into_iter().zip(values).collect())
    }

    /// The variables that change or may be set, and their curves in the first few `experiments`.
    fn sample(
        &self,
        network: &Network,
        readout: &Readout,
        experiments: usize,
    ) -> Option<(Vec<Symbol>, Vec<Curves>)> {
        readout.has_curves().then_some(())?;
        self.count_candidate();
        let varies = network.model.varying();
        let symbols = network
            .model
            .variables
            .symbols()
            .filter(|s| varies[s.index()] || network.starts_from_settable(&(*s).into()));
        let compiled = self
            .study
            .compile(network, &[], &[], symbols.collect())
            .ok()?;
        let accuracy = self.accuracy(Rigour::Search);
        let solver = (Engine::Lanes, &accuracy);
        let jobs = compiled
            .apparatus
            .plain_jobs((0..experiments).map(Subject::nominal), solver);
        let outcomes = compiled.run_curves(&jobs, readout, solver, Detail::Watched);
        let watched =
            |outcome: Outcome| Some(outcome.course?.curves.split_off(readout.observed.len()));
        let curves = outcomes.into_iter().map(|outcome| watched(outcome.ok()?));
        Some((compiled.watched, curves.collect::<Option<_>>()?))
    }
}

type Curves = Vec<Vec<f64>>;
