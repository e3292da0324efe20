//! What the report shows beyond the summary: curves, the first fitness map, and likely outputs.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use phibar_reduce::fitness::Chart;
use phibar_reduce::overview::{Survivors, survivors};
use phibar_report::FitnessMap;

use super::outcome::Outcome;
use super::suggestions::Suggestions;
use crate::Task;
use crate::plan::Plan;

/// More parameters do not fit on a page.
const MOST_MAPPED: usize = 40;
/// The solver steps of all probes, times the size of the model. It is about a tenth of a second.
const MOST_MAP_WORK: usize = 30_000_000;

pub(crate) struct Figures {
    pub original: Chart,
    pub reduced: Option<Chart>,
    pub map: Option<FitnessMap>,
    pub survivors: Option<Survivors>,
    pub suggestions: Suggestions,
}

impl Figures {
    pub fn new(plan: &Plan, outcome: &Outcome, task: &Task) -> Self {
        let original = plan.fitness.original_chart(plan.network.original());
        let reduced = if outcome.steps.is_empty() {
            Some(original.clone())
        } else if plan.protocol.abandon.load(Ordering::Relaxed) {
            None
        } else {
            plan.fitness.chart(&outcome.verified.network).ok()
        };
        let compare = || {
            survivors(
                &outcome.verified.network,
                plan.objective.as_ref(),
                &plan.protocol,
            )
        };
        Self {
            survivors: (!outcome.steps.is_empty()).then(compare).flatten(),
            suggestions: Suggestions::new(plan, task),
            original,
            reduced,
            map: first_map(plan),
        }
    }
}

/// Its cost is counted rather than timed, so that the report is the same on every machine.
fn first_map(plan: &Plan) -> Option<FitnessMap> {
    let network = &plan.network;
    let has_stopped = || plan.protocol.stop.load(Ordering::Relaxed);
    let (knobs, size) = (network.knobs(), network.original_size());
    let probes = 2 * knobs.len().pow(2);
    let work = (probes * (size.odes + size.reactions)).saturating_mul(plan.fitness.effort());
    if knobs.is_empty() || knobs.len() > MOST_MAPPED || work > MOST_MAP_WORK || has_stopped() {
        return None;
    }
    let mut entries = Vec::new();
    phibar_reduce::fitness_map(
        network,
        &knobs,
        &plan.fitness,
        plan.settings.factor,
        |batch| {
            entries.extend_from_slice(batch);
            ControlFlow::Continue(())
        },
    )
    .ok()?;
    // Probes that were cut off would pass for failures.
    (!has_stopped()).then(|| FitnessMap {
        ids: knobs.iter().map(|knob| knob.id(network)).collect(),
        entries,
    })
}
