//! The trials as residuals, so that a fit serves them too.

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Engine};

use super::findings::{Gap, Trial};
use super::panel::Panel;
use super::trials::Trials;
use crate::experiment::{Readout, Setting, Subject};
use crate::fitness::{Comparing, Compiled, Detail, Fitness, Outcome, Rigour, Score, Unfit};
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
    /// Without them, only individuals are probed.
    trials: Option<&'a Trials>,
    tolerance: f64,
    experiments: usize,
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
        trials: Option<&'a Trials>,
        fitness: &'a Fitness,
        panel: &'a Panel,
        draws: &[usize],
        network: &'a Network,
        probed: &[Symbol],
        tolerance: f64,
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
        let trials = trials.filter(|trials| trials.applies(Trial::Afterwards));
        let horizon = trials.map_or(0.0, |trials| trials.horizon);
        let mut readout = Readout::curves(study.readout.observed.clone(), horizon, EARLY);
        if let Some(trials) = trials.filter(|trials| trials.afterwards.is_ok()) {
            readout.times.extend(trials.late_times(LATE));
        }

        Ok(Self {
            trials,
            tolerance,
            experiments: study.experiments.len(),
            panel,
            model: &network.model,
            compiled: fitness.compile(network, &panel.individuals, probed)?,
            subjects,
            readout,
            accuracy: trials.map_or_else(
                || fitness.accuracy(Rigour::Search),
                |trials| trials.late_accuracy(fitness),
            ),
        })
    }

    /// About how many plain probes one of these costs.
    pub fn cost(&self) -> usize {
        2 + self.subjects.len() / self.experiments
    }

    /// A score for each setting, or `None` where a run failed. Runs on the calling thread.
    pub fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let mut parts = vec![Vec::new(); settings.len()];
        let followed = self
            .trials
            .into_iter()
            .flat_map(|trials| (0..trials.survivors.len()).map(move |each| (trials, each)));
        for (trials, experiment) in followed {
            let runs: Vec<_> = settings
                .iter()
                .map(|probe| (probe, Subject::nominal(experiment)))
                .collect();
            let jobs = self
                .compiled
                .apparatus
                .jobs(&runs, (Engine::Lanes, &self.accuracy));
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
                        .and_then(|outcome| self.gaps(trials, experiment, &outcome)),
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
        for (index, (score, (_, subject))) in scores.into_iter().zip(&runs).enumerate() {
            let limit = self.panel.limits[subject.individual.unwrap_or_default()];
            parts[index % settings.len()]
                .push(score.map(|score| rescaled(score, limit / self.tolerance)));
        }
        let joined = |parts: Vec<Option<Score>>| {
            let nothing = Score::of_error(0.0, vec![0.0]);
            parts
                .into_iter()
                .try_fold(nothing, |all, part| Some(all.and(part?)))
        };
        parts.into_iter().map(joined).collect()
    }

    fn gaps(&self, trials: &Trials, experiment: usize, outcome: &Outcome) -> Option<Score> {
        let curves = self.compiled.curves(outcome);
        let early: Vec<_> = curves
            .iter()
            .map(|(symbol, curve)| (*symbol, &curve[..=EARLY]))
            .collect();
        let late: Vec<_> = curves
            .iter()
            .map(|(symbol, curve)| (*symbol, &curve[EARLY + 1..]))
            .collect();
        let mut gaps = trials.survivors[experiment].gaps(&early, self.tolerance);
        if let Ok(afterwards) = &trials.afterwards {
            gaps.extend(afterwards[experiment].gaps(&late, self.tolerance));
        }
        let pull = |gap: &Gap| (gap.strain - SLACK).max(0.0) / (1.0 - SLACK) * self.tolerance;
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

/// The score of an individual that may be off by so many `tolerances`, on the scale of one.
fn rescaled(score: Score, tolerances: f64) -> Score {
    let residuals = score
        .residuals
        .iter()
        .map(|residual| residual / tolerances as f32);
    Score::of_error(score.error() / tolerances, residuals.collect())
}
