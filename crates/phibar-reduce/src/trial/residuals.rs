//! The trials as residuals, so that a fit serves them too.

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Engine};

use super::findings::Gap;
use super::panel::{LIMIT, Panel};
use super::trials::Trials;
use crate::experiment::{Readout, Setting, Subject};
use crate::fitness::{Comparing, Compiled, Detail, Fitness, Outcome, Score, Unfit};
use crate::network::Network;

/// The intervals of the first horizon and of the last, at which a fit looks at every species.
const EARLY: usize = 50;
const LATE: usize = 200;
/// A species that is off by less than this share of its limit does not pull at a fit.
const SLACK: f64 = 0.5;
/// A gap is one number, and is repeated to weigh about as much as a stretch of a curve.
const WEIGHT: usize = 4;
/// A draw that is off by more than this is no use to a fit.
const COMPARING: Comparing = Comparing {
    give_up: 20.0,
    residuals: true,
};

/// Probes a network under the trials. Errors and residuals are scaled so that each trial reaches its
/// limit at the tolerance.
pub(crate) struct TrialProber<'a> {
    trials: &'a Trials,
    panel: &'a Panel,
    model: &'a Model,
    compiled: Compiled<'a>,
    /// The draws that are fitted to, in every experiment.
    subjects: Vec<Subject>,
    readout: Readout,
    accuracy: Accuracy,
}

impl<'a> TrialProber<'a> {
    /// `draws` are indices in the panel.
    pub fn new(
        trials: &'a Trials,
        fitness: &'a Fitness,
        panel: &'a Panel,
        draws: &[usize],
        network: &'a Network,
        probed: &[Symbol],
    ) -> Result<Self, Unfit> {
        let study = fitness.study();
        let mut subjects = Vec::new();
        for &draw in draws {
            let of = |experiment| Subject {
                experiment,
                individual: Some(draw),
            };
            subjects.extend((0..study.experiments.len()).map(of));
        }
        let mut readout = Readout::curves(study.readout.observed.clone(), trials.horizon, EARLY);
        if trials.afterwards.is_ok() {
            readout.times.extend(trials.late_times(LATE));
        }
        Ok(Self {
            trials,
            panel,
            model: &network.model,
            compiled: fitness.compile(network, &panel.individuals, probed)?,
            subjects,
            readout,
            accuracy: trials.late_accuracy(fitness),
        })
    }

    /// About how many plain probes one of these costs.
    pub fn cost(&self) -> usize {
        2 + self.subjects.len() / self.trials.survivors.len().max(1)
    }

    /// A score for each setting, or `None` where a run failed. Runs on the calling thread.
    pub fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let mut parts = vec![Vec::new(); settings.len()];
        for experiment in 0..self.trials.survivors.len() {
            let job = |setting: &Setting| {
                self.compiled
                    .apparatus
                    .job(setting, Subject::nominal(experiment))
            };
            let jobs: Vec<Vec<f64>> = settings.iter().map(job).collect();
            let outcomes = self.compiled.run(
                &jobs,
                &self.readout,
                (Engine::Lanes, &self.accuracy),
                Detail::Watched,
            );
            for (parts, outcome) in parts.iter_mut().zip(outcomes) {
                parts.push(
                    outcome
                        .ok()
                        .and_then(|outcome| self.gaps(experiment, &outcome)),
                );
            }
        }
        let runs: Vec<_> = self
            .subjects
            .iter()
            .flat_map(|subject| settings.iter().map(|probe| (probe, *subject)))
            .collect();
        let scores = self
            .panel
            .scores(self.model, &self.compiled, &runs, COMPARING);
        for (index, score) in scores.into_iter().enumerate() {
            parts[index % settings.len()].push(score.map(rescaled));
        }
        let joined =
            |parts: Vec<Option<Score>>| parts.into_iter().reduce(|a, b| Some(a?.and(b?)))?;
        parts.into_iter().map(joined).collect()
    }

    fn gaps(&self, experiment: usize, outcome: &Outcome) -> Option<Score> {
        let curves = self.compiled.curves(outcome);
        let early: Vec<_> = curves
            .iter()
            .map(|(symbol, curve)| (*symbol, &curve[..=EARLY]))
            .collect();
        let late: Vec<_> = curves
            .iter()
            .map(|(symbol, curve)| (*symbol, &curve[EARLY + 1..]))
            .collect();
        let mut gaps = self.trials.survivors[experiment].gaps(&early);
        if let Ok(afterwards) = &self.trials.afterwards {
            gaps.extend(afterwards[experiment].gaps(&late));
        }
        let pull =
            |gap: &Gap| (gap.strain - SLACK).max(0.0) / (1.0 - SLACK) * self.trials.tolerance;
        let worst = gaps.iter().map(pull).fold(0.0, f64::max);
        // A score without residuals stands for a probe that gave up, so there is always one.
        let residuals = gaps
            .iter()
            .flat_map(|gap| [pull(gap) as f32; WEIGHT])
            .chain([0.0]);
        worst
            .is_finite()
            .then(|| Score::of_error(worst, residuals.collect()))
    }
}

/// The score of a draw, on the scale of the tolerance.
fn rescaled(score: Score) -> Score {
    let residuals = score
        .residuals
        .iter()
        .map(|residual| residual / LIMIT as f32);
    Score::of_error(score.error() / LIMIT, residuals.collect())
}
