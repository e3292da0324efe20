//! What the original does, which every candidate is measured against.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_model::{Model, Symbol};
use phibar_sim::{Absolute, Accuracy, Engine, Envelope, Peaks};
use rayon::prelude::*;

use super::between::Between;
use super::objective::{Loss, Objective, Yardstick};
use super::precision::{Precision, Rigour};
use super::runs::{Compiled, LANES, Outcome, Study};
use super::score::{Goal, Score, Unfit};
use super::signs::Signs;
use super::steady::Settling;
use crate::curve::largest_peak;
use crate::experiment::{Experiment, Setting};
use crate::network::Network;

/// The share of the tolerance that the integration error of a probe may take.
const NOISE: f64 = 0.02;
/// The gap between samples may be this many times as large, since few moves come near its limit.
const NOISE_BETWEEN: f64 = 10.0;
/// The integration error that a phenotype may have, as a share of the original's.
const NOISE_OF_PHENOTYPE: f64 = 2e-6;

/// How an objective is measured.
#[derive(Clone)]
pub struct Protocol {
    pub tolerance: f64,
    /// These are held besides the model as it is.
    pub conditions: Vec<Experiment>,
    /// Whether every experiment starts from the steady state.
    pub rests: bool,

    /// Interrupts all scoring but verdicts.
    pub stop: Arc<AtomicBool>,
    /// Interrupts verdicts, and the simulation of the original, without which there is no result.
    pub abandon: Arc<AtomicBool>,
}

impl Protocol {
    /// The model as it is, and then the conditions.
    pub fn experiments(&self, objective: &dyn Objective) -> Vec<Experiment> {
        let as_it_is = Experiment::default();
        let stimulus = Experiment {
            rests: self.rests,
            ..objective.stimulus()
        };
        let conditions = [&as_it_is].into_iter().chain(&self.conditions);
        conditions.map(|each| each.with(&stimulus)).collect()
    }
}

/// What is expected of a candidate in one experiment.
pub(super) struct Expectation {
    pub loss: Box<dyn Loss>,
    signs: Signs,
    settling: Settling,
    between: Between,
}

#[derive(Clone)]
pub(super) struct Baseline {
    /// By experiment.
    pub expected: Arc<[Expectation]>,
    /// The original's outcomes, by experiment, with the observed curves alone.
    pub outcomes: Arc<[Outcome]>,
    pub precision: Precision,
    pub largest_peak: f64,
}

/// How the original is run for a rough fitness.
#[derive(Clone)]
pub(crate) struct Sketching {
    pub relative: f64,
    pub has_slack: bool,
    pub max_steps: usize,
    /// The variables whose signs will be asked about.
    pub watched: BTreeSet<Symbol>,
}

/// What is kept of the original's run in one experiment.
struct Digest {
    /// With the observed curves alone.
    outcome: Outcome,
    signs: Signs,
    envelopes: Vec<Envelope>,
}

impl Digest {
    fn of(
        mut outcome: Outcome,
        study: &Study,
        compiled: &Compiled,
        model: &Model,
    ) -> Result<Self, Unfit> {
        outcome.finite_observation(&study.readout, model)?;
        let signs = Signs::of(model, &compiled.watched_curves(&outcome));
        let mut envelopes = Vec::new();
        if let Some(course) = &mut outcome.course {
            course.curves.truncate(study.readout.observed.len());
            envelopes = std::mem::take(&mut course.envelopes);
        }
        Ok(Self {
            outcome,
            signs,
            envelopes,
        })
    }
}

impl Protocol {
    /// That with which a search starts, until it is calibrated.
    fn precision(&self) -> Precision {
        let until = |signal: &Arc<AtomicBool>, accuracy| Accuracy {
            stop: Some(signal.clone()),
            ..accuracy
        };
        Precision {
            accuracy: until(&self.stop, Accuracy::probe()),
            tight: until(&self.abandon, Accuracy::tight()),
            steps: Vec::new(),
            is_faithful: false,
            has_slack: false,
        }
    }
}

impl Baseline {
    /// In CVODE, against which the lanes are then calibrated.
    pub fn measure(
        original: &Network,
        study: &Study,
        objective: &dyn Objective,
        protocol: &Protocol,
    ) -> Result<Self, Unfit> {
        let (model, precision) = (&original.model, protocol.precision());
        let compiled = study.compile(original, &[], &[], study.watched(model))?;
        let digest = |_, outcome| Digest::of(outcome, study, &compiled, model);
        let digests =
            compiled.run_all((Engine::Cvode, &precision.tight), study.detail(), digest)?;
        let mut baseline = Self::of(digests, model, study, objective, precision)?;

        // Tolerances that fit the smallest run are safe for all.
        let courses = baseline
            .outcomes
            .iter()
            .filter_map(|outcome| outcome.course.as_ref());
        if let Some(peaks) = courses
            .map(|course| course.peaks.clone())
            .reduce(|a, b| Peaks::least(&a, &b))
        {
            baseline.precision.accuracy.absolute = Absolute::OfPeaks {
                fraction: 1e-7,
                peaks,
            };
            baseline.calibrate(study, &compiled, objective.goal(protocol.tolerance))?;
        }
        Ok(baseline)
    }

    /// One for each of `settings` of the original, all together in the lanes.
    pub fn sketch_each(
        original: &Network,
        study: &Study,
        objective: &dyn Objective,
        protocol: &Protocol,
        settings: &[Setting],
        sketching: &Sketching,
    ) -> Vec<Option<Self>> {
        let (model, mut precision) = (&original.model, protocol.precision());
        (precision.accuracy.relative, precision.has_slack) =
            (sketching.relative, sketching.has_slack);
        precision.accuracy.max_steps = precision.accuracy.max_steps.min(sketching.max_steps);
        let mut watched = study.watched(model);
        watched.retain(|symbol| sketching.watched.contains(symbol));
        let probed: Vec<Symbol> = settings
            .iter()
            .flatten()
            .map(|(symbol, _)| *symbol)
            .collect();
        let Ok(compiled) = study.compile(original, &[], &probed, watched) else {
            return settings.iter().map(|_| None).collect();
        };
        let (subjects, solver) = (
            study.nominal_subjects(),
            (Engine::Lanes, &precision.accuracy),
        );
        let runs: Vec<_> = settings
            .iter()
            .flat_map(|setting| subjects.iter().map(move |subject| (setting, *subject)))
            .collect();
        let run = |batch: &[_]| {
            let outcomes = compiled.run(
                &compiled.apparatus.jobs(batch, solver),
                &study.readout,
                solver,
                study.detail(),
            );
            outcomes
                .into_iter()
                .map(|outcome| Digest::of(outcome?, study, &compiled, model))
        };
        let mut digests = Vec::from_par_iter(runs.par_chunks(LANES).flat_map_iter(run)).into_iter();
        let baseline = |_| {
            let own = Vec::from_iter(digests.by_ref().take(subjects.len()));
            let own = own.into_iter().collect::<Result<_, _>>().ok()?;
            Self::of(own, model, study, objective, precision.clone()).ok()
        };
        settings.iter().map(baseline).collect()
    }

    fn of(
        digests: Vec<Digest>,
        model: &Model,
        study: &Study,
        objective: &dyn Objective,
        mut precision: Precision,
    ) -> Result<Self, Unfit> {
        let courses = || {
            digests
                .iter()
                .filter_map(|digest| digest.outcome.course.as_ref())
        };
        let largest_peak = courses()
            .map(|course| largest_peak(&course.curves))
            .fold(0.0, f64::max);
        precision.steps = courses().map(|course| course.steps).collect();
        let (mut expected, mut outcomes) = (Vec::new(), Vec::new());
        for (
            Digest {
                outcome,
                signs,
                envelopes,
            },
            experiment,
        ) in digests.into_iter().zip(&study.experiments)
        {
            let seen = outcome.observation(&study.readout);
            let loss = objective.loss(
                seen,
                Yardstick {
                    largest_peak,
                    own: None,
                },
            );
            let settling = outcome
                .sweep
                .as_ref()
                .map(|sweep| Settling::of(model, sweep));
            expected.push(Expectation {
                loss: loss.map_err(|cause| cause.under(experiment))?,
                signs,
                settling: settling.unwrap_or_default(),
                between: Between::of(envelopes, seen.curves, largest_peak),
            });
            outcomes.push(outcome);
        }
        Ok(Self {
            expected: expected.into(),
            outcomes: outcomes.into(),
            precision,
            largest_peak,
        })
    }

    /// The original's, by experiment.
    pub fn own_scores(&self, study: &Study) -> Result<Vec<Score>, Unfit> {
        let score = |(expected, outcome): (&Expectation, &Outcome)| {
            expected.loss.score(outcome.observation(&study.readout))
        };
        self.expected
            .iter()
            .zip(self.outcomes.iter())
            .map(score)
            .collect()
    }

    /// Tightens the accuracy of probes until they reproduce the original well enough. Oscillators
    /// and nearly flat curves need more than most.
    pub fn calibrate(
        &mut self,
        study: &Study,
        original: &Compiled,
        goal: Goal,
    ) -> Result<(), Unfit> {
        let exact: Vec<f64> = self
            .own_scores(study)?
            .iter()
            .map(|score| score.merit)
            .collect();
        let run = |precision: &Precision, rigour: Rigour| {
            let steps_and_fidelity = |experiment: usize, outcome: Outcome| {
                let noise = match goal {
                    Goal::Within(tolerance) => NOISE * tolerance,
                    Goal::Highest { .. } => NOISE_OF_PHENOTYPE * exact[experiment].abs(),
                };
                let expected = &self.expected[experiment];
                let score = expected.loss.score(outcome.observation(&study.readout));
                let is_faithful = score
                    .is_ok_and(|score| (score.merit - exact[experiment]).abs() <= noise)
                    && expected.gap_between(&outcome) <= NOISE_BETWEEN * noise;
                Ok((outcome.steps(), is_faithful))
            };
            let solver = (Engine::Lanes, &precision.accuracy_for(rigour));
            let runs = original
                .run_all(solver, study.detail(), steps_and_fidelity)
                .ok()?;
            let is_faithful = runs.iter().all(|(_, is_faithful)| *is_faithful);
            Some((
                runs.into_iter().map(|(steps, _)| steps).collect(),
                is_faithful,
            ))
        };
        let mut precision = self.precision.clone();
        loop {
            match run(&precision, Rigour::Search) {
                Some((steps, is_faithful)) if is_faithful || precision.is_tightest() => {
                    (precision.steps, precision.is_faithful) = (steps, is_faithful);
                    break;
                }
                None if precision.is_tightest() => break,
                _ => precision.tighten(),
            }
        }
        // A phenotype is climbed by its probes, so they need all their digits.
        precision.has_slack = precision.is_faithful && matches!(goal, Goal::Within(_));
        precision.has_slack =
            precision.has_slack && matches!(run(&precision, Rigour::Rough), Some((_, true)));
        self.precision = precision;
        Ok(())
    }
}

impl Expectation {
    /// Makes sure that a model behaved sensibly, and scores it.
    pub fn judge(
        &self,
        study: &Study,
        model: &Model,
        compiled: &Compiled,
        outcome: &Outcome,
        rigour: Rigour,
    ) -> Result<Score, Unfit> {
        match (&outcome.course, &outcome.sweep) {
            (Some(_), _) => self
                .signs
                .check(model, &compiled.watched_curves(outcome), rigour)?,
            (None, Some(sweep)) => self.settling.check(model, &compiled.watched, sweep)?,
            (None, None) => {}
        }
        let score = self
            .loss
            .score(outcome.finite_observation(&study.readout, model)?)?;
        Ok(Score {
            between_samples: self.gap_between(outcome),
            ..score
        })
    }

    fn gap_between(&self, outcome: &Outcome) -> f64 {
        let course = outcome.course.as_ref();
        course.map_or(0.0, |course| self.between.gap(&course.envelopes))
    }
}
