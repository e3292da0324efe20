//! The summary of one outcome.

use indexmap::IndexMap;
use phibar_model::{Initial, Size};
use phibar_reduce::Perturbation;
use phibar_reduce::fitness::Goal;
use phibar_reduce::search::Ending;
use phibar_report::summary::{Change, FORMAT, Input, RunSummary, Status, Stopped, Summary, Trial};

use super::outcome::Outcome;
use super::remarks;
use crate::plan::Plan;

/// `reason` is why the search was stopped, if it was.
pub(super) fn summarise(plan: &Plan, outcome: &Outcome, start: f64, reason: Stopped) -> Summary {
    let (original, model, goal) = (
        plan.network.original(),
        &outcome.written.model,
        plan.fitness.goal(),
    );
    let (varies, mut definitions, mut initial_values) =
        (model.varying(), IndexMap::new(), IndexMap::new());
    for (symbol, origin) in &outcome.written.origins {
        let list = if varies[symbol.index()] {
            &mut initial_values
        } else {
            &mut definitions
        };
        list.insert(model[*symbol].id.to_string(), original.infix(origin));
    }
    let change = |part: fn(Size) -> usize| Change {
        before: part(plan.network.original_size()),
        after: part(outcome.size),
    };
    let origin = std::path::Path::new(&plan.model.origin);
    let mut summary = Summary {
        format: FORMAT,
        phibar: env!("CARGO_PKG_VERSION").to_owned(),
        input: Input {
            file: origin
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            sha256: plan.model.document.sha256.clone(),
        },
        status: if outcome.steps.is_empty() {
            Status::Unchanged
        } else {
            Status::Reduced
        },
        conclusion: String::new(),
        settings: plan.settings.for_summary(),
        fitness: Change {
            before: start,
            after: outcome.score.value,
        },
        error: matches!(goal, Goal::Within(_)).then(|| outcome.score.error()),
        parameters: change(|size| size.parameters),
        odes: change(|size| size.odes),
        reactions: change(|size| size.reactions),
        steps: outcome.steps.len(),
        last_step_with_dose: last_step_with_dose(plan, outcome),
        stopped: match outcome.run.ending {
            Ending::Exhausted => Stopped::NoMoveLeft,
            Ending::OutOfEffort => Stopped::WorkLimit,
            Ending::Stopped => reason,
        },
        definitions,
        initial_values,
        refitted: if plan.settings.refit {
            refitted(plan, outcome)
        } else {
            IndexMap::new()
        },
        validity: Vec::new(),
        runs: Vec::new(),
        warnings: plan
            .model
            .warnings()
            .iter()
            .chain(&plan.warnings)
            .cloned()
            .collect(),
    };
    summary
        .warnings
        .extend(outcome.run.obstacle.as_deref().map(remarks::about_obstacle));
    summary.warnings.extend(remarks::about_pulses(model));
    if outcome.steps_given_up > 0 {
        let steps = outcome.steps_given_up;
        summary.warnings.push(format!(
            "the last {steps} steps of the search did not hold at tight solver tolerances, and were taken back"
        ));
    }
    if summary
        .error
        .is_some_and(|error| error > plan.settings.tolerance)
    {
        summary.warnings.push("the model is so sensitive that rounding alone changes its curves, as in chaos; use a shorter --time, or the features fitness".into());
    }
    summary.conclusion = remarks::conclusion(&summary, goal);
    summary
}

/// `None` unless the dose was in the output's equations, and has cancelled out.
fn last_step_with_dose(plan: &Plan, outcome: &Outcome) -> Option<usize> {
    let (dose, output) = (
        *plan.objective.inputs().first()?,
        *plan.objective.observed().first()?,
    );
    let steps = outcome
        .run
        .path
        .records()
        .into_iter()
        .map(|(_, state)| &state.network.model);
    let models: Vec<_> = [plan.network.original()].into_iter().chain(steps).collect();
    models
        .iter()
        .rposition(|model| phibar_explain::reaches(model, dose, output))
        .filter(|step| step + 1 < models.len())
}

/// The values that no longer follow from their definitions.
fn refitted(plan: &Plan, outcome: &Outcome) -> IndexMap<String, Change<Option<f64>>> {
    let (network, values) = (
        &outcome.run.path.last().network,
        plan.network.original().initial_values().unwrap_or_default(),
    );
    let plain = network
        .model
        .variables
        .iter()
        .filter_map(|(symbol, variable)| match variable.initial {
            Initial::Value(value) if variable.assignment().is_none() => Some((symbol, value)),
            _ => None,
        });
    let changes = plain.filter_map(|(symbol, after)| {
        let before = values.evaluate(&network.origin(&symbol.into()));
        let change = Change {
            before: Some(before).filter(|value| value.is_finite()),
            after: Some(after),
        };
        let is_same = (before - after).abs() <= 1e-9 * after.abs();
        (!is_same && after.is_finite()).then_some((
            outcome.written.model.variables.get(symbol)?.id.to_string(),
            change,
        ))
    });
    changes.collect()
}

pub(super) fn trial(
    plan: &Plan,
    Perturbation {
        symbol,
        value,
        factor,
        loss,
    }: Perturbation,
) -> Trial {
    let holds = loss.is_some_and(|loss| loss <= plan.settings.tolerance);
    Trial {
        id: plan.network.original()[symbol].id.to_string(),
        value,
        factor,
        error: loss.filter(|loss| loss.is_finite()),
        holds,
    }
}

/// One row for each run, which points to the first run with the same result.
pub(super) fn list_runs(outcomes: &[Outcome], best: usize) -> Vec<RunSummary> {
    let mut runs: Vec<RunSummary> = Vec::new();
    for (outcome, run) in outcomes.iter().zip(1..) {
        let (
            model,
            Size {
                parameters,
                odes,
                reactions,
                ..
            },
        ) = (&outcome.written.model, outcome.size);
        let varies = model.varying();
        let states = model
            .variables
            .iter()
            .filter(|(symbol, variable)| varies[symbol.index()] && variable.assignment().is_none());
        let mut variables: Vec<String> = states
            .map(|(_, variable)| variable.id.to_string())
            .collect();
        variables.sort();
        let is_same = |other: &&RunSummary| {
            (
                other.parameters,
                other.odes,
                other.reactions,
                &other.variables,
            ) == (parameters, odes, reactions, &variables)
        };
        let same_as = runs.iter().find(is_same).map_or(run, |first| first.run);
        let folder = format!(
            "runs/{run:0width$}",
            width = outcomes.len().to_string().len()
        );
        let (seed, fitness, steps, best) = (
            outcome.run.seed,
            outcome.score.value,
            outcome.steps.len(),
            run == best + 1,
        );
        runs.push(RunSummary {
            run,
            seed,
            fitness,
            parameters,
            odes,
            reactions,
            steps,
            same_as,
            best,
            variables,
            folder,
        });
    }
    runs
}
