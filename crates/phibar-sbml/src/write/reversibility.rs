//! Whether a rate can be negative. COPASI refuses a reversible reaction in a stochastic run, and
//! miscounts an irreversible one that runs backwards.

use phibar_expr::{Binary, Node, Unary};
use phibar_model::{Expr, Kind, Model, Participant, Reaction, Rule, Symbol, Values};

/// Which variables are known never to be negative, by [`Symbol::index`].
pub struct Signs(Vec<bool>);

impl Signs {
    pub fn new(model: &Model, values: &Values, varying: &[bool]) -> Self {
        let mut signs = Self(vec![false; model.variables.bound()]);
        for (symbol, variable) in model.variables.iter() {
            // Under a rule, a species may stand for something with a sign, such as a voltage.
            let is_physical = matches!(variable.kind, Kind::Compartment { .. })
                || (variable.species().is_some() && variable.rule == Rule::None);
            signs.0[symbol.index()] =
                values[symbol] >= 0.0 && (is_physical || !varying[symbol.index()]);
        }
        for symbol in model.assignment_order().unwrap_or_default() {
            signs.0[symbol.index()] |= model[symbol]
                .assignment()
                .is_some_and(|rule| signs.is_never_negative(rule));
        }
        signs
    }

    /// The formula decides where it can, and the reaction's own flag where it cannot.
    pub fn is_reversible(&self, reaction: &Reaction, values: &Values) -> bool {
        !self.is_never_negative(&reaction.rate)
            && (reaction.reversible || runs_backwards(reaction, values))
    }

    fn is_never_negative(&self, formula: &Expr) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_never_negative(part));
        match formula.node() {
            Node::Number(value) => *value >= 0.0,
            Node::Symbol(symbol) => self.0[symbol.index()],
            Node::Time
            | Node::Unary(Unary::Exp | Unary::Abs | Unary::Cosh | Unary::Factorial, _) => true,
            Node::Power([base, exponent]) => {
                exponent.as_number().is_some_and(|power| power % 2.0 == 0.0)
                    || self.is_never_negative(base)
            }
            Node::Binary(Binary::Max, parts) => {
                parts.iter().any(|part| self.is_never_negative(part))
            }
            Node::If([_, branches @ ..]) => all(branches),
            Node::Sum(_)
            | Node::Product(_)
            | Node::Unary(Unary::Floor | Unary::Ceiling | Unary::Tanh | Unary::Arctan, _)
            | Node::Binary(Binary::Min | Binary::Rem | Binary::Quotient, _) => {
                all(formula.operands())
            }
            _ => formula.is_condition(),
        }
    }
}

/// Whether the rate is negative at the start, or with products and no reactants.
fn runs_backwards(reaction: &Reaction, values: &Values) -> bool {
    let is_in =
        |side: &[Participant], symbol| side.iter().any(|participant| participant.species == symbol);
    let exhausted = |symbol: Symbol| match (
        is_in(&reaction.reactants, symbol),
        is_in(&reaction.products, symbol),
    ) {
        (true, false) => 0.0,
        (_, true) if values[symbol] == 0.0 => 1.0,
        _ => values[symbol],
    };
    values.evaluate(&reaction.rate) < 0.0 || reaction.rate.evaluate(0.0, &exhausted) < 0.0
}
