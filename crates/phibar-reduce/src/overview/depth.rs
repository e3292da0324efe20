//! How far downstream a variable is from what a model starts with.

use std::collections::BTreeMap;

use phibar_model::{Expr, Model, Symbol};

use crate::curve::peak;

/// A variable that starts below this share of its peak has yet to be made.
const ABSENT: f64 = 0.1;
/// No pathway is longer, and each round evaluates the whole model.
const MOST_ROUNDS: usize = 100;

pub(super) type Curves = BTreeMap<Symbol, Vec<f64>>;

/// After how many rounds of reactions and rules each of `curves` is first made. In each round, what
/// has been made is at its peak, and the rest is 0.
pub(super) fn depths(model: &Model, curves: &Curves) -> BTreeMap<Symbol, usize> {
    let (start, rates) = (
        model.initial_values().unwrap_or_default(),
        model.amount_derivatives(),
    );
    let rules = model.assignment_order().unwrap_or_default();
    let rate = |symbol: &Symbol| model[*symbol].rate_rule().or(rates.get(symbol));
    let event_targets = model.event_targets();
    let is_driven = |symbol: &Symbol| {
        let formula = model[*symbol].assignment().or(rate(symbol));
        formula.is_some_and(Expr::has_time) || event_targets.contains(symbol)
    };
    let is_given = |symbol: &Symbol| {
        is_driven(symbol) || curves[symbol][0].abs() >= ABSENT * peak(&curves[symbol])
    };
    let (mut made, mut waiting): (Vec<Symbol>, Vec<Symbol>) =
        curves.keys().copied().partition(is_given);
    let mut values: Vec<f64> = (0..model.variables.bound())
        .map(|index| start[Symbol::from_index(index)])
        .collect();
    for symbol in &waiting {
        values[symbol.index()] = 0.0;
    }
    let evaluate = |formula: &Expr, values: &[f64]| formula.evaluate(0.0, &|s| values[s.index()]);
    let mut depths = BTreeMap::new();
    for round in 0..MOST_ROUNDS {
        for symbol in made {
            depths.insert(symbol, round);
            values[symbol.index()] = peak(&curves[&symbol]);
        }
        for symbol in rules.iter().filter(|symbol| !is_driven(symbol)) {
            let rule = model[*symbol].assignment();
            values[symbol.index()] = rule.map_or(0.0, |rule| evaluate(rule, &values));
        }
        let is_made = |symbol: &Symbol| {
            let level = rate(symbol).map_or(values[symbol.index()], |rate| evaluate(rate, &values));
            level.abs() > 0.0
        };
        (made, waiting) = waiting.into_iter().partition(is_made);
        if made.is_empty() {
            break;
        }
    }
    depths
}
