//! What each symbol of a model stands for in the graph, at time 0 and afterwards.

use phibar_model::{Cycle, Expr, Initial, Model, Symbol};

use super::graph::{Graph, Level};
use super::lower::{Lower, Moment};
use crate::failure::CompileError;
use crate::op::Slot;
use crate::program::{Equality, Root};

/// Where a variable that changes is kept.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub slot: Slot,
    /// The compartment, if the slot holds an amount and the symbol means a concentration.
    pub divisor: Option<Symbol>,
}

#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    Pending,
    Open,
    Known(Slot),
}

pub(super) struct Scope<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    /// By symbol.
    pub storage: Vec<Option<Storage>>,
    /// The stand-ins for values that the model omits. Only one that is used is a fault.
    pub missing: Vec<(Slot, Symbol)>,
    pub roots: Vec<Root>,
    pub equalities: Vec<Equality>,
    /// Lowering goes on past a fault, with a stand-in value.
    pub fault: Option<CompileError>,
    /// By symbol and moment.
    meanings: Vec<[Meaning; 2]>,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model, graph: Graph) -> Self {
        let symbols = model.variables.bound();
        Self {
            model,
            graph,
            storage: vec![None; symbols],
            missing: Vec::new(),
            roots: Vec::new(),
            equalities: Vec::new(),
            fault: None,
            meanings: vec![Default::default(); symbols],
        }
    }

    /// Makes the value of `symbol` at time 0 an input.
    pub fn input(&mut self, symbol: Symbol) -> Result<Slot, CompileError> {
        let variable = self
            .model
            .variables
            .get(symbol)
            .ok_or(CompileError::UnknownSymbol)?;
        if variable.assignment().is_some() {
            return Err(CompileError::InputHasRule(variable.id.to_string()));
        }
        if let Meaning::Known(_) = self.meaning(symbol, Moment::Start) {
            return Err(CompileError::RepeatedInput(variable.id.to_string()));
        }
        let slot = self.graph.leaf(Level::Input);
        *self.meaning(symbol, Moment::Start) = Meaning::Known(slot);
        Ok(slot)
    }

    pub fn now(&mut self, formula: &Expr) -> Slot {
        self.lower(formula, Moment::Running.into())
    }

    fn meaning(&mut self, symbol: Symbol, moment: Moment) -> &mut Meaning {
        &mut self.meanings[symbol.index()][moment as usize]
    }

    /// A depth-first search with its own stack, since chains of rules can be long.
    fn resolve(&mut self, root: Symbol, moment: Moment) -> Result<Slot, CompileError> {
        let mut path: Vec<(Symbol, Vec<Symbol>)> = Vec::new();
        let (mut next, mut slot) = (Some(root), Slot::ZERO);
        loop {
            let finished = match next {
                None => path.pop().map(|(symbol, _)| symbol),
                Some(symbol) if self.model.variables.get(symbol).is_none() => {
                    return Err(CompileError::UnknownSymbol);
                }
                Some(symbol) => match *self.meaning(symbol, moment) {
                    Meaning::Known(_) => None,
                    Meaning::Open => {
                        let cycle = path
                            .iter()
                            .map(|(member, _)| *member)
                            .skip_while(|member| *member != symbol);
                        let ids = cycle
                            .chain([symbol])
                            .map(|member| self.model[member].id.to_string())
                            .collect();
                        return Err(Cycle { ids }.into());
                    }
                    Meaning::Pending => match self.needs(symbol, moment) {
                        needs if needs.is_empty() => Some(symbol),
                        needs => {
                            *self.meaning(symbol, moment) = Meaning::Open;
                            path.push((symbol, needs));
                            None
                        }
                    },
                },
            };
            if let Some(symbol) = finished {
                slot = self.define(symbol, moment);
                *self.meaning(symbol, moment) = Meaning::Known(slot);
            }
            let Some((_, waiting)) = path.last_mut() else {
                return Ok(slot);
            };
            next = waiting.pop();
        }
    }

    /// The symbols whose values at the same moment define this one.
    fn needs(&self, symbol: Symbol, moment: Moment) -> Vec<Symbol> {
        let variable = &self.model[symbol];
        match (variable.assignment(), moment, &variable.initial) {
            (Some(formula), ..) => formula.symbols(),
            (None, Moment::Running, _) => {
                Vec::from_iter(self.storage[symbol.index()].and_then(|kept| kept.divisor))
            }
            (None, Moment::Start, Initial::Value(_) | Initial::Missing) => Vec::new(),
            (None, Moment::Start, _) => variable
                .initial_formula()
                .map(|formula| formula.symbols())
                .unwrap_or_default(),
        }
    }

    fn define(&mut self, symbol: Symbol, moment: Moment) -> Slot {
        let variable = &self.model[symbol];
        match (variable.assignment(), moment, &variable.initial) {
            (Some(formula), ..) => self.lower(formula, moment.into()),
            (None, Moment::Running, _) => match self.storage[symbol.index()] {
                Some(Storage { slot, divisor }) => {
                    let size =
                        divisor.map_or(Slot::ONE, |compartment| self.value(compartment, moment));
                    self.graph.div(slot, size)
                }
                None => self.value(symbol, Moment::Start),
            },
            (None, Moment::Start, Initial::Value(value)) => self.graph.number(*value),
            (None, Moment::Start, _) => match variable.initial_formula() {
                Some(formula) => self.lower(&formula, moment.into()),
                None => {
                    let slot = self.graph.leaf(Level::Input);
                    self.missing.push((slot, symbol));
                    slot
                }
            },
        }
    }
}

impl Lower for Scope<'_> {
    fn value(&mut self, symbol: Symbol, moment: Moment) -> Slot {
        let meanings = self.meanings.get(symbol.index());
        if let Some(Meaning::Known(slot)) = meanings.map(|both| both[moment as usize]) {
            return slot;
        }
        if self.fault.is_some() {
            return Slot::ZERO;
        }
        self.resolve(symbol, moment).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Slot::ZERO
        })
    }

    fn graph(&mut self) -> &mut Graph {
        &mut self.graph
    }

    fn note_root(&mut self, root: Root) {
        self.roots.push(root);
    }

    fn note_equality(&mut self, equality: Equality) {
        self.equalities.push(equality);
    }
}
