//! What a PEtab problem holds besides its model.

use phibar_model::study::{Distribution, Period, Scale, Schedule};
use phibar_model::{Initial, Symbol};
use phibar_petab::Problem;
use serde::Serialize;

use super::equations::Equation;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Contents {
    /// Of PEtab.
    pub(super) version: String,
    pub(super) measurements: usize,
    pub(super) parameters: Vec<Parameter>,
    pub(super) observables: Vec<Observable>,
    pub(super) conditions: Vec<Condition>,
    pub(super) experiments: Vec<Experiment>,
}

/// A row of the parameter table.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Parameter {
    pub(super) id: String,
    pub(super) value: f64,
    pub(super) estimate: Option<Estimate>,
}

/// In JSON, an infinite bound is `null`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Estimate {
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) scale: &'static str,
    pub(super) has_prior: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Observable {
    pub(super) id: String,
    pub(super) formula: String,
    pub(super) noise: String,
    pub(super) distribution: &'static str,
    pub(super) scale: &'static str,
    pub(super) measurements: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Condition {
    pub(super) id: String,
    pub(super) changes: Vec<Equation>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Experiment {
    pub(super) name: String,
    pub(super) periods: Vec<Stage>,
    pub(super) measurements: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Stage {
    /// `None` for a pre-equilibration.
    pub(super) start: Option<f64>,
    pub(super) conditions: Vec<String>,
}

fn scale_name(scale: Scale) -> &'static str {
    match scale {
        Scale::Linear => "lin",
        Scale::Log => "log",
        Scale::Log10 => "log10",
    }
}

impl Contents {
    pub(super) fn of(problem: &Problem) -> Self {
        let (model, study) = (&problem.model, &problem.study);
        let condition = |condition: &phibar_model::study::Condition| {
            let changes = condition
                .changes
                .iter()
                .map(|(target, value)| Equation::new(model, *target, value));
            Condition {
                id: condition.id.to_string(),
                changes: changes.collect(),
            }
        };
        let experiments = study.experiments.iter().enumerate();
        Self {
            version: problem.version.to_string(),
            measurements: study.measurements.len(),
            parameters: problem
                .parameters
                .iter()
                .map(|symbol| parameter(problem, *symbol))
                .collect(),
            observables: (0..study.observables.len())
                .map(|index| observable(problem, index))
                .collect(),
            conditions: study.conditions.iter().map(condition).collect(),
            experiments: experiments
                .map(|(index, each)| experiment(problem, index, each))
                .collect(),
        }
    }
}

fn parameter(problem: &Problem, symbol: Symbol) -> Parameter {
    let variable = &problem.model[symbol];
    let estimate = problem
        .study
        .estimates
        .iter()
        .find(|each| each.symbol == symbol);
    Parameter {
        id: variable.id.to_string(),
        value: match variable.initial {
            Initial::Value(value) => value,
            _ => f64::NAN,
        },
        estimate: estimate.map(|estimate| Estimate {
            lower: estimate.lower,
            upper: estimate.upper,
            scale: scale_name(estimate.scale),
            has_prior: problem.priors.iter().any(|id| *id == *variable.id),
        }),
    }
}

fn observable(problem: &Problem, index: usize) -> Observable {
    let (model, study) = (&problem.model, &problem.study);
    let observable = &study.observables[index];
    let rule = |symbol: Symbol| {
        model[symbol]
            .assignment()
            .map(|rule| model.infix(rule))
            .unwrap_or_default()
    };
    Observable {
        id: observable.id.to_string(),
        formula: rule(observable.value),
        noise: rule(observable.noise),
        distribution: match observable.distribution {
            Distribution::Normal => "normal",
            Distribution::Laplace => "laplace",
        },
        scale: scale_name(observable.scale),
        measurements: study
            .measurements
            .iter()
            .filter(|each| each.observable == index)
            .count(),
    }
}

fn experiment(problem: &Problem, index: usize, schedule: &Schedule) -> Experiment {
    let study = &problem.study;
    let stage = |period: &Period| Stage {
        start: Some(period.start).filter(|start| start.is_finite()),
        conditions: period
            .conditions
            .iter()
            .map(|index| study.conditions[*index].id.to_string())
            .collect(),
    };
    Experiment {
        name: schedule.name.to_string(),
        periods: schedule.periods.iter().map(stage).collect(),
        measurements: study
            .measurements
            .iter()
            .filter(|each| each.experiment == index)
            .count(),
    }
}
