//! Parameters that act only together, through the size of something that nobody measured.
//!
//! Where a blot shows `scale·X` and X is made at the rate k, the data know only `scale·k`. Counting X
//! in units of `1/scale` removes a parameter and changes no prediction. Such choices are found as in
//! [tidying](crate::tidy::scaling), except that hidden variables may have a weight too.

use std::sync::Arc;

use phibar_expr::{Node, Unary};
use phibar_model::{Expr, Initial, Kind, Model, Study, Symbol, Variable};

use crate::network::Network;
use crate::tidy::scaling::Weights;

/// Stands for an exponent that is a parameter. A weight that shows it belongs to no choice of units.
const ANY_POWER: f64 = 101.0;
const HIGHEST_POWER: f64 = 12.0;

/// `None` if no parameter can be removed in this way.
pub(super) fn rescaled(network: &Network, study: &Study) -> Option<Network> {
    let values = network.values();
    let is_estimated = |symbol| study.estimates.iter().any(|e| e.symbol == symbol);
    let symbols = scalable(network, study);
    let weights = weigh(&network.model, study, &symbols);
    // Only a parameter of the model can leave it. The tables keep theirs, in new units.
    let free = network.free_parameters();
    let can_go = |formula: &Expr| {
        formula
            .as_symbol()
            .is_some_and(|s| free[s.index()] && values[s] != 0.0)
    };
    let rank = |formula: &Expr| {
        (
            can_go(formula),
            !formula.as_symbol().is_some_and(is_estimated) && can_go(formula),
        )
    };
    let (factors, ones) = weights.solve(rank, |formula| {
        can_go(formula) && values.evaluate(formula) > 0.0
    });
    let ones: Vec<Symbol> = ones.into_iter().map(|index| symbols[index]).collect();
    let is_plain = |factor: &Expr| {
        factor
            .factors()
            .iter()
            .all(|part| part.split_power().1.abs() <= HIGHEST_POWER)
    };
    if ones.is_empty() || !factors.iter().all(is_plain) {
        return None;
    }

    // A known value may go, but never takes another's factor.
    let is_known =
        |symbol: Symbol| free[symbol.index()] && !is_estimated(symbol) && values[symbol] != 0.0;
    let mut scaled = symbols.iter().zip(&factors);
    if scaled
        .any(|(symbol, factor)| is_known(*symbol) && factor.symbols().into_iter().any(is_estimated))
    {
        return None;
    }

    let mut after = network.clone();

    for (symbol, factor) in symbols
        .into_iter()
        .zip(factors)
        .filter(|(_, factor)| !factor.is_one())
    {
        // A known factor of 1 changes no units.
        let factor = factor.substitute(|part| (!is_estimated(part)).then(Expr::one));
        if factor.is_one() {
            continue;
        }
        let scaled = (Expr::symbol(symbol) * &factor).simplified();
        if is_estimated(symbol) {
            after.define(symbol, values.evaluate(&scaled), network.origin(&scaled));
        }
        let is_placeholder = study
            .measurements
            .iter()
            .flat_map(|m| &m.overrides)
            .any(|(set, _)| *set == symbol);
        if !is_placeholder {
            rename(&mut after, symbol, network.origin(&factor));
        }
    }
    after.model.map_formulas(|formula| {
        match formula.substitute(|symbol| ones.contains(&symbol).then(Expr::one)) {
            same if same.is_same(formula) => formula.clone(),
            changed => changed.simplified(),
        }
    });
    after.tidy_until(|| false);
    Some(after)
}

/// What has new units must not pass for what it was.
fn rename(network: &mut Network, symbol: Symbol, factor: Expr) {
    let (id, so_far) = network.rescaled.remove(&symbol).unwrap_or_else(|| {
        let id = format!("{}_scaled", network.id(symbol));
        let id = network.fresh_id(&id).into();
        network.model[symbol].label = Default::default();
        (
            std::mem::replace(&mut network.model[symbol].id, id),
            Expr::one(),
        )
    });
    network
        .rescaled
        .insert(symbol, (id, (so_far * factor).simplified()));
}

/// What each variable in new units stands for, in the original's ids. An estimate has its definition instead.
pub(super) fn meanings(network: &Network) -> Vec<(Symbol, String)> {
    let is_defined = |symbol: Symbol| network.definitions().any(|(defined, _)| defined == symbol);
    let meaning = |(&symbol, (id, factor)): (&Symbol, &(Arc<str>, Expr))| {
        let own = match network.contents.contains_key(&symbol) {
            true => format!(
                "({})",
                network.content_text(symbol, |member| member_id(network, member))
            ),
            false => id.to_string(),
        };
        let name = |used: Symbol| {
            network
                .original()
                .variables
                .get(used)
                .filter(|_| used != symbol)
                .map_or(own.clone(), |v| v.id.to_string())
        };
        (symbol, (Expr::symbol(symbol) * factor).infix(&name))
    };
    network
        .rescaled
        .iter()
        .filter(|(symbol, _)| !is_defined(**symbol))
        .map(meaning)
        .collect()
}

fn member_id(network: &Network, member: Symbol) -> String {
    let original = network.original().variables.get(member);
    original.map_or_else(|| network.id(member), |variable| variable.id.to_string())
}

/// What could have other units. A number that the model or a table gives has the units that it has.
fn scalable(network: &Network, study: &Study) -> Vec<Symbol> {
    let free = network.free_parameters();
    let is_observed = |symbol: &Symbol| network.roles().observed.contains(symbol);
    let is_always_set = |symbol: Symbol| {
        let sets = |changes: &[(Symbol, Expr)]| changes.iter().any(|(target, _)| *target == symbol);
        let mut periods = study
            .experiments
            .iter()
            .flat_map(|experiment| &experiment.periods);
        study
            .measurements
            .iter()
            .any(|measurement| sets(&measurement.overrides))
            || periods.all(|period| {
                period
                    .conditions
                    .iter()
                    .any(|&c| sets(&study.conditions[c].changes))
            })
    };
    let is_scalable = |(symbol, variable): &(Symbol, &Variable)| {
        let follows = match (&variable.initial, variable.assignment()) {
            (_, Some(_)) | (Initial::Formula(_), _) => true,
            (Initial::Value(0.0), _) => true,
            (Initial::Value(1.0), _) if free[symbol.index()] => true,
            _ => study.estimates.iter().any(|e| e.symbol == *symbol) || is_always_set(*symbol),
        };
        follows
            && matches!(variable.kind, Kind::Parameter | Kind::Species(_))
            && !is_observed(symbol)
            && !network.roles().kept.contains(symbol)
    };
    network
        .model
        .variables
        .iter()
        .filter(is_scalable)
        .map(|(symbol, _)| symbol)
        .collect()
}

fn with_plain_powers(formula: &Expr) -> Expr {
    match formula.node() {
        Node::Power([base, exponent]) if exponent.as_symbol().is_some() => {
            let power = Expr::new(Node::Power([with_plain_powers(base), ANY_POWER.into()]));
            // The exponent still has no weight.
            Expr::new(Node::Product(vec![
                power,
                Expr::unary(Unary::Exp, exponent.clone()),
            ]))
        }
        _ if formula.operands().is_empty() => formula.clone(),
        _ => {
            Expr::new(formula.node_with(formula.operands().iter().map(with_plain_powers).collect()))
        }
    }
}

/// Whether only starts and steady states are measured, which no unit of time changes.
pub(super) fn is_timeless(study: &Study) -> bool {
    let starts = study
        .experiments
        .iter()
        .flat_map(|each| &each.periods)
        .map(|period| period.start);
    let mut times = study
        .measurements
        .iter()
        .map(|each| each.time)
        .chain(starts);
    times.all(|time| time == 0.0 || time.is_infinite())
}

fn weigh(model: &Model, study: &Study, symbols: &[Symbol]) -> Weights {
    let mut weights = Weights::default();
    symbols
        .iter()
        .for_each(|&symbol| weights.add(symbol.into(), false));
    if is_timeless(study) {
        weights.add(Expr::time(), false);
    }
    let over_time = |rate: &Expr| Expr::new(Node::Product(vec![rate.clone(), Expr::time()]));
    let mut alike = |symbol: Symbol, formula: &Expr| {
        _ = weights.common(&[symbol.into(), with_plain_powers(formula)])
    };
    for (symbol, variable) in model.variables.iter() {
        match (variable.assignment(), &variable.initial) {
            (Some(formula), _) | (None, Initial::Formula(formula)) => alike(symbol, formula),
            _ => {}
        }
        variable
            .rate_rule()
            .inspect(|rate| alike(symbol, &over_time(rate)));
    }
    for (species, balance) in model.amount_derivatives() {
        alike(species, &over_time(&balance));
    }
    study
        .settings()
        .for_each(|(target, value)| alike(*target, value));
    let assignments = model.events.iter().flat_map(|event| &event.assignments);
    assignments.for_each(|assignment| alike(assignment.variable, &assignment.value));
    for event in &model.events {
        let timing = [&event.trigger]
            .into_iter()
            .chain(&event.delay)
            .chain(&event.priority);
        timing.for_each(|formula| weights.require_weightless(formula));
    }
    weights
}
