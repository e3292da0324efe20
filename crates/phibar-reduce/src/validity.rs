//! Where a reduction stops holding: both models, under changes that the search never saw.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use phibar_model::{Initial, Symbol};
use rayon::prelude::*;

use crate::experiment::Individual;
use crate::fitness::{Fitness, Goal, Objective, Protocol, Rigour};
use crate::network::Network;

const FACTORS: [f64; 4] = [0.1, 0.5, 2.0, 10.0];
/// Without inputs, this many other quantities are changed.
const MOST_QUANTITIES: usize = 6;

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

/// The inputs, at values between and beyond those that were held. Without inputs: the largest
/// initial values, and the kept parameters.
fn changes(
    network: &Network,
    objective: &dyn Objective,
    protocol: &Protocol,
) -> Vec<(Symbol, f64)> {
    let (original, roles) = (network.original(), network.roles());
    let (values, varies) = (
        original.initial_values().unwrap_or_default(),
        original.varying(),
    );
    let mut changes = Vec::new();
    for &input in roles
        .inputs
        .iter()
        .filter(|input| !objective.inputs().contains(input))
    {
        let settings = protocol
            .conditions
            .iter()
            .flat_map(|condition| &condition.start);
        let mut seen: Vec<f64> = settings
            .filter(|(symbol, _)| *symbol == input)
            .map(|(_, value)| *value)
            .collect();
        seen.push(values[input]);
        seen.retain(|value| *value > 0.0);
        seen.sort_by(f64::total_cmp);
        seen.dedup();
        let between = seen.windows(2).map(|pair| (pair[0] * pair[1]).sqrt());
        let beyond = FACTORS.iter().filter_map(|factor| {
            Some(
                if *factor < 1.0 {
                    seen.first()?
                } else {
                    seen.last()?
                } * factor,
            )
        });
        let mut unseen: Vec<f64> = between.chain(beyond).collect();
        unseen.sort_by(f64::total_cmp);
        changes.extend(unseen.into_iter().map(|value| (input, value)));
    }
    let is_start = |symbol: &Symbol| {
        let variable = &original[*symbol];
        // Overriding a start that follows from an input would cut the model off from that input.
        let follows_input = variable
            .initial_formula()
            .is_some_and(|start| start.any_symbol(&mut |s| roles.inputs.contains(&s)));
        (varies[symbol.index()] || variable.species().is_some())
            && variable.assignment().is_none()
            && !follows_input
    };
    let mut others: Vec<Symbol> = original
        .variables
        .symbols()
        .filter(is_start)
        .filter(|_| changes.is_empty())
        .collect();
    others.sort_by(|a, b| values[*b].abs().total_cmp(&values[*a].abs()));
    let others = roles
        .kept
        .iter()
        .copied()
        .filter(|kept| original[*kept].assignment().is_none())
        .chain(others);
    let mut quantities: Vec<Symbol> = Vec::new();
    for symbol in
        others.filter(|symbol| values[*symbol].is_normal() && !roles.inputs.contains(symbol))
    {
        if quantities.len() < MOST_QUANTITIES && !quantities.contains(&symbol) {
            quantities.push(symbol);
        }
    }
    changes.extend(
        quantities
            .into_iter()
            .flat_map(|symbol| FACTORS.map(|factor| (symbol, values[symbol] * factor))),
    );
    changes
}

/// Leaves out the changes under which the original has no score. `protocol.stop` ends the trials.
pub fn perturb(network: &Network, objective: &Arc<dyn Objective>, protocol: &Protocol) -> Trials {
    let nominal = network.original().initial_values().unwrap_or_default();
    let quick = Protocol {
        conditions: Vec::new(),
        rigour: Rigour::Search,
        ..protocol.clone()
    };
    let test = |(symbol, value): (Symbol, f64)| {
        let mut original = network.original().clone();
        original[symbol].initial = Initial::Value(value);
        let original = Network::new(original, network.roles().clone());
        let fitness = Fitness::new(&original, objective.clone(), &quick).ok()?;
        let mut reduced =
            network.model_of(&Individual::new(network.original(), &[(symbol, value)]));
        if network.is_settable(symbol) {
            reduced[symbol].initial = Initial::Value(value);
        }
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
    let results: Vec<_> = changes(network, objective.as_ref(), protocol)
        .into_par_iter()
        .map(in_time)
        .collect();
    let skipped = results.iter().filter(|result| result.is_none()).count();
    Trials {
        done: results.into_iter().flatten().flatten().collect(),
        skipped,
    }
}
