//! The order in which rules and initial values must be worked out, and the initial values.

use std::ops::Index;

use crate::{Expr, Initial, Model, Symbol, Variable};

/// Variables that are defined in terms of each other.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the definitions of {} form a cycle", ids.join(" -> "))]
pub struct Cycle {
    pub ids: Vec<String>,
}

/// A number for each symbol. It is NaN where the model gives none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(Vec<f64>);

impl Values {
    /// The value of `formula` at time 0.
    pub fn evaluate(&self, formula: &Expr) -> f64 {
        formula.evaluate(0.0, &|symbol| self[symbol])
    }
}

impl Index<Symbol> for Values {
    type Output = f64;

    fn index(&self, symbol: Symbol) -> &f64 {
        self.0.get(symbol.index()).unwrap_or(&f64::NAN)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Pending,
    Open,
    Done,
}

impl Model {
    /// The variables that have an assignment rule, each after those that its rule uses.
    pub fn assignment_order(&self) -> Result<Vec<Symbol>, Cycle> {
        let mut order = self.dependency_order(|variable| {
            variable.assignment().map(Expr::symbols).unwrap_or_default()
        })?;
        order.retain(|&symbol| self[symbol].assignment().is_some());
        Ok(order)
    }

    /// All variables, each after those that its [`Variable::initial_formula`] uses.
    pub fn initial_order(&self) -> Result<Vec<Symbol>, Cycle> {
        self.dependency_order(
            |variable| match (&variable.initial, variable.assignment()) {
                (Initial::Value(_), None) => Vec::new(),
                _ => variable
                    .initial_formula()
                    .map(|formula| formula.symbols())
                    .unwrap_or_default(),
            },
        )
    }

    /// The value of every symbol at time 0, before any event.
    pub fn initial_values(&self) -> Result<Values, Cycle> {
        let mut values = Values(vec![f64::NAN; self.variables.bound()]);
        for symbol in self.initial_order()? {
            if let (Initial::Value(value), None) =
                (&self[symbol].initial, self[symbol].assignment())
            {
                values.0[symbol.index()] = *value;
            } else if let Some(formula) = self[symbol].initial_formula() {
                values.0[symbol.index()] = values.evaluate(&formula);
            }
        }
        Ok(values)
    }

    /// A depth-first search with its own stack, since chains of rules can be long.
    fn dependency_order(
        &self,
        needs: impl Fn(&Variable) -> Vec<Symbol>,
    ) -> Result<Vec<Symbol>, Cycle> {
        let mut visits = vec![Visit::Pending; self.variables.bound()];
        let (mut order, mut path) = (Vec::new(), Vec::<(Symbol, Vec<Symbol>)>::new());
        for root in self.variables.symbols() {
            let mut next = Some(root);
            loop {
                match next.map(|symbol| (symbol, visits[symbol.index()])) {
                    Some((symbol, Visit::Pending)) => {
                        visits[symbol.index()] = Visit::Open;
                        path.push((symbol, needs(&self[symbol])));
                    }
                    Some((symbol, Visit::Open)) => {
                        let cycle = path
                            .iter()
                            .map(|(member, _)| *member)
                            .skip_while(|member| *member != symbol);
                        return Err(Cycle {
                            ids: cycle
                                .chain([symbol])
                                .map(|s| self[s].id.to_string())
                                .collect(),
                        });
                    }
                    Some((_, Visit::Done)) => {}
                    None => order.extend(
                        path.pop()
                            .map(|(symbol, _)| symbol)
                            .inspect(|s| visits[s.index()] = Visit::Done),
                    ),
                }
                let Some((_, waiting)) = path.last_mut() else {
                    break;
                };
                next = waiting.pop();
            }
        }
        Ok(order)
    }
}
