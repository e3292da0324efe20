//! What the user asks for, as data, and the fitness that follows from it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_model::{Expr, Model, Symbol};

use super::conditions::Worst;
use super::{Adaptation, Condition, Discrimination, Feature, Fitness, Phenotype, Rigour, Unfit};
use super::{adaptation, discrimination, features, formula, trajectory};

#[derive(Clone)]
pub enum Objective {
    /// The observed curves stay within the tolerance of the original's.
    Trajectory {
        observed: Vec<Symbol>,
        time: f64,
    },
    /// Each feature stays within the tolerance of the original's, relatively.
    Features {
        features: Vec<Feature>,
        time: f64,
    },
    /// A formula never falls. Its symbols index `features`.
    Formula {
        formula: Expr,
        features: Vec<Feature>,
        time: f64,
    },
    /// A score that the library's user computes never falls.
    Custom {
        phenotype: Arc<dyn Phenotype>,
        observed: Vec<Symbol>,
        time: f64,
    },
    Adaptation(Adaptation),
    Discrimination(Discrimination),
}

/// How an objective is measured.
#[derive(Clone)]
pub struct Protocol {
    pub tolerance: f64,
    /// These are held besides the model as it is.
    pub conditions: Vec<Condition>,
    /// How exactly the original is simulated.
    pub rigour: Rigour,
    /// Interrupts all scoring but verdicts.
    pub stop: Arc<AtomicBool>,
    /// Interrupts the simulation of the original, without which there is no result at all.
    pub abandon: Arc<AtomicBool>,
}

impl Objective {
    pub fn name(&self) -> &'static str {
        match self {
            Objective::Trajectory { .. } => "trajectory",
            Objective::Features { .. } => "features",
            Objective::Formula { .. } => "formula",
            Objective::Custom { .. } => "custom",
            Objective::Adaptation(_) => "adaptation",
            Objective::Discrimination(_) => "discrimination",
        }
    }

    /// The horizon, where there is one.
    pub fn time(&self) -> Option<f64> {
        match self {
            Objective::Trajectory { time, .. }
            | Objective::Features { time, .. }
            | Objective::Formula { time, .. }
            | Objective::Custom { time, .. } => Some(*time),
            Objective::Adaptation(adaptation) => Some(adaptation.time),
            Objective::Discrimination(_) => None,
        }
    }

    pub fn observed(&self) -> Vec<Symbol> {
        match self {
            Objective::Trajectory { observed, .. } | Objective::Custom { observed, .. } => {
                observed.clone()
            }
            Objective::Features { features, .. } | Objective::Formula { features, .. } => {
                Feature::variables(features)
            }
            Objective::Adaptation(adaptation) => vec![adaptation.output],
            Objective::Discrimination(discrimination) => vec![discrimination.output],
        }
    }

    /// What the fitness itself sets.
    pub fn inputs(&self) -> Vec<Symbol> {
        match self {
            Objective::Adaptation(adaptation) => vec![adaptation.input],
            Objective::Discrimination(discrimination) => {
                vec![discrimination.dose, discrimination.quality]
            }
            _ => Vec::new(),
        }
    }

    /// The fitness of models derived from `original`.
    pub fn fitness(
        &self,
        original: &Model,
        protocol: &Protocol,
    ) -> Result<Box<dyn Fitness>, Unfit> {
        let (plain, peak) = self.under_one_condition(original, protocol, 0.0)?;
        if protocol.conditions.is_empty() {
            return Ok(plain);
        }
        let mut all = vec![(Condition::default(), plain)];
        for condition in &protocol.conditions {
            let fitness = self.under_one_condition(&condition.applied(original), protocol, peak);
            all.push((
                condition.clone(),
                fitness.map_err(|cause| condition.blame(cause))?.0,
            ));
        }
        Ok(Box::new(Worst(all)))
    }

    /// Also gives the largest observed peak. A knock-out may silence every curve, and then takes
    /// its scale from `known_peak`.
    fn under_one_condition(
        &self,
        model: &Model,
        protocol: &Protocol,
        known_peak: f64,
    ) -> Result<(Box<dyn Fitness>, f64), Unfit> {
        let fitness: Box<dyn Fitness> = match self {
            Objective::Trajectory { observed, time } => {
                let trajectory =
                    trajectory::Trajectory::new(model, observed, *time, protocol, known_peak)?;
                let peak = trajectory.largest_peak;
                return Ok((Box::new(trajectory), peak));
            }
            Objective::Features { features, time } => {
                Box::new(features::fitness(model, features, *time, protocol)?)
            }
            Objective::Formula {
                formula,
                features,
                time,
            } => Box::new(formula::of_features(
                model, formula, features, *time, protocol,
            )?),
            Objective::Custom {
                phenotype,
                observed,
                time,
            } => Box::new(formula::of_curves(
                model, phenotype, observed, *time, protocol,
            )?),
            Objective::Adaptation(task) => Box::new(adaptation::fitness(model, task, protocol)?),
            Objective::Discrimination(task) => {
                Box::new(discrimination::Information::new(model, task, protocol)?)
            }
        };
        Ok((fitness, known_peak))
    }
}
