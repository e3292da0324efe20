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

/// How the values at time 0 follow from each other.
#[derive(Clone, Debug, Default)]
pub struct Starts {
    plain: Values,
    /// Each after those that it uses.
    derived: Vec<Derived>,
}

#[derive(Clone, Debug)]
struct Derived {
    symbol: Symbol,
    formula: Expr,
    is_rule: bool,
}

impl Starts {
    /// The values if some are `given`. That replaces an initial assignment, but not a rule.
    pub fn values(&self, given: &[(Symbol, f64)]) -> Values {
        let mut values = self.plain.clone();
        let mut is_given = vec![false; values.0.len()];
        for (symbol, value) in given
            .iter()
            .filter(|(symbol, _)| symbol.index() < self.plain.0.len())
        {
            (values.0[symbol.index()], is_given[symbol.index()]) = (*value, true);
        }
        for Derived {
            symbol,
            formula,
            is_rule,
        } in &self.derived
        {
            if *is_rule || !is_given[symbol.index()] {
                values.0[symbol.index()] = values.evaluate(formula);
            }
        }
        values
    }
}

fn plain_value(variable: &Variable) -> Option<f64> {
    match (&variable.initial, variable.assignment()) {
        (Initial::Value(value), None) => Some(*value),
        _ => None,
    }
}

/// The symbols that its value at time 0 is computed from.
fn initial_needs(variable: &Variable) -> Vec<Symbol> {
    let formula = plain_value(variable)
        .is_none()
        .then(|| variable.initial_formula());
    formula
        .flatten()
        .as_ref()
        .map(Expr::symbols)
        .unwrap_or_default()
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
        let ruled = self
            .variables
            .iter()
            .filter(|(_, each)| each.assignment().is_some());
        self.rules_behind(ruled.map(|(symbol, _)| symbol))
    }

    /// Those of them that are among `roots`, or that their rules need.
    pub fn rules_behind(
        &self,
        roots: impl IntoIterator<Item = Symbol>,
    ) -> Result<Vec<Symbol>, Cycle> {
        let mut order = self.dependency_order(roots, |variable| {
            variable.assignment().map(Expr::symbols).unwrap_or_default()
        })?;
        order.retain(|&symbol| self[symbol].assignment().is_some());
        Ok(order)
    }

    /// All variables, each after those that its [`Variable::initial_formula`] uses.
    pub fn initial_order(&self) -> Result<Vec<Symbol>, Cycle> {
        self.dependency_order(self.variables.symbols(), initial_needs)
    }

    /// The value of every symbol at time 0, before any event.
    pub fn initial_values(&self) -> Result<Values, Cycle> {
        Ok(self.starts()?.values(&[]))
    }

    /// That of one symbol, at the cost of what it depends on.
    pub fn initial_value(&self, symbol: Symbol) -> Result<f64, Cycle> {
        if let Some(value) = plain_value(&self[symbol]) {
            return Ok(value);
        }
        let order = self.dependency_order([symbol], initial_needs)?;
        Ok(self.starts_of(order).values(&[])[symbol])
    }

    pub fn starts(&self) -> Result<Starts, Cycle> {
        let (plain, derived): (Vec<Symbol>, Vec<Symbol>) =
            (self.variables.symbols()).partition(|symbol| plain_value(&self[*symbol]).is_some());
        let derived = self.dependency_order(derived, initial_needs)?;
        Ok(self.starts_of(plain.into_iter().chain(derived)))
    }

    fn starts_of(&self, order: impl IntoIterator<Item = Symbol>) -> Starts {
        let mut starts = Starts {
            plain: Values(vec![f64::NAN; self.variables.bound()]),
            derived: Vec::new(),
        };
        for symbol in order {
            let variable = &self[symbol];
            if let Some(value) = plain_value(variable) {
                starts.plain.0[symbol.index()] = value;
            } else if let Some(formula) = variable.initial_formula() {
                let is_rule = variable.assignment().is_some();
                starts.derived.push(Derived {
                    symbol,
                    formula,
                    is_rule,
                });
            }
        }
        starts
    }

    /// A depth-first search with its own stack, since chains of rules can be long.
    fn dependency_order(
        &self,
        roots: impl IntoIterator<Item = Symbol>,
        needs: impl Fn(&Variable) -> Vec<Symbol>,
    ) -> Result<Vec<Symbol>, Cycle> {
        let mut visits = vec![Visit::Pending; self.variables.bound()];
        let (mut order, mut path) = (Vec::new(), Vec::<(Symbol, Vec<Symbol>)>::new());
        for root in roots {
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
