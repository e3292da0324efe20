//! A reduced model whose values follow from the original's, so that any tool can set those.

mod originals;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use phibar_model::{Expr, Initial, Kind, Model, Symbol, Values, Variable};

use self::originals::{Originals, is_plain};
use crate::ids;

/// A value that differs from its definition by less than this share has not been refitted.
const ROUNDING: f64 = 1e-12;

/// A reduced model with the original's parameters put back, and initial assignments that use them.
pub struct Linked {
    pub model: Model,
    /// The symbols that have the original's own meaning and value.
    pub shared: BTreeSet<Symbol>,
    /// The ids of the values that were put back and that nothing uses.
    pub idle: Vec<String>,
}

/// How a plain value of the reduced model follows from the original.
struct Link {
    origin: Expr,
    /// What the origin gives, and what the reduced model has.
    nominal: f64,
    value: f64,
}

impl Link {
    fn is_refitted(&self) -> bool {
        (self.value - self.nominal).abs() > ROUNDING * self.nominal.abs()
    }
}

impl Linked {
    /// `origin` gives the value of a symbol of `reduced` at time 0, in the symbols of `original`.
    pub fn new(reduced: &Model, original: &Model, origin: impl Fn(Symbol) -> Expr) -> Self {
        let values = original.initial_values().unwrap_or_default();
        let links = links(reduced, &values, origin);
        let shared = shared(reduced, original, &links);
        let origins = links.values().flat_map(|link| link.origin.symbols());
        let used = with_sources(original, origins.chain(shared.iter().copied()));
        let is_settable = |variable: &Variable| {
            is_plain(variable) && matches!(variable.kind, Kind::Parameter | Kind::Species(_))
        };
        let mut idle = Vec::from_iter(original.variables.symbols());
        idle.retain(|symbol| is_settable(&original[*symbol]) && !used.contains(symbol));
        let wanted = used.iter().chain(&idle).copied().collect();

        let mut model = reduced.clone();
        let originals = Originals::put_back(original, &values, [&wanted, &shared], &mut model);
        for (symbol, link) in links.iter().filter(|(symbol, _)| !shared.contains(symbol)) {
            let definition = originals.translate(&link.origin);
            let start = fitted(definition, link, *symbol, &mut model);
            model[*symbol].initial = Initial::Formula(start);
        }
        let id = |symbol: Symbol| model[originals.stand_in(symbol)].id.to_string();
        let idle = idle.into_iter().map(id).collect();
        Self {
            model,
            shared,
            idle,
        }
    }
}

fn links(
    reduced: &Model,
    original: &Values,
    origin: impl Fn(Symbol) -> Expr,
) -> BTreeMap<Symbol, Link> {
    let values = reduced.initial_values().unwrap_or_default();
    let link = |(symbol, _): (Symbol, &Variable)| {
        let (origin, value) = (origin(symbol), values[symbol]);
        let nominal = original.evaluate(&origin);
        let is_given = origin.as_symbol().is_some() && nominal == value;
        let follows = origin.has_symbols() && (is_given || (nominal - value).is_finite());
        follows.then_some((
            symbol,
            Link {
                origin,
                nominal,
                value,
            },
        ))
    };
    let plain = reduced.variables.iter().filter(|(_, each)| is_plain(each));
    plain.filter_map(link).collect()
}

/// The constants, other than species, that the reduction has left what they were.
fn shared(reduced: &Model, original: &Model, links: &BTreeMap<Symbol, Link>) -> BTreeSet<Symbol> {
    let (varied, varies) = (original.varying(), reduced.varying());
    let mut shared = BTreeSet::new();
    for symbol in original.initial_order().unwrap_or_default() {
        let (old, Some(new)) = (&original[symbol], reduced.variables.get(symbol)) else {
            continue;
        };
        let can_be_assigned = |each: &Variable| each.species().is_none() && each.kind != Kind::Rate;
        if varied[symbol.index()]
            || varies[symbol.index()]
            || ![old, new].into_iter().all(can_be_assigned)
        {
            continue;
        }
        let formula = old.initial_formula().filter(|_| !is_plain(old));
        let is_formula = |other: &Expr| {
            formula
                .iter()
                .any(|own| own.simplified() == other.simplified())
        };
        let is_same = match links.get(&symbol) {
            Some(link) => {
                let is_own = link.origin.as_symbol() == Some(symbol) || is_formula(&link.origin);
                is_own && !link.is_refitted()
            }
            None => new.initial_formula().is_some_and(|start| {
                is_formula(&start) && !start.any_symbol(&mut |used| !shared.contains(&used))
            }),
        };
        if is_same {
            shared.insert(symbol);
        }
    }
    shared
}

/// `symbols`, with all that their values at time 0 follow from.
fn with_sources(original: &Model, symbols: impl Iterator<Item = Symbol>) -> BTreeSet<Symbol> {
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(symbols));
    while let Some(symbol) = pending.pop() {
        if found.insert(symbol) {
            let start = original[symbol].initial_formula();
            pending.extend(start.iter().flat_map(Expr::symbols));
        }
    }
    found
}

/// A refitted value changes by the factor by which its definition does. Where that is 0 and gives
/// no factor, it changes by the same amount.
fn fitted(definition: Expr, link: &Link, symbol: Symbol, model: &mut Model) -> Expr {
    if !link.is_refitted() {
        return definition;
    }
    let id = ids::sanitized(&model[symbol].id);
    let mut add = |suffix: &str, value: f64, units: Option<&str>| {
        let mut parameter = Variable::parameter(&format!("{id}_{suffix}"), value);
        Arc::make_mut(&mut parameter.label).units = units.map(str::to_owned);
        Expr::symbol(model.variables.add(parameter))
    };
    if link.nominal == 0.0 {
        definition + add("fit_offset", link.value, None)
    } else {
        definition
            * add(
                "fit_factor",
                link.value / link.nominal,
                Some("dimensionless"),
            )
    }
}
