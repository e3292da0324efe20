//! Where stages are simulated and fitted: at one accuracy, and with the work metered.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use phibar_sim::{Absolute, Accuracy, Engine};

use super::bench::{Bench, Simulation, simulate_with};
use super::error::StudyError;
use super::fitter::{Fitter, Patience};
use super::noise::Prediction;
use super::outlook::Outlook;
use super::runner::Solver;
use super::settings::Settings;
use super::stage::Stage;
use crate::search::Ending;

/// The lanes use the first of these tolerances at which their log-likelihood is this near CVODE's.
const TOLERANCES: [f64; 4] = [1e-5, 1e-6, 1e-7, 1e-8];
const NEAR: f64 = 5e-3;
/// Far from a fit, this share of the misfit is near enough.
const NEAR_SHARE: f64 = 1e-6;
const FIRM: f64 = 0.05;
/// A run may take this many times the steps of the original's longest.
const MORE_STEPS: usize = 12;
const LEAST_STEPS: usize = 4000;
/// The allowance without a time limit: some minutes on two cores.
const MOST_EFFORT: u64 = 100_000_000_000;

pub(super) struct Lab {
    pub accuracy: Accuracy,
    /// In formula nodes times solver steps.
    effort: AtomicU64,
    most_effort: u64,
}

impl Lab {
    /// Also gives the stage its misfit, and returns what CVODE predicts.
    pub fn calibrated(
        stage: &mut Stage,
        settings: &Settings,
    ) -> Result<(Self, Simulation), StudyError> {
        let mut accuracy = Accuracy {
            stop: Some(settings.abandon.clone()),
            ..Accuracy::tight()
        };
        let simulation = simulate_with(&stage.network.model, &stage.study, &accuracy)?;
        let exact = simulation.log_likelihood;
        let bench = Bench::new(&stage.network.model, &stage.study)?;
        for relative in TOLERANCES {
            (accuracy.relative, accuracy.absolute) = (relative, Absolute::Automatic);
            stage.misfit = bench.misfit(&predictions(&bench, &accuracy)?);
            if !exact.is_finite() || (stage.misfit + exact).abs() < NEAR + NEAR_SHARE * exact.abs()
            {
                break;
            }
        }
        accuracy.max_steps = LEAST_STEPS.max(MORE_STEPS * bench.runner.steps().1);
        accuracy.stop = Some(settings.stop.clone());
        let most_effort = if settings.is_timed {
            u64::MAX
        } else {
            MOST_EFFORT
        };
        Ok((
            Self {
                accuracy,
                effort: AtomicU64::new(0),
                most_effort,
            },
            simulation,
        ))
    }

    /// Whether the search has to end. Ask it between batches, where it does not depend on the threads.
    pub fn is_spent(&self) -> bool {
        self.ending() != Ending::Exhausted
    }

    pub fn ending(&self) -> Ending {
        match self.effort() {
            _ if self.accuracy.is_stopped() => Ending::Stopped,
            effort if effort > self.most_effort => Ending::OutOfEffort,
            _ => Ending::Exhausted,
        }
    }

    pub fn effort(&self) -> u64 {
        self.effort.load(Relaxed)
    }

    pub fn is_stopped(&self) -> bool {
        self.accuracy.is_stopped()
    }

    fn with_bench<T>(&self, stage: &Stage, work: impl FnOnce(&Bench) -> Option<T>) -> Option<T> {
        let model = &stage.network.model;
        let bench = Bench::new(model, &stage.study).ok()?;
        let result = work(&bench);
        let nodes: usize = model.formulas().map(|formula| formula.size()).sum();
        self.effort
            .fetch_add(bench.runner.steps().0 * nodes as u64, Relaxed);
        result
    }

    /// Gives the stage its misfit. `None` if it has none.
    pub fn predict(&self, stage: &mut Stage) -> Option<Vec<Prediction>> {
        let (misfit, predictions) = self.with_bench(stage, |bench| {
            let predictions = predictions(bench, &self.accuracy).ok()?;
            Some((bench.misfit(&predictions), predictions))
        })?;
        stage.misfit = misfit;
        misfit.is_finite().then_some(predictions)
    }

    /// Leaves the stage at the best point found, and says whether that is an optimum.
    pub fn fit(&self, stage: &mut Stage, patience: Patience) -> bool {
        let accuracy = &self.accuracy;
        let fit = self.with_bench(stage, |bench| {
            Fitter { bench, accuracy }
                .fit(stage.values(), patience)
                .ok()
        });
        fit.is_some_and(|fit| {
            if fit.misfit < stage.misfit {
                stage.refit(&fit.values, fit.misfit);
            }
            fit.has_converged
        })
    }

    /// Whether the misfit stays as it is if the model is given far longer to come to rest. If not,
    /// it depends on how long a simulator cares to wait, and a fit may have made use of that.
    pub fn is_rest_firm(&self, stage: &Stage) -> bool {
        let study = &stage.study;
        let rests = study
            .experiments
            .iter()
            .any(|each| each.periods[0].start.is_infinite())
            || study
                .measurements
                .iter()
                .any(|each| each.time.is_infinite());
        let later = || {
            let mut bench = Bench::new(&stage.network.model, study).ok()?;
            bench.runner.be_patient();
            Some(bench.misfit(&predictions(&bench, &self.accuracy).ok()?))
        };
        !rests
            || later()
                .is_some_and(|later| (later - stage.misfit).abs() < FIRM + NEAR_SHARE * later.abs())
    }

    pub fn outlook(&self, stage: &Stage) -> Option<Outlook> {
        self.with_bench(stage, |bench| Outlook::new(stage, bench, &self.accuracy))
    }
}

fn predictions(bench: &Bench, accuracy: &Accuracy) -> Result<Vec<Prediction>, StudyError> {
    let solver = Solver {
        engine: Engine::Lanes,
        accuracy,
    };
    Ok(bench.predict(&bench.run(&[Vec::new()], solver).remove(0)?))
}
