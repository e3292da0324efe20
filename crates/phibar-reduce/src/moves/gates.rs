//! A network with switches built in, so that one compiled system can imitate many moves.
//!
//! A gate is a parameter that is 1 unless a probe sets it.

use std::collections::{BTreeMap, BTreeSet};

use phibar_expr::Node;
use phibar_model::{Expr, Initial, Model, Symbol, Values, Variable};
use rustc_hash::FxHashMap;

use crate::experiment::Setting;
use crate::knob::Knob;
use crate::network::Network;

/// How much faster a process runs to imitate its being infinitely fast.
pub(super) const FAST: f64 = 1e5;

pub(crate) struct Gates<'a> {
    pub network: &'a Network,
    pub values: &'a Values,
    knobs: &'a [Knob],
    model: Model,
    rates: BTreeMap<usize, Symbol>,
    balances: BTreeMap<Symbol, Symbol>,
    terms: FxHashMap<Expr, FxHashMap<Expr, Symbol>>,
    /// For a part of a formula: its gate, and the value that takes its place when the gate is 0.
    blends: FxHashMap<Expr, (Symbol, Symbol)>,
}

fn add_gate(model: &mut Model) -> Symbol {
    let id = format!("gate {}", model.variables.bound());
    model.variables.add(Variable::parameter(&id, 1.0))
}

fn times(gate: Symbol, formula: &Expr) -> Expr {
    Expr::new(Node::Product(vec![gate.into(), formula.clone()]))
}

impl<'a> Gates<'a> {
    pub fn new(network: &'a Network, values: &'a Values, knobs: &'a [Knob]) -> Self {
        let (rates, balances, terms, blends) = Default::default();
        Self {
            network,
            values,
            knobs,
            model: network.model.clone(),
            rates,
            balances,
            terms,
            blends,
        }
    }

    pub fn knob(&self, symbol: Symbol) -> Option<&'a Knob> {
        self.knobs.iter().find(|knob| knob.symbol == symbol)
    }

    /// Multiplies the rate of a reaction.
    pub fn rate(&mut self, reaction: usize) -> Symbol {
        *self
            .rates
            .entry(reaction)
            .or_insert_with(|| add_gate(&mut self.model))
    }

    /// Multiplies the time derivative of one variable.
    pub fn balance(&mut self, variable: Symbol) -> Symbol {
        *self
            .balances
            .entry(variable)
            .or_insert_with(|| add_gate(&mut self.model))
    }

    /// Multiplies a term, wherever that sum occurs.
    pub fn term(&mut self, sum: &Expr, term: &Expr) -> Symbol {
        *self
            .terms
            .entry(sum.clone())
            .or_default()
            .entry(term.clone())
            .or_insert_with(|| add_gate(&mut self.model))
    }

    /// The setting that replaces `part` by `value`, wherever it occurs.
    pub fn pin(&mut self, part: &Expr, value: f64) -> Setting {
        let new = || (add_gate(&mut self.model), add_gate(&mut self.model));
        let (gate, level) = *self.blends.entry(part.clone()).or_insert_with(new);
        self.model[level].initial = Initial::Value(value);
        vec![(gate, 0.0), (level, value)]
    }

    /// All gates so far.
    pub fn symbols(&self) -> Vec<Symbol> {
        let terms = self.terms.values().flat_map(FxHashMap::values);
        let blends = self.blends.values().map(|(gate, _)| gate);
        let all = self
            .rates
            .values()
            .chain(self.balances.values())
            .chain(terms)
            .chain(blends);
        Vec::from_iter(BTreeSet::from_iter(all.copied()))
    }

    fn gated(&self, formula: &Expr) -> Expr {
        let gates = self.terms.get(formula);
        let operand = |operand: &Expr| match gates.and_then(|gates| gates.get(operand)) {
            Some(gate) => times(*gate, &self.gated(operand)),
            None => self.gated(operand),
        };
        let inner = match formula.operands() {
            [] => formula.clone(),
            operands => Expr::new(formula.node_with(operands.iter().map(operand).collect())),
        };
        match self.blends.get(formula) {
            Some(&(gate, level)) => Expr::new(Node::Sum(vec![
                times(gate, &inner),
                (Expr::one() - gate) * level,
            ])),
            None => inner,
        }
    }

    pub fn into_network(mut self) -> Network {
        let mut model = std::mem::take(&mut self.model);
        if !self.terms.is_empty() || !self.blends.is_empty() {
            model.map_formulas(|formula| self.gated(formula));
        }
        for (reaction, gate) in self.rates {
            model.reactions[reaction].rate = times(gate, &model.reactions[reaction].rate);
        }
        for (symbol, gate) in &self.balances {
            if let phibar_model::Rule::Rate(rate) = &mut model[*symbol].rule {
                *rate = times(*gate, rate);
            }
        }
        for participant in model
            .reactions
            .iter_mut()
            .flat_map(|r| r.reactants.iter_mut().chain(&mut r.products))
        {
            if let Some(gate) = self.balances.get(&participant.species) {
                participant.count = &participant.count * *gate;
            }
        }
        self.network.with_model(model)
    }
}
