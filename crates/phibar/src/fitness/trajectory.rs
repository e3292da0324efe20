//! The observed curves stay within the tolerance of the original's.

use std::sync::Arc;

use phibar_reduce::curve::range;
use phibar_reduce::fitness::{self, Chart, Objective};
use phibar_reduce::rhythm::oscillates;
use phibar_report::summary::Change;
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Note, Schema};
use crate::error::Error;
use crate::names::listed;
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Trajectory {}

impl Schema for Trajectory {
    const NAME: &str = "trajectory";
    const KEYS: &[&str] = &["time"];

    fn read(_: &Keys) -> Result<Self, TaskError> {
        Ok(Self {})
    }
}

impl Kind for Trajectory {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let observed = resolver.observed()?;
        let time = resolver.horizon(&observed)?;
        Ok(Arc::new(fitness::Trajectory { observed, time }))
    }

    fn uses_observe(&self) -> bool {
        true
    }

    /// Only a curve that the user did not ask for is left out.
    fn without(
        &self,
        id: &str,
        objective: &dyn Objective,
        resolver: &Resolver,
    ) -> Option<Arc<dyn Objective>> {
        let time = objective.time()?;
        let mut observed = objective.observed();
        let index = resolver.ids(&observed).iter().position(|own| own == id)?;
        observed.remove(index);
        let can_do_without = resolver.observe.is_empty() && !observed.is_empty();
        can_do_without.then_some(Arc::new(fitness::Trajectory { observed, time }))
    }

    fn note(&self, _: &Resolver) -> Result<Note, Error> {
        Ok(Box::new(|terms| {
            format!(
                "It follows the original's {} within {}, up to time {}.",
                terms.observed, terms.tolerance, terms.horizon
            )
        }))
    }

    fn kept(&self) -> Option<String> {
        None
    }

    fn warnings(&self, original: &Chart, dosed: &[bool], parameters: Change<usize>) -> Vec<String> {
        let warnings = [
            about_curves(original),
            about_oscillation(original, dosed, parameters),
        ];
        warnings.into_iter().flatten().collect()
    }
}

/// Warns about curves of the original for which the error says little.
fn about_curves(original: &Chart) -> Option<String> {
    /// A curve that varies by less than this share of its peak does not change.
    const FLAT: f64 = 1e-6;
    /// A curve that shows less than this share of its range later changes mainly at the start.
    const LATE_SHARE: f64 = 0.25;
    let changes = |curve: &[f64]| range(curve) > FLAT * curve[0].abs();
    let is_early = |curve: &[f64]| range(&curve[curve.len() / 100..]) < LATE_SHARE * range(curve);

    if !original.curves.iter().any(|(_, curve)| changes(curve)) {
        let advice = "perturb the model with --set or --vary, or observe something else";
        return Some(format!(
            "nothing that is observed changes over the horizon, so a constant would do; {advice}"
        ));
    }
    let early: Vec<String> = original
        .curves
        .iter()
        .filter(|(_, curve)| changes(curve) && is_early(curve))
        .map(|(id, _)| id.clone())
        .collect();
    let verb = match early.len() {
        0 => return None,
        1 => "changes",
        _ => "change",
    };
    Some(format!(
        "{} {verb} mainly in the first 1% of the horizon, which the error leaves out; \
         a shorter --time would cover that",
        listed(&early)
    ))
}

/// Names the likely cause where little was removed from an oscillator. Repeated doses keep their own time.
fn about_oscillation(
    original: &Chart,
    dosed: &[bool],
    parameters: Change<usize>,
) -> Option<String> {
    let has_lost_a_quarter = 4 * parameters.after <= 3 * parameters.before;
    if has_lost_a_quarter {
        return None;
    }
    let mut curves = original.curves.iter().zip(dosed);
    let ((id, _), _) = curves.find(|((_, curve), is_dosed)| !**is_dosed && oscillates(curve))?;
    Some(format!(
        "{id} oscillates, and the slightest change puts such a curve out of phase; \
         a task file with the features fitness, which can keep just its period and amplitude, \
         may remove more"
    ))
}
