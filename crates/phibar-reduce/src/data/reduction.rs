//! The whole job: fit the original, search, and tell the steps.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_model::{Initial, Model, Study, Symbol, abridged};
use phibar_sim::Accuracy;

use super::bench::Simulation;
use super::certainty::{Certainty, assess};
use super::cut::Cut;
use super::error::StudyError;
use super::fitter::Patience;
use super::judge::Step;
use super::lab::Lab;
use super::rescale::{is_timeless, meanings};
use super::rounds::gain;
use super::search::Search;
use super::settings::Settings;
use super::stage::Stage;
use super::standard::Standard;

use crate::network::{Network, Roles};
use crate::search::{Ending, Progress, StepRecord, consequences, hosts};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FitError {
    #[error(transparent)]
    Study(#[from] StudyError),
    #[error("the log-likelihood is not a finite number")]
    NoLikelihood,
}

/// The original at its best values.
pub struct Fitted {
    pub stage: Stage,
    /// The log-likelihood at the nominal values, once they are within their bounds.
    pub nominal: f64,
    /// By CVODE.
    pub simulation: Simulation,
    pub has_converged: bool,
    lab: Lab,
    standard: Standard,
}

pub struct Path {
    /// Each with the stage that it led to. Its fitness is the log-likelihood, as the lanes give it.
    pub steps: Vec<(StepRecord, Stage)>,
    pub ending: Ending,
}

impl Fitted {
    /// Fits from the model's values. `roles` says what is to be kept.
    pub fn new(
        mut model: Model,
        study: &Study,
        roles: Roles,
        settings: &Settings,
    ) -> Result<Self, FitError> {
        for estimate in &study.estimates {
            if let Initial::Value(value) = &mut model[estimate.symbol].initial {
                *value = value.clamp(estimate.lower, estimate.upper);
            }
        }
        let mut stage = Stage::original(model, study.clone(), roles.clone());
        let (lab, nominal) = Lab::calibrated(&mut stage, settings)?;
        if !nominal.log_likelihood.is_finite() {
            return Err(FitError::NoLikelihood);
        }
        let mut fitted = stage.clone();
        let has_converged = lab.fit(&mut fitted, Patience::THOROUGH);
        // Definitions start from the fitted values.
        let mut fitted = Stage::original(fitted.network.model, study.clone(), roles);
        let again = Lab::calibrated(&mut fitted, settings);
        let (at_nominal, has_converged) = (nominal.log_likelihood, has_converged && again.is_ok());
        let (stage, (lab, simulation)) = match again {
            Ok(again) if again.1.log_likelihood >= at_nominal => (fitted, again),
            _ => (stage, (lab, nominal)),
        };
        Ok(Self {
            standard: Standard::of(&lab, &stage),
            stage,
            nominal: at_nominal,
            simulation,
            has_converged,
            lab,
        })
    }

    /// Whether its steady states are found to depend on how long one waits for them.
    pub fn has_creeping_rest(&self) -> bool {
        self.has_converged && !self.standard.is_rest_firm
    }

    pub fn reduce(&self, settings: &Settings, progress: &(dyn Fn(Progress) + Sync)) -> Path {
        let report = |steps: usize, stage: &Stage| {
            progress(Progress {
                steps,
                size: stage.size(),
                fitness: -stage.misfit,
                time_for_draws: std::time::Duration::ZERO,
            });
        };
        report(0, &self.stage);
        let mut steps = Search::new(
            &self.lab,
            (&self.stage, &self.standard),
            (&settings.kinds, settings.max_loss),
            &report,
        )
        .run();
        let ending = self.lab.ending();
        if let Some(last) = steps.last_mut() {
            let mut polished = last.stage.clone();
            self.lab.fit(&mut polished, Patience::THOROUGH);
            if self.standard.is_met(&self.lab, &polished) {
                last.stage = polished;
            }
        }
        let mut told: Vec<(StepRecord, Stage)> = Vec::new();
        let mut before = self.stage.clone();
        for step in steps {
            if let Some(record) = record(&before, &step) {
                // No curve vouches for a hidden species, so it is named after all that it took in.
                let mut named = step.stage.clone();
                for host in hosts(&named.network) {
                    named.network.name_after_content(host);
                }
                for (symbol, meaning) in meanings(&named.network) {
                    Arc::make_mut(&mut named.network.model[symbol].label).name = Some(meaning);
                }
                told.push((record, named));
            }
            before = step.stage;
        }
        Path {
            steps: told,
            ending,
        }
    }

    /// For each estimate of a stage. `None` if `stop` comes first.
    pub fn certainty(&self, stage: &Stage, stop: &Arc<AtomicBool>) -> Option<Vec<Certainty>> {
        assess(
            stage,
            &Accuracy {
                stop: Some(stop.clone()),
                ..self.lab.accuracy.clone()
            },
        )
    }
}

/// `None` for tidying that changed nothing.
fn record(before: &Stage, Step { cut, stage }: &Step) -> Option<StepRecord> {
    let wording = cut.wording(&before.network);
    let consequences = consequences(&before.network, &stage.network, &wording.targets);
    if *cut == Cut::Tidy && consequences.is_empty() && gain(before.size(), stage.size()) <= 0.0 {
        return None;
    }
    let mut sentences = [vec![format!("{}.", wording.deed)], consequences].concat();
    sentences.extend(new_units(&before.network, &stage.network));
    if is_timeless(&stage.study)
        && (*cut == Cut::Rescale || stage.network.rescaled != before.network.rescaled)
    {
        sentences
            .push("Only steady states were measured, so time may have a new unit too.".to_owned());
    }
    if stage.network.has_other_fit_than(&before.network) {
        sentences.push("The estimated parameters are refitted.".to_owned());
    }
    Some(StepRecord {
        kind: cut.kind().name().to_owned(),
        targets: wording.targets,
        limit: wording.limit,
        fitness_before: -before.misfit,
        fitness_after: -stage.misfit,
        size: stage.size(),
        description: sentences.join(" "),
    })
}

fn new_units(before: &Network, after: &Network) -> Option<String> {
    const MOST_LISTED: usize = 12;
    let is_new =
        |(symbol, _): &(Symbol, String)| before.rescaled.get(symbol) != after.rescaled.get(symbol);
    let renamed = meanings(after).into_iter().filter(is_new);
    let renamed = Vec::from_iter(
        renamed.map(|(symbol, meaning)| format!("{} = {meaning}", after.id(symbol))),
    );
    (!renamed.is_empty())
        .then(|| format!("In new units: {}.", abridged(&renamed, MOST_LISTED, "; ")))
}
