//! Where a reduction stops holding: both models, under changes that the search never saw.

mod changes;
mod doses;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use phibar_model::Symbol;
use rayon::prelude::*;

use self::changes::changes;
use crate::experiment::{Experiment, Individual, started_at};
use crate::fitness::{Fitness, Goal, Objective, Protocol, Rigour};
use crate::network::Network;

/// One quantity of the original, changed by a factor.
#[derive(Clone, Debug)]
pub struct Perturbation {
    pub symbol: Symbol,
    pub value: f64,
    /// The value over that in the model.
    pub factor: Option<f64>,
    /// The error of the reduced model, or the share of the original's phenotype that it lacks.
    /// `None` where it has no score.
    pub loss: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Trials {
    pub done: Vec<Perturbation>,
    /// How many were stopped before they had a result.
    pub skipped: usize,
}

/// Leaves out the changes under which the original has no score. `protocol.stop` ends the trials.
pub fn perturb(network: &Network, objective: &Arc<dyn Objective>, protocol: &Protocol) -> Trials {
    let nominal = network.original().initial_values().unwrap_or_default();
    let quick = Protocol {
        conditions: protocol
            .conditions
            .iter()
            .filter(|each| each.regimen.is_some())
            .cloned()
            .collect(),
        rigour: Rigour::Search,
        ..protocol.clone()
    };
    let test = |(symbol, value): (Symbol, f64)| {
        let (mut quick, mut change) = (quick.clone(), vec![(symbol, value)]);
        // An input is changed after the model has come to rest.
        if protocol.rests && network.roles().inputs.contains(&symbol) {
            let start = std::mem::take(&mut change);
            quick.conditions = vec![Experiment {
                start,
                ..Experiment::default()
            }];
        }
        let original = Network::new(
            started_at(network.original(), &change),
            network.roles().clone(),
        );
        let fitness = Fitness::new(&original, objective.clone(), &quick).ok()?;
        let reduced = network.model_of(&Individual::new(network.original(), &change));
        change.retain(|_| network.is_settable(symbol));
        let reduced = started_at(&reduced, &change);
        let reduced = fitness
            .score(&network.with_model(reduced), Rigour::Search)
            .ok();
        let loss = match fitness.goal() {
            Goal::Within(_) => reduced.map(|score| score.error()),
            Goal::Highest { .. } => {
                let wanted = fitness.score(&original, Rigour::Search).ok()?.value;
                reduced.map(|score| {
                    ((wanted - score.value) / wanted.abs().max(f64::MIN_POSITIVE)).max(0.0)
                })
            }
        };
        Some(Perturbation {
            symbol,
            value,
            factor: Some(value / nominal[symbol]).filter(|f| f.is_finite()),
            loss,
        })
    };
    // A run that was cut off would pass for a failure.
    let has_time = || !protocol.stop.load(Ordering::Relaxed);
    let in_time = |change| has_time().then(|| test(change)).filter(|_| has_time());
    let original = network.with_original();
    let as_given = has_time().then(|| Fitness::new(&original, objective.clone(), &quick));
    let as_given = as_given.and_then(Result::ok);
    let results: Vec<_> = changes(network, objective.as_ref(), protocol, as_given.as_ref())
        .into_par_iter()
        .map(in_time)
        .collect();
    let skipped = results.iter().filter(|result| result.is_none()).count();
    Trials {
        done: results.into_iter().flatten().flatten().collect(),
        skipped,
    }
}
