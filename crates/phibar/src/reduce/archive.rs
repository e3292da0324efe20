//! `reduced.omex`: the reduced model, with the time course under each condition that it was held in.

use phibar_model::{Expr, Model};
use phibar_reduce::curve::peak;
use phibar_reduce::experiment::{Experiment, started_at};

use phibar_sbml::{Condition, Simulation, Variant};

use super::figures::Figures;
use super::outcome::Outcome;
use super::sweep::swept;
use super::written::Written;
use crate::plan::Plan;

pub(super) fn bytes(plan: &Plan, outcome: &Outcome, figures: &Figures) -> Vec<u8> {
    let (start, observed) = (plan.model.start_time(), plan.objective.observed());
    // A steady-state fitness has no horizon, and gets the time that its steady states take.
    let time = plan.settings.time.unwrap_or_else(|| {
        let curves: Vec<Expr> = observed.iter().copied().map(Expr::symbol).collect();
        let abandon = &plan.protocol.abandon;
        phibar_reduce::choose_horizon(&outcome.written.model, &curves, &[], abandon).unwrap_or(1.0)
    });
    let peaks = figures.original.curves.iter().map(|(_, curve)| peak(curve));
    let least_peak = peaks
        .filter(|peak| peak.is_normal())
        .fold(f64::INFINITY, f64::min);

    let written = |mut model: Model| {
        phibar_sbml::restore_clock(&mut model, start);
        written(plan, outcome, model)
    };
    let model = &outcome.result.model;
    let rewritten = (start != 0.0).then(|| written(model.clone()));
    let main = rewritten.as_ref().unwrap_or(&outcome.written);
    let file = |model: Model| {
        let Written { sbml, model, .. } = written(model);
        Variant::File { sbml, model }
    };
    let condition = |experiment: &Experiment| Condition {
        name: experiment.name.clone(),
        variant: as_changes(experiment, &main.model)
            .unwrap_or_else(|| file(under(experiment, model))),
        sweep: None,
    };
    let mut conditions: Vec<Condition> = plan.protocol.conditions.iter().map(condition).collect();
    let chart = figures.reduced.as_ref();
    if let Some((model, sweep)) = chart.and_then(|chart| swept(plan, model, chart, time)) {
        conditions.push(Condition {
            name: "dose sweep".to_owned(),
            variant: file(model),
            sweep: Some(sweep),
        });
    }
    let simulation = Simulation {
        start,
        time,
        observed: &observed,
        least_peak,
        conditions: &conditions,
    };
    phibar_sbml::write_archive(&main.sbml, &main.model, simulation)
}

/// The result, with `model` in the place of its own.
fn written(plan: &Plan, outcome: &Outcome, model: Model) -> Written {
    let network = outcome.result.with_model(model);
    let verdict = outcome.audit.as_ref().map(|audit| audit.verdict.as_str());
    Written::new(plan, &network, &outcome.steps, outcome.claim, verdict)
}

/// The experiment as changes to the written model, unless it needs a file of its own.
fn as_changes(experiment: &Experiment, written: &Model) -> Option<Variant> {
    let can_change = |symbol| {
        written
            .variables
            .get(symbol)
            .is_some_and(Variant::can_change)
    };
    (experiment.regimen.is_none() && experiment.inputs().all(can_change))
        .then(|| Variant::Changed(experiment.start.clone()))
}

fn under(experiment: &Experiment, model: &Model) -> Model {
    let mut model = started_at(model, &experiment.start);
    experiment
        .regimen
        .iter()
        .for_each(|regimen| regimen.add_to(&mut model));
    model
}
