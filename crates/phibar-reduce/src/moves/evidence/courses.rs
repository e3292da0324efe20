//! One probe run of a model, sampled finely enough to make claims about it.

use phibar_model::{EventAssignment, Expr, Symbol, Variable};

use crate::experiment::Samples;
use crate::fitness::Fitness;
use crate::network::Network;

const INTERVALS: usize = 1000;
/// The first share of the horizon is sampled on a log scale, for this many decades.
const EARLY: f64 = 0.01;
const DECADES: usize = 6;
const PER_DECADE: usize = 16;

pub(crate) struct Courses {
    pub(super) times: Vec<f64>,
    /// The index of the first time after the first 1% of the horizon.
    pub(super) late: usize,
    /// By experiment.
    pub(super) runs: Vec<Samples>,
    /// Symbols from this index on are not the model's own.
    pub(super) bound: usize,
    /// The trigger of each event, with the variable that counts how often it has fired.
    pub(super) counters: Vec<(Expr, Symbol)>,
}

impl Courses {
    /// `None` where the fitness has no time courses, or the run fails or is stopped.
    pub fn record(fitness: &Fitness, network: &Network) -> Option<Self> {
        let times = times(fitness.horizon()?);
        let mut model = network.model.clone();
        let mut counters = Vec::new();
        for event in &mut model.events {
            // No SBML id has a space.
            let id = format!("firings {}", counters.len());
            let variable = model.variables.add(Variable::parameter(&id, 0.0));
            let value = Expr::symbol(variable) + 1.0;
            event.assignments.push(EventAssignment { variable, value });
            counters.push((event.trigger.clone(), variable));
        }
        Some(Self {
            runs: fitness.samples_at(&network.with_model(model), &times)?,
            times,
            late: 1 + DECADES * PER_DECADE,
            bound: network.model.variables.bound(),
            counters,
        })
    }
}

/// The later times are uneven, so that no rhythm is always met in one phase.
fn times(horizon: f64) -> Vec<f64> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let before_late = |count: usize| EARLY * 0.1f64.powf(count as f64 / PER_DECADE as f64);
    let early = (1..=DECADES * PER_DECADE).rev().map(before_late);
    let within = |interval: usize| {
        let start = interval as f64;
        (start + (start * GOLDEN).fract()) / INTERVALS as f64
    };
    let late = ((EARLY * INTERVALS as f64) as usize..INTERVALS).map(within);
    let shares = [0.0].into_iter().chain(early).chain(late).chain([1.0]);
    shares.map(|share| share * horizon).collect()
}
