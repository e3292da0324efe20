//! What a reduction says about itself in words: its notes, its warnings and its conclusion.

use std::fmt::Display;

use phibar_expr::format_number;
use phibar_reduce::fitness::Goal;
use phibar_reduce::search::Rejection;
use phibar_reduce::trial::Trial;
use phibar_report::percent;
use phibar_report::summary::{Change, Status, Stopped, Summary};

use crate::names::{counted, listed};
use crate::plan::{Plan, SizeLimit};

/// What the reduced file's notes say that it was made for. It is `within` this of the original.
pub(super) fn for_notes(plan: &Plan, within: f64) -> Vec<String> {
    let mut remarks = vec![plan.note(within)];
    if !plan.settings.set.is_empty() {
        let change = |(id, value): (&String, &f64)| format!("{id} = {}", format_number(*value));
        let changes: Vec<String> = plan.settings.set.iter().map(change).collect();
        let changes = changes.join(", ");
        remarks.push(format!("The original was first changed: {changes}."));
    }
    remarks.extend(about_late_start(plan.model.start_time()));
    let conditions = plan.protocol.conditions.iter();
    let names: Vec<String> = conditions.map(|condition| condition.name.clone()).collect();
    if !names.is_empty() {
        let names = listed(&names);
        remarks.push(format!("The same holds under these conditions: {names}."));
    }
    if plan.protocol.rests {
        remarks.push("It starts at its own resting state. After a change of its values, bring it to rest again.".to_owned());
    }
    if plan.settings.refit {
        let caveat = "so a definition gives only the value that a fit started from";
        remarks.push(format!("Values may have been refitted, {caveat}."));
    }
    remarks
}

/// The least tolerance of two digits that an error is within.
pub(super) fn rounded_up(error: f64) -> f64 {
    /// Less than this is the solver's noise.
    const LEAST: f64 = 1e-5;
    let error = error.max(LEAST);
    let scale = 10f64.powf(1.0 - error.log10().floor());
    (error * scale).ceil() / scale
}

pub(super) fn about_late_start(start: f64) -> Option<String> {
    let start = (start != 0.0).then(|| format_number(start))?;
    Some(format!(
        "The original's time course starts at time {start}, and so does that of reduced.omex. SBML alone starts at 0, so in all other files time counts from {start}."
    ))
}

pub(crate) fn about_steps_given_up(steps: usize, cause: impl Display) -> String {
    let steps = if steps == 1 {
        "step was".to_owned()
    } else {
        format!("{steps} steps were")
    };
    format!(
        "the search's last {steps} taken back, because of the model that the first of them gave: {cause}"
    )
}

pub(super) fn about_failing_request(trial: Trial) -> String {
    let name = trial.name();
    format!(
        "the moves of --first fail the trial `{name}`; they were taken, and later moves may make it no worse"
    )
}

pub(super) fn about_obstacle(rejection: &Rejection) -> String {
    let obstacle = match rejection {
        Rejection::Unfit(unfit) => unfit.to_string(),
        _ => "its result depends on the solver, as in chaos or rounding noise".to_owned(),
    };
    let advice = "try a shorter --time, other variables to --observe, or the features fitness";
    format!(
        "no move was tried, because the model fails the search's test as it stands: {obstacle}; {advice}"
    )
}

pub(super) fn about_skipped(trials: usize) -> Option<String> {
    (trials > 0).then(|| {
        format!(
            "there was no time for {trials} of the trials with values that the search never saw"
        )
    })
}

pub(super) fn conclusion(summary: &Summary, goal: Goal, limit: Option<SizeLimit>) -> String {
    let (parameters, odes, fitness) = (summary.parameters, summary.odes, summary.fitness);
    let change = |Change { before, after }: Change<usize>, noun: &str| {
        format!("from {before} to {}", counted(after, noun))
    };
    let sizes = format!(
        "{} and {}",
        change(parameters, "parameter"),
        change(odes, "ODE")
    );
    let mut text = match (summary.status, summary.error, summary.stopped) {
        (Status::Unchanged, _, Stopped::NoMoveLeft) if limit.is_none() => {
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
    text.extend(
        limit.map(|limit| format!(" No model with {limit} was found that has less error.")),
    );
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
