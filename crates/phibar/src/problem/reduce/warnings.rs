//! What a user should know about a fit before relying on it.

use phibar_model::abridged;
use phibar_petab::Problem;
use phibar_reduce::data::{Fitted, Simulation};
use phibar_reduce::search::StepRecord;
use phibar_report::rounded;
use phibar_report::summary::Estimate;

/// Nominal values that a fit beats by this much were far from one.
const FAR: f64 = 100.0;
/// Residuals whose root mean square is above this are no noise.
const POOR: f64 = 2.0;
const MOST_LISTED: usize = 5;

pub(super) fn about_fit(
    problem: &Problem,
    fitted: &Fitted,
    result: &Simulation,
    max_loss: f64,
) -> Vec<String> {
    let (nominal, best) = (fitted.nominal, fitted.simulation.log_likelihood);
    let mut warnings = Vec::new();
    if !problem.priors.is_empty() {
        warnings.push(
            "the problem has priors, which play no part in the fit or in the loss".to_owned(),
        );
    }
    warnings.extend(about_bounds(problem));
    if best - nominal > max_loss {
        let how = if best - nominal > FAR {
            "far from a fit"
        } else {
            "not at the best fit"
        };
        warnings.push(format!(
            "the nominal values were {how}: fitting raised the log-likelihood from {nominal:.2} to {best:.2}. \
             That fit is local, so a search from many starts may find a better one, and another reduction"
        ));
    }
    if !fitted.has_converged {
        warnings.push("the fit of the original was cut short, so it may fit better than is reported, and the true loss may be larger".to_owned());
    }
    if fitted.has_creeping_rest() {
        warnings.push("the fitted original seems to come to rest, but changes again if one waits long enough; other tools may find another steady state, and another likelihood".to_owned());
    }
    let residuals = &fitted.simulation.residuals;
    let spread = (residuals
        .iter()
        .map(|residual| residual * residual)
        .sum::<f64>()
        / residuals.len() as f64)
        .sqrt();
    if spread > POOR {
        warnings.push(format!(
            "even the fitted original misses the measurements by {spread:.1} widths of the noise, on average; \
             a likelihood means little where the model does not explain its data"
        ));
    }
    if result.log_likelihood - best > max_loss {
        warnings.push(format!(
            "the reduced model fits better than the original, by {:.2}; the original's bounds, its fixed values \
             or a local optimum hold it back",
            result.log_likelihood - best
        ));
    }
    warnings
}

fn about_bounds(problem: &Problem) -> Option<String> {
    let values = problem.model.initial_values().ok()?;
    let outside = problem
        .study
        .estimates
        .iter()
        .filter(|e| !(e.lower..=e.upper).contains(&values[e.symbol]));
    let ids = Vec::from_iter(outside.map(|estimate| problem.model[estimate.symbol].id.to_string()));
    (!ids.is_empty()).then(|| {
        format!(
            "the fit started at the nearest bound where a nominal value lies outside: {}",
            abridged(&ids, MOST_LISTED, ", ")
        )
    })
}

pub(super) fn about_shifts(estimates: &[Estimate]) -> Option<String> {
    let shift = |estimate: &Estimate| {
        let original = estimate.original.filter(|_| estimate.has_shifted())?;
        Some(format!(
            "{} from {} to {}",
            estimate.id,
            rounded(original, 3),
            rounded(estimate.value, 3)
        ))
    };
    let shifts = Vec::from_iter(estimates.iter().filter_map(shift));
    (!shifts.is_empty()).then(|| {
        format!(
            "these estimates have moved far from the fitted original's, and may now also stand for what was cut; \
             do not quote them as measurements of the same thing: {}",
            abridged(&shifts, 2 * MOST_LISTED, ", ")
        )
    })
}

/// The loss counts from the original, which a model on the way may have beaten.
pub(super) fn about_better_step(steps: &[StepRecord], max_loss: f64) -> Option<String> {
    let result = steps.last()?.fitness_after;
    let is_better = |(step, _): &(&StepRecord, usize)| step.fitness_after > result + max_loss;
    let (step, number) = steps.iter().zip(1..).filter(is_better).last()?;
    Some(format!(
        "the model after step {number} fits better than the result, by {:.2}, so the data do speak against \
         the later steps; --save-steps writes it",
        step.fitness_after - result
    ))
}
