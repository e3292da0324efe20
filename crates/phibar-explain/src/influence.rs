//! Which variable acts on which.

use std::collections::{BTreeMap, VecDeque};

use phibar_model::{Expr, Model, Symbol};

/// For each symbol, those that its balance, rule or initial value uses.
pub(crate) struct Influences(BTreeMap<Symbol, Vec<Symbol>>);

impl Influences {
    pub fn of(model: &Model) -> Self {
        let balances = model.amount_derivatives();
        let causes = |symbol: Symbol| {
            let (variable, mut causes) = (&model[symbol], Vec::new());
            let formulas = balances
                .get(&symbol)
                .or(variable.rate_rule())
                .cloned()
                .into_iter()
                .chain(variable.initial_formula());
            let events = model
                .events
                .iter()
                .filter(|event| event.assignments.iter().any(|a| a.variable == symbol));
            formulas
                .chain(events.flat_map(|event| event.formulas().cloned()))
                .for_each(|f: Expr| causes.extend(f.symbols()));
            (symbol, causes)
        };
        Self(model.variables.symbols().map(causes).collect())
    }

    /// A shortest path to each symbol that `source` acts on, with both its ends.
    pub fn paths_from(&self, source: Symbol) -> BTreeMap<Symbol, Vec<Symbol>> {
        let (mut paths, mut queue) = (
            BTreeMap::from([(source, vec![source])]),
            VecDeque::from([source]),
        );
        while let Some(cause) = queue.pop_front() {
            for (&effect, causes) in &self.0 {
                if causes.contains(&cause) && !paths.contains_key(&effect) {
                    paths.insert(effect, [paths[&cause].as_slice(), &[effect]].concat());
                    queue.push_back(effect);
                }
            }
        }
        paths
    }
}

/// Whether `input` is anywhere in the equations that `output` follows from.
pub fn reaches(model: &Model, input: Symbol, output: Symbol) -> bool {
    Influences::of(model)
        .paths_from(input)
        .contains_key(&output)
}
