//! Giving a model the symbols of another, so that the two can be compared.

use rustc_hash::FxHashMap;

use crate::{Expr, Kind, Model, Symbol, Variables};

fn renumbered(formula: &Expr, new: &impl Fn(Symbol) -> Symbol) -> Expr {
    match formula.as_symbol() {
        Some(symbol) => new(symbol).into(),
        None if formula.operands().is_empty() => formula.clone(),
        None => Expr::new(
            formula.node_with(
                formula
                    .operands()
                    .iter()
                    .map(|operand| renumbered(operand, new))
                    .collect(),
            ),
        ),
    }
}

impl Model {
    /// This model, with each variable under the symbol that its id has in `other`. Variables that
    /// `other` lacks get symbols that it never had.
    pub fn with_symbols_of(mut self, other: &Model) -> Model {
        let known: FxHashMap<&str, Symbol> = other
            .variables
            .iter()
            .map(|(symbol, variable)| (&*variable.id, symbol))
            .collect();
        let unused = |old: Symbol| Symbol::from_index(other.variables.bound() + old.index());
        let symbols: FxHashMap<Symbol, Symbol> = self
            .variables
            .iter()
            .map(|(old, variable)| {
                (
                    old,
                    known.get(&*variable.id).copied().unwrap_or(unused(old)),
                )
            })
            .collect();
        let new = |old: Symbol| symbols[&old];

        self.map_formulas(|formula| renumbered(formula, &new));
        for participant in self
            .reactions
            .iter_mut()
            .flat_map(|r| r.reactants.iter_mut().chain(&mut r.products))
        {
            participant.species = new(participant.species);
        }
        for assignment in self
            .events
            .iter_mut()
            .flat_map(|event| &mut event.assignments)
        {
            assignment.variable = new(assignment.variable);
        }
        let mut variables = Variables::default();
        for (old, variable) in self.variables.iter() {
            let mut variable = variable.clone();
            if let Kind::Species(species) = &mut variable.kind {
                (species.compartment, species.conversion_factor) =
                    (new(species.compartment), species.conversion_factor.map(new));
            }
            variables.insert(new(old), variable);
        }
        Model { variables, ..self }
    }
}
