//! Warnings about settings that will not do what their writer most likely meant.

use phibar_expr::format_number;
use phibar_model::Model;
use phibar_reduce::Objective;
use phibar_reduce::experiment::{Experiment, starts_the_state};
use phibar_reduce::fitness::Protocol;

pub(super) fn about_conditions(
    model: &Model,
    protocol: &Protocol,
    objective: &dyn Objective,
) -> Vec<String> {
    let about = |condition: &Experiment| about_regimen(condition, objective.time());
    let mut warnings: Vec<String> = protocol.conditions.iter().filter_map(about).collect();
    let mut inputs: Vec<_> = protocol
        .conditions
        .iter()
        .flat_map(Experiment::inputs)
        .collect();
    inputs.sort_unstable();
    inputs.dedup();
    inputs.retain(|input| protocol.rests && starts_the_state(model, *input));
    warnings.extend(inputs.into_iter().map(|input| {
        let id = &model[input].id;
        format!("`{id}` is changed after the model has come to rest, so the initial values that it gives do not follow; vary those instead")
    }));
    warnings
}

fn about_regimen(condition: &Experiment, horizon: Option<f64>) -> Option<String> {
    let (name, regimen) = (&condition.name, condition.regimen?);
    match horizon {
        None => Some(format!(
            "the regimen `{name}` has no effect on a fitness of steady states"
        )),
        Some(horizon) if regimen.start >= horizon => Some(format!(
            "the regimen `{name}` starts after the horizon of {}; raise --time",
            format_number(horizon)
        )),
        Some(_) => None,
    }
}
