//! A model's equations as text: definitions, conservation laws, and the ODEs that those leave.

use phibar_model::{Expr, Model, Symbol, Values, Variable};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Equation {
    /// What the formula gives, or gives the time derivative of.
    pub variable: String,
    pub formula: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Law {
    /// The name of the total.
    pub total: String,
    pub sum: String,
    pub value: f64,
    /// The species that has no ODE, because the law gives it.
    pub dependent: Equation,
}

impl Equation {
    pub fn new(model: &Model, variable: Symbol, formula: &Expr) -> Self {
        Self {
            variable: model[variable].id.to_string(),
            formula: model.infix(formula),
        }
    }
}

impl Law {
    pub fn new(model: &Model, law: &phibar_model::Law, values: &Values) -> Self {
        let (id, sum) = (law.total_id(model), law.total(model));
        // The total is no variable of the model, so it borrows the first symbol that is free.
        let total = Symbol::from_index(model.variables.bound());
        let name = |symbol| {
            if symbol == total {
                id.clone()
            } else {
                model[symbol].id.to_string()
            }
        };
        let formula = (Expr::symbol(total) - (&sum - law.dependent)).infix(&name);
        let dependent = Equation {
            variable: name(law.dependent),
            formula,
        };
        Self {
            sum: model.infix(&sum),
            value: values.evaluate(&sum),
            dependent,
            total: id,
        }
    }
}

/// An equation for each variable in which `formula` finds one.
pub fn definitions(model: &Model, formula: impl Fn(&Variable) -> Option<&Expr>) -> Vec<Equation> {
    let definition = |(symbol, variable)| Some(Equation::new(model, symbol, formula(variable)?));
    model.variables.iter().filter_map(definition).collect()
}

/// The balances of the species that no law gives, then the rate rules.
pub fn odes(model: &Model, laws: &[phibar_model::Law]) -> Vec<Equation> {
    let text = |ode: phibar_model::Equation| match ode.left.as_symbol() {
        Some(variable) => Equation::new(model, variable, &ode.right),
        None => Equation {
            variable: format!("({})", model.infix(&ode.left)),
            formula: model.infix(&ode.right),
        },
    };
    model.odes(laws).into_iter().map(text).collect()
}
