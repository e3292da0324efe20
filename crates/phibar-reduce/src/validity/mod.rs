//! Where a reduction stops holding: both models, under changes that the search never saw.

mod changes;
mod doses;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use phibar_model::{Initial, Symbol};
use rayon::prelude::*;

use self::changes::changes;
use crate::experiment::{Experiment, Setting, started_at};
use crate::fitness::{Fitness, Goal, Objective, Protocol, Rigour, Sketching};
use crate::network::Network;

/// A change is left out if the original takes more than so many times its own steps, and some more.
const PATIENCE: usize = 10;
const SPARE_STEPS: usize = 1000;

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
pub fn perturb(network: &Network, fitness: &Fitness, protocol: &Protocol) -> Trials {
    let objective = fitness.objective();
    let regimens = protocol
        .conditions
        .iter()
        .filter(|each| each.regimen.is_some());
    let tester = Tester {
        network,
        reference: network.reference(),
        sketching: fitness.sketching(network),
        objective,
        protocol: Protocol {
            conditions: regimens.cloned().collect(),
            ..protocol.clone()
        },
    };
    let as_given = tester.sketch(&tester.reference, &tester.protocol);
    let changes = changes(network, objective.as_ref(), protocol, as_given.as_ref());
    let is_plain = |(symbol, _): &(Symbol, f64)| tester.is_plain(*symbol);
    let plain: Vec<Setting> = changes
        .iter()
        .copied()
        .filter(is_plain)
        .map(|change| vec![change])
        .collect();
    let max_steps = as_given
        .as_ref()
        .map_or(usize::MAX, |own| PATIENCE * own.effort() + SPARE_STEPS);
    let sketching = Sketching {
        max_steps,
        ..tester.sketching.clone()
    };
    let mut sketches = Fitness::sketch_each(
        &tester.reference,
        objective,
        &tester.protocol,
        &plain,
        &sketching,
    )
    .into_iter();
    let with_sketch = |change| {
        (
            change,
            is_plain(&change).then(|| sketches.next()?).flatten(),
        )
    };
    let changes: Vec<_> = changes.into_iter().map(with_sketch).collect();

    // A run that was cut off would pass for a failure.
    let has_time = || !protocol.stop.load(Ordering::Relaxed);
    let in_time = |(change, sketch): (_, Option<Fitness>)| {
        let alone = || (!is_plain(&change)).then(|| tester.sketch_alone(change))?;
        let test = || tester.test(change, &sketch.or_else(alone)?);
        has_time().then(test).filter(|_| has_time())
    };
    let results: Vec<_> = changes.into_par_iter().map(in_time).collect();
    Trials {
        skipped: results.iter().filter(|result| result.is_none()).count(),
        done: results.into_iter().flatten().flatten().collect(),
    }
}

struct Tester<'a> {
    network: &'a Network,
    reference: Network,
    sketching: Sketching,
    objective: &'a Arc<dyn Objective>,
    protocol: Protocol,
}

impl Tester<'_> {
    /// An input is changed after the model has come to rest.
    fn comes_after_rest(&self, symbol: Symbol) -> bool {
        self.protocol.rests && self.network.roles().inputs.contains(&symbol)
    }

    /// Whether its changes can be probes of one compiled system.
    fn is_plain(&self, symbol: Symbol) -> bool {
        let variable = self.reference.model.variables.get(symbol);
        variable.is_some_and(|variable| !matches!(variable.initial, Initial::Formula(_)))
            && !self.comes_after_rest(symbol)
    }

    fn sketch(&self, original: &Network, protocol: &Protocol) -> Option<Fitness> {
        Fitness::sketch_each(
            original,
            self.objective,
            protocol,
            &[Setting::new()],
            &self.sketching,
        )
        .pop()?
    }

    fn sketch_alone(&self, change: (Symbol, f64)) -> Option<Fitness> {
        let (original, mut protocol) = (self.network.with_original(), self.protocol.clone());
        if !self.comes_after_rest(change.0) {
            return self.sketch(
                &original.with_model(started_at(&original.model, &[change])),
                &protocol,
            );
        }
        protocol.conditions = vec![Experiment {
            start: vec![change],
            ..Experiment::default()
        }];
        self.sketch(&original, &protocol)
    }

    /// `fitness` is that of the original with this change.
    fn test(&self, (symbol, value): (Symbol, f64), fitness: &Fitness) -> Option<Perturbation> {
        let network = self.network;
        let mut change =
            Vec::from_iter((!self.comes_after_rest(symbol)).then_some((symbol, value)));
        let reduced = network.model_of(&network.individual(&change));
        change.retain(|_| network.is_settable(symbol));
        let reduced = network.with_model(started_at(&reduced, &change));
        let reduced = fitness.score(&reduced, Rigour::Search).ok();
        let loss = match fitness.goal() {
            Goal::Within(_) => reduced.map(|score| score.error()),
            Goal::Highest { .. } => {
                let wanted = fitness.original_score().ok()?.value;
                reduced.map(|score| {
                    ((wanted - score.value) / wanted.abs().max(f64::MIN_POSITIVE)).max(0.0)
                })
            }
        };
        let factor =
            Some(value / network.original_values()[symbol]).filter(|factor| factor.is_finite());
        Some(Perturbation {
            symbol,
            value,
            factor,
            loss,
        })
    }
}
