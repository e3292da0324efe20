//! What a reduction says about itself in words: its notes, its warnings and its conclusion.

use phibar_expr::{Expr, Node, format_number};
use phibar_model::Model;
use phibar_reduce::Objective;
use phibar_reduce::curve::range;
use phibar_reduce::fitness::{Chart, Goal, oscillates};
use phibar_report::percent;
use phibar_report::summary::{Change, Status, Stopped, Summary};

use crate::plan::Plan;

pub(super) fn listed(items: &[String]) -> String {
    phibar_model::abridged(items, 8, ", ")
}

/// What the reduced file's notes say that it was made for.
pub(super) fn for_notes(plan: &Plan) -> Vec<String> {
    let settings = &plan.settings;
    let horizon = settings.time.map(format_number).unwrap_or_default();
    let (observed, tolerance) = (listed(&settings.observe), percent(settings.tolerance));
    let mut remarks = vec![match &plan.objective {
        Objective::Trajectory { .. } => {
            format!(
                "It follows the original's {observed} within {tolerance}, up to time {horizon}."
            )
        }
        Objective::Features { features, .. } => {
            let features: Vec<String> = features
                .iter()
                .map(|feature| feature.text(plan.network.original()))
                .collect();
            format!(
                "It keeps {} within {tolerance} of the original's, up to time {horizon}.",
                listed(&features)
            )
        }
        objective => format!(
            "It keeps the {} fitness of {observed}, not the original's curves.",
            objective.name()
        ),
    }];
    let changes: Vec<String> = settings
        .set
        .iter()
        .map(|(id, value)| format!("{id} = {}", format_number(*value)))
        .collect();
    let conditions: Vec<String> = plan
        .protocol
        .conditions
        .iter()
        .map(|condition| condition.name.clone())
        .collect();
    remarks.extend(
        (!changes.is_empty())
            .then(|| format!("The original was first changed: {}.", changes.join(", "))),
    );
    remarks.extend((!conditions.is_empty()).then(|| {
        format!(
            "The same holds under these conditions: {}.",
            listed(&conditions)
        )
    }));
    remarks.extend(settings.refit.then(|| {
        "Values may have been refitted, so a definition gives only the value that a fit started from.".to_owned()
    }));
    remarks
}

/// Warns about curves of the original for which the error says little.
pub(super) fn about_curves(original: &Chart) -> Vec<String> {
    /// A curve that varies by less than this share of its peak does not change.
    const FLAT: f64 = 1e-6;
    /// A curve that shows less than this share of its range later changes mainly at the start.
    const LATE_SHARE: f64 = 0.25;
    let changing: Vec<&(String, Vec<f64>)> = original
        .curves
        .iter()
        .filter(|(_, curve)| range(curve) > FLAT * curve[0].abs())
        .collect();
    if changing.is_empty() {
        let advice = "so a constant would do; perturb the model with --set or --vary, or observe something else";
        return vec![format!(
            "nothing that is observed changes over the horizon, {advice}"
        )];
    }
    let early = changing
        .into_iter()
        .filter(|(_, curve)| range(&curve[curve.len() / 100..]) < LATE_SHARE * range(curve));
    let early: Vec<String> = early.map(|(id, _)| id.clone()).collect();
    let warning = || {
        let verb = if early.len() == 1 {
            "changes"
        } else {
            "change"
        };
        format!(
            "{} {verb} mainly in the first 1% of the horizon, which the error leaves out; a shorter --time would cover that",
            listed(&early)
        )
    };
    Vec::from_iter((!early.is_empty()).then(warning))
}

/// Names the likely cause where little was removed from an oscillator.
pub(super) fn about_oscillation(original: &Chart, parameters: Change<usize>) -> Option<String> {
    (4 * parameters.after > 3 * parameters.before).then_some(())?;
    let (id, _) = original
        .curves
        .iter()
        .find(|(_, curve)| oscillates(curve))?;
    Some(format!(
        "{id} oscillates, and the slightest change puts such a curve out of phase; \
         a task file with the features fitness, which can keep just its period and amplitude, may remove more"
    ))
}

pub(super) fn about_obstacle(obstacle: &str) -> String {
    let advice = "try a shorter --time, other variables to --observe, or the features fitness";
    format!(
        "no move was tried, because the model fails the search's test as it stands: {obstacle}; {advice}"
    )
}

/// Warns where time shapes an input by more than switching it at fixed times, which solvers locate.
pub(super) fn about_pulses(model: &Model) -> Option<String> {
    fn shapes(formula: &Expr, is_compared: bool) -> bool {
        let is_compared = match formula.node() {
            Node::Time => return !is_compared,
            Node::Sum(_) | Node::Product(_) => is_compared,
            _ => formula.is_condition(),
        };
        formula.has_time()
            && formula
                .operands()
                .iter()
                .any(|operand| shapes(operand, is_compared))
    }
    let rules = model
        .variables
        .iter()
        .filter_map(|(_, variable)| variable.assignment().or(variable.rate_rule()));
    let rates = model.reactions.iter().map(|reaction| &reaction.rate);
    let mut formulas = rules
        .chain(rates)
        .chain(model.events.iter().map(|event| &event.trigger));
    let advice = "open reduced.omex, which limits the solver's step size, or limit it yourself";
    formulas.any(|formula| shapes(formula, false)).then(|| {
        format!("an input changes with time, and COPASI may step over a pulse of it; {advice}")
    })
}

pub(super) fn about_skipped(trials: usize) -> Option<String> {
    (trials > 0).then(|| {
        format!(
            "there was no time for {trials} of the trials with values that the search never saw"
        )
    })
}

pub(super) fn conclusion(summary: &Summary, goal: Goal) -> String {
    let (parameters, odes, fitness) = (summary.parameters, summary.odes, summary.fitness);
    let change = |Change { before, after }: Change<usize>, noun: &str| {
        format!(
            "from {before} to {after} {noun}{}",
            if after == 1 { "" } else { "s" }
        )
    };
    let sizes = format!(
        "{} and {}",
        change(parameters, "parameter"),
        change(odes, "ODE")
    );
    let mut text = match (summary.status, summary.error, summary.stopped) {
        (Status::Unchanged, _, Stopped::NoMoveLeft) => {
            "No smaller model was found that still does what was asked, so the model is unchanged."
                .into()
        }
        (Status::Unchanged, ..) => "The model is unchanged.".into(),
        (_, Some(error), _) => format!(
            "The model went {sizes}, with an error of {}.",
            percent(error)
        ),
        (_, None, _) => {
            format!(
                "The model went {sizes}, and its fitness from {:.4} to {:.4}.",
                fitness.before, fitness.after
            )
        }
    };
    if let Goal::Highest {
        ceiling: Some(ceiling),
        ..
    } = goal
        && fitness.after < ceiling - 1e-4
    {
        let (reached, ceiling) = (fitness.after, format_number((ceiling * 1e4).round() / 1e4));
        text += &format!(
            " It does not reach perfect discrimination: {reached:.4} bit, where {ceiling} bit is possible."
        );
    }
    text.extend(summary.stopped.caveat().map(|caveat| format!(" {caveat}")));
    text
}

/// Where the reduced model stops holding, in one line. `None` if nothing was tried.
pub(super) fn validity(summary: &Summary) -> Option<String> {
    let failing = summary.validity.iter().filter(|trial| !trial.holds);
    let mut ids: Vec<String> = failing.clone().map(|trial| trial.id.clone()).collect();
    ids.dedup();
    let (tried, held) = (
        summary.validity.len(),
        summary.validity.len() - failing.count(),
    );
    let fails = if ids.is_empty() {
        String::new()
    } else {
        format!("; it stops holding for other values of {}", listed(&ids))
    };
    (tried > 0).then(|| {
        format!("holds in {held} of {tried} trials with values that the search never saw{fails}")
    })
}

#[cfg(test)]
mod tests {
    use super::about_pulses;

    #[test]
    fn only_inputs_that_a_solver_can_miss_are_warned_about() {
        let warns = |line: &str| {
            about_pulses(&format!("{line}\n x = 0, t0 = 1").parse().unwrap()).is_some()
        };
        assert!(warns("x' = exp(-(time - t0)^2)"));
        assert!(warns("x' = piecewise(1, sin(time) > 0, 0)"));
        assert!(warns("at rem(time, 2) > t0: x = x + 1"));
        assert!(!warns(
            "x' = piecewise(1, time - t0 >= 0 && time < 2 * t0, 0)"
        ));
        assert!(!warns("at time > 1: t0 = time"));
    }
}
